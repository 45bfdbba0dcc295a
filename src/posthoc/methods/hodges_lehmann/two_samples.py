"""Two independent samples: the permutation test of Neubert and Brunner (2007), and its inverse.

As a shift passes the difference x[i] − y[j] of two ascending samples, the placement of x[i] falls
from j + 1 to j, and that of y[j] rises from m − 1 − i by one. So running sums give the statistic
in every gap between the differences, and the interval is the span of the gaps not rejected.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints, positions_of
from posthoc.methods.hodges_lehmann.rank_nulls import (
    LARGE_SAMPLE,
    Tail,
    is_listed,
    permutation_tail,
    placement_variances,
    rearrangements,
    studentised,
)
from posthoc.stats.options import Options
from posthoc.stats.pair_sums import Cut, PairSums
from posthoc.stats.sides import extremity, tail_count

# The most differences that are written out for one outcome, and for all outcomes at once.
_LISTED = 2**16
_AT_ONCE = 2**21


def _after_crossing(start: Sequence[Any], rows: Ints, columns: Ints, m: int, n: int) -> Floats:
    """Return the statistic in each gap between the differences, as the shift passes them in turn.

    `rows` and `columns` say which values each difference belongs to. `start` holds the three sums
    of `_statistic` before the first.
    """
    # A count that grows from c to c + 1 adds 2c + 1 to a sum of squares.
    steps = np.ones(rows.shape), 2.0 * columns + 1, 2.0 * (m - 1 - rows) + 1
    blank = np.zeros((*rows.shape[:-1], 1))
    total, squares_x, squares_y = (
        first + np.concatenate([blank, step], axis=-1).cumsum(-1)
        for first, step in zip(start, steps, strict=True)
    )
    return _statistic(total, squares_x, squares_y, m, n)[0]


def _statistic(total: Any, squares_x: Any, squares_y: Any, m: int, n: int) -> tuple[Floats, Floats]:
    """Return the statistic and its variance, from the counts of differences up to a shift.

    `total` adds up the counts, and the next two arguments add up their squares by row and by
    column. A row's count is n less the placement of its x, and a column's is the placement of its
    y.
    """
    return studentised(m * n - total, m * n * n - 2 * n * total + squares_x, squares_y, m, n)


def _span(differences: Floats, t: Floats, critical: Floats, resolution: Floats) -> Floats:
    """Return the two ends of the shifts that are not rejected: (2, outcomes).

    They run from the first gap where t is at most `critical`, to the last where −t is.
    """
    edge = np.full((len(t), 1), np.inf)
    ends = np.concatenate([-edge, differences, edge], axis=-1)
    real = np.diff(ends) > resolution[:, None]
    first = (real & (t <= critical[:, None])).argmax(-1)
    last = (real & (-t <= critical[:, None]))[:, ::-1].argmax(-1)
    outcomes = np.arange(len(t))
    return np.array([ends[outcomes, first], ends[outcomes, -1 - last]])


class _Listed:
    """Many outcomes at once, with all their differences written out."""

    def __init__(self, x: Floats, y: Floats, resolution: Floats) -> None:
        self._m = x.shape[-1]
        self._n = y.shape[-1]
        self._resolution = resolution
        differences = x[:, ::-1, None] - y[:, None, ::-1]
        tiny = resolution[:, None, None]
        above = (differences > tiny) + 0.5 * (np.abs(differences) <= tiny)
        self.placements = above.sum(2), self._m - above.sum(1)
        self._flat = differences.reshape(len(x), -1)
        self._ordered = np.sort(self._flat)

    def median(self) -> Floats:
        size = self._flat.shape[-1]
        return np.asarray(self._ordered[:, (size - 1) // 2] + self._ordered[:, size // 2]) / 2

    @cached_property
    def _t(self) -> Floats:
        rows, columns = np.divmod(self._flat.argsort(), self._n)
        return _after_crossing([0, 0, 0], rows, columns, self._m, self._n)

    def limits(self, critical: Floats) -> Floats:
        return _span(self._ordered, self._t, critical, self._resolution)


class _Searched:
    """One outcome, whose differences are too many to write out."""

    def __init__(self, x: Floats, y: Floats, resolution: Floats) -> None:
        self._m = x.shape[-1]
        self._n = y.shape[-1]
        self._resolution = resolution
        tiny = float(resolution[0])
        self._differences = PairSums(x[0], -y[0, ::-1], tiny)
        self._row_weights = 2.0 * np.arange(self._m)[::-1] + 1
        self._known: dict[Cut, tuple[float, float, float]] = {}

        # Ties count half, so average the counts of the differences up to zero and below it.
        up_to_zero = self._differences.cut(tiny).ends
        last_counted = self._differences.a + self._differences.b[up_to_zero - 1]
        has_ties = (np.abs(last_counted) <= tiny).any()
        below_zero = self._differences.cut(-tiny).ends if has_ties else up_to_zero
        of_x = self._n - (up_to_zero + below_zero) / 2
        # A column's count is that of the rows that reach past it.
        ends = np.concatenate([up_to_zero, below_zero])
        falling_short = np.bincount(ends, minlength=self._n + 1).cumsum()[:-1]
        of_y = self._m - falling_short / 2
        self.placements = of_x[None], of_y[None]

    def median(self) -> Floats:
        return np.array([self._differences.median()])

    def _sums_at(self, cut: Cut) -> tuple[float, float, float]:
        if cut not in self._known:
            ends = cut.ends.astype(float)
            squares = np.einsum("i,i", ends, ends), np.einsum("i,i", ends, self._row_weights)
            self._known[cut] = np.float64(cut.count), *squares
        return self._known[cut]

    def _limit(self, critical: float, end: int) -> float:
        """Return the lower limit (`end` 0) or the upper (1), from the differences near it."""
        m = self._m
        n = self._n
        differences = self._differences
        if math.isinf(critical):
            return critical if end else -critical

        def excess(cut: Cut) -> float:
            margin = critical * math.sqrt(_statistic(*self._sums_at(cut), m, n)[1])
            return float(cut.count - m * n * (0.5 + (margin if end else -margin)))

        below, above = differences.bracket(excess)
        if differences.too_many(below, above):
            return differences.span(below, above)[0]

        # Step through the few differences between the two cuts, and find where the test turns.
        rows, columns = differences.places(below, above)
        values = differences.a[rows] + differences.b[columns]
        order = values.argsort()
        t = _after_crossing(self._sums_at(below), rows[order], columns[order], m, n)
        limits = _span(values[None, order], t[None], np.array([critical]), self._resolution)
        return float(limits[end, 0].clip(values[order[0]], values[order[-1]]))

    def limits(self, critical: Floats) -> Floats:
        return np.array([[self._limit(float(critical[0]), end)] for end in (0, 1)])


def _runs(x: Floats, y: Floats, resolution: Floats) -> list[tuple[int, ...]]:
    """Return the sizes of each outcome's runs of equal values, or nothing if all differ."""
    apart = np.diff(np.sort(np.hstack([x, y]))) > resolution[:, None]
    runs: list[tuple[int, ...]] = [()] * len(x)
    for outcome in np.flatnonzero(~apart.all(-1)).tolist():
        starts = np.flatnonzero(np.concatenate([[True], apart[outcome], [True]]))
        runs[outcome] = tuple(np.diff(starts).tolist())
    return runs


