"""Marks that figures lay over the values. No test rests on them, so they are made when drawn."""

import numpy as np

from posthoc.arrays import Bools, Floats
from posthoc.distributions.likelihood import log_densities
from posthoc.errors import InputError
from posthoc.estimators.choice import SkewTLocation, choose_estimator
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.m_estimators import MOM
from posthoc.estimators.resampler import Resampler
from posthoc.estimators.trimming import Mean, Median
from posthoc.model.procedure import percent
from posthoc.model.views import View
from posthoc.resampling.draws import TILE, Bootstrap, stream_key
from posthoc.stats.cell_intervals import cell_margins, proportion_limits
from posthoc.stats.skew_t_fit import Fit
from posthoc.stats.ties import zeros_and_ones

_CLOUD = 1024


def _estimator(view: View) -> Estimator | None:
    """Return the estimator, if it can be applied to one sample alone."""
    try:
        estimator = view.part.own_estimator or choose_estimator(view.procedure.estimator)
    except InputError:  # It was the user's own, and a stored result keeps only its name.
        return None
    return None if isinstance(estimator, SkewTLocation) else estimator


def _analysed(view: View, values: Floats) -> Floats:
    return np.log(values) if view.question.scale == "ratio" else values


def set_aside(view: View, sample: Floats) -> Bools:
    """Return which values of one group the estimator left out as outliers: (cells, subjects)."""
    aside = np.zeros(sample.shape, bool)
    estimator = _estimator(view)
    for flags, x in zip(aside, _analysed(view, sample), strict=True):
        if isinstance(estimator, MOM) and (~np.isnan(x)).any():
            flags[~np.isnan(x)] = estimator.outliers(x[~np.isnan(x)])
    return aside


def bootstrap_cloud(view: View, cells: tuple[int, int]) -> tuple[Floats, Floats]:
    """Return two cells' bootstrap estimates, and those of them in the central region."""
    samples = view.samples()
    estimator = _estimator(view)
    if estimator is None:
        raise InputError("The cloud plot needs your own estimator, which cannot be stored.")

    out = []
    for cell in cells:
        group, occasion = divmod(cell, len(samples[0]))
        n = samples[group].shape[1]
        draws = Bootstrap(stream_key(view.procedure.seed, group, "cloud"), n, n)
        resampler = Resampler(
            estimator, _analysed(view, samples[group][None, occasion : occasion + 1]), draws
        )
        tiles = (draws.counts(range(b, b + TILE)) for b in range(0, _CLOUD, TILE))
        out.append(np.hstack([resampler.planes(counts, 1).ravel() for counts in tiles]))
    both = np.exp(out) if view.question.scale == "ratio" else np.array(out)
    both = both[:, np.isfinite(both).all(0)]

    # The central region holds those nearest to the estimate, by Mahalanobis distance.
    offsets = both - np.array([[view.cells[cell].bar] for cell in cells])
    distance = (offsets * (np.linalg.pinv(offsets @ offsets.T) @ offsets)).sum(0)
    return both, both[:, distance <= np.quantile(distance, 1 - view.question.alpha)]


def residuals(view: View, fit: Fit) -> Floats:
    """Return the values less their groups' fitted locations, over their scales if those differ."""
    samples = dict(zip(view.part.labels, view.samples(), strict=True))
    fitted = zip(fit.groups, fit.locations, fit.scales, strict=True)
    parts = [(_analysed(view, samples[g][0]) - at) / scale for g, at, scale in fitted]
    return np.asarray(np.concatenate(parts) * (fit.scale or 1.0))


def fitted_density(fit: Fit, x: Floats) -> Floats:
    """Return the density of those residuals under the fit."""
    unit = fit.scale or 1.0
    density = np.empty_like(x)
    log_densities(x / unit, np.full_like(x, fit.shape), np.full_like(x, fit.df), density)
    return np.asarray(np.exp(density) / unit)


