"""Covariates that make an adjusted comparison doubtful."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from posthoc.diagnostics.analysis import Analysis
from posthoc.stats.linear_model import LinearModel

# Two groups barely overlap if the means of a covariate lie this many standard deviations apart.
_APART = 2.0
_CLEARLY = 0.01
# The share of a covariate's leverage that one row may hold, if it is not so by chance.
_MOST_LEVERAGE = 0.5
_LEAST_ROWS = 10


def doubtful_covariates(analysis: Analysis) -> Iterator[str]:
    """Covariates that barely overlap, slopes that differ, and one value with most leverage."""
    design = analysis.design
    nuisance = analysis.design.nuisance
    if nuisance is None:
        return
    sizes = np.array([group.shape[-1] for group in design.groups])
    group = np.repeat(np.arange(len(sizes)), sizes)
    present = np.flatnonzero(sizes)
    for name, x in zip(design.covariates, nuisance.covariates[0], strict=True):
        means = np.bincount(group, x, len(sizes)) / sizes.clip(1)
        squares = (x - means[group]) ** 2
        low, high = (present[f(means[present])] for f in (np.argmin, np.argmax))
        chance = 2.5 * np.sqrt(1 / sizes[low] + 1 / sizes[high])
        if means[high] - means[low] > max(_APART, chance) * np.sqrt(
            squares.sum() / max(len(x) - len(present), 1)
        ):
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
        if analysis.model:
            model, y = analysis.model
            by_group = np.where(group == present[1:, None], x - x.mean(), 0)
            covariates = np.concatenate([nuisance.covariates, by_group[None]], axis=1)
            if len(by_group) > 12:  # So many slopes would cost much, and show little.
                continue
            wider = LinearModel.of(sizes.tolist(), replace(nuisance, covariates=covariates))
            before, after = (
                (m.least_squares(y, "pooled").residuals ** 2).sum() for m in (model, wider)
            )
            df = model.df - wider.df
            p = (
                special.fdtrc(df, wider.df, (before - after) / df / (after / wider.df))
                if df and wider.df
                else 1
            )
            if p < _CLEARLY:
                yield (
                    f"The groups' slopes on {name!r} clearly differ (p = {p:.2g}), and the model "
                    f"assumes one. The difference between groups then depends on {name!r}: read "
                    "each estimate as an average, and look at the figure."
                )
