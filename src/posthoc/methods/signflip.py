"""The default: robust, studentised statistics, stepped down on their resampled maximum.

The null distribution comes from sign flips, mixed with bootstrap draws where flips alone lose
the level. docs/methods.md gives the reasons, and docs/which-method.md the evidence.
"""

from dataclasses import replace

import numpy as np

from posthoc.arrays import Bools
from posthoc.design.problem import Problem
from posthoc.errors import InputError
from posthoc.estimators.base import Estimator
from posthoc.estimators.resampler import evaluate
from posthoc.estimators.trimming import TrimmedMean
from posthoc.inference.answers import Inference, Note, OverallTest, made
from posthoc.inference.maxima import Maxima, decide, must_keep, thresholds, undecided
from posthoc.inference.options import STEPPED, Method, Options
from posthoc.inference.residuals import POOLED, mirrored, residual_null
from posthoc.inference.statistics import Observed, Replicates, observe, studentiser
from posthoc.inference.ties import heavily_tied, steadier
from posthoc.multiplicity.step_down import tally
from posthoc.resampling.combining import normal_from_t
from posthoc.resampling.draws import Flips, stream_key

# Repeated measures. Up to this many subjects the test uses flips alone. Beyond, the bootstrap
# takes n / 110 of the resamples, up to 3/8: it sees skewness, but is too strict for small n.
_PURE_FLIPS = 13
_SUBJECTS_PER_SHARE, _LARGEST_SHARE = 110, 0.375


def _all_flips(n: int, total: int) -> bool:
    return n < 63 and bool(2**n <= total)


def tied_outcomes(problem: Problem) -> Bools:
    """Which outcomes are treated as tied. No flip of a subject's signs changes the answer."""
    return heavily_tied([np.abs(x) if problem.one_sample else x for x in problem.columns])


def _one_group(problem: Problem, options: Options, seen: Observed) -> Inference:
    """Flip the sign of each subject's whole vector of scores."""
    (scores,), estimator, side = problem.columns, options.estimator, options.side
    n, total, keep = scores.shape[-1], options.n_resamples, must_keep(options)
    exact, steady = _all_flips(n, total), steadier(studentiser(estimator), n)

    # Flipping a few scores of a large effect can shrink the Winsorized spread by chance, which
    # would cap the power. So no standard error may fall below that of the absolute scores. That
    # bound is the same in every flip, so the test stays exact.
    absolute = evaluate(studentiser(estimator), np.abs(scores), 2)[1:]
    if seen.tied.any():
        absolute[:, seen.tied] = evaluate(steady, np.abs(scores[seen.tied]), 2)[1:]
    least = (problem.by_piece(absolute) * seen.terms[0])[..., 0]
    error = np.fmax(seen.se, np.where(least > problem.resolution, least, 0))
    t = seen.estimate / error
    # Equal scores other than zero have no standard error, yet their flips are informative.
    constant = (seen.notes == Note.NO_SPREAD) & (seen.estimate != 0)
    notes = np.where(constant, Note.ZERO_ERROR, seen.notes)
    threshold = thresholds(t, problem.resolution / error, notes, side)

    drawn = int(total * min(n / _SUBJECTS_PER_SHARE, _LARGEST_SHARE))
    mixed = drawn > 0 and n > _PURE_FLIPS and not exact
    flips = Flips(stream_key(options.seed, 0, "flips"), n)
    raw = Replicates(problem, estimator, [mirrored(scores)], [Flips(None, n) if exact else flips])
    flipped = raw.studentised(seen, 2**n if exact else total - drawn * mixed, least_error=least)
    test = interval = tally(flipped, threshold, side, keep)

    # Flips of shifted scores say little about the estimate's error, so intervals flip residuals.
    if options.interval != "none":
        residuals = mirrored(scores - seen.locations[0][..., None])
        centred = Replicates(problem, estimator, [residuals], [flips])
        null = centred.studentised(seen, total - drawn, without_spread=0.0)
        interval = tally(null, threshold, side, keep)
    if drawn and (mixed or options.interval != "none"):
        bootstrap = Replicates.bootstrap(problem, estimator, options.seed)
        null = bootstrap.studentised(seen, drawn, centre=seen.estimate, without_spread=0.0)
        extra = tally(null, threshold, side, keep)
        test, interval = test + extra if mixed else test, interval + extra

    # Flipping the values that trimming ignores changes nothing, which limits the smallest p-value.
    sizes = problem.sizes[..., 0]
    ignored = np.zeros_like(sizes)
    if isinstance(estimator, TrimmedMean):
        ignored = np.where(seen.tied[:, None], steady.ignored(sizes), estimator.ignored(sizes))
    floor = options.tails * 0.5 ** (sizes - ignored) * (1 - mixed * drawn / total)
    notes |= Note.FEW_SUBJECTS * (floor > options.alpha)
    unit = np.where(notes & Note.FEW_SUBJECTS, np.inf, seen.se)
    maxima = Maxima(threshold, test.maxima, interval.maxima, unit, exact=exact)
    partial = undecided(seen.estimate, notes, seen.se if estimator.has_error else None, t)
    result = decide(problem, options, partial, maxima, test, interval)
    return replace(result, p_raw=np.maximum(result.p_raw, floor * (floor > options.alpha)))


