"""From a grid of cells to a sheet: its header, its rows of data, and what each column holds."""
