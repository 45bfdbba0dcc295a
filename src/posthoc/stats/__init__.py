"""What the procedures share: studentising, maxima, linear models, ranks and effect sizes."""
