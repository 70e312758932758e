"""Each source gives a `Plan`: the paper's stop, a corridor's tables, a GTFS feed, or TIDES records."""
