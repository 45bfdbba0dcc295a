"""Text, exports, plots and the report."""
