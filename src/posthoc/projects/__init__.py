"""Several analyses together: those of a project file, or every table of a data file."""
