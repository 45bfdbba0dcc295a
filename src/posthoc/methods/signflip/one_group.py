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
from posthoc.stats.flags import Note
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum, thresholds
from posthoc.stats.step_down_test import decide, must_keep, undecided
from posthoc.stats.studentising import Observed, Replicates, studentiser
from posthoc.stats.ties import half_trimmed

# Repeated measures. Up to this many subjects the test uses flips alone. Beyond, the bootstrap
# takes n / 110 of the resamples, up to 3/8: it sees skewness, but is too strict for small n.
_PURE_FLIPS = 13


_SUBJECTS_PER_SHARE, _LARGEST_SHARE = 110, 0.375


def _least_errors(problem: Problem, estimator: Estimator, observed: Observed) -> Floats:
    """The standard errors of the absolute scores: `own_rules.ERROR_FLOOR`.

    They are the same in every flip, so the test stays exact.
    """
    (scores,), lender, tied = problem.columns, studentiser(estimator), observed.tied
    errors = evaluate(lender, np.abs(scores), 2)[1:]
    if tied.any():
        steady = half_trimmed(lender, scores.shape[-1])
        errors[:, tied] = evaluate(steady, np.abs(scores[tied]), 2)[1:]
    return np.asarray((problem.by_piece(errors) * observed.terms[0])[..., 0])


def _least_p(problem: Problem, options: Options, observed: Observed) -> Floats:
    """The smallest p-value of flips that matter: `own_rules.FLIP_FLOOR`."""
    sizes, estimator = problem.sizes[..., 0], options.estimator
    ignored = np.zeros_like(sizes)
    if isinstance(estimator, TrimmedMean):
        steady = half_trimmed(estimator, problem.columns[0].shape[-1])
        ignored = np.where(observed.tied[:, None], steady.ignored(sizes), estimator.ignored(sizes))
    return np.asarray(options.tails * 0.5 ** (sizes - ignored))


def one_group(problem: Problem, options: Options, observed: Observed) -> Inference:
    """Test on flips of the scores, and form the intervals on flips of their residuals."""
    (scores,), estimator = problem.columns, options.estimator
    n, total, least = (
        scores.shape[-1],
        options.n_resamples,
        _least_errors(problem, estimator, observed),
    )
    error = np.fmax(observed.se, np.where(least > problem.resolution, least, 0))
    t = observed.estimate / error
    # Equal scores other than zero have no standard error, yet their flips are informative.
    constant = (observed.notes == Note.NO_SPREAD) & (observed.estimate != 0)
    notes = np.where(constant, Note.ZERO_ERROR, observed.notes)
    threshold = thresholds(t, problem.resolution / error, notes, options.side)
    count = partial(tally, threshold=threshold, side=options.side, keep=must_keep(options))

    exact = n < 63 and 2**n <= total
    drawn = int(total * min(n / _SUBJECTS_PER_SHARE, _LARGEST_SHARE))
    mixed = drawn > 0 and n > _PURE_FLIPS and not exact
    from_flips = total - drawn if mixed else total
    flips = Flips(stream_key(options.seed, 0, "flips"), n)
    raw = Replicates(problem, estimator, [mirrored(scores)], [Flips(None, n) if exact else flips])
    test = interval = count(
        raw.studentised(observed, 2**n if exact else from_flips, least_error=least)
    )
    if options.interval != "none":  # Flips of shifted scores say little about the estimate's error.
        residuals = mirrored(scores - observed.locations[0][..., None])
        centred = Replicates(problem, estimator, [residuals], [flips])
        interval = count(centred.studentised(observed, total - drawn, without_spread=0.0))
    if drawn and (mixed or options.interval != "none"):
        bootstrap = Replicates.bootstrap(problem, estimator, options.seed)
        extra = count(
            bootstrap.studentised(observed, drawn, centre=observed.estimate, without_spread=0.0)
        )
        test, interval = test + extra if mixed else test, interval + extra

    floor = _least_p(problem, options, observed) * from_flips / total
    notes |= Note.FEW_SUBJECTS * (floor > options.alpha)
    unit = np.where(notes & Note.FEW_SUBJECTS, np.inf, observed.se)
    maxima = ResampledMaximum(threshold, test.maxima, interval.maxima, unit, exact=exact)
    half = undecided(observed.estimate, notes, observed.se if estimator.has_error else None, t)
    result = decide(problem, options, half, maxima, test, interval)
    rules = applied(
        {ERROR_FLOOR: True, BOOTSTRAP_BLEND: mixed, FLIP_FLOOR: (floor > options.alpha).any()}
    )
    listed = f"all {2**n:,} sign flips" if exact else ""
    trace = Trace(frozenset(["flipping each subject's signs"]), listed, exact, own_rules=rules)
    p_raw = np.where(floor > options.alpha, np.maximum(result.p_raw, floor), result.p_raw)
    return replace(result, p_raw=p_raw, trace=trace)
