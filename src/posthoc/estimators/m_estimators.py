"""Estimators that judge each value by its distance from the median, in units of the MAD.

With a MAD of zero each of them is the median, which is its limit.
"""

from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.errors import InputError
from posthoc.estimators.estimator import NORMAL_MAD, Estimator, median_and_deviation
from posthoc.resampling.compiler import inlined, kernel
from posthoc.resampling.draws import TILE
from posthoc.resampling.running_totals import fill_running_totals, medians_and_mads
from posthoc.resampling.support import STRIDE, Kernel, Support, each_resample, median_and_mad

# Newton's method ends in a few steps. Should it cycle, shorter steps that cannot do so take over.
_NEWTON_STEPS = 20
_MOST_STEPS = 200
_CONVERGED = 1e-13
# In smaller samples, writing each resample out is quicker than searching its running totals.
_LEAST_FOR_TOTALS = 100


@dataclass(frozen=True)
class MADEstimator(Estimator):
    """An estimator with a cut-off `k`, wide enough always to reach half of the sample."""

    k: float
    minimum = 3

    def __post_init__(self) -> None:
        if not 0.7 <= self.k < np.inf:
            raise InputError(f"The cut-off k must be a number of at least 0.7, not {self.k!r}.")

    @property
    def name(self) -> str:
        return f"{type(self).__name__.lower()}:{self.k:g}"

    @property
    def parameter(self) -> float:
        return float(self.k)


@inlined
def _mom(sample: Floats, n: int, k: float, with_error: bool) -> tuple[float, float]:
    median, mad = median_and_mad(sample, n)
    reach = k / NORMAL_MAD * mad
    total = kept = 0.0
    for i in range(n):
        inside = np.float64(abs(sample[i] - median) <= reach)
        total += inside * sample[i]
        kept += inside
    return total / kept, np.nan


@kernel
def _moms(support: Support, counts: Ints, size: int, k: float, out: Floats) -> None:
    if size < _LEAST_FOR_TOTALS:
        each_resample(_mom, support, counts, size, k, out)
    else:
        _moms_from_totals(support, counts, k, out)


@kernel
def _moms_from_totals(support: Support, counts: Ints, k: float, out: Floats) -> None:
    """Write the MOM of each resample to `out`, without writing the resamples out."""
    values, order, centres, _ = support
    totals = np.empty((values.shape[1], TILE), np.int32)
    sums = np.empty(TILE)
    kept = np.empty(TILE)
    for tile in range(len(counts)):
        table = counts[tile]
        for c in range(len(values)):
            column = values[c]
            fill_running_totals(order[c], table, totals)
            medians, mads = medians_and_mads(column, totals)
            reaches = k / NORMAL_MAD * mads

            # Add up the values within reach of the median, each as often as it was drawn.
            sums[:] = 0.0
            kept[:] = 0.0
            for i in range(0, len(column), STRIDE):
                value = (column[i], column[i + 1], column[i + 2], column[i + 3])
                row = (order[c, i], order[c, i + 1], order[c, i + 2], order[c, i + 3])
                for lane in range(TILE):
                    total = sums[lane]
                    count = kept[lane]
                    for j in range(STRIDE):
                        is_kept = abs(value[j] - medians[lane]) <= reaches[lane]
                        weight = np.float64(np.int32(table[row[j], lane])) * np.float64(is_kept)
                        total += weight * value[j]
                        count += weight
                    sums[lane] = total
                    kept[lane] = count

            target = out[0, c, tile * TILE :]
            for lane in range(min(TILE, len(target))):
                target[lane] = centres[c] + sums[lane] / kept[lane]


@dataclass(frozen=True)
class MOM(MADEstimator):
    """Wilcox (2002), equation (3): the mean of the values within k scaled MADs of the median."""

    k: float = 2.24

    @property
    def title(self) -> str:
        return f"modified one-step M-estimate (MOM, k = {self.k:g})"

    @property
    def kernel(self) -> Kernel | None:
        return _moms

    def outliers(self, x: Floats) -> Bools:
        """Return which values are set aside."""
        median, mad = median_and_deviation(x)
        return np.asarray(np.abs(x - median) > self.k * mad / NORMAL_MAD)

    def location(self, x: Floats) -> Floats:
        return np.asarray(np.mean(x, axis=-1, where=~self.outliers(x)))


@inlined
def _huber_steps(sample: Floats, n: int, k: float, steps: int) -> tuple[float, float]:
    """Return Huber's location and its standard error, after at most so many steps from the median.

    The location solves Σ ψ(x − location) = 0, where ψ clips at k times the rescaled MAD.
    """
    location, mad = median_and_mad(sample, n)
    reach = k * mad / NORMAL_MAD
    if reach == 0:
        return location, 0.0
    squares = 0.0
    inside = 0
    for step in range(steps + 1):
        total = 0.0
        squares = 0.0
        inside = 0
        for i in range(n):
            psi = min(max(sample[i] - location, -reach), reach)
            total += psi
            squares += psi * psi
            inside += abs(sample[i] - location) <= reach
        if step == steps or abs(total) <= _CONVERGED * reach * n:
            break

        # Newton's step divides by the values inside. The later steps divide by n, which is slower
        # but cannot cycle.
        location += total / (max(inside, 1) if step < _NEWTON_STEPS else n)
    return location, np.sqrt(squares * n / (n - 1)) / inside


