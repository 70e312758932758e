"""Bus scheduling and berth assignment at curbside stops, as a SUMO plugin."""
