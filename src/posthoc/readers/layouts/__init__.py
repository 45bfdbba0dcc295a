"""From a grid of cells to the tables that it holds, each a long table with roles."""
