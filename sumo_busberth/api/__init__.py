"""The Python interface. Its public names are in `sumo_busberth.__all__`, and the command line calls them."""
