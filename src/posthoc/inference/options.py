"""The settled options that a method receives, and how a method describes itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from posthoc.design.problem import Problem
from posthoc.estimators.base import Estimator

Answer = TypeVar("Answer")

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
    shape: float | None = None
    df: float | None = None
    scale: str = "common"
    penalty: bool = True
    centre: str = "estimate"
    reference: str | None = None

    @property
    def side(self) -> int:
        """The sign of the difference under the alternative, or 0 for either."""
        return SIDES[self.alternative]

    @property
    def level(self) -> str:
        """The confidence level, such as "95%"."""
        return f"{100 * (1 - self.alpha):.6g}%"

    @property
    def tails(self) -> int:
        """How many tails the level is shared between."""
        return 1 if self.side else 2


@dataclass(frozen=True)
class Method(Generic[Answer]):
    """A procedure and what it accepts. In each tuple the default comes first."""

    name: str
    title: str
    run: Callable[[Problem, Options], Answer]
    # The keywords that it takes, beyond those that the fields below allow.
    takes: tuple[str, ...] = ()
    estimator: str = "trimmed"
    # "any", "studentised" (those with a standard error) or "fixed" (only the default).
    estimators: str = "any"
    scores: tuple[str, ...] = ("differences", "marginal")
    adjustments: tuple[str, ...] = ()
    intervals: tuple[str, ...] = INTERVALS
    # "any", "repeated", "one-way" or "independent" (one-way, too).
    designs: str = "any"
    # "any", "pairs" (all of them) or "control".
    contrasts: str = "any"
    logic: bool = False
    familywise: bool = True
    sources: tuple[str, ...] = ()
