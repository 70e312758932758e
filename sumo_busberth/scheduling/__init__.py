"""The model of Ou, Ma and Yu (2022) and its solvers. Knows no SUMO."""
