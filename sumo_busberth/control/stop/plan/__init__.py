"""Decides the order, the berths and the times of the buses at one stop."""
