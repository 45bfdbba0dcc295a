"""The figures, with a module for each kind."""
