"""The structures of the covariance matrix of a subject's measurements."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from posthoc.arrays import Floats, Ints

_Array = NDArray[Any]


@dataclass(frozen=True)
class Structure:
    """`matrix` takes (..., parameters) and the occasions' places, and gives (..., T, T)."""

    words: str
    matrix: Callable[[_Array, Ints], _Array]
    # The parameters for uncorrelated occasions of variance one, given their places.
    start: Callable[[Ints], Floats]
    own_spreads: bool = True  # Whether each occasion has a variance of its own.
    # Whether the errors use the observed information, as is usual here, or the expected.
    observed: bool = False

    def slopes(self, theta: Floats, places: Ints) -> Floats:
        """The matrix's derivative by each parameter, exact by the complex step."""
        return np.asarray(self.matrix(theta + 1e-30j * np.eye(len(theta)), places).imag * 1e30)


def _unstructured(theta: _Array, places: Ints) -> _Array:
    a, b = np.indices((len(places),) * 2)
    high = np.maximum(a, b)
    return theta[..., high * (high + 1) // 2 + np.minimum(a, b)]


def _compound(theta: _Array, places: Ints) -> _Array:
    return theta[..., 1 - np.eye(len(places), dtype=int)]


def _heterogeneous(theta: _Array, places: Ints) -> _Array:
    spreads, same = theta[..., : len(places)], np.eye(len(places), dtype=bool)
    return np.asarray(
        spreads[..., None] * np.where(same, 1, theta[..., -1, None, None]) * spreads[..., None, :]
    )


def _decaying(theta: _Array, places: Ints) -> _Array:
    """A constant correlation plus an autoregressive one, a + (1 − a)ρ^lag, with own spreads.

    It is written as 1 − b(1 + ρ + … + ρ^(lag − 1)), which stays finite where the decay is linear.
    """
    count, lags = len(places), np.abs(places[:, None] - places)
    steps = np.ones((*theta.shape[:-1], lags.max() + 1), theta.dtype)
    steps[..., 0], steps[..., 2:] = 0, theta[..., -1:] if count > 2 else 0
    steps[..., 1:] = steps[..., 1:].cumprod(-1)
    correlations = (1 - theta[..., count : count + 1].sum(-1, keepdims=True) * steps.cumsum(-1))[
        ..., lags
    ]
    return np.asarray(theta[..., :count, None] * correlations * theta[..., None, :count])


COVARIANCES = {
    "unstructured": Structure(
        "an unstructured covariance",
        _unstructured,
        lambda places: np.eye(len(places))[np.tril_indices(len(places))],
        observed=True,
    ),
    "heterogeneous": Structure(
        "a variance for each occasion and one correlation (heterogeneous compound symmetry)",
        _heterogeneous,
        lambda places: np.r_[np.ones(len(places)), [0.0] * (len(places) > 1)],
    ),
    "decaying": Structure(
        "a variance for each occasion and a correlation that decays towards a constant",
        _decaying,
        lambda places: np.r_[np.ones(len(places)), [0.5, 0.3][: len(places) - 1]],
    ),
    "compound": Structure(
        "one variance and one correlation (compound symmetry)",
        _compound,
        lambda places: np.eye(min(len(places), 2))[0],
        own_spreads=False,
    ),
}
