"""What `read` learnt about a file, carried in ``DataFrame.attrs`` as plain JSON values."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np

from posthoc.errors import in_words
from posthoc.readers.grid import letters

KEY = "posthoc"
_MOST_RUNS = 8


@dataclass
class Provenance:
    """Guesses to report, and what is needed to read a column of text as numbers later."""

    guesses: list[str] = field(default_factory=list)
    # [first index, its row in the file] for each unbroken run of rows.
    runs: list[list[int]] = field(default_factory=list)
    # By column: the decimal mark of one left as text, the numbers behind value labels, and how
    # often each spelling or code was read as missing.
    decimal: dict[str, str] = field(default_factory=dict)
    codes: dict[str, dict[str, float]] = field(default_factory=dict)
    missing: dict[str, dict[str, int]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    excluded: int = 0  # How many values Prism marks as excluded.
    left_out: dict[str, str] = field(default_factory=dict)  # What each such row is, by its number.
    tables: list[str] = field(default_factory=list)  # The ranges, if the sheet holds several.
    # The options that applied to the file, and whether its rows became columns.
    options: list[str] = field(default_factory=list)
    transposed: bool = False
    layout: str = ""  # What the sheet holds, if its columns alone would misread it.
    by_cell: bool = False  # Whether the index holds the name of each value's cell.
    length: int = 0  # The rows that were read. The counts above are of them all.

    @classmethod
    def of(cls, attrs: dict[Any, Any]) -> "Provenance":
        """Return the record of a DataFrame, empty if it did not come from `read`."""
        return cls(**attrs.get(KEY, {}))

    def for_rows(self, length: int) -> "Provenance":
        """Return the record for so many rows. Counts from the whole file do not fit a part."""
        return self if length == self.length else replace(self, missing={}, dropped=[], excluded=0)

    def record_left_out(self, summaries: Sequence[str], excluded: int) -> None:
        """Record the runs of rows that were no data, and how many values Prism excludes."""
        if summaries:
            self.dropped.append(f"{in_words(summaries, _MOST_RUNS)}; see --keep-rows")
        self.excluded += excluded

    def number_rows(self, rows: Sequence[int]) -> None:
        """Record each table row's number in the file."""
        starts = np.flatnonzero(np.diff(rows, prepend=-1) != 1)
        self.runs = [[start, rows[start]] for start in starts.tolist()]

    def row(self, label: object) -> str:
        """Name a row as its owner sees it: by its number in the file, or else by its index."""
        if not (self.runs and isinstance(label, Integral)):
            return f"{'cell' if self.by_cell else 'row'} {label}"
        start, number = self.runs[bisect_right(self.runs, [int(label), np.inf]) - 1]
        number += int(label) - start
        return f"column {letters(number - 1)}" if self.transposed else f"row {number}"

    def several_tables(self) -> str:
        """Return what to add to an error if the sheet holds more than one table."""
        if not self.tables:
            return ""
        ranges = "; ".join(self.tables)
        return (
            " The sheet holds several tables. List them with posthoc tables, and choose one with "
            f"--table, or with --cells (cells=): {ranges}."
        )

    def misreading(self, pooled: bool) -> list[str]:
        """Return the warning for roles that name the sheet's own columns, if they would misread it.

        Rows with a group in their labels are misread only by roles that leave them `pooled`.
        """
        if not self.layout or (not pooled and self.layout == "the group in the sample's label"):
            return []
        return [
            f"The layout of this sheet is “{self.layout}”, which naming its columns will probably "
            "misread. See how it is read with posthoc tables, and use --table (posthoc.tables)."
        ]

    def advice(self, in_a_cell: bool) -> str:
        """Return what to add when a column is not found.

        `in_a_cell` says that its name stands in a cell of the first column.
        """
        if self.layout and not in_a_cell:
            return f" {self.misreading(True)[0]}"
        guessed = f" Guessed: {'; '.join(self.guesses)}." if self.guesses else ""
        if self.tables or "header" not in self.options:
            return self.several_tables() + guessed
        if in_a_cell and not self.transposed:
            return f" If the variables are in rows, use --transpose (transpose=True).{guessed}"
        sheet = ", on another sheet, --sheet" if "sheet" in self.options else ""
        return f" If the names are in another row, use --header (header=){sheet}.{guessed}"
