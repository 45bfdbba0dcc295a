"""What a method's cautions can ask about an analysis, and the cautions that several share.

The thresholds come from the studies in docs/error-rates.md and docs/papers.md.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.batches import usable_subjects
from posthoc.design.contrasts import Family
from posthoc.design.layout import Design
from posthoc.estimators.m_estimators import Huber, Wave
from posthoc.estimators.order_statistic import Quantile
from posthoc.estimators.trimming import Mean
from posthoc.inference.answers import Conduct
from posthoc.inference.linear import LinearModel
from posthoc.inference.options import Options

_UNEQUAL_SPREAD = 2.0
_SKEWED = 1.0
_SLIGHTLY_SKEWED, _ENOUGH_FOR_SKEW = 0.6, 200
_MANY_CELLS = 4


@dataclass(frozen=True)
class Situation:
    """An analysis that has run, as its method sees it when it describes what it did."""

    method: str
    design: Design
    families: list[Family]
    options: Options
    available: bool
    conduct: Conduct

    @property
    def estimator(self) -> str:
        """The estimator's name, without its parameter."""
        return self.options.estimator.name.partition(":")[0]

    @cached_property
    def smallest(self) -> int:
        """The smallest group that can be tested, in a typical outcome. Zero if none can."""
        counts = [np.sort(usable_subjects(g, self.available).sum(1)) for g in self.design.groups]
        sizes = [int(own[(len(own) - 1) // 2]) for own in counts]
        return min((n for n in sizes if n >= self.options.estimator.minimum), default=0)

    @cached_property
    def cells(self) -> dict[str, Floats]:
        """The complete subjects' values in each cell with two or more, if there is one outcome."""
        if len(self.design.outcomes) > 1:
            return {}
        if self.model:  # Each value less its block's and its covariates' part.
            model, y = self.model
            fitted = model.least_squares(y, "pooled")
            adjusted = fitted.residuals[0] + fitted.locations[0].repeat(model.sizes)
            every = np.split(adjusted, model.sizes.cumsum()[:-1])
        else:
            complete = (g[0][:, usable_subjects(g, False)[0]] for g in self.design.groups)
            every = [cell[cell == cell] for group in complete for cell in group]
        values = zip(self.design.labels, every, strict=True)
        return {label: cell for label, cell in values if len(cell) > 1}

    @cached_property
    def model(self) -> tuple[LinearModel, Floats] | None:
        """The linear model and its values, if there are blocks or covariates and one outcome."""
        design = self.design
        if design.nuisance is None or len(design.outcomes) > 1:
            return None
        sizes = [group.shape[-1] for group in design.groups]
        return LinearModel.of(sizes, design.nuisance), np.hstack([g[:, 0] for g in design.groups])


def liberal_below(situation: Situation, independent: int, repeated: int) -> Iterator[str]:
    """Below these sizes the method's familywise rate passed about .07."""
    limit = repeated if situation.design.repeated else independent
    if situation.smallest < limit:
        yield (
            f"Method {situation.method!r} with the {situation.options.estimator.title} can be "
            f"liberal below {limit} subjects a group, and here there are {situation.smallest}: it "
            "finds false differences more often than alpha allows. The default method and "
            "estimator hold their level better."
        )


def strict_when_tiny(situation: Situation) -> Iterator[str]:
    """For tests that resample several groups."""
    if situation.design.shape[0] > 1 and situation.smallest < 5:
        yield (
            f"With {situation.smallest} subjects in a group this test is strict and has little "
            "power. Method 'max-t' on means has more, by assuming normal data."
        )


def doubtful_errors(situation: Situation) -> Iterator[str]:
    """For tests that trust the formula for the estimator's standard error."""
    estimator = situation.options.estimator
    if isinstance(estimator, Quantile):
        worse = ""
        if situation.design.shape[1] > _MANY_CELLS:
            worse = ", and far more so with this many repeated cells"
        yield (
            "Tests that use a quantile's standard error can be liberal, above all for light-tailed "
            f"data{worse}. Method 'percentile' with the median is safer from 20 subjects on."
        )
    if isinstance(estimator, Huber | Wave) and not situation.design.adjusted:
        yield (
            f"The standard error of the {estimator.title} assumes symmetry. With skewed "
            "data this test is liberal at any sample size: prefer method 'bootstrap-t'."
        )


def skewness(x: Floats) -> float:
    """The third standardised moment, or zero for a constant sample."""
    sd = x.std(ddof=1)
    return float((((x - x.mean()) / sd) ** 3).mean()) if sd else 0.0


def skewed_means(situation: Situation) -> Iterator[str]:
    """For tests on means that allow unequal spreads."""
    if isinstance(situation.options.estimator, Mean) and any(
        abs(skewness(x)) > _SKEWED for x in situation.cells.values()
    ):
        yield (
            "A sample is skewed or has outliers. Tests on means then lose power, and can be "
            "liberal where spreads differ."
        )


def skewed_against(situation: Situation) -> Iterator[str]:
    """With no second group to offset it, skewness biases a test against a constant."""
    if situation.families[0].against is None or situation.smallest >= _ENOUGH_FOR_SKEW:
        return
    values = situation.cells.values()
    lopsided = any(abs(skewness(x)) > _SLIGHTLY_SKEWED for x in values)
    if lopsided or isinstance(situation.options.estimator, Mean):
        seen = ", and a sample is skewed" if lopsided else ""
        yield (
            f"A test against a constant assumes a roughly symmetric distribution{seen}. "
            "With skewed data it finds false differences more often than alpha allows."
        )


def unequal_spreads(situation: Situation) -> Iterator[str]:
    """For tests that pool the groups' variances."""
    spreads = [x.std(ddof=1) for x in situation.cells.values()]
    bar = _UNEQUAL_SPREAD
    if spreads and situation.design.adjusted and situation.smallest < 7:
        # A few residuals a group differ widely by chance: this bar is passed about once in 20.
        bar = max(
            bar, special.fdtri(*[situation.smallest - 1] * 2, 1 - 0.05 / len(spreads) ** 2) ** 0.5
        )
    if spreads and max(spreads) > bar * min(spreads):
        yield (
            f"Method {situation.method!r} assumes equal spreads, and the groups' standard "
            f"deviations run from {min(spreads):.3g} to {max(spreads):.3g}. It can then be very "
            "liberal."
        )
