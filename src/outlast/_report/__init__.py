"""A report is data first, and a renderer turns it into text or JSON."""
