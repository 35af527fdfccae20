"""From rows of cells to a table: its header, its rows of data, and what each column holds."""
