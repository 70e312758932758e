"""The steps by which `scenarios.writer` turns a plan into SUMO files."""
