"""A distribution as data, and its file."""
