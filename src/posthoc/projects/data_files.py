"""Find an entry's table in its data file, which may have changed since the entry was written."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from posthoc.api.tables import tables_by_sheet
from posthoc.errors import InputError, and_list
from posthoc.pipeline.role_checks import checked
from posthoc.projects.entry import Entry
from posthoc.readers.cells import is_number
from posthoc.readers.files import Choices, File, read
from posthoc.readers.grid import Grid, Range, letters
from posthoc.readers.tables.table import Table, heading_of


@dataclass(frozen=True)
class EntryData:
    """An entry's data, with the keywords of `tables` and its number there, or those of `read`."""

    data: pd.DataFrame
    keywords: Mapping[str, Any]
    table: Table | None = None
    number: int | None = None
    # What the user must know about how the table has changed.
    changes: tuple[str, ...] = ()


def _numbers_beside(grid: Grid | None, cells: str) -> tuple[str, ...]:
    """Return a warning if numbers stand just below a range, or just to its right."""
    if grid is None:
        return ()
    area = Range.of(cells, last_row=grid.numbers[-1])
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        if not area.top <= number <= area.bottom + 1:
            continue
        for at, cell in enumerate(row):
            column = grid.position(at)
            below = number > area.bottom and area.left <= column <= area.right
            beside = number <= area.bottom and column == area.right + 1
            if (below or beside) and is_number(cell):
                return (
                    f"The analysis keeps to {cells}, but there are more numbers beside that range, "
                    f"from {letters(column)}{number} on. They were left out.",
                )
    return ()


def _same_table(entry: Entry, tables: list[Table]) -> Table | None:
    """Return the table that an entry means, or None if it means exactly the cells that it names."""
    assert entry.cells is not None
    wanted = Range.of(entry.cells)
    named = [table for table in tables if not entry.heading or heading_of(table) == entry.heading]
    there = [table for table in named if Range.of(table.cells).overlaps(wanted)]

    # The table has moved, and its heading may still find it.
    if entry.heading and not there:
        if len(named) == 1:
            return named[0]
        places = f"at {and_list([table.cells for table in named])}" if named else "nowhere"
        raise InputError(
            f"The table under {entry.heading!r} is no longer at {entry.cells}. That heading now "
            f"stands {places} on the sheet. Correct cells or heading in the project file."
        )
    if len(there) != 1:
        return None

    # A range in the middle of a table was chosen by hand. One at its corner has grown.
    found = Range.of(there[0].cells)
    is_inside = found.contains(wanted) and (found.left, found.top) != (wanted.left, wanted.top)
    return None if is_inside and not entry.heading else there[0]


@dataclass
class DataFiles:
    """The files that a project may reach. Each sheet is read once."""

    open: Callable[[str], File]
    _sheets: dict[str, tuple[Grid | None, list[Table]]] = field(default_factory=dict)

    def remember(self, entry: Entry, grid: Grid | None, tables: list[Table]) -> None:
        """Keep the tables of an entry's sheet, which have been read and checked already."""
        self._sheets[repr((entry.file, _reading(entry)))] = grid, tables

    def _sheet(self, file: str, keywords: Mapping[str, Any]) -> tuple[Grid | None, list[Table]]:
        """Return the cells and the tables of the named sheet, or of the first that has tables."""
        key = repr((file, keywords))
        if key not in self._sheets:
            for grid, found in tables_by_sheet(self.open(file), Choices(**keywords)):
                self._sheets[key] = grid, [*found]
                if self._sheets[key][1]:
                    break
        return self._sheets.get(key, (None, []))

    def _as_read(self, entry: Entry) -> EntryData:
        keywords = _reading(entry)
        changes: tuple[str, ...] = ()
        data = read(self.open(entry.file), **keywords)
        if "cells" in keywords:
            whole = {k: v for k, v in keywords.items() if k in ("sheet", "encoding", "separator")}
            changes = _numbers_beside(self._sheet(entry.file, whole)[0], keywords["cells"])
        return EntryData(data, keywords, changes=changes)

    def _in_range(self, entry: Entry) -> EntryData:
        assert entry.cells is not None
        keywords = _reading(entry) | {"cells": entry.cells}
        grid, tables = self._sheet(entry.file, keywords)
        if len(tables) != 1:
            found = f"the tables {and_list([t.cells for t in tables])}" if tables else "no table"
            raise InputError(
                f"The range {entry.cells} holds {found}. If the table has moved, correct cells in "
                "the project file. posthoc tables lists the ranges."
            )
        table = checked(tables[0])
        return EntryData(table.data, keywords, table, 1, _numbers_beside(grid, entry.cells))

    def data_of(self, entry: Entry) -> EntryData:
        """Return an entry's data. A table that has grown or moved is used whole, with a warning."""
        if entry.cells is None:
            return self._as_read(entry)
        if entry.fixed or {"heading_rows", "label_columns"} & set(entry.read):
            return self._in_range(entry)
        keywords = _reading(entry)
        tables = self._sheet(entry.file, keywords)[1]
        table = _same_table(entry, tables)
        if table is None:
            return self._in_range(entry)

        number = tables.index(table) + 1
        table = checked(table) if not table.description else table
        found = EntryData(table.data, keywords, table, number)
        if Range.of(table.cells) == Range.of(entry.cells):
            return found
        change = (
            f"The table now covers {table.cells}, and not {entry.cells}. All of it was used. To "
            "keep to the old range, add fixed = true to this analysis."
        )
        return replace(found, changes=(change,))


def _reading(entry: Entry) -> dict[str, Any]:
    return ({} if entry.sheet is None else {"sheet": entry.sheet}) | {**entry.read}
