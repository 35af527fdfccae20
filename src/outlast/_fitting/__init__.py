"""Maximum-likelihood fits of the four families to life data."""
