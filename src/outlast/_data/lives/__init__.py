"""From a sheet to life data."""
