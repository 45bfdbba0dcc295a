"""The public results: each is an account with its ways of being shown."""
