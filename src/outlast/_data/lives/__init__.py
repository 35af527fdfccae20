"""From a table to life data."""
