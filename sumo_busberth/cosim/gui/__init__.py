"""What sumo-gui shows."""
