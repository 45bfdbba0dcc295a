"""A quantile estimated by one order statistic, with the standard error of Wilcox (2005)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from posthoc.arrays import Floats, Ints
from posthoc.errors import between
from posthoc.estimators.estimator import NORMAL_MAD, Estimator, median_and_deviation, samples_along
from posthoc.resampling.compiler import inlined, kernel
from posthoc.resampling.support import Kernel, Support, each_resample, median_and_mad
from posthoc.resampling.windows import ROUNDING

# The pilot density counts the values within this many MADs.
_NEAR = 0.8 / NORMAL_MAD
_KERNEL_HEIGHT = 0.75 / 5**0.5


def ideal_fourths(x: ArrayLike, axis: int | None = -1) -> tuple[Floats, Floats]:
    """Return the lower and upper quartiles of Wilcox (2005), equations (4) and (5)."""
    ordered = np.sort(samples_along(x, axis, 3))
    rank, part = divmod(ordered.shape[-1] / 4 + 5 / 12, 1)
    j = int(rank)
    lower = ordered[..., j - 1] + part * (ordered[..., j] - ordered[..., j - 1])
    upper = ordered[..., -j] + part * (ordered[..., -j - 1] - ordered[..., -j])
    return lower, upper


def adaptive_density(x: Floats, at: Floats) -> Floats:
    """Return the adaptive Epanechnikov estimate of each sample's density at its own point `at`.

    It is infinite where ties leave the kernel no width.
    """
    n = x.shape[-1]
    ordered = np.sort(x)

    # A pilot density at each value: how many values lie near it.
    reach = _NEAR * median_and_deviation(ordered)[1]
    pilot = np.empty(x.shape)
    for index in np.ndindex(x.shape[:-1]):
        row = ordered[index]
        near = reach[index]
        pilot[index] = row.searchsorted(row + near, "right") - row.searchsorted(row - near)

    # Each value's kernel is the wider, the lower its pilot density is.
    lower, upper = ideal_fourths(ordered)
    span = 1.06 * np.minimum(x.std(-1, ddof=1), (upper - lower) / 1.34) / n**0.2
    widths = span[..., None] * np.sqrt(np.exp(np.log(pilot).mean(-1, keepdims=True)) / pilot)
    t = (at[..., None] - ordered) / widths
    density = (_KERNEL_HEIGHT * np.maximum(1 - t * t / 5, 0) / widths).mean(-1)
    return np.where(span > 0, density, np.inf)


@inlined
def _quantile(sample: Floats, n: int, q: float, with_error: bool) -> tuple[float, float]:
    """Return one order statistic and its standard error, √(q (1 − q) / n) / f.

    The density f at the quantile is an adaptive kernel estimate.
    """
    at = sample[max(int(q * n + 0.5 + ROUNDING), 1) - 1]
    if not with_error or n < 3:
        return at, np.nan

    # The span follows the smaller of the standard deviation and the range of the ideal fourths.
    j = int(n / 4 + 5 / 12)
    part = n / 4 + 5 / 12 - j
    spread = (1 - part) * (sample[n - j] - sample[j - 1]) + part * (sample[n - j - 1] - sample[j])
    span = 1.06 * min(sample[:n].std() * np.sqrt(n / (n - 1)), spread / 1.34) / n**0.2
    if span <= 0:
        return at, 0.0

    # A pilot density at each value: how many values lie near it.
    reach = _NEAR * median_and_mad(sample, n)[1]
    pilot = np.empty(n)
    first = 0
    last = 0
    logs = 0.0
    for i in range(n):
        while sample[first] < sample[i] - reach:
            first += 1
        while last < n and sample[last] <= sample[i] + reach:
            last += 1
        pilot[i] = last - first
        logs += np.log(pilot[i])

    # Each value's Epanechnikov kernel is the wider, the lower its pilot density is.
    typical = np.exp(logs / n)
    density = 0.0
    for i in range(n):
        width = span * np.sqrt(typical / pilot[i])
        density += _KERNEL_HEIGHT * max(1 - ((at - sample[i]) / width) ** 2 / 5, 0.0) / (width * n)
    return at, np.sqrt(q * (1 - q) / n) / density


@kernel
def _quantiles(support: Support, counts: Ints, n: int, q: float, out: Floats) -> None:
    each_resample(_quantile, support, counts, n, q, out)


@dataclass(frozen=True)
class Quantile(Estimator):
    """The ⌊qn + ½⌋-th smallest value. Its standard error is unreliable when values are tied."""

    q: float = 0.5
    minimum = 3

    def __post_init__(self) -> None:
        between("The quantile", self.q, 0, 1)

    @property
    def name(self) -> str:
        return f"quantile:{self.q:g}"

    @property
    def title(self) -> str:
        return f"{'median' if self.q == 0.5 else f'{self.q:g} quantile'} (one order statistic)"

    @property
    def parameter(self) -> float:
        return float(self.q)

    @property
    def kernel(self) -> Kernel | None:
        return _quantiles

    def location(self, x: Floats) -> Floats:
        return np.sort(x)[..., max(int(self.q * x.shape[-1] + 0.5 + ROUNDING), 1) - 1]

    def influence(self, x: Floats) -> Floats:
        at = self.location(x)
        scale = x.shape[-1] * adaptive_density(x, at)
        return np.asarray((self.q - (x <= at[..., None])) / scale[..., None])

    def error(self, x: Floats) -> Floats:
        density = adaptive_density(x, self.location(x))
        return np.asarray(np.sqrt(self.q * (1 - self.q) / x.shape[-1]) / density)

    def covariance(self, x: Floats) -> Floats:
        """Equation (3) off the diagonal, and the known q(1 − q) / (n f²) on it."""
        covariance = super().covariance(x)
        cells = np.arange(x.shape[-2])
        covariance[..., cells, cells] = self.error(x) ** 2
        return covariance
