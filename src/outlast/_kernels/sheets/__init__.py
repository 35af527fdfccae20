"""Loops over the cells of users' files."""
