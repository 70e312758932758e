"""Reads the files that users write: problem CSV and TOML."""
