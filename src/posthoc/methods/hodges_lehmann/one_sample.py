"""One sample of scores: Wilcoxon's (1945) signed-rank test, and its inverse.

Zeros are ranked and then left out, as Pratt (1959) proposed.
The ranks of the scores above any shift add up to the number of averages of two scores above it.
So the limits of the interval are order statistics of those averages.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints, positions_of
from posthoc.methods.hodges_lehmann.rank_nulls import LARGE_SAMPLE, signed_rank_tail
from posthoc.stats.pair_sums import PairSums
from posthoc.stats.sides import extremity, tail_count

# The most averages that are written out for one outcome, and for all outcomes at once.
_LISTED = 2**16
_AT_ONCE = 2**21


def _doubled_ranks(scores: Floats, resolution: Floats) -> tuple[Ints, Floats]:
    """Return twice the mid-ranks of the scores' sizes, in order, and their signs.

    Doubling makes every rank a whole number. A score of zero gets the rank 0.
    """
    order = np.abs(scores).argsort(kind="stable")
    n = scores.shape[-1]
    ordered = np.take_along_axis(scores, order, -1)
    sizes = np.abs(ordered)
    places = np.arange(n)
    signs = np.where(sizes > resolution[:, None], np.sign(ordered), 0)
    apart = np.diff(sizes) > resolution[:, None]
    edge = np.ones((len(scores), 1), bool)
    # The first and the last place of each run of equal sizes. Their mean is the mid-rank.
    first = np.maximum.accumulate(np.where(np.hstack([edge, apart]), places, 0), axis=-1)
    last = np.minimum.accumulate(np.where(np.hstack([apart, edge]), places, n)[:, ::-1], axis=-1)
    return (first + last[:, ::-1] + 2) * (signs != 0), signs


class OneSample:
    """The test of ascending scores, of the shape (outcomes, subjects), against zero."""

    drawn = False
    se = math.nan

    def __init__(self, scores: Floats, resolution: Floats) -> None:
        n = self._n = scores.shape[-1]
        self._size = n * (n + 1) // 2  # The number of averages of two scores.
        self.approximate = n >= LARGE_SAMPLE

        # The statistic is the sum of the signed ranks, over its standard deviation.
        self._ranks, signs = _doubled_ranks(scores, resolution)
        self.no_spread = ~signs.any(-1)
        self.df = np.full(len(scores), np.nan)
        spread = np.linalg.norm(self._ranks, axis=-1)
        self.statistic = (self._ranks * signs).sum(-1) / np.where(self.no_spread, 1, spread)
        self.probability = (1 + signs.mean(-1)) / 2

        # The estimate is the median of the averages. Few are listed, and many are searched.
        self._averages: Floats | PairSums
        if self._size <= _LISTED:
            first, second = np.triu_indices(n)
            self._averages = np.sort(scores[:, first] + scores[:, second]) / 2
        else:
            self._averages = PairSums(scores[0] / 2, scores[0] / 2, resolution[0], triangle=True)
        middle = np.array([[(self._size - 1) // 2, self._size // 2]] * len(scores))
        self.estimate = self._order_statistics(middle).mean(-1)

    @staticmethod
    def at_once(sizes: Sequence[int]) -> int:
        """Return how many outcomes to take together."""
        size = sizes[0] * (sizes[0] + 1) // 2
        return _AT_ONCE // size if size <= _LISTED else 1

    def _order_statistics(self, ranks: Ints) -> Floats:
        if isinstance(self._averages, PairSums):
            return self._averages.order_statistics(ranks[0].tolist())[None]
        found = np.take_along_axis(self._averages, ranks.clip(0, self._size - 1), -1)
        return np.where(ranks < 0, -np.inf, np.where(ranks >= self._size, np.inf, found))

    def p_value(self, side: int) -> Floats:
        """Return the p-value for scores that are symmetric about zero."""
        extreme = extremity(self.statistic, side)
        tails = tail_count(side)
        if self.approximate:
            least = np.maximum(tails * 0.5 ** np.count_nonzero(self._ranks, axis=-1), 1e-300)
            return np.asarray(np.maximum(tails * special.ndtr(-extreme), least).clip(0, 1))
        p = np.ones(len(extreme))
        nonzero = (tuple(filter(None, ranks)) for ranks in self._ranks.tolist())
        for ranks, outcomes in positions_of(nonzero).items():
            if ranks:
                p[outcomes] = signed_rank_tail(ranks, side).p_value(extreme[outcomes])
        return p

    def limits(self, levels: Floats, side: int) -> Floats:
        """Return the ends of the shifts not rejected at each outcome's level: (2, outcomes)."""
        n = self._n
        size = self._size
        if self.approximate:
            critical = -special.ndtri(levels / tail_count(side))
        else:
            critical = signed_rank_tail(tuple(range(2, 2 * n + 1, 2)), side).critical_values(levels)
        # The sum of the positive ranks has mean size / 2 and variance size (2n + 1) / 12.
        most_above = (size + critical * math.sqrt(size * (2 * n + 1) / 3)) / 2
        rank = np.floor(most_above.clip(0, size)).astype(int)
        return self._order_statistics(np.stack([size - 1 - rank, rank], axis=-1)).T
