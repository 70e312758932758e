"""How the answer of `design` is shown."""
