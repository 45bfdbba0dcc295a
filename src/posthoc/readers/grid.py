"""A file's cells as text, before it is known which of them are the table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple

from posthoc import limits
from posthoc.errors import InputError, in_words

# The text of a cell whose formula has no value, before the cell's name.
UNCALCULATED = "#UNCALCULATED FORMULA in "
_RANGE = re.compile(r"([A-Z]{1,3})(\d*):([A-Z]{1,3})(\d*)")


class Range(NamedTuple):
    """A rectangle of cells. Columns count from 0, and rows from 1."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def of(cls, cells: str, last_row: int = limits.ROWS) -> "Range":
        """Return the range that text such as "A7:B23" names. "A7:B" runs to the `last_row`."""
        found = _RANGE.fullmatch(str(cells).replace("$", "").strip().upper())
        if not found:
            raise InputError(f"cells takes a range such as A7:B23, not {cells!r}.", option="cells")
        left, right = sorted(map(position_of, found.group(1, 3)))
        first = int(found[2] or 1)
        top, bottom = sorted([first, int(found[4] or max(first, last_row))])
        return cls(left, top, right, bottom)

    def overlaps(self, other: "Range") -> bool:
        """Return whether the two share a cell."""
        across = self.left <= other.right and other.left <= self.right
        return across and self.top <= other.bottom and other.top <= self.bottom

    def contains(self, other: "Range") -> bool:
        """Return whether every cell of the other is one of these."""
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom


@dataclass
class Grid:
    """Rows of stripped cells, each with its number in the file. Blank rows are left out."""

    rows: list[list[str]]
    numbers: list[int]
    separator: str | None = None  # None for a workbook.
    guesses: list[str] = field(default_factory=list)
    quoted: bool = False  # Whether lines begin with a quoted field, as R writes row names.
    warnings: list[str] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)  # What each such row is, by its number.
    summaries: list[str] = field(default_factory=list)  # The same rows in runs, as phrases.
    # Each column's position in the file, from 0, if they do not simply count up.
    columns: list[int] | None = None
    # (row number, position) of each formula that sums up a range above it.
    aggregates: set[tuple[int, int]] = field(default_factory=set)
    # The numbers of the rows, and the positions of the columns, that the spreadsheet hides.
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    transposed: bool = False
    sheet: str = ""
    keep_rows: bool = False  # Whether every row below the header is data.
    decimal: str | None = None  # If the user or the format says which mark it is.
    # The first row and column of the range that the user named, which may be blank.
    top: int | None = None
    left: int | None = None
    # What the file says the table is: "groups", "grouped", "xy", "nested", "long", "survival",
    # "counts" or "means only". Then how many columns label the rows, and whether they are paired.
    declared: str = ""
    paired: bool | None = None
    rows_are_cases: bool = False  # As in SPSS, Stata and SAS, where a row is one subject.
    labels: int = 0
    excluded: int = 0  # How many values Prism marks as excluded. Their cells are blank.

    def without_findings(self) -> "Grid":
        """Return the same cells, with nothing guessed about them yet."""
        return replace(self, guesses=[], warnings=[], left_out={}, summaries=[])

    def position(self, column: int) -> int:
        """Return where a column stands in the file."""
        return self.columns[column] if self.columns and column < len(self.columns) else column

    def span(self, numbers: Sequence[int]) -> str:
        """Name a run of rows as the file's owner sees them."""
        ends = dict.fromkeys([numbers[0], numbers[-1]])
        names = [letters(n - 1) if self.transposed else str(n) for n in ends]
        noun = "column" if self.transposed else "row"
        return f"{noun}{'s' if len(ends) > 1 else ''} {'-'.join(names)}"

    def warn_of_hidden(self, numbers: Sequence[int]) -> None:
        """Warn if any of these rows of data, or any column in use, is hidden from its owner."""
        places = [f"row {number}" for number in numbers if number in self.hidden_rows]
        if self.hidden_columns and not self.transposed:
            used = {self.position(c) for row in self.rows for c, cell in enumerate(row) if cell}
            places += [f"column {letters(at)}" for at in sorted(used & self.hidden_columns)]
        if places:
            self.warnings.append(
                f"The sheet hides {in_words(places)}, by a filter or by hand. Hidden values are "
                "read like any others. If they should not count, delete them."
            )

    def cropped(self, cells: str) -> "Grid":
        """Return the part that a range such as "A7:B23" names.

        It may leave rows open, as "A7:B" does.
        """
        left, top, right, bottom = Range.of(cells, last_row=max(self.numbers[-1:], default=1))
        width = max(map(len, self.rows), default=0)
        kept = [i for i in range(width) if left <= self.position(i) <= right]
        out = replace(
            self, rows=[], numbers=[], columns=[*map(self.position, kept)], top=top, left=left
        )
        for row, number in zip(self.rows, self.numbers, strict=True):
            if not top <= number <= bottom:
                continue
            inside = [row[i] if i < len(row) else "" for i in kept]
            if any(inside):
                out.rows.append(inside)
                out.numbers.append(number)
        if not out.rows:
            raise InputError(f"The range {cells} is empty.", option="cells")
        return out


def letters(position: int) -> str:
    """Return a column's name in a spreadsheet, from its position counted from 0."""
    rest, last = divmod(position, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def position_of(name: str) -> int:
    """Return the inverse of `letters`."""
    return reduce(lambda total, letter: 26 * total + ord(letter) - ord("A") + 1, name, 0) - 1


def check_extent(rows: int, cells: int) -> None:
    """Refuse a table that is too large, before it is built."""
    limits.check(rows - 1, limits.ROWS, "rows", "Analyse a sample of them.")
    limits.check(cells, limits.CELLS, "cells", "Save only the rows and columns that are needed.")


def check_tree(entries: int) -> None:
    """Refuse XML or JSON with too many entries, each of which takes hundreds of bytes to parse."""
    limits.check(entries, limits.TREE_ENTRIES, "entries in XML or JSON", "Export the table as CSV.")
