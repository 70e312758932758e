"""The exact search over sets of buses, with dominance and bounds."""
