"""A corridor of many stops with real passengers, built from a planner's tables."""
