"""Follows the traffic signals."""
