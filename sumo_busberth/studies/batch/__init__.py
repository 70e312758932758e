"""Grids of headless runs: described by a study, run by supervised workers, kept in a store."""
