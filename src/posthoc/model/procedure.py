"""What was asked and what was done, as the phrases that every output is made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from posthoc.methods.references import Citation
from posthoc.stats.options import SIDES


def percent(share: float) -> str:
    """Return a share as text, such as "95%"."""
    return f"{100 * share:.6g}%"


@dataclass(frozen=True)
class Question:
    """What each row asks."""

    alpha: float
    alternative: str
    interval: str
    # What an estimate is: a "difference", a "ratio" or a "probability".
    scale: str = "difference"
    margin: float | None = None
    against: float | None = None

    @property
    def side(self) -> int:
        """The sign of the difference under the alternative, or 0 for either."""
        return SIDES.get(self.alternative, 0)

    @property
    def null(self) -> float:
        """The estimate that means no effect."""
        return {"difference": 0.0, "ratio": 1.0, "probability": 0.5}[self.scale]

    @property
    def bounds(self) -> tuple[float, float]:
        """The two ends of the margin, on the scale of the estimates."""
        assert self.margin is not None
        if self.scale == "ratio":
            return 1 / self.margin, self.margin
        return -self.margin, self.margin

    @property
    def level(self) -> str:
        """The intervals' confidence level. Two one-sided tests each use all of alpha."""
        return percent(1 - self.alpha * (2 if self.alternative == "equivalent" else 1))


@dataclass(frozen=True)
class Effect:
    """The effect size: its name and symbol, and what follows "its 95% ..." about its intervals."""

    name: str
    symbol: str
    intervals: str
    sources: tuple[Citation, ...] = ()


@dataclass(frozen=True)
class Procedure:
    """One method as it ran."""

    method: str
    description: str
    sources: tuple[Citation, ...]
    estimator: str
    estimator_title: str
    estimator_sources: tuple[Citation, ...]
    estimand: str
    # What follows "adjusted". It is empty if the p-values were not adjusted.
    adjustment: str
    adjustment_sources: tuple[Citation, ...]
    familywise: bool
    symbol: str
    intervals_from: str = ""
    effect: Effect | None = None
    resamples: int = 0
    seed: int = 0
    enumerated: str = ""
    draws_for_intervals: bool = False
    # Why it ran, if the user left the choice open, and the options that it had no use for.
    reason: str = ""
    unused: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    # What the bars of a figure are, where the groups' estimates are on another scale than the data.
    bars: str = ""
    spacing: str = ""  # For a trend, a sentence on where the levels lie.
    # Whether the whole procedure is ours, and the names of our rules that took part.
    ours: bool = False
    own_rules: tuple[str, ...] = ()


@dataclass(frozen=True)
class Metadata:
    """What every result of an analysis holds beside its tables."""

    title: str
    settings: dict[str, Any]
    # The warnings that neither the footer nor a row's note shows, and then all of them.
    general_warnings: tuple[str, ...]
    warnings: tuple[str, ...]
    guessed: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    # Whether incomplete subjects took part where they could.
    available: bool = False
    # A clause on how a subject's several rows were combined.
    combined: str = ""
    # The command or call that reproduces the result.
    call: str = ""
    # Of what was dropped, the rows and subjects of the data analysed. None if that is not known.
    excluded: tuple[str, ...] | None = None
    # Those of the data, by which a plot of some other factor is noticed. They are not stored.
    columns: tuple[str, ...] = ()
    # Whether the rows that were combined were those of a block, so that n counts blocks.
    counts_blocks: bool = False


def as_warnings(dropped: Sequence[str]) -> tuple[str, ...]:
    """Return a warning for each thing that was dropped."""
    return tuple(f"Dropped: {item}." for item in dropped)
