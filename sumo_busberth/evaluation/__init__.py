"""Comparisons, batches, plots and reports."""
