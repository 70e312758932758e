"""Which layout, how many berths and which policy a stop needs for its lines."""
