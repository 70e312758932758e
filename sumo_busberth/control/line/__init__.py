"""Headways and passengers along a line, turned into targets and weights for the plan of each stop."""
