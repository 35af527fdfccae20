"""Counts of failures at positions whose units are replaced."""
