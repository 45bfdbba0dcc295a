"""The one shape of every design: independent groups of subjects, measured in the same cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.courses import Courses

# The names that stand in where a sheet gives none. They would tell a reader nothing.
PLACEHOLDERS = frozenset(
    {"value", "group", "condition", "measurement", "first factor", "second factor"}
)
_MOST_LEVELS_IN_A_NAME = 4


@dataclass(frozen=True)
class Factor:
    """A named set of levels, which either split the subjects or are all seen by each of them."""

    name: str
    levels: tuple[str, ...]
    within: bool
    values: tuple[float, ...] | None = None  # If the levels are numbers, amounts or dates.
    alphabetical: bool = False  # Whether nothing but their names gave them their order.

    @property
    def is_named(self) -> bool:
        """Whether its name says what it is."""
        return self.name not in PLACEHOLDERS

    @property
    def title(self) -> str:
        """Its name or, if it has none, its levels: "WT/KO"."""
        if self.is_named or len(self.levels) > _MOST_LEVELS_IN_A_NAME:
            return self.name
        return "/".join(self.levels)

    def only(self, kept: Sequence[int]) -> "Factor":
        """Return the factor with some of its levels, in the order given."""
        values = self.values and tuple(self.values[i] for i in kept)
        return replace(self, levels=tuple(self.levels[i] for i in kept), values=values)


def _with_levels(factor: Factor) -> str:
    kind = "within" if factor.within else "between"
    count = f"{len(factor.levels)} levels, " if factor.title == factor.name else ""
    return f"{factor.title} ({count}{kind} subjects)"


@dataclass(frozen=True)
class Nuisance:
    """Blocks and covariates, for the subjects of all groups in turn."""

    blocks: Ints  # (factors, subjects)
    covariates: Floats  # (outcomes or 1, covariates, subjects)

    def of(self, subjects: Bools) -> "Nuisance":
        """Return the blocks and covariates of some subjects."""
        return Nuisance(self.blocks[:, subjects], self.covariates[..., subjects])


@dataclass(frozen=True)
class Design:
    """Any number of factors, between before within, and the values of one or more outcomes."""

    factors: tuple[Factor, ...]
    outcomes: tuple[str, ...] = ()
    # For each group: (outcomes, cells, subjects), with NaN where there is no value.
    groups: tuple[Floats, ...] = ()
    guesses: tuple[str, ...] = ()
    # What reading took for no data, and then the rows and subjects that were set aside.
    unread: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # Why an outcome, one among many, could not be read.
    unreadable: dict[int, str] = field(default_factory=dict)
    blocks: tuple[Factor, ...] = ()
    covariates: tuple[str, ...] = ()
    nuisance: Nuisance | None = None
    unanalysed: Ints | None = None  # The rows in each cell of a stratum that cannot be analysed.
    # Where rows were combined: their values as (outcomes, rows), and each row's cell.
    subsamples: tuple[Floats, Ints] | None = None
    columns: tuple[str, ...] = ()  # The names of the table's columns, unless there are very many.
    combined: str = ""  # How a subject's several rows were combined, if any were.
    logged: bool = False  # Whether the values are logarithms.
    scale_labels: tuple[str, ...] = ()  # The ordered categories that 1, 2, ... stand for.
    courses: Courses | None = None  # Those behind the values, if `curve` made them.

    @property
    def has_nuisance(self) -> bool:
        """Whether there are blocks or covariates, and so a linear model."""
        return bool(self.blocks or self.covariates)

    @property
    def has_gaps(self) -> bool:
        """Whether some subject lacks a value."""
        return any(np.isnan(group).any() for group in self.groups)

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
        count = len(self.factors[0].levels)
        if len(self.factors) > 1:
            text = " x ".join(map(_with_levels, self.factors))
        elif count == 1:
            text = "one group"
        elif self.blocks:
            text = f"{count} groups"
        elif self.repeated:
            text = f"{count} repeated measures"
        else:
            text = f"{count} independent groups"
        if self.blocks:
            text += ", in " + " and ".join(
                f"{len(b.levels)} blocks ({b.name})" for b in self.blocks
            )
        if self.covariates:
            text += f", adjusted for {' and '.join(self.covariates)}"
        return text

    @property
    def title(self) -> str:
        """What is compared with what."""
        what = self.outcomes[0] if len(self.outcomes) == 1 else f"{len(self.outcomes):,} outcomes"
        parts = [what, self.courses.name] if self.courses else [what]
        subject = ", ".join(parts)
        if len(self.factors) == 1 and self.factors[0].is_named:
            comma = "," if self.courses else ""
            subject += f"{comma} by {self.factors[0].name}"
        if subject in PLACEHOLDERS:
            return self.summary
        return f"{subject}: {self.summary}"

    def only(self, outcomes: Ints) -> "Design":
        """Return the same design with some of its outcomes."""
        return replace(
            self,
            outcomes=tuple(self.outcomes[i] for i in outcomes.tolist()),
            groups=tuple(group[outcomes] for group in self.groups),
            unreadable={},
        )
