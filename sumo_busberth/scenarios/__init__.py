"""Writes SUMO networks and demand."""
