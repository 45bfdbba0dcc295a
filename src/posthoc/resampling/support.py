"""Columns sorted once, in the form that the estimator kernels read."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.resampling.compiler import inlined, kernel
from posthoc.resampling.draws import TILE

# The kernels take this many rows in one pass.
STRIDE = 4


class Support(NamedTuple):
    """Each column's present values, ascending and less their middle one to preserve precision."""

    values: Floats
    order: Ints  # The row of the counts that belongs to each value.
    centres: Floats
    present: Ints


# (support, counts, size, parameter, out). `out` has the shape (planes, columns, resamples); its
# planes are the location and, if there is room, its error.
Kernel = Callable[[Support, Ints, int, float, Floats], None]


@kernel
def _arrange(
    columns: Floats, ranks: Ints, values: Floats, order: Ints, centres: Floats, present: Ints
) -> None:
    """Write each column's sorted values less their median, with their rows and their number."""
    rows = columns.shape[1]
    for c in range(len(columns)):
        n = rows
        while n and np.isnan(columns[c, ranks[c, n - 1]]):  # NaN sorts last.
            n -= 1
        present[c] = n
        centres[c] = columns[c, ranks[c, n // 2]]
        for i in range(n):
            values[c, i] = columns[c, ranks[c, i]] - centres[c]
            order[c, i] = ranks[c, i]
        for i in range(n, values.shape[1]):  # The padding points at the counts' row of zeros.
            values[c, i] = 0.0
            order[c, i] = rows


def sort_once(columns: Floats) -> Support:
    """Prepare columns of the shape (columns, rows), in which NaN marks an absent value."""
    count, rows = columns.shape
    shape = (count, math.ceil(rows / STRIDE) * STRIDE)
    support = Support(
        np.empty(shape), np.empty(shape, np.uint32), np.empty(count), np.empty(count, np.int64)
    )
    _arrange(np.ascontiguousarray(columns), columns.argsort(), *support)
    return support


@inlined
def each_resample(
    estimate: Callable[[Floats, int, float, bool], tuple[float, float]],
    support: Support,
    counts: Ints,
    size: int,
    parameter: float,
    out: Floats,
) -> None:
    """Write out each resample in ascending order, in O(n), and hand it to `estimate`."""
    values, order, centres, _ = support
    with_error = len(out) > 1
    sample = np.empty(size + STRIDE)
    for tile in range(len(counts)):
        table = counts[tile]
        first = tile * TILE
        for c in range(len(values)):
            column = values[c]
            rows = order[c]
            for lane in range(min(TILE, out.shape[2] - first)):
                n = np.uint64(0)
                for i in range(len(column)):
                    value = column[i]
                    count = table[rows[i], lane]
                    for copy in range(STRIDE):  # Too many copies cost less than a branch.
                        sample[n + np.uint64(copy)] = value
                    if count > STRIDE:
                        for copy in range(STRIDE, count):
                            sample[n + np.uint64(copy)] = value
                    n += count

                location = np.nan
                error = np.nan
                drawn: Any = np.int64(n)
                if drawn:
                    location, error = estimate(sample, drawn, parameter, with_error)
                out[0, c, first + lane] = location + centres[c]
                if with_error:
                    out[1, c, first + lane] = error


@inlined
def median_and_mad(sample: Floats, n: int) -> tuple[float, float]:
    """Return the median and the MAD of the first n sorted values, in O(log n).

    The n // 2 + 1 values nearest the median form a window, which bisection finds. The MAD is its
    half-width, averaged for even n with the next smaller distance.
    """
    median = 0.5 * (sample[(n - 1) >> 1] + sample[n >> 1])
    width = (n >> 1) + 1
    start = 0
    choices = n - width + 1
    while choices > 1:
        step = choices >> 1
        leaving = np.uint64(start + step - 1)
        entering = np.uint64(start + step - 1 + width)
        start += step * (median - sample[leaving] > sample[entering] - median)
        choices -= step

    left = median - sample[start]
    right = sample[start + width - 1] - median
    if n % 2:
        return median, max(left, right)
    inner = max(median - sample[start + 1], sample[start + width - 2] - median)
    return median, 0.5 * (max(left, right) + max(min(left, right), inner))
