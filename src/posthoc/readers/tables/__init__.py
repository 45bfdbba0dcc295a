"""From a grid of cells to its tables: find each one, unfold it, and propose its roles."""
