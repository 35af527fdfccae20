"""From a sheet to parts, for kits and catalogs."""
