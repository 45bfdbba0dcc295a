"""A finished analysis as JSON, and back."""
