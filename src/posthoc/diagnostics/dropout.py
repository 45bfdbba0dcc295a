"""Subjects who lack a value, and the assumptions of the model that keeps them."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from posthoc.design.batches import usable_subjects
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import skewness

_MANY_LOST = 0.1
# One covariance for all groups is doubted from this ratio of spreads, if it is beyond chance.
_UNEQUAL, _CHANCE, _SKEWED = 1.5, 0.05, 0.8


def dropout(analysis: Analysis) -> Iterator[str]:
    """For the methods that drop incomplete subjects, or use the cells that each has."""
    if not analysis.design.repeated:
        return
    some, complete = (
        sum(usable_subjects(group, available).sum(1) for group in analysis.design.groups)
        for available in (True, False)
    )
    share = float(np.max((some - complete) / np.maximum(some, 1)))
    if share >= _MANY_LOST or (share and analysis.available):
        done = "Using the values that they have" if analysis.available else "Dropping them"
        yield (
            f"{share:.0%} of the subjects lack a value. {done} can mislead if those who are "
            "missing "
            "differ from the rest. --method mixed (method='mixed') uses every value, and allows "
            "for dropout that depends on earlier values."
        )


def one_covariance(analysis: Analysis) -> Iterator[str]:
    """Unequal spreads between the groups, and skewness, in the residuals of each occasion."""
    groups = [g[0] for g in analysis.design.groups if g.shape[-1] > 2]
    if len(analysis.design.outcomes) > 1 or not groups:
        return
    counts = np.array([(~np.isnan(g)).sum(1) for g in groups])
    residuals = [g - (np.nansum(g, 1) / n)[:, None] for g, n in zip(groups, counts, strict=True)]
    squares, df = np.array([np.nansum(r**2, 1) for r in residuals]), (counts - 1).clip(0)
    pooled = squares.sum(0) / df.sum(0)
    varied = pooled > 0
    if not varied.any():
        return
    variances = (squares / pooled)[:, varied].sum(1) / df[:, varied].sum(1)
    low, high = variances.argmin(), variances.argmax()
    # A subject's occasions are correlated, so they count for about two values.
    chance = special.fdtri(2 * df[high].max(), 2 * df[low].max(), 1 - _CHANCE / len(groups))
    positive = all((g[~np.isnan(g)] > 0).all() for g in groups) and not analysis.options.ratio
    advice = " Try --ratio (ratio=True), which analyses logarithms." if positive else ""
    if variances[high] > max(_UNEQUAL**2, chance) * variances[low]:
        yield (
            "The model gives all groups one covariance, but one group's spread is "
            f"{np.sqrt(variances[high] / variances[low]):.1f} times another's. It then finds false "
            f"differences more often than alpha allows, above all if that group is small.{advice}"
        )
    scaled = (np.hstack(residuals) / np.sqrt(pooled)[:, None])[varied]
    if abs(skewness(scaled[~np.isnan(scaled)])) > _SKEWED:
        yield (
            "The values are skewed, and the model assumes normal ones. Its comparisons between "
            f"occasions can then find false differences, above all with dropout.{advice}"
        )
