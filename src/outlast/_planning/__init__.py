"""Decisions: how many spares, which kit, and how often to inspect."""
