"""From what a user writes in ``estimator=`` to an estimator."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from posthoc.arrays import Floats
from posthoc.errors import InputError, not_found
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.harrell_davis import HarrellDavis
from posthoc.estimators.m_estimators import MOM, Huber, OneStep, Wave
from posthoc.estimators.order_statistic import Quantile
from posthoc.estimators.trimming import FractionalTrimmedMean, Mean, Median, TrimmedMean

EstimatorLike = str | Estimator | Callable[..., Any]


@dataclass(frozen=True)
class Function(Estimator):
    """A user's function of one sample. One with an `axis` argument gets many samples at once."""

    function: Callable[..., Any]

    @property
    def name(self) -> str:
        return str(getattr(self.function, "__name__", "function"))

    @property
    def title(self) -> str:
        return f"value of {self.name}()"

    def location(self, x: Floats) -> Floats:
        try:
            vectorised = "axis" in inspect.signature(self.function).parameters
        except ValueError:  # Some built-in functions do not show their signature.
            vectorised = False
        samples = x.reshape(-1, x.shape[-1]).copy()
        values = self.function(samples, axis=-1) if vectorised else [*map(self.function, samples)]
        try:
            return np.asarray(values, dtype=float).reshape(x.shape[:-1])
        except (TypeError, ValueError):
            raise InputError(f"{self.name}() must return one number for each sample.") from None


@dataclass(frozen=True)
class SkewTLocation(Estimator):
    """Stands for the skew-t location, which is fitted to all groups at once."""

    name = "skew-t"
    title = "skew-t location"

    def location(self, x: Floats) -> Floats:
        raise InputError("The skew-t location exists only within method 'modified-t'.")


_NAMED: dict[str, Callable[..., Estimator]] = {
    "trimmed": TrimmedMean,
    "mean": Mean,
    "median": Median,
    "quantile": Quantile,
    "harrell-davis": HarrellDavis,
    "mom": MOM,
    "onestep": OneStep,
    "huber": Huber,
    "wave": Wave,
    "fractional": FractionalTrimmedMean,
    "skew-t": SkewTLocation,
}


def choose_estimator(choice: EstimatorLike) -> Estimator:
    """Accept a name such as "mom" or "trimmed:0.1", an estimator, or a plain function."""
    if isinstance(choice, Estimator):
        return choice
    if isinstance(choice, type):
        raise InputError(f"estimator needs an object, such as {choice.__name__}(), not a class.")
    if callable(choice):
        return Function(choice)
    name, colon, parameter = str(choice).partition(":")
    if name not in _NAMED:
        raise not_found("estimator", name, _NAMED)
    if not colon:
        return _NAMED[name]()
    if name in ("mean", "median", "skew-t"):
        raise InputError(f"The estimator {name!r} takes no parameter.")
    try:
        number = float(parameter)
    except ValueError:
        raise InputError(f"{choice!r} needs a number after the colon.") from None
    return _NAMED[name](number)


def is_own(estimator: Estimator) -> bool:
    """Return whether the estimator is a user's, which `choose_estimator` cannot find by name."""
    return type(estimator) not in _NAMED.values()
