"""A comparison's model, read one outcome and one row at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.errors import InputError
from posthoc.model.analyses import ComparisonModel, ContrastLabel, Part
from posthoc.model.procedure import Procedure, Question
from posthoc.stats.descriptives import DESCRIPTIVES
from posthoc.stats.skew_t_fit import Fit


@dataclass(frozen=True)
class ComparisonRow:
    """One comparison with its numbers."""

    view: "View"
    row: ContrastLabel
    n1: int
    n2: int
    estimate: float
    ci_low: float
    ci_high: float
    se: float
    statistic: float
    df: float
    p_raw: float
    p_adj: float
    effect_size: float
    effect_low: float
    effect_high: float
    note: str | None
    direction: int
    powerless: bool
    probability: float

    @property
    def tested(self) -> bool:
        """Whether the comparison could be made."""
        return not math.isnan(self.p_adj)

    @property
    def paired(self) -> bool:
        """Whether its two sides are measurements of the same subjects."""
        factors = self.view.part.factors
        width = math.prod(len(factor.levels) for factor in factors if factor.within)
        if self.row.cells:  # Each group of subjects has `width` cells in a row.
            first, second = self.row.cells
            return first // width == second // width
        return any(factor.within and factor.name == self.row.factor for factor in factors)

    @property
    def reject(self) -> bool:
        """Whether it was made and rejected."""
        return self.p_adj <= self.view.question.alpha


@dataclass(frozen=True)
class GroupRow:
    """One group, or one cell of a design with several factors."""

    label: str
    n: int
    estimate: float
    letters: str | None
    bar: float
    low: float
    high: float
    place: int


_NUMBERS = (
    *("n1", "n2", "estimate", "ci_low", "ci_high", "se", "statistic", "df", "p_raw", "p_adj"),
    *("effect_size", "effect_low", "effect_high"),
)


@dataclass(frozen=True)
class View:
    """One outcome of one part."""

    model: ComparisonModel
    part: Part
    index: int
    first_row: int
    first_group: int

    @property
    def outcome(self) -> str:
        """The outcome's name."""
        return self.part.outcomes[self.index]

    @property
    def is_split_by_quantity(self) -> bool:
        """Whether its stratum is a quantity of its own, as under a sheet's row of measurements."""
        return self.part.by == "measurement" and len(self.part.outcomes) == 1

    @property
    def quantity(self) -> str:
        """What was measured, for an axis."""
        return self.part.stratum if self.is_split_by_quantity else self.outcome

    @property
    def name(self) -> str:
        """What sets it apart from the other views of the model."""
        outcome = self.outcome if len(self.part.outcomes) > 1 else ""
        return ", ".join(filter(None, [self.part.name, outcome]))

    @property
    def question(self) -> Question:
        """What each row asks."""
        return self.model.question

    @property
    def procedure(self) -> Procedure:
        """What ran on this outcome."""
        return self.part.procedures[int(self.part.chosen[self.index])]

    @property
    def fit(self) -> Fit | None:
        """The fitted distribution, if the procedure fits one."""
        return self.part.fits[self.index] if self.part.fits else None

    @property
    def no_letters(self) -> str | None:
        """Why letters are left out although all pairs were asked for."""
        return self.model.marks["no_letters"][self.first_group]  # type: ignore[no-any-return]

    def line(self, row: int) -> ComparisonRow:
        """Return one comparison, by its row among the part's contrasts."""
        at = self.first_row + row
        table = self.model.comparisons
        verdicts = self.model.verdicts
        return ComparisonRow(
            self,
            self.part.rows[row],
            **{name: table[name][at].item() for name in _NUMBERS},
            note=table["note"][at],
            direction=int(verdicts["direction"][at]),
            powerless=bool(verdicts["powerless"][at]),
            probability=float(table["probability"][at]) if "probability" in table else math.nan,
        )

    @cached_property
    def lines(self) -> list[ComparisonRow]:
        """Every comparison."""
        return [self.line(row) for row in range(len(self.part.rows))]

    @cached_property
    def cells(self) -> list[GroupRow]:
        """Every group."""
        groups = self.model.groups
        marks = self.model.marks
        return [
            GroupRow(
                label,
                int(groups["n"][at]),
                float(groups["estimate"][at]),
                groups["letters"][at],
                bar=float(marks["bar"][at]),
                low=float(marks["low"][at]),
                high=float(marks["high"][at]),
                place=int(marks["place"][at]),
            )
            for at, label in enumerate(self.part.labels, self.first_group)
        ]

    @property
    def subsamples(self) -> tuple[Floats, Ints]:
        """The rows that were combined into the subjects' values, and the cell of each."""
        if self.part.subsamples is None:
            return np.zeros(0), np.zeros(0, int)
        values = self.part.subsamples[0][self.index]
        cells = self.part.subsamples[1]
        return values[~np.isnan(values)], cells[~np.isnan(values)]

    @property
    def descriptives(self) -> dict[str, Floats]:
        """The groups' descriptive statistics. A result that an earlier release stored has none."""
        cells = slice(self.first_group, self.first_group + len(self.part.labels))
        return {
            name: self.model.groups[name][cells]
            for name in DESCRIPTIVES
            if name in self.model.groups
        }

    def samples(self) -> list[Floats]:
        """Return each group's analysed subjects, sorted by their values: (cells, n)."""
        if self.part.values is None:
            raise InputError(
                "This figure needs the raw values, which the stored result does not hold. Draw the "
                "forest plot, or run the analysis again on the data."
            )
        samples = []
        for group in self.part.values:
            values = group[self.index]
            values = values[:, ~np.isnan(values).all(0)]
            samples.append(values[:, np.lexsort(values[::-1])])
        return samples


def _starts(model: ComparisonModel) -> Iterator[tuple[Part, int, int]]:
    """Yield each part, with where it starts in the tables of comparisons and of groups."""
    rows = groups = 0
    for part in model.parts:
        yield part, rows, groups
        rows += len(part.outcomes) * len(part.rows)
        groups += len(part.outcomes) * len(part.labels)


def views_of(model: ComparisonModel, outcome: int) -> list[View]:
    """Return one outcome in each part."""
    views = []
    for part, rows_before, groups_before in _starts(model):
        first_row = rows_before + outcome * len(part.rows)
        first_group = groups_before + outcome * len(part.labels)
        views.append(View(model, part, outcome, first_row, first_group))
    return views


def all_views(model: ComparisonModel) -> list[View]:
    """Return every outcome of every part, in the order of the tables."""
    by_outcome = [views_of(model, i) for i in range(len(model.parts[0].outcomes))]
    return [view for by_part in zip(*by_outcome, strict=True) for view in by_part]


def strongest(model: ComparisonModel, count: int, in_order: bool = False) -> list[ComparisonRow]:
    """Return the comparisons with the smallest p-values, by p or else `in_order` of the table."""
    table = model.comparisons
    starts = [rows for _, rows, _ in _starts(model)]
    positions = np.lexsort((table["p_raw"], table["p_adj"]))[:count].tolist()
    lines = []
    for position in sorted(positions) if in_order else positions:
        number = int(np.searchsorted(starts, position, "right")) - 1
        outcome, row = divmod(position - starts[number], len(model.parts[number].rows))
        lines.append(views_of(model, outcome)[number].line(row))
    return lines
