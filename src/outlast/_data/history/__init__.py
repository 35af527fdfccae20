"""From a maintenance log to the lives of each part."""
