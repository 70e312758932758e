"""Makes the plan of a scenario from an agency's timetable."""
