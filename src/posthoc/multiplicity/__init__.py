"""From separate tests to control of the error rate over a family."""
