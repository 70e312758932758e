"""Reads the roads and the stops."""
