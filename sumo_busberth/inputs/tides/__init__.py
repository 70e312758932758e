"""Reads what buses really did from the tables of TIDES, the open standard for transit operations data."""
