"""A table as a matrix of values, with a dimension for everything that labels them.

Nothing is averaged, merged or dropped here, so any proposal can be undone with keywords.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

import numpy as np
import pandas as pd

from posthoc.arrays import Bools, Floats, Ints
from posthoc.readers.cells import filled, number
from posthoc.readers.tables.block import Block
from posthoc.readers.tables.columns import Column
from posthoc.readers.tables.patterns import MOST_LOST, are_even
from posthoc.readers.vocabulary import SIGNS


class Origin(Enum):
    """Where a dimension's labels come from."""

    LABELS = "a column of labels"
    HEADINGS = "a row of headings"
    TITLES = "the titles of blocks or sections"
    ROUNDS = "each time that the same headings come again"
    STEMS = "samples' labels, without their numbers"
    HALF = "one half of compound labels"
    POSITION = "the place of the value itself"
    JOINED = "other dimensions together"


@dataclass(eq=False)
class Dimension:
    """A label for each row of the matrix, or for each of its columns."""

    heading: str  # The sheet's own word for it, if it has one.
    place: str
    origin: Origin
    of_rows: bool
    labels: Sequence[str]
    whole: "Dimension | None" = None  # The one that it is a part of.
    name: str = ""  # Its column in the table's data.
    line: int = 0  # Which column of labels it is, or which row of headings.
    members: "Sequence[Dimension]" = ()  # Those that it joins.
    returns: bool = False  # Whether it ends where it began, as "off", "on" and "off" do.

    @cached_property
    def _factorised(self) -> tuple[Ints, list[str]]:
        codes, distinct = pd.factorize(np.array(self.labels, object))
        return codes, distinct.tolist()

    @property
    def codes(self) -> Ints:
        """A number for each label."""
        return self._factorised[0]

    @cached_property
    def levels(self) -> list[str]:
        """The distinct labels, in the sheet's order."""
        return filled(self._factorised[1])

    @property
    def noun(self) -> str:
        """What one of its labels stands for, in a question to the user."""
        if self.heading:
            return self.heading
        if self.is_unique:
            return "row" if self.of_rows else "column"
        return self.members[-1].noun if self.members else f"label in {self.place}"

    @property
    def changes(self) -> int:
        """How often the label differs from that of the line before."""
        return int(np.count_nonzero(np.diff(self.codes)))

    @property
    def is_unique(self) -> bool:
        """Whether no label comes twice."""
        return len(self.levels) == len(self.labels)


def _up_to_the_last(present: Bools) -> Bools:
    """Return the cells of each row that come no later than its last value."""
    return np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]


