"""The permutation distribution of one contrast's t statistic, from its own groups alone.

Where the contrast compares groups, their values are dealt out again. Where it lies within
subjects, the signs of their scores are flipped. Any other has its residuals' signs flipped.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.design.resolution import merge_ties
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.resampler import Resampler, evaluate
from posthoc.estimators.trimming import Mean
from posthoc.methods.signflip.residual_null import mirrored
from posthoc.resampling.draws import Flips, blocks, stream_key
from posthoc.resampling.permutations import Permutations, all_subsets
from posthoc.stats.contrast_estimates import studentiser
from posthoc.stats.options import Options

# A listed rearrangement costs far less than a drawn one.
_LISTED_PER_DRAWN = 5


def _cancels(weights: Floats) -> bool:
    """Return whether the weights add up to zero, but for rounding."""
    return bool(abs(weights.sum()) < 1e-9 * np.abs(weights).sum())


@dataclass(frozen=True)
class Rearranged:
    """Values of t. With `chances` they are all that there are, and otherwise a random sample."""

    t: Floats
    chances: Floats | None = None


@dataclass(frozen=True)
class ContrastSamples:
    """One contrast's samples, (outcomes, subjects) each, in an order that their values decide."""

    samples: list[Floats]
    weights: Floats
    streams: list[int]
    resolution: Floats
    # "dealt", "flipped" or "residuals".
    how: str

    @classmethod
    def of(cls, problem: Problem, row: int, estimator: Estimator) -> "ContrastSamples":
        """Take one contrast's samples, scaled so that they are alike when the contrast is zero."""
        family = problem.family
        streams = problem.batch.streams
        pieces = zip(family.group[row], family.score[row], family.weight[row], strict=True)
        used = sorted((streams[group], group, score, w) for group, score, w in pieces if w)
        _, groups, scores, piece_weights = zip(*used, strict=True)
        samples = [problem.columns[g][:, s] for g, s in zip(groups, scores, strict=True)]
        weights = np.array(piece_weights)
        # A score whose weights add up to zero is a difference within subjects.
        totals = np.array([family.scores[score].sum() for score in scores]).round(12)

        if family.against is not None:
            how = "flipped"
        elif totals.all() and _cancels(weights * totals):
            how = "dealt"
            samples = [sample / total for sample, total in zip(samples, totals, strict=True)]
            weights = weights * totals
        elif _cancels(weights) and len(set(scores)) == 1:
            how = "dealt"  # An interaction: the groups' scores are compared with each other.
        elif not totals.any():
            how = "flipped"
        else:
            how = "residuals"
            samples = [sample - evaluate(estimator, sample[:, None])[0] for sample in samples]
        return cls(samples, weights, [streams[g] for g in groups], problem.resolution[:, row], how)

    def pool(self) -> Floats:
        """Return all the values in order, less the smallest, which a contrast does not notice."""
        pool = np.sort(merge_ties(np.concatenate(self.samples, axis=-1), self.resolution))
        return np.asarray(pool - pool[:, :1])


def _ratio(estimate: Floats, variance: Floats, resolution: Floats | float) -> Floats:
    """Return t, taking an estimate or an error within the rounding error for zero."""
    error = np.sqrt(variance)
    return np.where(
        np.abs(estimate) <= resolution, 0, estimate / np.where(error <= resolution, 0, error)
    )


def _scatter(sums: Floats, squares: Floats, n: int, size: float) -> Floats:
    """Return the squared standard error of a mean. `size` bounds the squares that were added up."""
    scatter = squares - sums * sums / n
    return np.where(scatter > 1e-13 * size, scatter, 0) / (n * (n - 1.0))


