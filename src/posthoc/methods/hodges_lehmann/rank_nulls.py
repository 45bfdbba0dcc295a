"""The null distributions of the Brunner-Munzel and the signed-rank statistics.

They depend only on the sizes and on which ranks are tied, so each is computed once for all the
outcomes and contrasts that share it. Nothing here needs the compiler.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import special

from posthoc import progress
from posthoc.arrays import Floats, Ints
from posthoc.stats.sides import extremity

# From this many values in each sample, the t or the normal approximation serves.
LARGE_SAMPLE = 100
# Listing is cheap up to this many rearrangements for each that would be drawn, within the memory.
_LISTED_PER_DRAWN = 20
_VALUES_AT_ONCE = 2**22
# Statistics this close are equal but for rounding.
SLACK = 1e-9


@dataclass(frozen=True)
class Tail:
    """A statistic's ascending values, turned so that large is extreme, and the p-value of each.

    `p` has one more entry, for a statistic beyond them all.
    """

    values: Floats
    p: Floats

    def p_value(self, extreme: Floats) -> Floats:
        """Return the share of the rearrangements that are at least as extreme."""
        return self.p[self.values.searchsorted(extreme - SLACK)]

    def critical_values(self, levels: Floats) -> Floats:
        """Return the largest statistic that is not rejected at each level."""
        last = np.maximum(self._rising.searchsorted(-levels * (1 + SLACK)), 1) - 1
        return np.where(
            last < len(self.values), self.values.take(last, mode="clip") + SLACK, np.inf
        )

    @cached_property
    def _rising(self) -> Floats:
        return -self.p


def studentised(
    total: Floats, squares_x: Floats, squares_y: Floats, m: int, n: int
) -> tuple[Floats, Floats]:
    """Return the Brunner-Munzel statistic, and the variance of the probability that it tests.

    A value's placement is the number of values of the other group below it. `total` adds up those
    of the m values x, and the next two arguments the squares of each group's.
    """
    of_x, of_y = placement_variances(total, squares_x, squares_y, m, n)
    excess = total / (m * n) - 0.5
    variance = of_x + of_y
    return np.where(excess == 0, 0, excess / np.sqrt(variance)), variance


def placement_variances(
    total: Floats, squares_x: Floats, squares_y: Floats, m: int, n: int
) -> tuple[Floats, Floats]:
    """Return each group's part in the variance of the probability."""

    def part(placed: Floats, squares: Floats, size: int, other: int) -> Floats:
        scatter = squares - placed * placed / size
        return np.where(scatter > 1e-13 * squares, scatter, 0) / (size * (size - 1.0) * other**2)

    return part(total, squares_x, m, n), part(m * n - total, squares_y, n, m)


def rearrangements(m: int, n: int) -> float:
    """Return how many ways there are to deal m + n values into the two groups."""
    return float(min(special.comb(m + n, m), 1e300))


def is_listed(m: Any, n: Any, resamples: int) -> Any:
    """Return whether all the rearrangements of groups of these sizes are used."""
    ways = special.comb(m + n, m)
    return (ways <= _LISTED_PER_DRAWN * (resamples + 1)) & (
        ways * np.minimum(m, n) <= _VALUES_AT_ONCE
    )


def _all_ranks(m: int, n: int) -> Ints:
    """Return every choice of m ascending ranks out of m + n: (m, choices)."""
    ranks = np.arange(n + 1, dtype=np.int32)[None]
    for place in range(1, m):
        choices = n + place - ranks[-1]
        parents = np.repeat(np.arange(len(choices)), choices)
        steps = np.arange(len(parents)) - (choices.cumsum() - choices)[parents]
        ranks = np.vstack([ranks[:, parents], ranks[-1, parents] + 1 + steps], dtype=np.int32)
    return ranks


@lru_cache(maxsize=4)
def _chosen_ranks(m: int, n: int, count: int | None, seed: int, start: int) -> Ints:
    """Return the ranks of the first group in all rearrangements, or in so many random ones."""
    if count is None:
        return _all_ranks(m, n)
    rng = np.random.default_rng([seed, m, n, start])
    ranks = np.empty((m, count), np.int16 if m + n < 2**15 else np.int32)
    for place in range(m):
        drawn = (rng.random(count) * (m + n - place)).astype(ranks.dtype)
        for taken in ranks[:place]:  # Count among the ranks that are still free.
            drawn += drawn >= taken
        for taken in ranks[:place]:  # Then insert it in order.
            taken[:], drawn = np.minimum(taken, drawn), np.maximum(taken, drawn)
        ranks[place] = drawn
    return ranks


