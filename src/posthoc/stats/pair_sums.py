"""Order statistics of all the sums a[i] + b[j], in linear memory, after Monahan (1984).

With b the negatives of a second sample they are all differences, and with both the halves of one
sample they are its averages of two. Both arrays ascend, so the sums up to any value fill the
start of each row. Here is the cut at 6, with the rows running from the largest of a down:

          b:  1   2   4
    a = 5     6 | 7   9
    a = 3     4   5 | 7
    a = 1     2   3   5 |

A cut is stored as where it ends each row, so counting the sums below it takes one pass. To find the
sum of some rank, cuts close in on that rank until few sums lie between two. Only those are listed.
"""

import bisect
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.resampling.compiler import kernel

# A sample of so many sums guides a search, and one sum in so many of them is a knot.
_SAMPLED = 1024
_KNOT_SPACING = 64
# Its multiples, less their whole part, spread evenly between 0 and 1.
_GOLDEN_RATIO = 0.6180339887498949
# Listing so many sums is quicker than another cut.
_LEAST_LISTED = 2**14
# After so many steps along a secant, the search halves its range, which always ends.
_SECANT_STEPS = 8
# So many values are worth waiting for the compiler.
_LONG = 2**15


@dataclass(frozen=True, eq=False)
class Cut:
    """Where the sums up to `value` end in each row, and how many they are."""

    value: float
    ends: Ints
    count: int


@kernel
def _merge(a: Floats, b: Floats, value: float, ends: Ints) -> None:
    """Write to `ends` where the sums up to a value end in each row, in one pass."""
    row = column = 0
    while row < len(a) and column < len(b):
        ends[row] = column
        inside = b[column] <= value - a[row]
        column += inside
        row += not inside
    ends[row:] = len(b)


