"""Skewness and unequal spreads, where a method assumes otherwise.

The thresholds come from the studies in docs/validation.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.design import Factor
from posthoc.diagnostics.analysis import Analysis
from posthoc.estimators.m_estimators import Huber, Wave
from posthoc.estimators.order_statistic import Quantile
from posthoc.estimators.trimming import Mean

_UNEQUAL_SPREAD = 2.0
_SKEWED = 1.0
_SLIGHTLY_SKEWED = 0.6
_ENOUGH_FOR_SKEW = 200
_MANY_CELLS = 4
# From this size, skewness no longer biases a t test much.
_LARGE = 30
# Ratios are suggested where means and spreads both rise this many times, and the spread grows at
# least as this power of the mean.
_RISE = 2.0
_GROWTH = 0.6


def doubtful_errors(analysis: Analysis) -> Iterator[str]:
    """Warn where the formula for the estimator's standard error cannot be trusted."""
    estimator = analysis.options.estimator
    if isinstance(estimator, Quantile):
        worse = ""
        if analysis.design.shape[1] > _MANY_CELLS:
            worse = ", and far more so with this many repeated cells"
        yield (
            "Tests that use a quantile's standard error can be liberal, above all for light-tailed "
            f"data{worse}. Method 'percentile' with the median is safer from 20 subjects on."
        )
    if isinstance(estimator, Huber | Wave) and not analysis.design.has_nuisance:
        yield (
            f"The standard error of the {estimator.title} assumes symmetry. With skewed "
            "data this test is liberal at any sample size: prefer method 'bootstrap-t'."
        )


def skewness(x: Floats) -> float:
    """Return the third standardised moment, or zero for a constant sample."""
    sd = x.std(ddof=1)
    return float((((x - x.mean()) / sd) ** 3).mean()) if sd else 0.0


def skewed_means(analysis: Analysis) -> Iterator[str]:
    """Warn of skewed data, in a test on means that allows unequal spreads."""
    if isinstance(analysis.options.estimator, Mean) and any(
        abs(skewness(x)) > _SKEWED for x in analysis.cells.values()
    ):
        yield (
            "A sample is skewed or has outliers. Tests on means then lose power, and can be "
            "liberal where spreads differ."
        )


def skewed_against(analysis: Analysis) -> Iterator[str]:
    """Warn of skewed data in a test against a constant, where no second group offsets them."""
    if analysis.families[0].against is None or analysis.smallest >= _ENOUGH_FOR_SKEW:
        return
    values = analysis.cells.values()
    lopsided = any(abs(skewness(x)) > _SLIGHTLY_SKEWED for x in values)
    if lopsided or isinstance(analysis.options.estimator, Mean):
        seen = ", and a sample is skewed" if lopsided else ""
        yield (
            f"A test against a constant assumes a roughly symmetric distribution{seen}. "
            "With skewed data it finds false differences more often than alpha allows."
        )


def unequal_spreads(analysis: Analysis) -> Iterator[str]:
    """Warn of unequal spreads, in a test that pools the groups' variances."""
    spreads = [x.std(ddof=1) for x in analysis.cells.values()]
    bar = _UNEQUAL_SPREAD
    if spreads and analysis.design.has_nuisance and analysis.smallest < 7:
        # A few residuals a group differ widely by chance: this bar is passed about once in 20.
        bar = max(
            bar, special.fdtri(*[analysis.smallest - 1] * 2, 1 - 0.05 / len(spreads) ** 2) ** 0.5
        )
    if spreads and max(spreads) > bar * min(spreads):
        yield (
            f"Method {analysis.method!r} assumes equal spreads, and the groups' standard "
            f"deviations run from {min(spreads):.3g} to {max(spreads):.3g}. It can then be very "
            "liberal."
        )


def skewed_and_unequal(analysis: Analysis) -> Iterator[str]:
    """Warn of skewed values with unequal spreads, which bias a t test on small samples."""
    cells = [*analysis.cells.values()]
    if not isinstance(analysis.options.estimator, Mean) or analysis.smallest >= _LARGE:
        return
    spreads = [x.std(ddof=1) for x in cells]
    if len(cells) < 2 or analysis.families[0].against is not None:
        return
    if max(spreads) <= _UNEQUAL_SPREAD * min(spreads):
        return

    # Positive values whose mean lies within two standard deviations of zero must be skewed.
    pooled = np.concatenate([x - x.mean() for x in cells])
    positive = all((x > 0).all() for x in cells) and not analysis.options.ratio
    widest = cells[int(np.argmax(spreads))]
    wide = positive and max(spreads) > widest.mean() / 2
    if wide or abs(skewness(pooled)) > _SKEWED:
        advice = " Try --ratio (ratio=True), which analyses logarithms." if positive else ""
        yield (
            "The values look skewed, and the groups' spreads differ. In samples this small a test "
            f"on means then finds false differences more often than alpha allows.{advice}"
        )


def spread_grows_with_level(analysis: Analysis) -> Iterator[str]:
    """Suggest ratios if positive values spread out as they rise, and their logarithms do not."""
    if analysis.options.ratio:
        return
    cells = [x for x in analysis.cells.values() if len(x) > 2]
    if len(cells) < 2 or not all(x.min() > 0 for x in cells):
        return
    means = np.array([x.sum() / len(x) for x in cells])
    if means.max() < _RISE * means.min():
        return

    # The slope of log spread on log mean is 1 if the spread is proportional to the mean.
    levels = np.log(means)
    spreads = np.log([x.std(ddof=1) for x in cells])
    levels -= levels.mean()
    slope = levels @ spreads / (levels @ levels)
    growth = spreads[means.argmax()] - spreads[means.argmin()]
    if slope > _GROWTH and growth > np.log(_RISE):
        yield "Larger values vary more. For fold changes, try --ratio (ratio=True)."


def pooled_ranks(analysis: Analysis) -> Iterator[str]:
    """Warn where Conover's test, which pools the scatter of the ranks, can mislead."""
    if analysis.options.adjust != "nemenyi" and analysis.design.shape[1] > 2:
        yield (
            "Conover's test pools the spread of all conditions' ranks. Where some conditions "
            "differ clearly, or spreads are unequal, it can be liberal for the other pairs."
        )


def liberal_reference(analysis: Analysis) -> Iterator[str]:
    """Warn that the F(df1, ∞) of Wilcox (2005) can make the Wald-type test liberal."""
    several = any(len(family.contrasts) > 1 for family in analysis.families)
    if (
        analysis.options.tuning["reference"] == "paper"
        and several
        and analysis.estimator != "quantile"
    ):
        yield "The paper's reference distribution is liberal beyond a 2 x 2 design."


def alphabetical_order(factors: Sequence[Factor]) -> list[str]:
    """Return a warning for each factor whose order matters, yet is only alphabetical."""
    return [
        f"The contrasts depend on the order of {factor.name!r}, which is only alphabetical: "
        f"{', '.join(factor.levels)}. If that is wrong, give it with --order (order=)."
        for factor in factors
        if factor.alphabetical and len(factor.levels) > 2
    ]
