"""A straight corridor from tables of stops, lines and demand."""
