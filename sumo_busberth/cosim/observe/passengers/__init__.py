"""Reads who waits and who rides."""
