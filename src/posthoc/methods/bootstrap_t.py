"""The bootstrap-t on the largest statistic. With marginal scores, method B of Wilcox (2002).

1. Compute each contrast's t: its estimate over its standard error.
2. Resample the subjects. In each resample, t* is the estimate less the observed one, over the
   resample's own standard error.
3. Refer each |t| to the distribution of the largest |t*|.
"""

from dataclasses import replace

from posthoc.design.problem import Problem
from posthoc.diagnostics.sample_size import strict_when_tiny
from posthoc.methods.method import Method
from posthoc.methods.own_rules import BORROWED_ERROR, applied
from posthoc.methods.references import WILCOX_2002
from posthoc.multiplicity.step_down import tally
from posthoc.stats.contrast_estimates import Replicates, observe
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum, thresholds
from posthoc.stats.step_down_test import decide, must_keep, undecided


def bootstrap_t(problem: Problem, options: Options) -> Inference:
    """Resample subjects, centre each contrast on its estimate and studentise it afresh."""
    has_error = options.estimator.has_error

    # Step 1.
    observed = observe(problem, options.estimator)
    rounding_error = problem.resolution / observed.se
    threshold = thresholds(observed.t, rounding_error, observed.notes, options.side)

    # Step 2.
    replicates = Replicates.bootstrap(problem, options.estimator, options.seed)
    null = replicates.studentised(observed, options.n_resamples, centre=observed.estimate)

    # Step 3.
    counts = tally(null, threshold, options.side, must_keep(options))
    maxima = ResampledMaximum(threshold, counts.maxima, counts.maxima, observed.se)
    se = observed.se if has_error else None
    result = undecided(observed.estimate, observed.notes, se, observed.t)
    result = replace(result, trace=Trace(own_rules=applied({BORROWED_ERROR: not has_error})))
    return decide(problem, options, result, maxima, counts, counts)


BOOTSTRAP_T = Method(
    "bootstrap-t",
    "bootstrap-t on the largest statistic",
    bootstrap_t,
    takes=("alternative", "n_resamples", "rng", "logic"),
    adjustments=("single-step", "step-down"),
    sources=(WILCOX_2002,),
    joint="maximum",
    diagnostics=(strict_when_tiny,),
)
