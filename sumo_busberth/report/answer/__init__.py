"""The page that a planner can hand to a manager: what control gains on a whole line, and what it costs."""
