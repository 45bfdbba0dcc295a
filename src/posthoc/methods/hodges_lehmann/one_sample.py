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
from posthoc.stats.sides import extremity

_LISTED, _AT_ONCE = 2**16, 2**21


def _doubled_ranks(scores: Floats, resolution: Floats) -> tuple[Ints, Floats]:
    """Twice the mid-ranks of the scores' sizes, in order, and their signs. Zeros have rank 0."""
    order, n = np.abs(scores).argsort(kind="stable"), scores.shape[-1]
    ordered = np.take_along_axis(scores, order, -1)
    sizes, places = np.abs(ordered), np.arange(n)
    signs = np.where(sizes > resolution[:, None], np.sign(ordered), 0)
    apart, edge = np.diff(sizes) > resolution[:, None], np.ones((len(scores), 1), bool)
    first = np.maximum.accumulate(np.where(np.hstack([edge, apart]), places, 0), axis=-1)
    last = np.minimum.accumulate(np.where(np.hstack([apart, edge]), places, n)[:, ::-1], axis=-1)
    return (first + last[:, ::-1] + 2) * (signs != 0), signs


class OneSample:
    """The test of ascending scores, of the shape (outcomes, subjects), against zero."""

    drawn, se = False, math.nan

    def __init__(self, scores: Floats, resolution: Floats) -> None:
        n = self._n = scores.shape[-1]
        self._size, self.approximate = n * (n + 1) // 2, n >= LARGE_SAMPLE
        self._ranks, signs = _doubled_ranks(scores, resolution)
        self.no_spread, self.df = ~signs.any(-1), np.full(len(scores), np.nan)
        spread = np.linalg.norm(self._ranks, axis=-1)
        self.statistic = (self._ranks * signs).sum(-1) / np.where(self.no_spread, 1, spread)
        self.probability = (1 + signs.mean(-1)) / 2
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
        """How many outcomes to take together."""
        size = sizes[0] * (sizes[0] + 1) // 2
        return _AT_ONCE // size if size <= _LISTED else 1

    def _order_statistics(self, ranks: Ints) -> Floats:
        if isinstance(self._averages, PairSums):
            return self._averages.order_statistics(ranks[0].tolist())[None]
        found = np.take_along_axis(self._averages, ranks.clip(0, self._size - 1), -1)
        return np.where(ranks < 0, -np.inf, np.where(ranks >= self._size, np.inf, found))

    def p_value(self, side: int) -> Floats:
        """For scores that are symmetric about zero."""
        extreme, tails = extremity(self.statistic, side), 1 if side else 2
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
        """The shifts that the test does not reject at each outcome's level: (2, outcomes)."""
        n, size = self._n, self._size
        if self.approximate:
            critical = -special.ndtri(levels / (1 if side else 2))
        else:
            critical = signed_rank_tail(tuple(range(2, 2 * n + 1, 2)), side).critical_values(levels)
        most_above = (size + critical * math.sqrt(size * (2 * n + 1) / 3)) / 2
        rank = np.floor(most_above.clip(0, size)).astype(int)
        return self._order_statistics(np.stack([size - 1 - rank, rank], axis=-1)).T
