"""The strength of a bundle of fibres."""
