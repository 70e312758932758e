"""What happened, measured the same way under every policy."""
