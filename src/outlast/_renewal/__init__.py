"""How many failures occur by a time, at positions whose units are replaced."""
