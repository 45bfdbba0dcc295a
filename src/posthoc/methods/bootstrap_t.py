"""The bootstrap-t on the largest statistic. With marginal scores, method B of Wilcox (2002)."""

from posthoc.design.problem import Problem
from posthoc.inference.answers import Inference
from posthoc.inference.cautions import strict_when_tiny
from posthoc.inference.maxima import Maxima, decide, must_keep, thresholds, undecided
from posthoc.inference.method import Method
from posthoc.inference.options import Options
from posthoc.inference.sources import WILCOX_2002
from posthoc.inference.statistics import Replicates, borrowed_error, observe
from posthoc.multiplicity.step_down import tally


def bootstrap_t(problem: Problem, options: Options) -> Inference:
    """Resample subjects, centre each contrast on its estimate and studentise it afresh."""
    seen = observe(problem, options.estimator)
    replicates = Replicates.bootstrap(problem, options.estimator, options.seed)
    null = replicates.studentised(seen, options.n_resamples, centre=seen.estimate)
    threshold = thresholds(seen.t, problem.resolution / seen.se, seen.notes, options.side)
    counts = tally(null, threshold, options.side, must_keep(options))
    maxima = Maxima(threshold, counts.maxima, counts.maxima, seen.se)
    se = seen.se if options.estimator.has_error else None
    partial = undecided(seen.estimate, seen.notes, se, seen.t)
    return decide(problem, options, partial, maxima, counts, counts)


BOOTSTRAP_T = Method(
    "bootstrap-t",
    "bootstrap-t on the largest statistic",
    bootstrap_t,
    takes=("alternative", "n_resamples", "rng", "logic"),
    adjustments=("single-step", "step-down"),
    sources=(WILCOX_2002,),
    joint="maximum",
    details=borrowed_error,
    cautions=(strict_when_tiny,),
)
