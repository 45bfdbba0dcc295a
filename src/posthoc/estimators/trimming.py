"""Estimators that set aside a fixed share of each tail."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.errors import InputError
from posthoc.estimators.estimator import Estimator
from posthoc.resampling.compiler import inlined, kernel
from posthoc.resampling.support import Kernel, Support, each_resample
from posthoc.resampling.windows import ROUNDING, trimmed_means


@dataclass(frozen=True)
class _Trimming(Estimator):
    proportion: float

    def __post_init__(self) -> None:
        if not 0 <= self.proportion < 0.5:
            raise InputError(
                f"The share trimmed from each tail must be at least 0 and below 0.5, not "
                f"{self.proportion!r}. For 10%, write 0.1; for 50%, use the median."
            )

    @property
    def parameter(self) -> float:
        return float(self.proportion)

    def ignored(self, n: Any) -> Any:
        if type(n) is int:  # NumPy is slow for one number.
            return min(int(self.proportion * n + ROUNDING), max(n - 1, 0) // 2)
        return np.minimum(np.int64(self.proportion * n + ROUNDING), np.maximum(n - 1, 0) // 2)

    def winsorized(self, x: Floats) -> Floats:
        """Return the sample with its trimmed values moved to the nearest kept ones."""
        ordered = np.sort(x)
        cut = self.ignored(x.shape[-1])
        return np.clip(x, ordered[..., cut, None], ordered[..., -1 - cut, None])


@dataclass(frozen=True)
class TrimmedMean(_Trimming):
    """The mean after ⌊proportion · n⌋ values are cut from each end.

    `standard_error` is Tukey and McLaughlin's. Comparisons of locations use Yuen's.
    """

    proportion: float = 0.2

    @property
    def name(self) -> str:
        return f"trimmed:{self.proportion:g}"

    @property
    def title(self) -> str:
        return f"{100 * self.proportion:g}% trimmed mean"

    @property
    def kernel(self) -> Kernel | None:
        return trimmed_means

    def location(self, x: Floats) -> Floats:
        cut = self.ignored(x.shape[-1])
        return np.asarray(np.sort(x)[..., cut : x.shape[-1] - cut].mean(-1))

    def influence(self, x: Floats) -> Floats:
        winsorized = self.winsorized(x)
        deviations = winsorized - winsorized.mean(-1, keepdims=True)
        # Their squares add up to Yuen's (n − 1) s²_w / (h (h − 1)), where h − 1 is the df.
        df = self.degrees_of_freedom(x.shape[-1])
        return np.asarray(deviations / np.sqrt(df * df + df))

    def one_sample_factor(self, n: Any) -> Any:
        # Tukey and McLaughlin's s_w / ((1 − 2γ) √n), over Yuen's standard error.
        df = self.degrees_of_freedom(n)
        return np.sqrt(df * (df + 1) / (n * (n - 1))) / (1 - 2 * self.proportion)


@dataclass(frozen=True)
class Mean(TrimmedMean):
    """The arithmetic mean."""

    proportion: float = field(default=0.0, init=False, repr=False)
    name = title = "mean"


@dataclass(frozen=True)
class Median(Estimator):
    """The usual median. For a median with a standard error, see `Quantile`."""

    name = title = "median"
    parameter = 0.5

    @property
    def kernel(self) -> Kernel | None:
        return trimmed_means

    def location(self, x: Floats) -> Floats:
        return np.asarray(np.median(x, axis=-1))

    def ignored(self, n: Any) -> Any:
        return np.maximum(n - 1, 0) // 2


@inlined
def _fractional(sample: Floats, n: int, proportion: float, with_error: bool) -> tuple[float, float]:
    """Return Celik's trimmed mean of a sorted sample, and its standard error."""
    cut = proportion * n
    kept = n * (1 - 2 * proportion)

    # Equation (10). Value i covers the ranks from i to i + 1, and counts as far as they are kept.
    location = 0.0
    for i in range(n):
        weight = max(min(i + 1, n - cut) - max(i, cut), 0.0)
        location += weight * sample[i] / kept

    # Equation (11), from the sample with g values Winsorized at each end.
    g = min(int(cut + ROUNDING), (n - 1) // 2)
    scatter = 0.0
    for i in range(n):
        winsorized = sample[min(max(i, g), n - 1 - g)]
        scatter += (winsorized - location) ** 2
    return location, np.sqrt(scatter) / kept


@kernel
def _fractional_means(support: Support, counts: Ints, n: int, k: float, out: Floats) -> None:
    each_resample(_fractional, support, counts, n, k, out)


@dataclass(frozen=True)
class FractionalTrimmedMean(_Trimming):
    """Celik (2022), equations (10) and (11): the two boundary values count in part."""

    proportion: float = 0.1

    @property
    def name(self) -> str:
        return f"fractional:{self.proportion:g}"

    @property
    def title(self) -> str:
        return f"{100 * self.proportion:g}% fractionally trimmed mean"

    @property
    def kernel(self) -> Kernel | None:
        return _fractional_means

    def location(self, x: Floats) -> Floats:
        n = x.shape[-1]
        weights = np.diff(np.clip(np.arange(n + 1), self.proportion * n, n - self.proportion * n))
        return np.asarray(np.sort(x) @ weights / weights.sum())

    def influence(self, x: Floats) -> Floats:
        kept = x.shape[-1] * (1 - 2 * self.proportion)
        return np.asarray((self.winsorized(x) - self.location(x)[..., None]) / kept)
