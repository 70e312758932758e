"""Reads a GTFS timetable as agencies publish it."""
