"""Carries out runs: in worker processes or on a cluster, with a store that lets a study resume."""