def _cell_values(view: View) -> list[Floats]:
    """Return each cell's values, on the scale of the analysis."""
    return [_analysed(view, cell[~np.isnan(cell)]) for group in view.samples() for cell in group]


def _confidence_limits(view: View, centres: Floats) -> Floats:
    """Return each cell's lower and upper limit: (2, cells). They are NaN where there are none."""
    stored = np.array([(cell.low, cell.high) for cell in view.cells]).T
    estimator = _estimator(view)
    settings = view.model.metadata.settings
    if view.part.values is None or not estimator or view.part.covariates or "blocks" in settings:
        return stored

    alpha = view.question.alpha
    samples = [_analysed(view, group) for group in view.samples()]
    cells = _cell_values(view)
    sizes = np.array([len(cell) for cell in cells])
    if isinstance(estimator, Mean) and zeros_and_ones([x[None] for x in view.samples()])[0]:
        # A t interval of a proportion can pass 0 or 1, or have no width at all.
        yes = np.array([np.count_nonzero(cell) for cell in cells])
        if np.allclose(centres, yes / sizes, equal_nan=True):
            return np.where(sizes > 0, proportion_limits(yes, sizes, alpha / 2), np.nan)
    if not np.isnan(stored).all():
        return stored

    seed = view.procedure.seed
    margins = [cell_margins(x[None], estimator, alpha, seed, g)[0] for g, x in enumerate(samples)]
    limits = _analysed(view, centres) + np.vstack(margins).T * [[-1], [1]]
    return np.asarray(np.exp(limits) if view.question.scale == "ratio" else limits)


def _estimates_with_intervals(view: View, with_bars: bool) -> tuple[Floats, str]:
    """Return the groups' estimates above their two limits, and what a caption calls them."""
    centres = np.array([cell.bar for cell in view.cells])
    words = f"the {view.procedure.bars or view.procedure.estimator_title}"
    limits = np.full((2, len(centres)), np.nan)
    if with_bars:
        limits = _confidence_limits(view, centres)

    remark = ""
    if with_bars and isinstance(_estimator(view), Median) and view.part.values is not None:
        cells = (cell[~np.isnan(cell)] for group in view.samples() for cell in group)
        for number, cell in enumerate(cells):
            if np.isnan(limits[0, number]) and len(cell) > 1:
                limits[:, number] = cell.min(), cell.max()
                remark = ", or its range where there are too few values for one"
    if not np.isnan(limits).all():
        words += f" with its own {percent(1 - view.question.alpha)} confidence interval{remark}"
    return np.vstack([centres, limits]), words


def _means_with_spreads(view: View, kind: str) -> tuple[Floats, str]:
    """Return each cell's mean with the two ends of its SD or SEM bar, and the words for them."""
    cells = _cell_values(view)
    sizes = np.array([len(cell) for cell in cells])
    means = np.array([cell.sum() for cell in cells]) / sizes
    sds = np.array([cell.std(ddof=1) if len(cell) > 1 else np.nan for cell in cells])
    lengths = {"sd": sds, "sem": sds / np.sqrt(sizes)}.get(kind, np.nan)
    drawn = np.array([means, means - lengths, means + lengths])

    if view.question.scale == "ratio":
        spread = "" if kind == "none" else f" ± the {kind.upper()} of the logarithms"
        return np.exp(drawn), f"the geometric mean{spread}"
    return drawn, "the mean" if kind == "none" else f"the mean ± {kind.upper()}"


def bars_of(view: View, kind: str) -> tuple[Floats, str]:
    """Return each cell's centre with the ends of its bar, (3, cells), and what those are."""
    if kind in ("sd", "sem"):
        return _means_with_spreads(view, kind)
    if all(np.isnan(cell.bar) for cell in view.cells) and view.part.values is not None:
        return _means_with_spreads(view, "none")  # The procedure gave no estimates.
    return _estimates_with_intervals(view, with_bars=kind == "ci")
