"""When to replace a unit before it fails."""
