"""The streets of an imported service: its own shapes, or a real network onto which it is mapped."""
