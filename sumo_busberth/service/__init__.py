"""The service that buses run: lines, trips, blocks, timetables and rests. Knows no SUMO."""