@dataclass(eq=False)
class Matrix:
    """The values of one table: those of several blocks stand one below the other."""

    blocks: list[Block]
    columns: list[Column]  # Of the first block that has each.
    cells: list[Sequence[str]]  # For each column.
    row_numbers: list[int]
    # For each block, the position in the file of each column that it has.
    positions: list[dict[int, int]]
    is_long: bool
    dimensions: list[Dimension] = field(default_factory=list)

    @cached_property
    def values(self) -> Floats:
        """The cells as numbers: (rows, columns)."""
        if len(self.blocks) == 1:
            return np.column_stack([column.numbers for column in self.columns])
        return np.array([[*map(number, cells)] for cells in self.cells]).T

    @cached_property
    def present(self) -> Bools:
        """Which cells hold a number."""
        return ~np.isnan(self.values)

    @cached_property
    def laid_out(self) -> Bools:
        """Which cells were meant to hold a number. They show the design, whatever was lost.

        Those are all of a long table's. In another, they include a few holes within the samples,
        but not the blanks at the end of a smaller sample.
        """
        if self.is_long:
            return np.ones_like(self.present)
        paths = pd.factorize(pd.Series([column.path for column in self.columns]))[0]
        if len(set(paths)) == len(paths):  # Each column is a sample.
            cells = _up_to_the_last(self.present.T).T
        else:
            cells = self.present.copy()
            for path in np.unique(paths):
                cells[:, paths == path] = _up_to_the_last(self.present[:, paths == path])
        has_few_holes = self.present.sum() >= (1 - MOST_LOST) * cells.sum()
        return cells if has_few_holes else self.present

    @property
    def declared(self) -> str:
        """What kind of table the file says it is, if it says."""
        return self.blocks[0].grid.declared

    def along(self, of_rows: bool) -> list[Dimension]:
        """Return the dimensions of the rows, or those of the columns."""
        return [dimension for dimension in self.dimensions if dimension.of_rows == of_rows]

    def position(self, of_rows: bool) -> Dimension:
        """Return the dimension that is the value's own row, or its own column."""
        return next(d for d in self.along(of_rows) if d.origin is Origin.POSITION)

    def parts_of(self, whole: Dimension, origin: Origin) -> list[Dimension]:
        """Return the stems or the halves of a dimension's labels, if they have any."""
        return [d for d in self.dimensions if d.whole is whole and d.origin is origin]

    def key(self, dimensions: Sequence[Dimension], of_rows: bool) -> Ints:
        """Return a number for each row or column, equal where the labels on that side are."""
        key = np.zeros(len(self.row_numbers) if of_rows else len(self.columns), int)
        for dimension in dimensions:
            if dimension.of_rows == of_rows:
                key = pd.factorize(key * len(dimension.labels) + dimension.codes)[0]
        return key

    def sizes(self, dimensions: Sequence[Dimension], only_measured: bool = False) -> Ints:
        """Return how many values each combination of labels has, if it has any.

        Without a dimension of the columns, it counts rows. Lost values count too, unless
        `only_measured`.
        """
        counted = self.present if only_measured else self.laid_out
        rows = self.key(dimensions, of_rows=True)
        if all(dimension.of_rows for dimension in dimensions):
            counts = np.bincount(rows[counted.any(1)])
        else:
            columns = self.key(dimensions, of_rows=False)
            counts = np.bincount((rows[:, None] * (columns.max() + 1) + columns)[counted])
        return counts[counts > 0]

    def count(self, *dimensions: Dimension) -> int:
        """Return how many combinations of these dimensions' labels occur."""
        return len(self.sizes(dimensions))

    def count_measured(self, *dimensions: Dimension) -> int:
        """Return how many combinations of these dimensions' labels have a value."""
        return len(self.sizes(dimensions, only_measured=True))

    def is_crossed(self, dimensions: Sequence[Dimension], share: float = 1) -> bool:
        """Return whether at least this share of the combinations of their labels has values."""
        possible = math.prod(self.count(dimension) for dimension in dimensions)
        return self.count(*dimensions) >= share * possible

    def is_nested(self, inner: Dimension, outer: Dimension) -> bool:
        """Return whether each label of `inner` goes with one label of `outer`."""
        return self.count(inner, outer) == self.count(inner)

    def balance(self, dimensions: Sequence[Dimension]) -> float:
        """Return the smallest cell over the largest, or zero if a cell is empty."""
        sizes = self.sizes(dimensions)
        return float(sizes.min() / sizes.max()) if self.is_crossed(dimensions) else 0.0

    def is_complete(self, dimensions: Sequence[Dimension]) -> bool:
        """Return whether their labels cross with equal cells, but for a few rows that were lost."""
        cells = math.prod(self.count(dimension) for dimension in dimensions)
        return are_even(self.sizes(dimensions), cells)

    def values_of(self, dimension: Dimension) -> list[Floats]:
        """Return the values that have each label."""
        lines = self.values if dimension.of_rows else self.values.T
        samples = (lines[dimension.codes == code] for code in range(dimension.codes.max() + 1))
        return [sample[~np.isnan(sample)] for sample in samples]

    def joined(self, dimensions: Sequence[Dimension]) -> Dimension:
        """Return the dimensions of one side as one, which becomes part of the matrix."""
        # A sign means nothing without its heading, as in "+ LPS, - drug".
        parts = [
            [f"{label} {d.heading}".strip() if label in SIGNS else label for label in d.labels]
            for d in dimensions
        ]
        labels = [", ".join(filled(each)) for each in zip(*parts, strict=True)]
        headings = [dimension.heading for dimension in dimensions]
        heading = " and ".join(headings) if all(headings) else ""
        place = " and ".join(dict.fromkeys(dimension.place for dimension in dimensions))
        self.dimensions.append(
            Dimension(
                heading, place, Origin.JOINED, dimensions[0].of_rows, labels, members=dimensions
            )
        )
        return self.dimensions[-1]
