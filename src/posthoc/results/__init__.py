"""The immutable results, and what is derived from a method's output for them."""