def _several_groups(problem: Problem, options: Options, seen: Observed) -> Inference:
    """Put each statistic on the normal scale through its Welch degrees of freedom."""
    z = normal_from_t(seen.t, seen.df)
    threshold = thresholds(z, problem.resolution / seen.se, seen.notes, options.side)
    null = residual_null(problem, options, seen)
    counts = tally(null, threshold, options.side, must_keep(options))
    maxima = Maxima(threshold, counts.maxima, counts.maxima, seen.se, seen.df)
    se = seen.se if options.estimator.has_error else None
    partial = undecided(seen.estimate, seen.notes, se, seen.t, seen.df)
    return decide(problem, options, partial, maxima, counts, counts)


def _check_equivariance(problem: Problem, estimator: Estimator) -> None:
    """Residuals make the null true only for an estimator that moves with its sample."""
    sample = max(problem.columns, key=np.size)[:1, :1]
    step = np.fmax.reduce(np.abs(sample), axis=None, initial=0) + 1e-300
    if sample.size >= estimator.minimum:
        moved = evaluate(estimator, sample + step) - evaluate(estimator, sample)
        if (np.abs(moved - step) > 1e-4 * step).any():
            raise InputError(
                f"Adding a constant to the data does not add it to the {estimator.title}, so it is "
                "not a location that 'signflip' can test. Use method 'percentile'."
            )


def signflip(problem: Problem, options: Options) -> Inference:
    """Test each contrast against the resampled maximum of those no more extreme than itself."""
    if options.estimator.kernel is None:
        _check_equivariance(problem, options.estimator)
    seen = observe(problem, options.estimator, tied=tied_outcomes(problem))
    if problem.one_sample and problem.columns[0].shape[-1] >= options.estimator.minimum:
        result = _one_group(problem, options, seen)
    else:
        result = _several_groups(problem, options, seen)
    if result.se is None or not seen.tied.any():
        return result
    # The steadier error is only the statistic's unit: the estimate keeps its own.
    return replace(result, se=observe(problem, options.estimator).se)


def resampling_steps(problem: Problem, options: Options, tied: Bools) -> set[str]:
    """What `signflip` does on this problem, as phrases for the account of the method."""
    sizes = [x.shape[-1] for x in problem.columns]
    if problem.one_sample:
        pure = sizes[0] <= _PURE_FLIPS or _all_flips(sizes[0], options.n_resamples)
        steps = {
            "flipping each subject's signs" if pure else "mixing sign flips with bootstrap draws"
        }
    else:
        steps = {"resampling residuals"} if tied.any() or min(sizes) <= POOLED else set()
        if max(sizes) > POOLED and not tied.all():
            steps.add("flipping the signs of residuals")
    yardstick = studentiser(options.estimator)
    if tied.any() and steadier(yardstick, max(sizes)) is not yardstick:
        steps.add("trimming half as much in the standard errors of heavily tied data")
    return steps


def largest_statistic(problem: Problem, options: Options) -> OverallTest:
    """The first step of `signflip`, as a test that no contrast of the family differs from zero."""
    result = signflip(problem, replace(options, adjust="step-down", interval="none"))
    assert result.statistic is not None
    threshold = result.extras["maxima"].threshold
    top = np.arange(len(threshold)), np.where(made(result.notes), threshold, -np.inf).argmax(-1)
    notes = result.notes[top] | Note.PARTIAL * (
        made(result.notes[top]) & ~made(result.notes).all(-1)
    )
    notes |= np.bitwise_or.reduce(result.notes, axis=-1) * ~made(notes)
    return OverallTest(
        np.abs(result.statistic[top]), np.maximum(result.p_adj, result.p_raw)[top], notes
    )


SIGNFLIP = Method(
    "signflip",
    "test on the largest studentised statistic",
    signflip,
    takes=("alternative", "n_resamples", "rng", "logic"),
    scores=("differences",),
    adjustments=STEPPED,
)

LARGEST_STATISTIC = Method(
    "signflip",
    "largest studentised contrast against its resampled distribution",
    largest_statistic,
    takes=("n_resamples", "rng"),
    scores=("differences",),
    intervals=(),
)
