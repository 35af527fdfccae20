"""From a file's bytes, or a frame, to rows of cells; and back."""
