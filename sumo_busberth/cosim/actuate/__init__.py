"""From advice to SUMO, and back out again."""
