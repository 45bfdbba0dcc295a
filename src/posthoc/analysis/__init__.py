"""The public calls: check the arguments, run a method over the data, and assemble a result."""
