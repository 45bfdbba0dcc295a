"""Marks that figures lay over the values. No test rests on them, so they are made when drawn."""

import numpy as np

from posthoc.arrays import Bools, Floats
from posthoc.distributions.likelihood import log_densities
from posthoc.errors import InputError
from posthoc.estimators.choice import choose_estimator
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.m_estimators import MOM
from posthoc.estimators.resampler import Resampler
from posthoc.model.views import View
from posthoc.resampling.draws import TILE, Bootstrap, stream_key
from posthoc.stats.skew_t_fit import Fit

_CLOUD = 1024


def _estimator(view: View) -> Estimator | None:
    try:
        return view.part.own_estimator or choose_estimator(view.procedure.estimator)
    except InputError:
        return None


def _analysed(view: View, values: Floats) -> Floats:
    return np.log(values) if view.question.scale == "ratio" else values


def set_aside(view: View, sample: Floats) -> Bools:
    """Which values of one group the estimator left out as outliers: (cells, subjects)."""
    aside, estimator = np.zeros(sample.shape, bool), _estimator(view)
    for flags, x in zip(aside, _analysed(view, sample), strict=True):
        if isinstance(estimator, MOM) and (~np.isnan(x)).any():
            flags[~np.isnan(x)] = estimator.outliers(x[~np.isnan(x)])
    return aside


def bootstrap_cloud(view: View, cells: tuple[int, int]) -> tuple[Floats, Floats]:
    """Two cells' bootstrap estimates, and those of them that lie in the central region."""
    samples, estimator, out = view.samples(), _estimator(view), []
    if estimator is None:
        raise InputError("The cloud plot needs your own estimator, which cannot be stored.")
    for cell in cells:
        g, c = divmod(cell, len(samples[0]))
        n = samples[g].shape[1]
        draws = Bootstrap(stream_key(view.procedure.seed, g, "cloud"), n, n)
        resampler = Resampler(estimator, _analysed(view, samples[g][None, c : c + 1]), draws)
        tiles = (draws.counts(range(b, b + TILE)) for b in range(0, _CLOUD, TILE))
        out.append(np.hstack([resampler.planes(counts, 1).ravel() for counts in tiles]))
    both = np.exp(out) if view.question.scale == "ratio" else np.array(out)
    both = both[:, np.isfinite(both).all(0)]
    offsets = both - np.array([[view.cells[cell].bar] for cell in cells])
    depth = (offsets * (np.linalg.pinv(offsets @ offsets.T) @ offsets)).sum(0)
    return both, both[:, depth <= np.quantile(depth, 1 - view.question.alpha)]


def residuals(view: View, fit: Fit) -> Floats:
    """The values less their groups' fitted locations, and over their scales if those differ."""
    samples = dict(zip(view.part.labels, view.samples(), strict=True))
    fitted = zip(fit.groups, fit.locations, fit.scales, strict=True)
    parts = [(_analysed(view, samples[g][0]) - at) / scale for g, at, scale in fitted]
    return np.asarray(np.concatenate(parts) * (fit.scale or 1.0))


def fitted_density(fit: Fit, x: Floats) -> Floats:
    """The density of those residuals under the fit."""
    unit, density = fit.scale or 1.0, np.empty_like(x)
    log_densities(x / unit, np.full_like(x, fit.shape), np.full_like(x, fit.df), density)
    return np.asarray(np.exp(density) / unit)
