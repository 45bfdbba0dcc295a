"""The procedures, one to a file. Each takes a Problem and Options.

Every array has the outcome, or the simulated replication, as its first axis.
"""
