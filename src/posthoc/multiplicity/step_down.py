"""Count, block by block, how often resampled statistics and their maxima reach the observed."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from posthoc import limits
from posthoc.arrays import Floats, Ints
from posthoc.resampling.compiler import kernel
from posthoc.resampling.threads import run_all


@dataclass(frozen=True)
class Null:
    """A null distribution, produced on demand as (outcomes, contrasts, at least the block)."""

    statistics: Callable[[range], Floats]
    blocks: list[range]
    most_threads: int | None = None

    @property
    def size(self) -> int:
        return self.blocks[-1].stop

    def collect(self, outcomes: int, contrasts: int) -> Floats:
        """Return every replicate at once."""
        out = room_for(outcomes, contrasts, self.size)

        def task(block: range) -> None:
            out[..., block.start : block.stop] = self.statistics(block)[..., : len(block)]

        run_all(task, self.blocks, most=self.most_threads)
        return out


def room_for(outcomes: int, contrasts: int, resamples: int) -> Floats:
    """Storage for all replicates, if that is within the limit."""
    limits.check(
        contrasts * resamples,
        limits.KEPT_REPLICATES,
        "stored replicates (contrasts times resamples)",
        "Use fewer of either, or the default method and interval, which store none.",
    )
    return np.empty((outcomes, contrasts, resamples))


@dataclass(frozen=True)
class Tally:
    """What is kept of a null distribution."""

    alone: Ints  # How often each statistic reached its threshold.
    stepped: Ints  # How often it, or one with a smaller threshold, did.
    lost: Ints  # How often it could not be computed.
    maxima: Floats  # Each resample's largest statistic: (outcomes, resamples).
    kept: Floats | None  # Every statistic, turned so that large is extreme.

    def __add__(self, other: "Tally") -> "Tally":
        kept = None
        if self.kept is not None and other.kept is not None:
            kept = np.concatenate([self.kept, other.kept], axis=-1)
        maxima = np.concatenate([self.maxima, other.maxima], axis=-1)
        counts = self.alone + other.alone, self.stepped + other.stepped, self.lost + other.lost
        return Tally(*counts, maxima, kept)


@kernel
def _count(
    null: Floats, threshold: Floats, order: Ints, side: int, counts: Ints, maxima: Floats
) -> None:
    """Count the resamples that reach each threshold: alone, and with the running maximum.

    The contrasts come in `order`, from the weakest up. A resample that failed counts as reaching
    every threshold, and a third count says how many did.
    """
    for r in range(len(null)):
        largest = maxima[r]
        for c in order[r]:
            row = null[r, c]
            bar = threshold[r, c]
            if np.isnan(bar):
                continue
            alone = stepped = lost = 0
            for b in range(len(largest)):
                value = side * row[b] if side else abs(row[b])
                lost += np.isnan(value)
                value = np.inf if np.isnan(value) else value
                row[b] = value
                top = value if value > largest[b] else largest[b]
                largest[b] = top
                alone += value >= bar
                stepped += top >= bar
            counts[0, r, c] = alone
            counts[1, r, c] = stepped
            counts[2, r, c] = lost


def tally(null: Null, threshold: Floats, side: int, keep: bool = False) -> Tally:
    """Compare a null distribution with thresholds of the shape (outcomes, contrasts).

    `side` is 1 or −1 for one tail and 0 for both. A NaN threshold leaves its contrast out of the
    family. A resample whose statistic failed counts as reaching every threshold.
    """
    threshold = np.ascontiguousarray(threshold)
    order = threshold.argsort()
    totals = np.zeros((3, *threshold.shape), np.int64)
    maxima = np.empty((len(threshold), null.size))
    kept = room_for(len(threshold), threshold.shape[1], null.size) if keep else None
    lock = threading.Lock()

    def task(block: range) -> None:
        statistics = null.statistics(block)
        counts = np.zeros_like(totals)
        largest = np.full((len(threshold), len(block)), -np.inf)
        _count(statistics, threshold, order, side, counts, largest)
        maxima[:, block.start : block.stop] = largest
        if kept is not None:
            kept[..., block.start : block.stop] = statistics[..., : len(block)]
        with lock:
            np.add(totals, counts, out=totals)

    run_all(task, null.blocks, most=null.most_threads)
    return Tally(totals[0], totals[1], totals[2], maxima, kept)


def stage_order(threshold: Floats) -> Ints:
    """Return one outcome's tested contrasts, from the largest statistic down."""
    return (-threshold).argsort(kind="stable")[: (~np.isnan(threshold)).sum()]


def running_maximum(counts: Ints, threshold: Floats) -> Ints:
    """Make step-down counts monotone: no test passes before those with larger statistics."""
    place = np.arange(len(counts))[:, None], (-threshold).argsort()
    out = np.empty_like(counts)
    out[place] = np.maximum.accumulate(counts[place], axis=-1)
    return out


def critical_value(null: Floats, alpha: float) -> Floats:
    """Return the value to exceed for (1 + exceedances) / (1 + resamples) ≤ alpha, for each row."""
    size = null.shape[-1]
    rank = int(alpha * (size + 1) + 1e-9)
    if rank < 1:
        return np.full(null.shape[:-1], np.inf)
    return np.partition(null, size - rank)[..., size - rank]
