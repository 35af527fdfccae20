"""From the histories of a maintenance log to a stock plan."""
