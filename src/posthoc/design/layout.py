"""The one shape of every design: independent groups of subjects, measured in the same cells."""

import math
from dataclasses import dataclass, field, replace
from itertools import product

from posthoc.arrays import Floats, Ints


@dataclass(frozen=True)
class Factor:
    """A named set of levels, which either split the subjects or are all seen by each of them."""

    name: str
    levels: tuple[str, ...]
    within: bool


@dataclass(frozen=True)
class Design:
    """One or two factors, between before within, and the values of one or more outcomes."""

    factors: tuple[Factor, ...]
    outcomes: tuple[str, ...] = ()
    # For each group: (outcomes, cells, subjects), with NaN where there is no value.
    groups: tuple[Floats, ...] = ()
    guesses: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # Why an outcome, one among many, could not be read.
    unreadable: dict[int, str] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of groups and of cells."""
        groups = math.prod(len(f.levels) for f in self.factors if not f.within)
        return groups, math.prod(len(f.levels) for f in self.factors if f.within)

    @property
    def repeated(self) -> bool:
        """Whether subjects are measured more than once."""
        return self.factors[-1].within

    @property
    def labels(self) -> list[str]:
        """A label for each cell of each group, in the order of the arrays."""
        return [", ".join(levels) for levels in product(*(f.levels for f in self.factors))]

    @property
    def summary(self) -> str:
        """The design in a few words."""
        kinds = ["within" if f.within else "between" for f in self.factors]
        if len(kinds) == 1:
            kind = "repeated measures" if self.repeated else "independent groups"
            return f"{len(self.factors[0].levels)} {kind}"
        return " x ".join(
            f"{factor.name} ({len(factor.levels)} levels, {kind} subjects)"
            for factor, kind in zip(self.factors, kinds, strict=True)
        )

    @property
    def title(self) -> str:
        """What is compared with what."""
        outcomes = self.outcomes
        what = outcomes[0] if len(outcomes) == 1 else f"{len(outcomes):,} outcomes"
        by = f" by {self.factors[0].name}" if len(self.factors) == 1 else ""
        return f"{what}{by}: {self.summary}"

    def only(self, outcomes: Ints) -> "Design":
        """The same design with some of its outcomes."""
        return replace(
            self,
            outcomes=tuple(self.outcomes[i] for i in outcomes.tolist()),
            groups=tuple(group[outcomes] for group in self.groups),
            unreadable={},
        )
