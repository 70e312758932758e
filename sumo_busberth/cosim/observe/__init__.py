"""From SUMO to the snapshot: roads, buses, stops, persons and signals."""
