"""The median and the MAD of a tile of resamples, without writing the resamples out.

In a sorted column, the running total of the counts is each value's highest rank in the resample.
Bisection then finds the value at any rank. Each search runs over all resamples of the tile at once,
so that the processor need not wait for one step before it starts the next resample's.
"""

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.resampling.compiler import kernel
from posthoc.resampling.draws import TILE


@kernel
def fill_running_totals(rows: Ints, counts: Ints, totals: Ints) -> None:
    """Accumulate the counts of these rows into `totals`, of the shape (rows, resamples)."""
    running = np.zeros(TILE, np.int32)
    for i in range(len(rows)):
        row = rows[i]
        for lane in range(TILE):
            total = np.int32(running[lane] + counts[row, lane])
            running[lane] = total
            totals[i, lane] = total


@kernel
def _values_at(column: Floats, totals: Ints, ranks: Ints) -> Floats:
    """Return the value at one rank of each resample. The smallest value has rank 0."""
    flat = totals.reshape(-1)
    places = np.arange(TILE).astype(np.uint64)  # In `flat`, where a row takes TILE places.
    choices = len(column)
    while choices > 1:
        step = np.uint64((choices >> 1) * TILE)
        probe = step - np.uint64(TILE)
        for lane in range(TILE):
            lies_above = flat[places[lane] + probe] <= ranks[lane]
            places[lane] += step * np.uint64(lies_above)
        choices -= choices >> 1
    values = np.empty(TILE)
    for lane in range(TILE):
        values[lane] = column[places[lane] // np.uint64(TILE)]
    return values


@kernel
def medians_and_mads(column: Floats, totals: Ints) -> tuple[Floats, Floats]:
    """Return each resample's median and median absolute deviation.

    The n // 2 + 1 values nearest the median form a window of ranks, which bisection finds. The MAD
    is its half-width, averaged for even n with the next smaller distance.
    """
    n = totals[-1].astype(np.int64)
    lower_middle = _values_at(column, totals, (n - 1) >> 1)
    upper_middle = _values_at(column, totals, n >> 1)
    medians = 0.5 * (lower_middle + upper_middle)

    width = (n >> 1) + 1
    start = np.zeros(TILE, np.int64)
    choices = n - width + 1
    while choices.max() > 1:
        step = choices >> 1
        leaving = _values_at(column, totals, start + step - 1)
        entering = _values_at(column, totals, start + step - 1 + width)
        start += step * (medians - leaving > entering - medians)
        choices -= step

    left = medians - _values_at(column, totals, start)
    right = _values_at(column, totals, start + width - 1) - medians
    inner_left = medians - _values_at(column, totals, start + 1)
    inner_right = _values_at(column, totals, start + width - 2) - medians
    mads = np.empty(TILE)
    for lane in range(TILE):
        largest = max(left[lane], right[lane])
        next_smaller = max(min(left[lane], right[lane]), inner_left[lane], inner_right[lane])
        mads[lane] = largest if n[lane] % 2 else 0.5 * (largest + next_smaller)
    return medians, mads
