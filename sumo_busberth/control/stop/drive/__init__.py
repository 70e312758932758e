"""Turns a stop's plan into speeds and lanes."""
