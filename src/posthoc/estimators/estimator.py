"""What a method may ask of a location estimator."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from posthoc.arrays import Floats
from posthoc.errors import InputError
from posthoc.resampling.support import Kernel

# The MAD of a standard normal variable, to the digits that the papers use.
NORMAL_MAD = 0.6745


class Estimator(ABC):
    """A measure of location.

    A subclass defines `location`. One that also defines `influence` has a standard error, and so
    works with ``method="t"``. Both act on the last axis of an array without missing values.
    """

    #: The smallest sample that can be compared.
    minimum: int = 2

    @property
    def name(self) -> str:
        """The estimator as it is written in ``estimator=``."""
        return type(self).__name__

    @property
    def title(self) -> str:
        """The estimator as it is written in a sentence."""
        return self.name

    @property
    def kernel(self) -> Kernel | None:
        """The compiled form, if there is one. It receives `parameter`."""
        return None

    @property
    def parameter(self) -> float:
        """The tuning constant."""
        return 0.0

    @property
    def has_error(self) -> bool:
        """Whether there is a formula for the standard error."""
        return type(self).influence is not Estimator.influence

    @abstractmethod
    def location(self, x: Floats) -> Floats:
        """Return the estimate."""

    def influence(self, x: Floats) -> Floats:
        """Return each value's part in the estimate's error: the squares add up to its variance."""
        raise InputError(f"There is no formula for the standard error of the {self.title}.")

    def error(self, x: Floats) -> Floats:
        """Return the standard error in the form used to compare locations."""
        return np.asarray(np.sqrt((self.influence(x) ** 2).sum(-1)))

    def covariance(self, x: Floats) -> Floats:
        """Return the covariance of the estimates of paired samples: (..., cells, subjects)."""
        influence = self.influence(x)
        return influence @ influence.swapaxes(-1, -2)

    def one_sample_factor(self, n: Any) -> Any:
        """Return what turns `error` into the standard error for testing a single location."""
        return 1.0

    def ignored(self, n: Any) -> Any:
        """Return how many values at each end never enter the estimate."""
        return 0 * n

    def degrees_of_freedom(self, n: Any) -> Any:
        """Return the degrees of freedom of the standard error."""
        return n - 2 * self.ignored(n) - 1

    def __call__(self, x: ArrayLike, axis: int | None = -1) -> Floats:
        """Estimate the location of `x` along `axis`, or of all its values with ``axis=None``."""
        with np.errstate(all="ignore"):
            return np.asarray(self.location(samples_along(x, axis, 1)))[()]

    def standard_error(self, x: ArrayLike, axis: int | None = -1) -> Floats:
        """Return the standard error of the estimate along `axis`."""
        samples = samples_along(x, axis, self.minimum)
        with np.errstate(all="ignore"):
            return np.asarray(self.error(samples) * self.one_sample_factor(samples.shape[-1]))[()]


def samples_along(x: ArrayLike, axis: int | None, minimum: int) -> Floats:
    """Check a user's array and move its samples to the last axis."""
    try:
        values: Floats = np.ma.filled(np.ma.asarray(x, dtype=float), np.nan)
        samples = values.ravel() if axis is None else np.moveaxis(values, axis, -1)
    except (TypeError, ValueError) as error:
        raise InputError(f"An estimator needs an array of numbers: {error}") from None
    if samples.shape[-1] < minimum:
        raise InputError(f"Too few values: {samples.shape[-1]}, where {minimum} are needed.")
    if not np.isfinite(samples).all():
        raise InputError("The sample has missing or infinite values. Remove them first.")
    return np.asarray(samples)


def median_and_deviation(x: Floats) -> tuple[Floats, Floats]:
    """Return the median and the median absolute deviation, keeping the last axis."""
    median = np.median(x, axis=-1, keepdims=True)
    return median, np.median(np.abs(x - median), axis=-1, keepdims=True)
