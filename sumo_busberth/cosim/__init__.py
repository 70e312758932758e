"""The only code that talks to SUMO: start, observe, actuate, draw."""
