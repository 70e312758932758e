"""Follows the buses."""
