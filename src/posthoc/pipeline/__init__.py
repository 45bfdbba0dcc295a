"""From a call to a finished analysis: check the request, plan, run, and build the model."""
