"""A file's cells as text, before it is known which of them are the table."""

from dataclasses import dataclass, field

from posthoc import limits


@dataclass
class Grid:
    """Rows of stripped cells, each with its number in the file. Blank rows are left out."""

    rows: list[list[str]]
    numbers: list[int]
    separator: str | None = None  # None for a workbook.
    guesses: list[str] = field(default_factory=list)
    quoted: bool = False  # Whether lines begin with a quoted field, as R writes row names.


def check_extent(rows: int, cells: int) -> None:
    """Refuse a table that is too large, before it is built."""
    limits.check(rows - 1, limits.ROWS, "rows", "Analyse a sample of them.")
    limits.check(cells, limits.CELLS, "cells", "Save only the rows and columns that are needed.")
