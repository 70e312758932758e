"""Where the time of a line goes, from its records or from a run of plain SUMO."""
