"""The one-way skew-t model: a location for each group, with a common shape and tail."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Bools, Floats
from posthoc.distributions.likelihood import NORMAL_DF, location_variance
from posthoc.distributions.newton import climb, penalty

_SHAPE_BOUND = 1e5
_LOG_SCALE_BOUND = 12.0

# The likelihood often has several maxima: (λ, ν) to climb from. Without the penalty the largest
# may lie at an infinite λ, so the search also starts near there.
_STARTS = ((0.0, 4.0), (-3.0, 2.0), (3.0, 2.0), (-1.5, 15.0), (1.5, 15.0))
_FAR_STARTS = ((-40.0, 2.0), (40.0, 2.0), (-40.0, 15.0), (40.0, 15.0))


@dataclass(frozen=True)
class Model:
    """What is held fixed. None stands for a parameter to estimate."""

    shape: float | None = None
    df: float | None = None
    separate_scales: bool = False
    penalised: bool = True

    @property
    def df_bounds(self) -> tuple[float, float]:
        """The range of an estimated ν.

        Below 1, a few tied values make the likelihood unbounded. Below 2, small samples often get
        a spike on their closest values, which makes the test too strict.
        """
        return (2.0, 100.0) if self.penalised else (1.0, 1e4)


@dataclass(frozen=True)
class Fits:
    """Fits of one model to many samples. A failed fit is NaN throughout."""

    model: Model
    locations: Floats  # (samples, groups), as is `scales`
    scales: Floats
    shape: Floats  # (samples,), as is the rest
    df: Floats
    loglik: Floats

    @property
    def failed(self) -> Bools:
        """Where no start converged, or a scale collapsed onto tied values."""
        return np.isnan(self.loglik)

    def errors(self, sizes: Sequence[int]) -> Floats:
        """Return the large-sample standard errors of the locations, as they enter a difference."""
        pairs, position = np.unique(
            np.nan_to_num([self.shape, self.df], nan=1.0, posinf=np.inf),
            axis=1,
            return_inverse=True,
        )
        unit = np.array([location_variance(a, df, self.model.separate_scales) for a, df in pairs.T])
        return np.asarray(self.scales * np.sqrt(unit[position.ravel(), None] / sizes))


def _starts(groups: list[Floats], model: Model, log_scales: Floats) -> Floats:
    """Return starting points. Each puts the locations at the quantile that its shape implies."""
    grid = _STARTS if model.penalised else _STARTS + _FAR_STARTS
    pairs = dict.fromkeys(
        (a if model.shape is None else model.shape, df if model.df is None else model.df)
        for a, df in grid
    )
    shapes, dfs = np.array(list(pairs)).T
    share = 0.5 - np.arctan(shapes) / np.pi  # Of a skew-t distribution, below its location.
    locations = []
    for x in groups:
        at = share * (x.shape[-1] - 1)
        below = x[:, np.floor(at).astype(int)]
        above = x[:, np.ceil(at).astype(int)]
        locations.append(below + (above - below) * (at % 1))

    # Each point holds the locations, the log scales, asinh of the shape, and the log of the df.
    out = np.empty((len(groups[0]), len(pairs), len(groups) + log_scales.shape[1] + 2))
    out[..., : len(groups)] = np.stack(locations, axis=-1)
    out[..., len(groups) : -2] = log_scales[:, None] + np.abs(1 - 2 * share)[:, None] / 2
    out[..., -2] = np.arcsinh(shapes)
    out[..., -1] = np.log(np.minimum(dfs, 10 * NORMAL_DF))
    return out


def _typical_size(residuals: Floats) -> Floats:
    sizes = np.sort(np.abs(residuals))
    bulk = sizes[:, : sizes.shape[1] - sizes.shape[1] // 5].mean(-1, keepdims=True)
    return np.asarray(np.where(bulk > 0, 1.5 * bulk, sizes.mean(-1, keepdims=True)))


def fit_skew_t(groups: Sequence[Floats], model: Model) -> Fits:
    """Fit each row of `groups`, which holds an array of (samples, values) for each group."""
    k = len(groups)
    sizes = [x.shape[-1] for x in groups]
    ordered = [np.sort(x) for x in groups]

    # The fit is made to standardised values, so that no unit of measurement affects it.
    middles = [x[:, (x.shape[1] - 1) // 2] + x[:, x.shape[1] // 2] for x in ordered]
    centres = np.stack(middles, axis=1) / 2  # The medians.
    centred = [x - centre[:, None] for x, centre in zip(ordered, centres.T, strict=True)]
    if model.separate_scales:
        units = np.hstack([_typical_size(x) for x in centred])
    else:
        units = _typical_size(np.hstack(centred)).repeat(k, axis=1)
    standard = [x / unit[:, None] for x, unit in zip(centred, units.T, strict=True)]
    theta = _starts(standard, model, np.zeros((len(units), k if model.separate_scales else 1)))

    # A row of lower bounds and one of upper bounds. Those of a known parameter coincide.
    bounds = np.full((2, theta.shape[-1]), np.inf) * [[-1], [1]]
    bounds[:, k:-2] = [[-_LOG_SCALE_BOUND], [np.inf]]
    bounds[:, -2:] = theta[0, 0, -2:]
    if model.shape is None:
        bounds[:, -2] = np.arcsinh([-_SHAPE_BOUND, _SHAPE_BOUND])
    if model.df is None:
        bounds[:, -1] = np.log(model.df_bounds)
    penalised = model.penalised and model.shape is None
    heights = np.empty(theta.shape[:2])
    climb(np.hstack(standard), np.repeat(np.arange(k), sizes), theta, bounds, penalised, heights)

    # Keep each sample's highest peak. One whose scale shrank to nothing is no maximum.
    collapsed = (theta[..., k:-2] <= -_LOG_SCALE_BOUND).any(-1)
    heights[collapsed | np.isnan(heights)] = -np.inf
    failed = np.isinf(heights.max(-1))
    best = np.where(failed[:, None], np.nan, theta[np.arange(len(theta)), heights.argmax(-1)])
    shape = np.sinh(best[:, -2]) if model.shape is None else np.where(failed, np.nan, model.shape)
    df = np.exp(best[:, -1]) if model.df is None else np.where(failed, np.nan, model.df)
    loglik = np.where(failed, np.nan, heights.max(-1)) - np.log(units) @ sizes
    if penalised:
        loglik += [penalty(a, nu)[0] for a, nu in zip(shape, df, strict=True)]
    locations = centres + units * best[:, :k]
    scales = units * np.exp(best[:, k:-2])
    return Fits(model, locations, scales, shape, df, loglik)
