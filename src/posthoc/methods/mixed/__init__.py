"""The linear model for repeated measures."""
