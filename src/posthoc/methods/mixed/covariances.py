"""The structures of the covariance matrix of a subject's measurements."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from posthoc.arrays import Floats, Ints

# The parameters may be complex, because derivatives are taken by the complex step.
Numbers = NDArray[Any]


@dataclass(frozen=True)
class Structure:
    """`matrix` takes (..., parameters) and the occasions' places, and gives (..., t, t)."""

    words: str
    matrix: Callable[[Numbers, Ints], Numbers]
    # The parameters at which the search starts, given the occasions' places.
    start: Callable[[Ints], Floats]
    variance_each: bool = True  # Whether each occasion has a variance of its own.
    # Whether the errors use the observed information, as is usual for it, or the expected.
    observed: bool = False


def _unstructured(theta: Numbers, places: Ints) -> Numbers:
    """Return the symmetric matrix whose lower triangle, row by row, is the parameters."""
    rows, columns = np.indices((len(places), len(places)))
    later = np.maximum(rows, columns)
    earlier = np.minimum(rows, columns)
    return theta[..., later * (later + 1) // 2 + earlier]


def _compound(theta: Numbers, places: Ints) -> Numbers:
    """Return the matrix with one variance and one covariance, which are the parameters."""
    return theta[..., 1 - np.eye(len(places), dtype=int)]


def _with_spreads(correlations: Numbers, spreads: Numbers) -> Numbers:
    return np.asarray(spreads[..., None] * correlations * spreads[..., None, :])


def _heterogeneous(theta: Numbers, places: Ints) -> Numbers:
    """Return the matrix with these standard deviations and, last, one correlation."""
    diagonal = np.eye(len(places), dtype=bool)
    correlations = np.where(diagonal, 1, theta[..., -1, None, None])
    return _with_spreads(correlations, theta[..., : len(places)])


def _decaying(theta: Numbers, places: Ints) -> Numbers:
    """Return a constant correlation plus an autoregressive one, a + (1 − a)ρ^lag.

    It is written as 1 − b(1 + ρ + … + ρ^(lag − 1)), which stays finite where the decay is linear.
    The parameters are the standard deviations, b and ρ. Two occasions need no ρ, and one no b.
    """
    count = len(places)
    lags = np.abs(places[:, None] - places)
    b = theta[..., count : count + 1].sum(-1, keepdims=True)
    rho = theta[..., count + 1 :].sum(-1, keepdims=True)

    powers = np.ones((*theta.shape[:-1], lags.max() + 1), theta.dtype)
    powers[..., 2:] = rho
    series = powers.cumprod(-1).cumsum(-1) - 1  # 0, 1, 1 + ρ, … at the lags 0, 1, 2, …
    return _with_spreads((1 - b * series)[..., lags], theta[..., :count])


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
        lambda places: np.r_[np.ones(len(places)), [0.0][: len(places) - 1]],
    ),
    "decaying": Structure(
        "a variance for each occasion and a correlation that decays towards a constant",
        _decaying,
        lambda places: np.r_[np.ones(len(places)), [0.5, 0.3][: len(places) - 1]],
    ),
    "compound": Structure(
        "one variance and one correlation (compound symmetry)",
        _compound,
        lambda places: np.array([1.0, 0.0][: len(places)]),
        variance_each=False,
    ),
}