@inlined
def _huber(sample: Floats, n: int, k: float, with_error: bool) -> tuple[float, float]:
    return _huber_steps(sample, n, k, _MOST_STEPS)


@inlined
def _onestep(sample: Floats, n: int, k: float, with_error: bool) -> tuple[float, float]:
    return _huber_steps(sample, n, k, 1)


@kernel
def _hubers(support: Support, counts: Ints, n: int, k: float, out: Floats) -> None:
    each_resample(_huber, support, counts, n, k, out)


@kernel
def _onesteps(support: Support, counts: Ints, n: int, k: float, out: Floats) -> None:
    each_resample(_onestep, support, counts, n, k, out)


@dataclass(frozen=True)
class Huber(MADEstimator):
    """Huber's M-estimator, iterated from the median: Celik (2022), equation (12).

    With s the normalised MAD, the standard error is s √(n/(n − 1) Σψ²) / Σψ′.
    """

    k: float = 1.28
    _steps = _MOST_STEPS

    @property
    def title(self) -> str:
        return f"Huber M-estimate (k = {self.k:g})"

    @property
    def kernel(self) -> Kernel | None:
        return _hubers

    def _solve(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the location, and s·ψ and Σψ′ there."""
        median, mad = median_and_deviation(x)
        x = x - median
        shift = np.zeros_like(median)
        reach = self.k * mad / NORMAL_MAD
        n = x.shape[-1]
        for step in range(self._steps + 1):
            psi = np.clip(x - shift, -reach, reach)
            inside = (np.abs(x - shift) <= reach).sum(-1, keepdims=True)
            total = psi.sum(-1, keepdims=True)
            if step == self._steps or (np.abs(total) <= _CONVERGED * reach * n).all():
                break
            shift += total / (np.maximum(inside, 1) if step < _NEWTON_STEPS else n)
        return (median + shift)[..., 0], psi, inside

    def location(self, x: Floats) -> Floats:
        return self._solve(x)[0]

    def influence(self, x: Floats) -> Floats:
        _, psi, inside = self._solve(x)
        return np.asarray(psi * np.sqrt(x.shape[-1] / (x.shape[-1] - 1)) / inside)


@dataclass(frozen=True)
class OneStep(Huber):
    """One Newton step from the median towards Huber's estimator: Wilcox (2002), equation (1)."""

    _steps = 1

    @property
    def title(self) -> str:
        return f"one-step M-estimate (k = {self.k:g})"

    @property
    def kernel(self) -> Kernel | None:
        return _onesteps


@inlined
def _wave(sample: Floats, n: int, k: float, with_error: bool) -> tuple[float, float]:
    """Return the wave estimate and its standard error: one step from the median, with ψ = sin."""
    median, mad = median_and_mad(sample, n)
    if mad == 0:
        return median, 0.0
    sines = cosines = squares = 0.0
    for i in range(n):
        z = (sample[i] - median) / (k * mad)
        if abs(z) <= np.pi:
            sines += np.sin(z)
            squares += np.sin(z) ** 2
            cosines += np.cos(z)
    if cosines <= 0:
        return np.nan, np.nan
    location = median + k * mad * np.arctan(sines / cosines)
    return location, k * mad * np.sqrt(squares) / cosines


@kernel
def _waves(support: Support, counts: Ints, n: int, k: float, out: Floats) -> None:
    each_resample(_wave, support, counts, n, k, out)


@dataclass(frozen=True)
class Wave(MADEstimator):
    """Andrews' wave (W24): Celik (2022), equations (8) and (9), summed over |z| ≤ π."""

    k: float = 2.4

    @property
    def title(self) -> str:
        return f"wave estimate (h = {self.k:g})"

    @property
    def kernel(self) -> Kernel | None:
        return _waves

    def _terms(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the median, h·S₀ and each value's sin z / Σ cos z."""
        median, mad = median_and_deviation(x)
        unit = self.k * mad
        z = np.divide(x - median, unit, out=np.zeros_like(x), where=unit > 0)
        inside = np.abs(z) <= np.pi
        cosines = (np.cos(z) * inside).sum(-1, keepdims=True)
        return median, unit, np.sin(z) * inside / np.where(cosines > 0, cosines, np.nan)

    def location(self, x: Floats) -> Floats:
        median, unit, terms = self._terms(x)
        return np.asarray(median[..., 0] + unit[..., 0] * np.arctan(terms.sum(-1)))

    def influence(self, x: Floats) -> Floats:
        _, unit, terms = self._terms(x)
        return unit * terms
