"""Bundles of fibres that share a load equally, and chains of them."""
