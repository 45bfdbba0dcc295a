"""One-pass summaries of stored replicates, of the shape (outcomes, contrasts, resamples).

A replicate that could not be computed is NaN, and is left out.
"""

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.resampling.compiler import kernel

_VALUES_AT_ONCE = 2**20


@kernel
def _count_below(rows: Floats, cuts: Floats, resolutions: Floats, out: Floats) -> None:
    """Count each row's values below its cut. One that equals the cut counts as a half."""
    for r in range(len(rows)):
        row = rows[r]
        low = cuts[r] - resolutions[r]
        high = cuts[r] + resolutions[r]
        halves = 0
        for b in range(len(row)):
            halves += (row[b] < low) + (row[b] <= high)
        out[r] = halves / 2


def count_below(replicates: Floats, cuts: Floats, resolution: Floats) -> Floats:
    """Return how many replicates lie below each cut, with a tie counting one half."""
    out = np.empty(cuts.size)
    _count_below(replicates.reshape(cuts.size, -1), cuts.ravel(), resolution.ravel(), out)
    return out.reshape(cuts.shape)


def spread(replicates: Floats, near: Floats) -> tuple[Ints, Floats]:
    """Return the number of valid replicates and their standard deviation, given a value `near`.

    With d = replicate − near, the sum of squares is Σd² − (Σd)² / n. Being small, d loses no
    digits in that difference. Contrasts are taken a few at a time, to bound the memory.
    """
    valid = np.empty(near.shape, int)
    deviation = np.empty(near.shape)
    step = max(1, _VALUES_AT_ONCE // replicates[:, 0].size)
    for start in range(0, near.shape[1], step):
        part = np.s_[:, start : start + step]
        offsets = replicates[part] - near[part][..., None]
        total = offsets.sum(-1)
        n = np.full(offsets.shape[:2], offsets.shape[-1])
        if not np.isfinite(total).all():
            finite = np.isfinite(offsets)
            offsets = np.where(finite, offsets, 0)
            n = finite.sum(-1)
            total = offsets.sum(-1)
        scatter = np.einsum("...b,...b", offsets, offsets) - total * total / n
        valid[part] = n
        deviation[part] = np.sqrt(np.maximum(scatter, 0) / (n - 1))
    return valid, deviation


@kernel
def _near_the_ends(rows: Floats, rank: int, out: Floats) -> None:
    """Keep each row's few most extreme values in order, which most values do not disturb."""
    kept = np.empty(rank)
    for r in range(len(rows)):
        row = rows[r]
        for end in range(2):
            sign = 1.0 - 2 * end  # The largest values are the smallest of the negatives.
            bar = np.inf
            kept[:] = np.inf
            for b in range(len(row)):
                value = sign * row[b]
                if value < bar:
                    at = rank - 1
                    while at and kept[at - 1] > value:
                        kept[at] = kept[at - 1]
                        at -= 1
                    kept[at] = value
                    bar = kept[rank - 1]
            out[end, r] = sign * bar


def order_statistics(replicates: Floats, ranks: Ints, valid: Ints) -> Floats:
    """Return the rank-th smallest and largest replicates, infinite for rank 0.

    Reorders `replicates`.
    """
    out = np.empty((2, *ranks.shape))
    out[0] = -np.inf
    out[1] = np.inf
    rank = int(ranks.flat[0])
    size = replicates.shape[-1]
    # One rank for all, and no gaps, is the usual case. It needs no full sort.
    if 0 < 2 * rank <= size and (ranks == rank).all() and (valid == size).all():
        if rank * rank < size:
            _near_the_ends(replicates.reshape(ranks.size, -1), rank, out.reshape(2, -1))
            return out
        # Selecting one position at a time lets NumPy use its vectorised routine.
        replicates.partition(size - rank)
        out[1] = replicates[..., size - rank]
        lower = replicates[..., : size - rank]
        lower.partition(rank - 1)
        out[0] = lower[..., rank - 1]
        return out
    replicates.sort()  # NaN goes last.
    positions = np.clip([ranks - 1, valid - ranks], 0, size - 1)
    found = np.take_along_axis(replicates[None], positions[..., None], -1)[..., 0]
    return np.where(ranks > 0, found, out)
