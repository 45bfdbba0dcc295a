"""The quantile estimator of Harrell and Davis (1982): a weighted sum of all the ordered values."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.errors import between
from posthoc.estimators.estimator import Estimator
from posthoc.resampling.compiler import kernel
from posthoc.resampling.draws import TILE
from posthoc.resampling.support import Kernel, Support


@lru_cache(maxsize=256)
def _cumulative(n: int, q: float) -> Floats:
    """Return the total weight of the smallest 0, 1, ..., n values."""
    from scipy.special import betainc

    return np.asarray(betainc((n + 1) * q, (n + 1) * (1 - q), np.arange(n + 1) / max(n, 1)))


@kernel
def _weighted_sums(support: Support, counts: Ints, weights: Floats, out: Floats) -> None:
    """Write each resample's weighted sum of its sorted values to `out`.

    `weights` has a row for each size that a resample can have, or one if nothing is absent.
    """
    values, order, centres, present = support
    has_gaps = len(weights) > 1
    sizes = np.zeros(TILE, np.uint32)
    totals = np.empty(TILE, np.uint32)
    sums = np.empty(TILE)
    for tile in range(len(counts)):
        table = counts[tile]
        first = tile * TILE
        for c in range(len(values)):
            sizes[:] = 0
            totals[:] = 0
            sums[:] = 0.0
            if has_gaps:
                for i in range(present[c]):
                    for lane in range(TILE):
                        sizes[lane] += table[order[c, i], lane]

            for i in range(present[c] - 1):  # By parts: each gap times the weight above it.
                row = table[order[c, i]]
                gap = values[c, i + 1] - values[c, i]
                for lane in range(TILE):
                    totals[lane] += row[lane]
                    sums[lane] += gap * (1 - weights[sizes[lane], totals[lane]])
            for lane in range(min(TILE, out.shape[2] - first)):
                if has_gaps and sizes[lane] == 0:
                    out[0, c, first + lane] = np.nan
                else:
                    out[0, c, first + lane] = centres[c] + values[c, 0] + sums[lane]


def _quantiles(support: Support, counts: Ints, size: int, q: float, out: Floats) -> None:
    weights = _cumulative(size, q)[None]
    if (support.present < counts.shape[1] - 1).any():
        weights = np.array([np.pad(_cumulative(n, q), (0, size - n)) for n in range(size + 1)])
    _weighted_sums(support, counts, weights, out)


@dataclass(frozen=True)
class HarrellDavis(Estimator):
    """Smoother than one order statistic, and sound with tied values. It has no standard error."""

    q: float = 0.5

    def __post_init__(self) -> None:
        between("The quantile", self.q, 0, 1)

    @property
    def name(self) -> str:
        return f"harrell-davis:{self.q:g}"

    @property
    def title(self) -> str:
        return f"Harrell-Davis {'median' if self.q == 0.5 else f'{self.q:g} quantile'}"

    @property
    def parameter(self) -> float:
        return float(self.q)

    @property
    def kernel(self) -> Kernel | None:
        return _quantiles

    def location(self, x: Floats) -> Floats:
        return np.asarray(np.sort(x) @ np.diff(_cumulative(x.shape[-1], self.q)))
