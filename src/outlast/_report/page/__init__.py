"""A stock plan as one HTML page that needs no other file."""
