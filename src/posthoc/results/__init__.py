"""The public results: each is a model with its ways of being shown."""
