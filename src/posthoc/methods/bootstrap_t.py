"""The bootstrap-t on the largest statistic. With marginal scores, method B of Wilcox (2002)."""

from dataclasses import replace

from posthoc.design.problem import Problem
from posthoc.diagnostics.sample_size import strict_when_tiny
from posthoc.methods.method import Method
from posthoc.methods.own_rules import BORROWED_ERROR, applied
from posthoc.methods.references import WILCOX_2002
from posthoc.multiplicity.step_down import tally
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum, thresholds
from posthoc.stats.step_down_test import decide, must_keep, undecided
from posthoc.stats.studentising import Replicates, observe


def bootstrap_t(problem: Problem, options: Options) -> Inference:
    """Resample subjects, centre each contrast on its estimate and studentise it afresh."""
    observed = observe(problem, options.estimator)
    replicates = Replicates.bootstrap(problem, options.estimator, options.seed)
    null = replicates.studentised(observed, options.n_resamples, centre=observed.estimate)
    threshold = thresholds(
        observed.t, problem.resolution / observed.se, observed.notes, options.side
    )
    counts = tally(null, threshold, options.side, must_keep(options))
    maxima = ResampledMaximum(threshold, counts.maxima, counts.maxima, observed.se)
    se = observed.se if options.estimator.has_error else None
    partial = undecided(observed.estimate, observed.notes, se, observed.t)
    trace = Trace(own_rules=applied({BORROWED_ERROR: not options.estimator.has_error}))
    return decide(problem, options, replace(partial, trace=trace), maxima, counts, counts)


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
