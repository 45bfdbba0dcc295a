"""The permutation distribution of one contrast's t statistic, from its own groups alone.

Where the contrast compares groups, their values are dealt out again. Where it lies within
subjects, the signs of their scores are flipped. Any other has its residuals' signs flipped.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.design.rounding import merge_ties
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.resampler import Resampler, evaluate
from posthoc.estimators.trimming import Mean
from posthoc.methods.signflip.residual_null import mirrored
from posthoc.resampling.draws import Flips, blocks, stream_key
from posthoc.resampling.permuting import Permutations, all_subsets
from posthoc.stats.options import Options
from posthoc.stats.studentising import studentiser

# A listed rearrangement costs far less than a drawn one.
_LISTED_PER_DRAWN = 5


@dataclass(frozen=True)
class Rearranged:
    """Values of t. With `chances` they are all that there are, and otherwise a random sample."""

    t: Floats
    chances: Floats | None = None


@dataclass(frozen=True)
class Arrangement:
    """One contrast's samples, (outcomes, subjects) each, in an order that their values decide."""

    samples: list[Floats]
    weights: Floats
    streams: list[int]
    resolution: Floats
    # "dealt", "flipped" or "residuals".
    how: str

    @classmethod
    def of(cls, problem: Problem, row: int, estimator: Estimator) -> "Arrangement":
        """The samples are scaled so that they are alike when the contrast is zero."""
        family = problem.family
        pieces = zip(family.group[row], family.score[row], family.weight[row], strict=True)
        used = sorted((problem.batch.streams[g], g, s, w) for g, s, w in pieces if w)
        samples = [problem.columns[g][:, s] for _, g, s, _ in used]
        weights = np.array([w for *_, w in used])
        totals = np.array([family.scores[s].sum() for _, _, s, _ in used]).round(12)
        if family.against is not None:
            how = "flipped"
        elif totals.all() and abs(weights @ totals) < 1e-9 * np.abs(weights * totals).sum():
            samples, weights = (
                [x / t for x, t in zip(samples, totals, strict=True)],
                weights * totals,
            )
            how = "dealt"
        elif (
            abs(weights.sum()) < 1e-9 * np.abs(weights).sum()
            and len({s for _, _, s, _ in used}) == 1
        ):
            how = "dealt"  # An interaction: the groups' scores are compared with each other.
        elif not totals.any():
            how = "flipped"
        else:
            samples = [x - evaluate(estimator, x[:, None])[0] for x in samples]
            how = "residuals"
        return cls(samples, weights, [s for s, *_ in used], problem.resolution[:, row], how)

    def pool(self) -> Floats:
        """All the values in order, less the smallest, which a contrast does not notice."""
        pool = np.sort(merge_ties(np.concatenate(self.samples, axis=-1), self.resolution))
        return np.asarray(pool - pool[:, :1])


def _ratio(estimate: Floats, variance: Floats, resolution: Floats | float) -> Floats:
    """Rounding error is neither a difference nor a spread."""
    error = np.sqrt(variance)
    return np.where(
        np.abs(estimate) <= resolution, 0, estimate / np.where(error <= resolution, 0, error)
    )


def _scatter(sums: Floats, squares: Floats, n: int, size: float) -> Floats:
    """The squared standard error of a mean. `size` bounds the squares that were added up."""
    scatter = squares - sums * sums / n
    return np.where(scatter > 1e-13 * size, scatter, 0) / (n * (n - 1.0))


def _listed(arrangement: Arrangement, pools: Floats, outcome: int, most: int) -> Rearranged | None:
    """Every rearrangement of two samples, or of the signs of one, if they are few enough."""
    pool, weights = pools[outcome], arrangement.weights
    pool = pool[~np.isnan(pool)]
    x = arrangement.samples[0][outcome]
    n, dealt = int((~np.isnan(x)).sum()), arrangement.how == "dealt"
    if n < 2 or (dealt and len(pool) - n < 2):
        return None
    subsets = (
        all_subsets(pool if dealt else pool[pool > 0], n if dealt else None, most)
        if pool.any()
        else None
    )
    if subsets is None:
        return None if pool.any() else Rearranged(np.zeros(1), np.ones(1))
    (sums, squares, chances), total, size = subsets, pool.sum(), pool @ pool
    variance: Floats
    if dealt:
        m = len(pool) - n
        estimate = weights[0] * sums / n + weights[1] * (total - sums) / m
        variance = _scatter(sums, squares, n, size) + _scatter(
            total - sums, size - squares, m, size
        )
    else:
        estimate = weights[0] * (2 * sums - total) / n
        variance = _scatter(2 * sums - total, np.full_like(sums, size), n, size)
    t = _ratio(estimate, weights[0] ** 2 * variance, arrangement.resolution[outcome])
    return Rearranged(t, chances)


def _drawn(arrangement: Arrangement, outcomes: list[int], options: Options) -> Floats:
    """Random rearrangements, the same for each outcome: (outcomes, resamples)."""
    estimator, lender, seed = options.estimator, studentiser(options.estimator), options.seed
    sizes = tuple(x.shape[-1] for x in arrangement.samples)
    streams = zip(arrangement.streams, sizes, strict=True)
    flips = [Flips(stream_key(seed, stream, "flips"), n) for stream, n in streams]
    dealing = Permutations(stream_key(seed, 0, "permutations"), sizes)
    dealt = arrangement.how == "dealt"
    weights: Floats = arrangement.weights
    if dealt:
        supports = [arrangement.pool()[outcomes]] * len(sizes)
    else:  # Flips make the signs, of the values and of the weights, irrelevant.
        supports = [mirrored(np.sort(np.abs(x[outcomes]))) for x in arrangement.samples]
        weights = np.asarray(np.abs(weights))
    resamplers = [
        (Resampler(estimator, x[:, None], draws), Resampler(lender, x[:, None], draws))
        for x, draws in zip(supports, flips, strict=True)
    ]
    rows, out = sum(x.shape[-1] for x in supports), np.empty((len(outcomes), options.n_resamples))
    for block in blocks(options.n_resamples, rows + 40 * len(outcomes), 1):
        counts = dealing.counts(block) if dealt else [draws.counts(block) for draws in flips]
        estimate, variance = np.zeros((2, len(outcomes), len(block)))
        for (located, spread), draws, weight in zip(resamplers, counts, weights, strict=True):
            planes = spread.planes(draws, 2)[..., 0, : len(block)]
            location = planes[0] if lender is estimator else located.planes(draws, 1)[0, :, 0]
            estimate += weight * location[:, : len(block)]
            variance += (weight * planes[1]) ** 2
        resolution = arrangement.resolution[outcomes, None]
        out[:, block.start : block.stop] = _ratio(estimate, variance, resolution)
    return out


def rearranged(
    arrangement: Arrangement, outcomes: list[int], options: Options
) -> Iterator[tuple[int, Rearranged]]:
    """Each wanted outcome with its distribution."""
    dealt, left = arrangement.how == "dealt", outcomes
    simple = len(arrangement.samples) == (2 if dealt else 1) and arrangement.how != "residuals"
    if simple and isinstance(options.estimator, Mean):
        pools = arrangement.pool() if dealt else np.sort(np.abs(arrangement.samples[0]))
        left = []
        for outcome in outcomes:
            if found := _listed(
                arrangement, pools, outcome, _LISTED_PER_DRAWN * options.n_resamples
            ):
                yield outcome, found
            else:
                left.append(outcome)
    if left:
        yield from zip(left, map(Rearranged, _drawn(arrangement, left, options)), strict=True)
