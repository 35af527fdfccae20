"""From a table to parts, for kits and catalogs."""
