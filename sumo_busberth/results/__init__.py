"""What a run measured, its summary figures and its files."""