def _listed(contrast: ContrastSamples, pools: Floats, outcome: int, most: int) -> Rearranged | None:
    """Return every rearrangement of two samples, or of the signs of one, if they are few enough."""
    pool = pools[outcome]
    weights = contrast.weights
    pool = pool[~np.isnan(pool)]
    x = contrast.samples[0][outcome]
    n = int((~np.isnan(x)).sum())
    dealt = contrast.how == "dealt"
    if n < 2 or (dealt and len(pool) - n < 2):
        return None
    if not pool.any():
        return Rearranged(np.zeros(1), np.ones(1))
    # A subset is the first group's values, or the scores that get a positive sign.
    subsets = all_subsets(pool, n, most) if dealt else all_subsets(pool[pool > 0], None, most)
    if subsets is None:
        return None

    sums, squares, chances = subsets
    total = pool.sum()
    all_squares = pool @ pool
    variance: Floats
    if dealt:
        m = len(pool) - n
        estimate = weights[0] * sums / n + weights[1] * (total - sums) / m
        of_first = _scatter(sums, squares, n, all_squares)
        of_second = _scatter(total - sums, all_squares - squares, m, all_squares)
        variance = of_first + of_second
    else:
        signed_sums = 2 * sums - total
        estimate = weights[0] * signed_sums / n
        variance = _scatter(signed_sums, np.full_like(sums, all_squares), n, all_squares)
    t = _ratio(estimate, weights[0] ** 2 * variance, contrast.resolution[outcome])
    return Rearranged(t, chances)


def _drawn(contrast: ContrastSamples, outcomes: list[int], options: Options) -> Floats:
    """Random rearrangements, the same for each outcome: (outcomes, resamples)."""
    estimator = options.estimator
    lender = studentiser(options.estimator)  # The estimator whose standard error is used.
    seed = options.seed
    sizes = tuple(x.shape[-1] for x in contrast.samples)
    streams = zip(contrast.streams, sizes, strict=True)
    flips = [Flips(stream_key(seed, stream, "flips"), n) for stream, n in streams]
    dealing = Permutations(stream_key(seed, 0, "permutations"), sizes)

    # Each sample is dealt from the pool of all, or has its own signs flipped.
    dealt = contrast.how == "dealt"
    weights: Floats = contrast.weights
    if dealt:
        supports = [contrast.pool()[outcomes]] * len(sizes)
    else:  # Flips make the signs, of the values and of the weights, irrelevant.
        supports = [mirrored(np.sort(np.abs(x[outcomes]))) for x in contrast.samples]
        weights = np.asarray(np.abs(weights))
    resamplers = [
        (Resampler(estimator, x[:, None], draws), Resampler(lender, x[:, None], draws))
        for x, draws in zip(supports, flips, strict=True)
    ]

    # t = Σ weight · location / √Σ (weight · error)², for a block of rearrangements at a time.
    rows = sum(x.shape[-1] for x in supports)
    out = np.empty((len(outcomes), options.n_resamples))
    for block in blocks(options.n_resamples, rows + 40 * len(outcomes), 1):
        counts = dealing.counts(block) if dealt else [draws.counts(block) for draws in flips]
        estimate, variance = np.zeros((2, len(outcomes), len(block)))
        for (located, spread), draws, weight in zip(resamplers, counts, weights, strict=True):
            planes = spread.planes(draws, 2)[..., 0, : len(block)]
            location, error = planes
            if lender is not estimator:
                location = located.planes(draws, 1)[0, :, 0]
            estimate += weight * location[:, : len(block)]
            variance += (weight * error) ** 2
        resolution = contrast.resolution[outcomes, None]
        out[:, block.start : block.stop] = _ratio(estimate, variance, resolution)
    return out


def rearranged(
    contrast: ContrastSamples, outcomes: list[int], options: Options
) -> Iterator[tuple[int, Rearranged]]:
    """Yield each wanted outcome with its distribution."""
    dealt = contrast.how == "dealt"
    left = outcomes

    # For means of one or two samples, all rearrangements are listed if they are few enough.
    simple = len(contrast.samples) == (2 if dealt else 1) and contrast.how != "residuals"
    if simple and isinstance(options.estimator, Mean):
        pools = contrast.pool() if dealt else np.sort(np.abs(contrast.samples[0]))
        most = _LISTED_PER_DRAWN * options.n_resamples
        left = []
        for outcome in outcomes:
            if found := _listed(contrast, pools, outcome, most):
                yield outcome, found
            else:
                left.append(outcome)
    if left:
        yield from zip(left, map(Rearranged, _drawn(contrast, left, options)), strict=True)
