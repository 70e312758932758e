"""Finds and starts SUMO, and reads its options."""
