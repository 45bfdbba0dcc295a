"""The settled options that a method receives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from posthoc.estimators.estimator import Estimator

INTERVALS = ("simultaneous", "pointwise", "stepwise", "none")
STEPPED = ("step-down", "single-step")
SIDES = {"two-sided": 0, "greater": 1, "less": -1}


@dataclass(frozen=True)
class Options:
    """Checked values of the `compare` and `omnibus` keywords of the same names."""

    estimator: Estimator
    scores: str | None = None
    alpha: float = 0.05
    alternative: str = "two-sided"
    adjust: str | None = None
    logic: bool = False
    interval: str = "simultaneous"
    n_resamples: int = 0
    seed: int = 0
    ratio: bool = False
    margin: float | None = None  # On the scale of the analysis, which is logarithmic for ratios.
    # The level of the effect sizes' intervals, or None if none are wanted.
    effect_alpha: float | None = None
    # Alpha over the number of tests that share it, where those are more than the family's own.
    first_level: float | None = None
    # The keywords that only this method takes.
    tuning: Mapping[str, Any] = field(default_factory=dict)
    # For such a keyword that was left open, what to use where the data are too few for the usual.
    fallbacks: Mapping[str, str] = field(default_factory=dict)

    @property
    def side(self) -> int:
        """The sign of the difference under the alternative, or 0 for either."""
        return SIDES.get(self.alternative, 0)

    @property
    def level(self) -> str:
        """The confidence level, such as "95%"."""
        return f"{100 * (1 - self.alpha):.6g}%"

    @property
    def tails(self) -> int:
        """How many tails the level is shared between."""
        return 1 if self.side else 2
