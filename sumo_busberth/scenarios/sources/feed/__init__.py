"""Bus routes from a GTFS feed, on roads along its shapes or on real streets."""
