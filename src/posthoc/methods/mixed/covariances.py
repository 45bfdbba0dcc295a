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


def _lags(places: Ints) -> Ints:
    """Each pair's distance, numbered from zero among the distances that occur."""
    distances = np.abs(places[:, None] - places)
    return np.unique(distances, return_inverse=True)[1].reshape(distances.shape)


def _unstructured(theta: _Array, places: Ints) -> _Array:
    a, b = np.indices((len(places),) * 2)
    high = np.maximum(a, b)
    return theta[..., high * (high + 1) // 2 + np.minimum(a, b)]


def _with_spreads(theta: _Array, kinds: Ints) -> _Array:
    """A standard deviation for each occasion, and then a correlation for each kind of pair."""
    spreads, rest = theta[..., : len(kinds)], theta[..., len(kinds) :]
    correlations = np.concatenate([np.ones_like(theta[..., :1]), rest], axis=-1)[..., kinds]
    return np.asarray(spreads[..., None] * correlations * spreads[..., None, :])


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
    "toeplitz": Structure(
        "a variance for each occasion and a correlation for each distance (heterogeneous Toeplitz)",
        lambda theta, places: _with_spreads(theta, _lags(places)),
        lambda places: np.r_[np.ones(len(places)), np.zeros(_lags(places).max())],
    ),
    "heterogeneous": Structure(
        "a variance for each occasion and one correlation (heterogeneous compound symmetry)",
        lambda theta, places: _with_spreads(theta, _lags(places).clip(0, 1)),
        lambda places: np.r_[np.ones(len(places)), [0.0] * (len(places) > 1)],
    ),
    "decaying": Structure(
        "a variance for each occasion and a correlation that decays towards a constant",
        _decaying,
        lambda places: np.r_[np.ones(len(places)), [0.5, 0.3][: len(places) - 1]],
    ),
    "compound": Structure(
        "one variance and one correlation (compound symmetry)",
        lambda theta, places: theta[..., _lags(places).clip(0, 1)],
        lambda places: np.eye(min(len(places), 2))[0],
        own_spreads=False,
    ),
}
