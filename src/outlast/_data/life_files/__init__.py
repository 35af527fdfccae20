"""Life data from any file: one that states the lives, or one that has only their dates."""
