"""Sizes and rates whole catalogs of parts."""
