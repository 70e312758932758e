"""Predicts dwells, demand, running times and greens, with one model of each. Knows no SUMO."""
