"""Snapshot in, commands out: windows, replanning, speed and lane advice. Knows no SUMO."""
