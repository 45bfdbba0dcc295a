"""The step-down test on sign flips and residuals, and its null."""
