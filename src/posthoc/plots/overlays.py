"""Marks that figures lay over the values. No test rests on them, so they are made when drawn."""

import numpy as np

from posthoc.arrays import Bools, Floats
from posthoc.distributions.likelihood import log_densities
from posthoc.errors import InputError
from posthoc.estimators.choice import choose_estimator
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.m_estimators import MOM
from posthoc.estimators.resampler import Resampler
from posthoc.estimators.trimming import Median
from posthoc.model.procedure import percent
from posthoc.model.views import View
from posthoc.resampling.draws import TILE, Bootstrap, stream_key
from posthoc.stats.cell_intervals import cell_margins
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


def _intervals(view: View) -> tuple[Floats, str]:
    """Each cell's estimate and limits, and a remark on those that are something else."""
    drawn = np.array([(cell.bar, cell.low, cell.high) for cell in view.cells]).T
    estimator, ratio = _estimator(view), view.question.scale == "ratio"
    if view.part.values is None:
        return drawn, ""
    samples = [_analysed(view, x) for x in view.samples()]
    if (
        np.isnan(drawn[1]).all()
        and estimator
        and not view.procedure.estimator_title.startswith("adjusted")
    ):
        alpha, seed = view.question.alpha, view.procedure.seed
        margins = np.vstack(
            [cell_margins(x[None], estimator, alpha, seed, g)[0] for g, x in enumerate(samples)]
        )
        limits = _analysed(view, drawn[0]) + margins.T * [[-1], [1]]
        drawn[1:] = np.exp(limits) if ratio else limits
    few = (
        np.isnan(drawn[1])
        & np.array([cell.n > 1 for cell in view.cells])
        & isinstance(estimator, Median)
    )
    ends = [
        [f.reduce(x, axis=1, initial=np.nan) for x in view.samples()] for f in (np.fmin, np.fmax)
    ]
    drawn[1:] = np.where(few, [*map(np.hstack, ends)], drawn[1:])
    return drawn, ", or its range where there are too few values for one" * bool(few.any())


def bars_of(view: View, kind: str) -> tuple[Floats, str]:
    """Each cell's centre with the two ends of its bar, (3, cells), and what those are in words."""
    title, ratio = (
        view.procedure.bars or view.procedure.estimator_title,
        view.question.scale == "ratio",
    )
    if kind in ("ci", "none"):
        drawn, remark = _intervals(view)
        if kind == "none" or np.isnan(drawn[1]).all():
            return drawn * [[1], [np.nan], [np.nan]], f"the {title}"
        return (
            drawn,
            f"the {title} with its own {percent(1 - view.question.alpha)} confidence "
            f"interval{remark}",
        )
    cells = (_analysed(view, x[~np.isnan(x)]) for group in view.samples() for x in group)
    mean, sd, n = np.array(
        [
            (x.sum() / np.float64(len(x)), x.std(ddof=1) if len(x) > 1 else np.nan, len(x))
            for x in cells
        ]
    ).T
    drawn = mean + np.array([[0], [-1], [1]]) * (sd if kind == "sd" else sd / np.sqrt(n))
    words = (
        f"the geometric mean ± the {kind.upper()} of the logarithms"
        if ratio
        else f"the mean ± {kind.upper()}"
    )
    return np.exp(drawn) if ratio else drawn, words
