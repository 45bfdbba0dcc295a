"""From a file's bytes to a grid of cells, with a module for each format."""
