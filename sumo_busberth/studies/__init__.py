"""Runs that answer a question: comparisons, batch studies and the paper's experiments."""
