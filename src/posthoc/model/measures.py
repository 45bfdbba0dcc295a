"""What a simulation measures."""

# Each measure's column heading and meaning.
MEASURES = {
    "fwe": ("FWE", "familywise error rate: any true null rejected."),
    "directional": ("Sign", "any real difference declared in the wrong direction."),
    "any_power": ("Any", "power to find at least one real difference."),
    "all_power": ("All", "power to find every real difference."),
    "coverage": ("Cover", "all intervals hold their true values."),
    "failures": ("Fail", "some comparison could not be made."),
    "efficiency": ("Eff", "the mean's squared error over the estimator's."),
}
# The columns of a table of rates that do not describe the scenario.
RATE_COLUMNS = ("scenario", "method", "family", "measure", "value", "mc_error", "replications")
