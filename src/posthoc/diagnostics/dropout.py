"""Subjects who lack a value, and the assumptions of the model that keeps them."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.design.batches import usable_subjects
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import skewness

_MANY_LOST = 0.1
# One covariance for all groups is doubted from this ratio of spreads, if it is beyond chance.
_UNEQUAL = 1.5
_CHANCE = 0.05
_SKEWED = 0.8
_CLEARLY = 0.01


def dropout(analysis: Analysis) -> Iterator[str]:
    """Warn where a method drops incomplete subjects, or uses only the cells that each has."""
    design = analysis.design
    if not design.repeated:
        return
    with_values = sum(usable_subjects(group, True).sum(1) for group in design.groups)
    complete = sum(usable_subjects(group, False).sum(1) for group in design.groups)
    share = float(np.max((with_values - complete) / np.maximum(with_values, 1)))
    if share >= _MANY_LOST or (share and analysis.available):
        done = "Using the values that they have" if analysis.available else "Dropping them"
        model = "--method mixed (method='mixed')"
        if design.shape[0] > 1:
            model += " with --variance separate (variance='separate')"
        yield (
            f"{share:.0%} of the subjects lack a value. {done} can mislead if those who are "
            f"missing differ from the rest. {model} uses every value, and allows for dropout that "
            "depends on earlier values."
        )


def _scaled_residuals(analysis: Analysis) -> list[Floats]:
    """Return each group's residuals over their occasion's pooled spread: (occasions, subjects)."""
    groups = [group[0] for group in analysis.design.groups if group.shape[-1] > 2]
    if len(analysis.design.outcomes) > 1 or not groups:
        return []

    counts = [(~np.isnan(group)).sum(1) for group in groups]
    residuals = [x - (np.nansum(x, 1) / n)[:, None] for x, n in zip(groups, counts, strict=True)]
    df = sum((n - 1).clip(0) for n in counts)
    pooled = np.nansum(np.hstack(residuals) ** 2, 1) / df
    varied = pooled > 0
    if not varied.any():
        return []
    return [x[varied] / np.sqrt(pooled[varied, None]) for x in residuals]


def one_covariance(analysis: Analysis) -> Iterator[str]:
    """Warn where groups that share one covariance differ in spread."""
    residuals = _scaled_residuals(analysis)
    if not residuals or analysis.options.tuning["variance"] == "separate":
        return
    df = np.array([((~np.isnan(x)).sum(1) - 1).clip(0) for x in residuals])
    variances = np.array([np.nansum(x**2) for x in residuals]) / df.sum(1)
    low = variances.argmin()
    high = variances.argmax()
    # A subject's occasions are correlated, so they count for about two values.
    chance = special.fdtri(2 * df[high].max(), 2 * df[low].max(), 1 - _CHANCE / len(residuals))
    if variances[high] > max(_UNEQUAL**2, chance) * variances[low]:
        yield (
            "The model gives all groups one covariance, but one group's spread is "
            f"{np.sqrt(variances[high] / variances[low]):.1f} times another's. It then finds false "
            "differences more often than alpha allows. Use --variance separate "
            "(variance='separate')."
        )


def skewed_courses(analysis: Analysis) -> Iterator[str]:
    """Warn where the residuals of the occasions are skewed."""
    residuals = _scaled_residuals(analysis)
    if not residuals:
        return
    together = np.hstack(residuals)
    if abs(skewness(together[~np.isnan(together)])) > _SKEWED:
        positive = not any((group <= 0).any() for group in analysis.design.groups)
        advice = ""
        if positive and not analysis.options.ratio:
            advice = " Try --ratio (ratio=True), which analyses logarithms."
        yield (
            "The values are skewed, and the model assumes normal ones. Its comparisons between "
            f"occasions can then find false differences, above all with dropout.{advice}"
        )


def _p_of_slope(change: Floats, covariate: Floats, group: Ints) -> float:
    """Return the p-value of a common slope of the changes on the covariate, within groups.

    The test is F = df · r² / (1 − r²), with both variables less their groups' means.
    """
    present = ~np.isnan(change)
    members = np.unique(group[present], return_inverse=True)[1]
    df = present.sum() - members.max(initial=0) - 2
    if df < 1:
        return 1.0

    def centred(values: Floats) -> Floats:
        means = np.bincount(members, values) / np.bincount(members)
        return np.asarray(values - means[members])

    x = centred(covariate[present])
    y = centred(change[present])
    r_squared = (x @ y) ** 2 / (x @ x) / (y @ y)
    return float(np.nan_to_num(special.fdtrc(1, df, df * r_squared / (1 - r_squared)), nan=1))


def changing_slopes(analysis: Analysis) -> Iterator[str]:
    """Warn where a covariate has one slope for all occasions, and yet predicts the changes."""
    design = analysis.design
    if analysis.options.tuning.get("slopes") != "common" or len(design.outcomes) > 1:
        return
    assert design.nuisance is not None
    values = np.hstack([group[0] for group in design.groups])
    group = np.repeat(np.arange(len(design.groups)), [each.shape[-1] for each in design.groups])
    changes = values[1:] - values[0]
    for name, covariate in zip(design.covariates, design.nuisance.covariates[0], strict=True):
        smallest = min(_p_of_slope(change, covariate, group) for change in changes)
        p = len(changes) * smallest  # Bonferroni's bound over the occasions.
        if p < _CLEARLY:
            yield (
                f"The slope on {name!r} clearly changes between occasions (p = {p:.2g}), and the "
                "model assumes one. Use --slopes each (slopes='each')."
            )
