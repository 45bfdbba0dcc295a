"""The studentised permutation test, and its null."""