def _interpolated(below: Cut, sample: Floats, above: Cut, share: float) -> float:
    """Return the value with this share of the sums between two cuts below it, from a sample."""
    inner = sample[_KNOT_SPACING // 2 :: _KNOT_SPACING]
    inner_shares = (np.arange(len(inner)) + 0.5) * _KNOT_SPACING / _SAMPLED
    first = sample[0] if math.isinf(below.value) else below.value
    last = sample[-1] if math.isinf(above.value) else above.value
    knots = np.r_[first, inner, last].clip(first, last)
    return float(np.interp(share, np.r_[0, inner_shares, 1], knots))


class PairSums:
    """All the sums of two ascending arrays. A `triangle` takes each pair i ≤ j once.

    Sums that lie within `resolution` of each other count as tied.
    """

    def __init__(self, a: Floats, b: Floats, resolution: float, triangle: bool = False) -> None:
        self.a = np.ascontiguousarray(a[::-1])
        self.b = b
        self.resolution = resolution
        self._first = np.arange(len(a))[::-1] if triangle else np.zeros(len(a), int)
        self._skipped = int(self._first.sum())
        self._triangle = triangle
        self.size = len(a) * len(b) - self._skipped
        self._few = max(_LEAST_LISTED, (len(a) + len(b)) // 8)
        everything = Cut(np.inf, np.full(len(a), len(b)), self.size)
        self._cuts = [Cut(-np.inf, self._first, 0), everything]

    def cut(self, value: float) -> Cut:
        """Count the sums up to a value. Later searches start from what this one found."""
        if len(self.a) + len(self.b) < _LONG:
            ends = self.b.searchsorted(value - self.a, "right")
        else:
            ends = np.empty(len(self.a), np.intp)
            _merge(self.a, self.b, value, ends)
        if self._triangle:
            ends = np.maximum(ends, self._first)
        cut = Cut(value, ends, int(ends.sum()) - self._skipped)
        bisect.insort(self._cuts, cut, key=lambda known: known.value)
        return cut

    def places(self, below: Cut, above: Cut) -> tuple[Ints, Ints]:
        """Return the row and the column of every sum between two cuts."""
        lengths = above.ends - below.ends
        rows = np.repeat(np.arange(len(lengths)), lengths)
        # The list runs through each row's sums in turn, and a row's part stops at its end.
        offsets = above.ends - lengths.cumsum()
        return rows, np.arange(len(rows)) + offsets[rows]

    def span(self, below: Cut, above: Cut) -> tuple[float, float]:
        """Return the least and the greatest sum between two cuts."""
        rows = np.flatnonzero(above.ends > below.ends)
        firsts = self.b[below.ends[rows]]
        lasts = self.b[above.ends[rows] - 1]
        return float((self.a[rows] + firsts).min()), float((self.a[rows] + lasts).max())

    def _sample(self, below: Cut, above: Cut) -> Floats:
        """Return an even sample of the sums between two cuts, in order."""
        totals = (above.ends - below.ends).cumsum()
        chosen = (np.arange(1, _SAMPLED + 1) * _GOLDEN_RATIO % 1 * totals[-1]).astype(int)
        rows = totals.searchsorted(chosen, "right")
        columns = above.ends[rows] - (totals[rows] - chosen)
        return np.sort(self.a[rows] + self.b[columns])

    def _secant(self, excesses: Sequence[float], aim: float) -> float:
        """Return the value with this excess, on the line through the two nearest cuts."""
        inner = sorted(range(1, len(excesses) - 1), key=lambda i: abs(excesses[i]))[:2]
        if len(inner) < 2 or excesses[inner[0]] == excesses[inner[1]]:
            return math.nan
        nearest, second = inner
        run = self._cuts[second].value - self._cuts[nearest].value
        rise = excesses[second] - excesses[nearest]
        return self._cuts[nearest].value + (aim - excesses[nearest]) * run / rise

    def _from_a_sample(self, below: Cut, above: Cut, share: float | None) -> float:
        """Return a value with about this share of the sums between two cuts below it.

        Without a share it is their median. It is NaN if they are all equal.
        """
        sample = self._sample(below, above)
        middle = float(sample[_SAMPLED // 2])
        value = middle if share is None else _interpolated(below, sample, above, share)
        if value < middle or sample[-1] - middle > self.resolution:
            return value
        # The upper half of the sums is tied, so a cut there might part nothing.
        least, most = self.span(below, above)
        return (least + most) / 2 if most - least > 4 * self.resolution else math.nan

    def too_many(self, below: Cut, above: Cut) -> bool:
        """Return whether the sums between two cuts are too many to list."""
        return above.count - below.count > self._few

    def bracket(self, excess: Callable[[Cut], float]) -> tuple[Cut, Cut]:
        """Return two cuts around the place where `excess`, a count less its target, is zero.

        The sums between them are few enough to list, or else all equal.
        """
        known = cache(excess)
        for step in itertools.count():
            excesses = [*map(known, self._cuts)]
            at = next(i for i, value in enumerate(excesses) if value >= 0)
            below, above = self._cuts[at - 1 : at + 1]
            short, over = excesses[at - 1 : at + 1]
            if not self.too_many(below, above):
                break

            # Aim a little past the target, so that the farther cut is the one replaced.
            value = self._secant(excesses, math.copysign(self._few / 4, over + short))
            if step >= _SECANT_STEPS:
                value = self._from_a_sample(below, above, share=None)
            elif not below.value < value < above.value:
                value = self._from_a_sample(below, above, share=short / (short - over))
            if math.isnan(value):
                break
            self.cut(value + self.resolution)
        return below, above

    def order_statistics(self, ranks: Sequence[int]) -> Floats:
        """Return the sums with these ranks, counted from 0. Beyond the ends they are infinite."""
        found = []
        listed = np.empty(0)
        start = 0
        for rank in ranks:
            if not 0 <= rank < self.size:
                found.append(math.copysign(math.inf, rank))
                continue
            if not start <= rank < start + len(listed):
                below, above = self.bracket(lambda cut, rank=rank: cut.count - rank - 1)  # type: ignore[misc]
                if self.too_many(below, above):
                    found.append(self.span(below, above)[0])
                    continue
                rows, columns = self.places(below, above)
                listed = np.sort(self.a[rows] + self.b[columns])
                start = below.count
            found.append(listed[rank - start])
        return np.array(found)

    def median(self) -> float:
        """Return the median of the sums."""
        return float(self.order_statistics([(self.size - 1) // 2, self.size // 2]).mean())
