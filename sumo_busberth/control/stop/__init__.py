"""Windows, the plan for one stop, and how to drive it."""
