"""The null of signflip for one group of subjects: each one's whole vector of scores is flipped."""

from dataclasses import replace
from functools import partial

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.resampler import evaluate
from posthoc.estimators.trimming import TrimmedMean
from posthoc.methods.own_rules import BOOTSTRAP_BLEND, ERROR_FLOOR, FLIP_FLOOR, applied
from posthoc.methods.signflip.residual_null import mirrored
from posthoc.multiplicity.step_down import tally
from posthoc.resampling.draws import Flips, stream_key
from posthoc.stats.contrast_estimates import Observed, Replicates, studentiser
from posthoc.stats.flags import Note
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum, thresholds
from posthoc.stats.step_down_test import decide, must_keep, undecided
from posthoc.stats.ties import half_trimmed

# Repeated measures. Up to this many subjects the test uses flips alone. Beyond, the bootstrap
# takes n / 110 of the resamples, up to 3/8: it sees skewness, but is too strict for small n.
_PURE_FLIPS = 13
_SUBJECTS_PER_SHARE = 110
_LARGEST_SHARE = 0.375


def _least_errors(problem: Problem, estimator: Estimator, observed: Observed) -> Floats:
    """Return the standard errors of the absolute scores: `own_rules.ERROR_FLOOR`.

    They are the same in every flip, so the test stays exact.
    """
    (scores,) = problem.columns
    lender = studentiser(estimator)
    tied = observed.tied
    errors = evaluate(lender, np.abs(scores), 2)[1:]
    if tied.any():
        steady = half_trimmed(lender, scores.shape[-1])
        errors[:, tied] = evaluate(steady, np.abs(scores[tied]), 2)[1:]
    return np.asarray((problem.by_piece(errors) * observed.error_factor)[..., 0])


def _least_p(problem: Problem, options: Options, observed: Observed) -> Floats:
    """Return the smallest p-value of flips that matter: `own_rules.FLIP_FLOOR`."""
    sizes = problem.sizes[..., 0]
    estimator = options.estimator
    ignored = np.zeros_like(sizes)
    if isinstance(estimator, TrimmedMean):
        steady = half_trimmed(estimator, problem.columns[0].shape[-1])
        ignored = np.where(observed.tied[:, None], steady.ignored(sizes), estimator.ignored(sizes))
    return np.asarray(options.tails * 0.5 ** (sizes - ignored))


def one_group(problem: Problem, options: Options, observed: Observed) -> Inference:
    """Test on flips of the scores, and form the intervals on flips of their residuals."""
    (scores,) = problem.columns
    estimator = options.estimator
    n = scores.shape[-1]
    total = options.n_resamples
    wants_intervals = options.interval != "none"

    # The statistics in the data.
    least_error = _least_errors(problem, estimator, observed)
    error = np.fmax(observed.se, np.where(least_error > problem.resolution, least_error, 0))
    t = observed.estimate / error
    # Equal scores other than zero have no standard error, yet their flips are informative.
    is_constant = (observed.notes == Note.NO_SPREAD) & (observed.estimate != 0)
    notes = np.where(is_constant, Note.ZERO_ERROR, observed.notes)
    threshold = thresholds(t, problem.resolution / error, notes, options.side)
    count = partial(tally, threshold=threshold, side=options.side, keep=must_keep(options))

    # How the resamples are shared between flips and the bootstrap.
    is_exact = n < 63 and 2**n <= total
    bootstrap_draws = int(total * min(n / _SUBJECTS_PER_SHARE, _LARGEST_SHARE))
    test_is_blended = bootstrap_draws > 0 and n > _PURE_FLIPS and not is_exact
    flip_draws = total - bootstrap_draws if test_is_blended else total

    # The two null distributions.
    random_flips = Flips(stream_key(options.seed, 0, "flips"), n)
    flips = Flips(None, n) if is_exact else random_flips
    flipped = Replicates(problem, estimator, [mirrored(scores)], [flips])
    flip_count = 2**n if is_exact else flip_draws
    test = interval = count(flipped.studentised(observed, flip_count, least_error=least_error))
    if wants_intervals:  # Flips of shifted scores say little about the estimate's error.
        residuals = mirrored(scores - observed.locations[0][..., None])
        centred = Replicates(problem, estimator, [residuals], [random_flips])
        interval = count(centred.studentised(observed, total - bootstrap_draws, without_spread=0.0))
    if bootstrap_draws and (test_is_blended or wants_intervals):
        bootstrap = Replicates.bootstrap(problem, estimator, options.seed)
        null = bootstrap.studentised(
            observed, bootstrap_draws, centre=observed.estimate, without_spread=0.0
        )
        from_bootstrap = count(null)
        interval = interval + from_bootstrap
        if test_is_blended:
            test = test + from_bootstrap

    # The decisions.
    least_p = _least_p(problem, options, observed) * flip_draws / total
    out_of_reach = least_p > options.alpha
    notes |= Note.FEW_SUBJECTS * out_of_reach
    unit = np.where(notes & Note.FEW_SUBJECTS, np.inf, observed.se)
    maxima = ResampledMaximum(threshold, test.maxima, interval.maxima, unit, exact=is_exact)
    se = observed.se if estimator.has_error else None
    result = undecided(observed.estimate, notes, se, t)
    result = decide(problem, options, result, maxima, test, interval)
    p_raw = np.where(out_of_reach, np.maximum(result.p_raw, least_p), result.p_raw)

    trace = Trace(
        frozenset(["flipping each subject's signs"]),
        enumerated=f"all {2**n:,} sign flips" if is_exact else "",
        draws_for_intervals=is_exact,
        own_rules=applied(
            {ERROR_FLOOR: True, BOOTSTRAP_BLEND: test_is_blended, FLIP_FLOOR: out_of_reach.any()}
        ),
    )
    return replace(result, p_raw=p_raw, trace=trace)
