"""Exact and published values, for comparison only."""
