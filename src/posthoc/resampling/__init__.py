"""Draws, blocks, threads and compiled kernels: arrays in, arrays out."""
