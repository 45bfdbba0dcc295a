"""Hodges-Lehmann estimates, with the rank tests that they invert."""