class TwoSamples:
    """The test of x against y, both ascending and of the shape (outcomes, values)."""

    se = math.nan

    def __init__(self, x: Floats, y: Floats, resolution: Floats, options: Options) -> None:
        m, n = self._sizes = x.shape[-1], y.shape[-1]
        self._options = options
        self._known_tails: dict[int, list[tuple[Tail, list[int]]]] = {}
        kind = _Listed if m * n <= _LISTED else _Searched
        self._differences = kind(x, y, resolution)

        of_x, of_y = self._differences.placements
        total = of_x.sum(-1)
        squares_x = np.einsum("on,on->o", of_x, of_x)
        squares_y = np.einsum("on,on->o", of_y, of_y)
        self.statistic, variance = studentised(total, squares_x, squares_y, m, n)
        self.probability = total / (m * n)
        self.estimate = self._differences.median()
        self.no_spread = (variance == 0) & (self.statistic == 0)

        # Large samples use a t distribution with Welch's df. The others are permuted.
        self.approximate = min(m, n) >= LARGE_SAMPLE
        self.drawn = not self.approximate and not is_listed(m, n, options.n_resamples)
        self.df = np.full(len(x), np.nan)
        if self.approximate:
            first, second = placement_variances(total, squares_x, squares_y, m, n)
            welch = variance**2 / (first**2 / (m - 1) + second**2 / (n - 1))
            self.df = np.where(variance > 0, welch, m + n - 2)
        else:
            self._by_runs = positions_of(_runs(x, y, resolution))

    @staticmethod
    def at_once(sizes: Sequence[int]) -> int:
        """Return how many outcomes to take together."""
        return _AT_ONCE // math.prod(sizes) if math.prod(sizes) <= _LISTED else 1

    def _tails(self, side: int) -> list[tuple[Tail, list[int]]]:
        """Return each null distribution, with the outcomes whose ties give it."""
        if side not in self._known_tails:
            drawing = self._options.n_resamples, self._options.seed
            self._known_tails[side] = [
                (permutation_tail(*self._sizes, runs, side, *drawing), outcomes)
                for runs, outcomes in self._by_runs.items()
            ]
        return self._known_tails[side]

    def p_value(self, side: int) -> Floats:
        """Return the p-value for P(X > Y) + ½ P(X = Y) = ½."""
        extreme = extremity(self.statistic, side)
        tails = tail_count(side)
        if self.approximate:
            p = tails * special.stdtr(self.df, -extreme)
            return np.asarray(p.clip(tails / rearrangements(*self._sizes), 1))
        p = np.empty(len(extreme))
        for tail, outcomes in self._tails(side):
            p[outcomes] = tail.p_value(extreme[outcomes])
        return p

    def limits(self, levels: Floats, side: int) -> Floats:
        """Return the ends of the shifts not rejected at each outcome's level: (2, outcomes)."""
        if self.approximate:
            return self._differences.limits(-special.stdtrit(self.df, levels / tail_count(side)))
        critical = np.empty(len(levels))
        for tail, outcomes in self._tails(side):
            critical[outcomes] = tail.critical_values(levels[outcomes])
        return self._differences.limits(critical)
