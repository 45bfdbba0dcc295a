"""Measure how methods really behave, by running them on simulated data."""
