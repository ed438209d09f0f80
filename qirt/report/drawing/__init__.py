"""What a figure shows, and two ways to draw it: as a matplotlib figure, or quickly as a PNG."""
