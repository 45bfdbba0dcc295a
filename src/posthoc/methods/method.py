"""How a procedure describes itself: what it accepts, and its words, sources and cautions."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic, TypeVar

from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.methods.references import HOTHORN_2008, Citation
from posthoc.stats.flags import Note
from posthoc.stats.inference import OmnibusTest
from posthoc.stats.options import INTERVALS, Options

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Wording:
    """How an adjustment is named after "adjusted", and whose it is."""

    phrase: str
    sources: tuple[Citation, ...] = ()


@dataclass(frozen=True)
class Interface:
    """What a value of ``method=`` accepts. In each tuple of choices the default comes first."""

    name: str
    _: KW_ONLY
    # The keywords that it takes, beyond those that the fields below allow.
    takes: tuple[str, ...] = ()
    estimator: str = "trimmed"
    # "any", "studentised" (those with a standard error) or "fixed" (only the default).
    estimators: str = "any"
    scores: tuple[str, ...] = ("differences", "marginal")
    adjustments: tuple[str, ...] = ()
    intervals: tuple[str, ...] = INTERVALS
    # "any", "repeated", "between", "one-way", or both of two: "independent" and "paired".
    designs: str = "any"
    # "any", "pairs" (all of them), "control", "two" (any pairs of groups) or "successive".
    contrasts: str = "any"
    fits_linear_model: bool = False  # Whether it takes blocks and covariates.
    keeps_incomplete: bool = False  # Whether it uses every value of a subject who lacks some.
    ordinal: bool = False  # Whether it needs no more than the order of the values.
    logic: bool = False
    # What an estimate is: a "difference", or a "probability" less one half.
    scale: str = "difference"
    # Whether it compares the groups' values themselves, so that a simulation must not move them.
    sees_ties: bool = False
    # A last word on the options, given the keywords as the user wrote them.
    settle: Callable[[Options, Design, Mapping[str, Any]], Options] | None = None


@dataclass(frozen=True)
class Method(Interface, Generic[Answer]):
    """A procedure: what it accepts, how it runs, and how it is described."""

    title: str
    run: Callable[[Problem, Options], Answer]
    sources: tuple[Citation, ...]
    _: KW_ONLY
    familywise: bool = True
    # How it holds one rate over many outcomes, if it can: by the "maximum" of its resamples, or
    # by "holm" over its raw p-values.
    joint: str = ""
    large_effects: bool = False  # Whether its effect sizes need no bootstrap in large samples.
    # Its title where the data make it a test with a name of its own, and its sources there.
    title_for: Callable[[Analysis], str] | None = None
    more_sources: Callable[[Analysis], tuple[Citation, ...]] | None = None
    # Phrases that follow the title, and what the estimate is if not a difference of locations.
    details: Callable[[Analysis], Iterable[str]] | None = None
    estimand: Callable[[Analysis], str] | None = None
    estimand_sources: tuple[Citation, ...] = ()
    # What the groups' locations are, if its run gives others than the estimator's.
    locations: str = ""
    modelled: bool = False  # Whether the groups' estimates are a model's, and not the data's own.
    # Its own effect size, which its run gives: the name, the symbol and the sources.
    effect: Callable[[Analysis], tuple[str, str, tuple[Citation, ...]]] | None = None
    # Whether its estimate belongs to a pair of samples, and is no difference of two locations.
    pairwise: bool = False
    # Whether the procedure as a whole is ours, so that its sources are only what it builds on.
    ours: bool = False
    # Its own adjustments by name; "" stands for the one that it always makes.
    adjustment_wording: Mapping[str, Wording] = field(default_factory=dict)
    # Where the intervals come from, if not from the test itself.
    intervals_from: str = ""
    # The statistic's symbol, if a sentence should quote it.
    symbol: str = "t"
    # Its own sentences for notes on rows. An empty one means that the note does not concern it.
    notes: Mapping[Note, str] = field(default_factory=dict)
    diagnostics: tuple[Callable[[Analysis], Iterable[str]], ...] = ()
    # Figures that its report adds to the usual ones.
    figures: tuple[str, ...] = ()

    def as_omnibus(
        self, title: str, run: Callable[[Problem, Options], OmnibusTest], takes: tuple[str, ...]
    ) -> "Method[OmnibusTest]":
        """Return the overall test of the same model, which needs no adjustment and no intervals."""
        changes = {"title": title, "run": run, "takes": takes, "contrasts": "successive"}
        return Method(**vars(self) | changes | {"adjustments": (), "intervals": ()})


ON_LARGEST = {
    "step-down": Wording("by stepping down on the largest statistic", (HOTHORN_2008,)),
    "single-step": Wording("in a single step on the largest statistic", (HOTHORN_2008,)),
}


def on_log_scale(analysis: Analysis) -> str:
    """Return the words to add to a difference that is reported as a ratio."""
    return ", on the log scale and given as a ratio" if analysis.design.logged else ""
