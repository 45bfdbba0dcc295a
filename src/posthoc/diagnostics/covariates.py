"""Covariates that make an adjusted comparison doubtful."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.diagnostics.analysis import Analysis
from posthoc.stats.linear_model import LinearModel

# Two groups barely overlap if the means of a covariate lie this many standard deviations apart.
_APART = 2.0
_CLEARLY = 0.01
# The share of a covariate's leverage that one row may hold, if it is not so by chance.
_MOST_LEVERAGE = 0.5
_LEAST_ROWS = 10
# More slopes than this would cost much to test, and show little.
_MOST_SLOPES = 12


def _p_of_equal_slopes(analysis: Analysis, x: Floats, sizes: Ints) -> float:
    """Return the p-value of the F test that adds a slope on `x` for each group after the first."""
    nuisance = analysis.design.nuisance
    later_groups = np.flatnonzero(sizes)[1:]
    if not analysis.model or nuisance is None or len(later_groups) > _MOST_SLOPES:
        return 1.0
    model, y = analysis.model
    group = np.repeat(np.arange(len(sizes)), sizes)
    by_group = np.where(group == later_groups[:, None], x - x.mean(), 0)
    covariates = np.concatenate([nuisance.covariates, by_group[None]], axis=1)
    wider = LinearModel.of(sizes.tolist(), replace(nuisance, covariates=covariates))
    df = model.df - wider.df
    if not (df and wider.df):
        return 1.0

    one_slope = (model.least_squares(y, "pooled").residuals ** 2).sum()
    own_slopes = (wider.least_squares(y, "pooled").residuals ** 2).sum()
    f = (one_slope - own_slopes) / df / (own_slopes / wider.df)
    return float(special.fdtrc(df, wider.df, f))


def doubtful_covariates(analysis: Analysis) -> Iterator[str]:
    """Warn of covariates that barely overlap, slopes that differ, and one dominant value."""
    design = analysis.design
    if design.nuisance is None:
        return
    sizes = np.array([group.shape[-1] for group in design.groups])
    group = np.repeat(np.arange(len(sizes)), sizes)
    present = np.flatnonzero(sizes)
    for name, x in zip(design.covariates, design.nuisance.covariates[0], strict=True):
        means = np.bincount(group, x, len(sizes)) / sizes.clip(1)
        squares = (x - means[group]) ** 2
        pooled_sd = np.sqrt(squares.sum() / max(len(x) - len(present), 1))
        low = present[means[present].argmin()]
        high = present[means[present].argmax()]

        # Small groups lie this many standard deviations apart by chance: 2.5 standard errors.
        by_chance = 2.5 * np.sqrt(1 / sizes[low] + 1 / sizes[high])
        if means[high] - means[low] > max(_APART, by_chance) * pooled_sd:
            yield (
                f"{design.labels[low]!r} and {design.labels[high]!r} barely overlap in {name!r} "
                f"(means {means[low]:.4g} and {means[high]:.4g}). Their adjusted comparison "
                "extrapolates, and holds only if the common straight line does."
            )

        if len(x) >= _LEAST_ROWS + len(present) and squares.max() > _MOST_LEVERAGE * squares.sum():
            yield (
                f"The value {x[squares.argmax()]:.6g} of {name!r} has most of the leverage: that "
                "row nearly fixes the slope. Check it, and compare the result without it."
            )

        p = _p_of_equal_slopes(analysis, x, sizes)
        if p < _CLEARLY:
            yield (
                f"The groups' slopes on {name!r} clearly differ (p = {p:.2g}), and the model "
                f"assumes one. The difference between groups then depends on {name!r}: read "
                "each estimate as an average, and look at the figure."
            )
