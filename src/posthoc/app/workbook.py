"""The file that a visitor brought, and the tables that it holds."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any, NamedTuple

from posthoc import progress
from posthoc.api.tables import tables_by_sheet
from posthoc.pipeline.role_checks import checked
from posthoc.readers.files import Choices
from posthoc.readers.grid import Grid
from posthoc.readers.tables.table import Table

EXAMPLES = {
    "expression": "Triplicates",
    "tumours": "A time course",
    "ratings": "A rating scale",
    "cork": "Cork trees (Rao 1948)",
}


@dataclass(frozen=True, eq=False)
class InputFile:
    """A file's bytes. If it is not `saved`, a command can use it only once it is downloaded."""

    name: str
    content: bytes
    saved: bool = True

    @classmethod
    def example(cls, name: str) -> "InputFile":
        """Return one of the bundled data sets. All but the cork trees are made up."""
        folder = files("posthoc.datasets") if name == "cork" else files("posthoc.app") / "examples"
        return cls(f"{name}.csv", (folder / f"{name}.csv").read_bytes(), saved=False)

    @property
    def is_a_result(self) -> bool:
        """Whether it is the JSON of a stored result, and not data."""
        start = self.content[:200].lstrip(b"\xef\xbb\xbf \t\r\n")
        return start.startswith(b"{") and start[1:].lstrip().startswith(b'"schema"')

    def opened(self) -> io.BytesIO:
        """Return the data as an open file, whose name may tell its format."""
        file = io.BytesIO(self.content)
        file.name = self.name
        return file


class NumberedTable(NamedTuple):
    """A table, and its number among those of its sheet."""

    number: int
    table: Table


@dataclass(eq=False)
class Workbook:
    """Every sheet's cells and tables, under the `keywords` that apply to the whole file."""

    data: InputFile
    keywords: Mapping[str, Any]
    grids: dict[str, Grid] = field(default_factory=dict)
    tables: list[NumberedTable] = field(default_factory=list)

    @classmethod
    def of(cls, data: InputFile, keywords: Mapping[str, Any]) -> "Workbook":
        """Read it all."""
        book = cls(data, keywords)
        for grid, found in tables_by_sheet(data.opened(), Choices(**keywords)):
            book.grids |= {grid.sheet: grid} if grid else {}
            book.tables += (NumberedTable(*numbered) for numbered in enumerate(found, 1))
        for done, (number, table) in enumerate(book.tables):
            progress.report("Checking the tables", done, len(book.tables))
            book.tables[done] = NumberedTable(number, checked(table))
        return book

    def find(self, sheet: str | None, number: int | None) -> NumberedTable | None:
        """Return the table of this number, or else the first on the sheet that can be analysed."""
        of_sheet = [listed for listed in self.tables if sheet in (None, listed.table.sheet)]
        return min(of_sheet, key=lambda x: (x.number != number, not x.table.roles), default=None)
