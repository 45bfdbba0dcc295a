"""What a method returns: arrays of the shape (outcomes, contrasts), with notes on the rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.stats.resampled_maximum import ResampledMaximum
from posthoc.stats.skew_t_fit import Fit


class EffectLimits(Enum):
    """Where an effect size's interval comes from, in words that follow "intervals are"."""

    BOOTSTRAP = "from the bootstrap"
    NONCENTRAL = "from the noncentral t distribution in samples too small for a bootstrap"
    INVERTED = "from the noncentral t distribution"
    MODEL = "from the standard errors of the estimate and of the residual spread"
    LARGE = "from large-sample theory"
    TEST = "from the interval of the estimate and the uncertainty of the spread"
    SAME = "from that of the probability"
    NONE = "left out where the samples are too small or too tied to bound them"


@dataclass(frozen=True)
class Trace:
    """What a run did, where that depends on the data."""

    steps: frozenset[str] = frozenset()  # Phrases for the description of the method.
    # Such as "all 512 sign flips", if the test used every resample that there is.
    enumerated: str = ""
    draws_for_intervals: bool = False  # Whether it drew resamples for the intervals even so.
    tied: bool = False  # Whether rules for heavily tied data were applied.
    effect_limits: frozenset[EffectLimits] = frozenset()
    random: bool = True  # False if it drew nothing, though its options allow resamples.
    own_rules: frozenset[str] = frozenset()  # The names of those that took part.
    settings: frozenset[tuple[str, str]] = frozenset()  # Options that the data decided.
    cautions: frozenset[str] = frozenset()  # What the method's own diagnostics should report.

    @property
    def monte_carlo(self) -> bool:
        """Whether the p-values carry the error of any resamples that the options allow."""
        return self.random and not self.enumerated

    @classmethod
    def joined(cls, runs: Sequence["Trace"]) -> "Trace":
        """Return what several runs of one method did, taken together."""
        counts = {run.enumerated for run in runs}
        return cls(
            steps=frozenset().union(*(run.steps for run in runs)),
            enumerated=counts.pop() if len(counts) == 1 else "",
            draws_for_intervals=any(run.draws_for_intervals for run in runs),
            tied=any(run.tied for run in runs),
            effect_limits=frozenset().union(*(run.effect_limits for run in runs)),
            random=any(run.random for run in runs),
            own_rules=frozenset().union(*(run.own_rules for run in runs)),
            settings=frozenset().union(*(run.settings for run in runs)),
            cautions=frozenset().union(*(run.cautions for run in runs)),
        )


@dataclass(frozen=True)
class Stage:
    """One pair's own stage of a step-down test, before the running maximum."""

    row: int
    p: float
    p_with_logic: float
    # Such as "a = b | c": the groups of a block are equal, and blocks differ.
    pattern: str | None
    exact: bool


@dataclass(frozen=True, kw_only=True)
class Inference:
    """One family's results. None stands for a column that the method does not have."""

    estimate: Floats
    p_raw: Floats
    p_adj: Floats
    low: Floats
    high: Floats
    notes: Ints
    se: Floats | None = None
    statistic: Floats | None = None
    df: Floats | None = None
    # The sign that the test points to, if it need not be that of the statistic or the estimate.
    direction: Floats | None = None
    trace: Trace = Trace()
    maxima: ResampledMaximum | None = None
    # (outcomes, cells of all groups), if the method found the cells' locations on its way.
    locations: Floats | None = None
    # With a last axis of two: how far each one's own interval reaches below it, and above.
    location_margins: Floats | None = None
    slopes: Floats | None = None  # (outcomes, covariates)
    # (outcomes, contrasts, 3): the effect size with its limits. A method gives only its own kind.
    effects: Floats | None = None
    probability: Floats | None = None  # That the first side is higher, with ties counting half.
    sizes: Ints | None = None  # (outcomes, contrasts, 2): the subjects on each side.
    # For each outcome. A simulation has no use for them, and gets none.
    stages: list[tuple[Stage, ...]] | None = None
    fits: list[Fit] | None = None


@dataclass(frozen=True)
class OmnibusTest:
    """One family's omnibus test: arrays with one entry for each outcome."""

    statistic: Floats
    p: Floats
    notes: Ints
    df1: Floats | float = np.nan
    df2: Floats | float = np.nan
    trace: Trace = Trace()
