"""Permutations of values between groups: drawn at random, or all of them for a mean."""

import math
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.resampling.compiler import kernel
from posthoc.resampling.draws import TILE, hashed


@kernel
def _deal(key: np.uint64, first: int, sizes: Ints, counts: Ints) -> None:
    """Mark the rows that each permutation deals to each group. The last gets the rest."""
    rows = counts.shape[2] - 1
    last = len(sizes) - 1
    deck = np.empty(rows, np.uint32)
    half = np.uint64(32)
    for tile in range(counts.shape[1]):
        for row in range(rows):  # Each tile starts afresh, so that blocks cannot affect it.
            deck[row] = row
            for lane in range(TILE):
                counts[last, tile, row, lane] = 1
        for lane in range(TILE):
            # Fisher and Yates's shuffle: each place takes a card from those that are left.
            stream = hashed(key, first + tile * TILE + lane)
            place = 0
            for group in range(last):
                for _ in range(sizes[group]):
                    step = ((hashed(stream, place) >> half) * np.uint64(rows - place)) >> half
                    other = np.uint64(place) + step
                    card = deck[other]
                    deck[other] = deck[place]
                    deck[place] = card
                    counts[group, tile, card, lane] = 1
                    counts[last, tile, card, lane] = 0
                    place += 1


@dataclass(frozen=True)
class Permutations:
    """Deal the rows of one support into groups of the given sizes."""

    key: np.uint64
    sizes: tuple[int, ...]

    def counts(self, block: range) -> Ints:
        """Return each group's counts, in the form that `draws` describes."""
        shape = len(self.sizes), -(-len(block) // TILE), sum(self.sizes) + 1, TILE
        counts = np.zeros(shape, np.uint8)
        _deal(self.key, block.start, np.array(self.sizes), counts)
        return counts


@kernel
def _choose(values: Floats, copies: Ints, size: int, old: Floats, new: Floats) -> int:
    """List the distinct subsets in `old`, and return how many there are, or 0 for too many.

    A subset is a row: its size, its sum, its sum of squares, and the log of the number of ways to
    choose it. Each value in turn extends every subset by each number of its `copies` that still
    allows `size` in all. A negative `size` allows any.
    """
    states = 1
    left = copies.sum()
    old[0, 0] = old[0, 1] = old[0, 2] = old[0, 3] = 0.0
    source = old
    target = new
    for i in range(len(values)):
        value = values[i]
        count = copies[i]
        made = 0
        left -= count

        # The log of the number of ways to choose a of the copies.
        ways = np.zeros(count + 1)
        for a in range(1, count + 1):
            ways[a] = ways[a - 1] + math.log((count - a + 1) / a)

        for s in range(states):
            taken = int(source[s, 0])
            least = 0 if size < 0 else max(0, size - taken - left)
            most = count if size < 0 else min(count, size - taken)
            if made + most - least >= len(old):
                return 0
            for a in range(least, most + 1):
                target[made, 0] = taken + a
                target[made, 1] = source[s, 1] + a * value
                target[made, 2] = source[s, 2] + a * value * value
                target[made, 3] = source[s, 3] + ways[a]
                made += 1
        states = made
        source, target = target, source

    # After an odd number of turns the answer stands in the other array.
    if len(values) % 2:
        for s in range(states):
            for j in range(4):
                old[s, j] = new[s, j]
    return states


def all_subsets(pool: Floats, size: int | None, most: int) -> tuple[Floats, Floats, Floats] | None:
    """Return the sum, sum of squares and chance of each distinct subset of the sorted `pool`.

    The subsets have `size` values, or any number. Tied values make few of them distinct. If more
    than `most` are, the answer is None.
    """
    starts = np.flatnonzero(np.concatenate([[True], pool[1:] != pool[:-1], [True]]))
    # Choosing k of 2k distinct values can be done in at least 2^k ways, so many are seen early.
    distinct = len(starts) - 1
    smaller_side = min(size or len(pool), len(pool) - (size or 0))
    if min(distinct / 2, smaller_side) > math.log2(most):
        return None
    old, new = np.empty((2, most, 4))
    count = _choose(pool[starts[:-1]], np.diff(starts), -1 if size is None else size, old, new)
    if not count:
        return None
    _, sums, squares, log_ways = old[:count].T
    ways = np.exp(log_ways - log_ways.max())
    return sums, squares, ways / ways.sum()
