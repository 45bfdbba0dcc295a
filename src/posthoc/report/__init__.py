"""A finished analysis in words and tables."""