def _statistics(ranks: Ints, n: int, ties: tuple[int, ...]) -> Floats:
    """Return the statistic for each column of `ranks`, which are those of the first group.

    The other group has n values. `ties` has the size of each run of equal values.
    """
    if ties:
        return _statistics_with_ties(ranks, n, ties)
    total, squares_x, squares_y = np.zeros((3, ranks.shape[1]))
    for place, rank in enumerate(ranks):
        placement = (rank - place).astype(float)
        total += placement
        squares_x += placement * placement
        # This value raises the placement of each y above it from `place` to `place + 1`.
        squares_y += (2 * place + 1) * (n - placement)
    return studentised(total, squares_x, squares_y, len(ranks), n)[0]


def _statistics_with_ties(ranks: Ints, n: int, ties: tuple[int, ...]) -> Floats:
    """Return the same statistic from mid-ranks, so that a tie counts as half."""
    m = len(ranks)
    sizes = np.array(ties)
    run_sizes = np.repeat(sizes, sizes)
    run_middles = np.repeat(sizes.cumsum() - sizes / 2, sizes)
    middles = run_middles[ranks]

    # How many of the first group are tied with each of its values, before it and after it.
    tied = middles[1:] == middles[:-1]
    before, after = np.zeros((2, *ranks.shape), np.int8)
    for place in range(1, m):
        before[place] = (before[place - 1] + 1) * tied[place - 1]
        after[-1 - place] = (after[-place] + 1) * tied[-place]

    total, squares_x, squares_y = np.zeros((3, ranks.shape[1]))
    for place, rank in enumerate(ranks):
        equal = 1.0 + before[place] + after[place]
        within = place - before[place] + equal / 2  # Its mid-rank in its own group, less a half.
        placement = middles[place] - within
        total += placement
        squares_x += placement * placement
        tied_ys = run_sizes[rank] - equal
        squares_y += 2 * within * (n - placement) - equal * tied_ys / 4
    return studentised(total, squares_x, squares_y, m, n)[0]


@lru_cache(maxsize=4)
def _permuted(m: int, n: int, ties: tuple[int, ...], resamples: int, seed: int) -> Floats:
    """Return the statistic in every rearrangement, or in `resamples` random ones."""
    if m > n:  # Only the smaller group's ranks are chosen.
        return -_permuted(n, m, ties, resamples, seed)
    if is_listed(m, n, resamples):
        return _statistics(_chosen_ranks(m, n, None, 0, 0), n, ties)
    step = _VALUES_AT_ONCE // m
    pieces = []
    for start in range(0, resamples, step):
        progress.report("Permuting", start, resamples)
        ranks = _chosen_ranks(m, n, min(step, resamples - start), seed, start)
        pieces.append(_statistics(ranks, n, ties))
    return np.concatenate(pieces)


@lru_cache(maxsize=16)
def permutation_tail(
    m: int, n: int, ties: tuple[int, ...], side: int, resamples: int, seed: int
) -> Tail:
    """Return the null distribution of the Brunner-Munzel statistic.

    Where the rearrangements are drawn at random, the data count as one more of them.
    """
    values = np.sort(extremity(_permuted(m, n, ties, resamples, seed), side))
    data = 0 if is_listed(m, n, resamples) else 1
    return Tail(values, (np.arange(len(values), -1, -1) + data) / (len(values) + data))


@lru_cache(maxsize=256)
def signed_rank_tail(doubled_ranks: tuple[int, ...], side: int) -> Tail:
    """Return the null distribution of the standardised sum of signed ranks, over all sign flips."""
    total = sum(doubled_ranks)
    chances = np.zeros(total + 1)
    chances[0] = 0.5 ** len(doubled_ranks)
    for rank in doubled_ranks:  # Each rank either joins the sum or does not.
        chances[rank:] += chances[:-rank].copy()
    sums = np.flatnonzero(chances)
    values = extremity((2 * sums - total) / math.hypot(*doubled_ranks), side)
    order = values.argsort()
    beyond = chances[sums[order[::-1]]].cumsum()[::-1]
    return Tail(values[order], np.append(beyond, 0).clip(0, 1))
