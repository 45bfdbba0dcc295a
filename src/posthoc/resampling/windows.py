"""Trimmed and Winsorized sums of a tile of resamples, from running totals of the counts.

In a sorted column the running total of the counts is each value's rank in the resample. Clipping
it to the kept ranks and taking differences gives the value's weight in the trimmed sum. The
innermost loops run over resamples without branches, so they compile to vector instructions.
"""

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.resampling.compiler import inlined, kernel
from posthoc.resampling.draws import TILE
from posthoc.resampling.support import STRIDE, Support

# Keeps a product such as 0.29 * 100 from rounding down to 28.
ROUNDING = 1e-9


# Rows of the work arrays: the kept ranks are (BOTTOM, TOP], TOTAL is the running total, and
# BELOW and INSIDE count the rows before each Winsorizing limit.
_BOTTOM, _TOP, _TOTAL, _BELOW, _INSIDE = range(5)


@inlined
def _add_rows(
    column: Floats, rows: Ints, table: Ints, ranks: Ints, weights: Ints, sums: Floats
) -> None:
    """Add up the kept values of one column, and their squares, for each resample of a tile.

    Integers and floats have a loop each, so that each fills the processor's vectors.
    """
    for i in range(0, len(column), STRIDE):
        # A value's weight is how many of its copies have a rank that is kept.
        row = (rows[i], rows[i + 1], rows[i + 2], rows[i + 3])
        for lane in range(TILE):
            bottom = ranks[_BOTTOM, lane]
            top = ranks[_TOP, lane]
            total = ranks[_TOTAL, lane]
            below = ranks[_BELOW, lane]
            inside = ranks[_INSIDE, lane]
            clipped = min(max(total, bottom), top)
            for j in range(STRIDE):
                total = np.int32(total + table[row[j], lane])
                before = clipped
                clipped = min(max(total, bottom), top)
                weights[j, lane] = clipped - before
                below = np.int32(below + (total <= bottom))
                inside = np.int32(inside + (total < top))
            ranks[_TOTAL, lane] = total
            ranks[_BELOW, lane] = below
            ranks[_INSIDE, lane] = inside

        value = (column[i], column[i + 1], column[i + 2], column[i + 3])
        for lane in range(TILE):
            plain = sums[0, lane]
            squares = sums[1, lane]
            for j in range(STRIDE):
                weight = np.float64(weights[j, lane])
                plain += weight * value[j]
                squares += weight * (value[j] * value[j])
            sums[0, lane] = plain
            sums[1, lane] = squares


@kernel
def trimmed_means(
    support: Support, counts: Ints, size: int, proportion: float, out: Floats
) -> None:
    """Write the trimmed mean, Yuen's standard error and the two Winsorizing limits to `out`."""
    values, order, centres, present = support
    ranks = np.empty((5, TILE), np.int32)
    weights = np.empty((STRIDE, TILE), np.int32)
    sums = np.empty((2, TILE))
    found = np.empty((4, TILE))
    for tile in range(len(counts)):
        table = counts[tile]
        first = tile * TILE
        for c in range(len(values)):
            column = values[c]
            centre = centres[c]

            # Find each resample's size, which is smaller if it drew absent values, and the ranks
            # that it keeps.
            complete = present[c] == len(table) - 1
            for lane in range(TILE):
                ranks[_TOP, lane] = size if complete else 0
            for i in range(0 if complete else present[c]):
                for lane in range(TILE):
                    ranks[_TOP, lane] += table[order[c, i], lane]
            for lane in range(TILE):
                n = ranks[_TOP, lane]
                cut = min(np.int32(proportion * n + ROUNDING), np.int32(max(n - 1, 0) >> 1))
                ranks[_BOTTOM, lane] = cut
                ranks[_TOP, lane] = n - cut
                ranks[_TOTAL, lane] = ranks[_BELOW, lane] = ranks[_INSIDE, lane] = 0
                sums[0, lane] = sums[1, lane] = 0.0
            _add_rows(column, order[c], table, ranks, weights, sums)

            # Winsorizing adds g copies of each limit to the h kept values. Yuen's squared error is
            # their sum of squares about their mean, over h (h − 1).
            if len(out) > 1:
                last = np.uint32(len(column) - 1)
                for lane in range(TILE):
                    found[2, lane] = column[min(np.uint32(ranks[_BELOW, lane]), last)]
                    found[3, lane] = column[min(np.uint32(ranks[_INSIDE, lane]), last)]
                for lane in range(TILE):
                    g = np.float64(ranks[_BOTTOM, lane])
                    low = found[2, lane]
                    high = found[3, lane]
                    h = ranks[_TOP, lane] - g
                    whole = ranks[_TOP, lane] + g
                    plain = sums[0, lane] + g * (low + high)
                    squares = sums[1, lane] + g * (low * low + high * high)
                    scatter = max(whole * squares - plain * plain, 0.0) * (high > low)
                    found[1, lane] = np.sqrt(scatter / (whole * h * (h - 1)))
                    found[2, lane] = centre + low
                    found[3, lane] = centre + high

            for lane in range(TILE):
                kept = np.int32(ranks[_TOP, lane] - ranks[_BOTTOM, lane])
                found[0, lane] = centre + sums[0, lane] / kept
            for plane in range(len(out)):
                target = out[plane, c, first:]
                for lane in range(min(TILE, len(target))):
                    target[lane] = found[plane, lane]


@kernel
def winsorized_scatter(
    cells: Floats, weights: Floats, low: Floats, high: Floats, counts: Ints, out: Floats
) -> None:
    """Write the sum of squares, about its mean, of each weighted sum of Winsorized cells.

    Shapes: cells (outcomes, cells, subjects), weights (scores, cells), low and high (outcomes,
    cells, resamples), out (outcomes, scores, resamples).
    """
    outcomes, _, n = cells.shape
    score = np.empty(TILE)
    plain = np.empty(TILE)
    squares = np.empty(TILE)
    for s in range(len(weights)):
        used = np.nonzero(weights[s])[0]
        for r in range(outcomes):
            for tile in range(len(counts)):
                first = tile * TILE
                lanes = min(TILE, out.shape[2] - first)
                plain[:] = 0.0
                squares[:] = 0.0
                for i in range(n):
                    # One subject's score in each resample. Taking off the lower limit changes no
                    # spread, and keeps the precision.
                    score[:] = 0.0
                    for j in used:
                        x = cells[r, j, i]
                        weight = weights[s, j]
                        lows = low[r, j, first:]
                        highs = high[r, j, first:]
                        for b in range(lanes):
                            score[b] += weight * (min(max(x, lows[b]), highs[b]) - lows[b])
                    for b in range(lanes):
                        plain[b] += counts[tile, i, b] * score[b]
                        squares[b] += counts[tile, i, b] * score[b] * score[b]
                for b in range(lanes):
                    scatter = squares[b] - plain[b] ** 2 / n
                    out[r, s, first + b] = scatter if scatter > 1e-13 * squares[b] else 0.0
