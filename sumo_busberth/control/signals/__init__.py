"""Signal programs: the greens that they will give, and priority for buses."""
