"""Fits the causes of a plan to what buses really did, and checks the simulation against it."""
