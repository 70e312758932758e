"""Section 4 of Ou, Ma and Yu (2022), computed again: in the paper's own model and in SUMO."""
