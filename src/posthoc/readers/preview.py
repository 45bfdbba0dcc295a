"""A file's cells as its owner sees them, with one table marked."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from posthoc.errors import InputError
from posthoc.readers.files import Choices, layout_of
from posthoc.readers.grid import Grid
from posthoc.readers.source import Source
from posthoc.readers.tables.table import Table


@dataclass
class Preview:
    """Rows are known by their numbers in the file, and columns by their positions from 0."""

    grid: Grid
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    header: set[int] = field(default_factory=set)
    left_out: dict[int, str] = field(default_factory=dict)
    values: set[str] = field(default_factory=set)  # As "B7", if the other cells are all labels.


def _mark(preview: Preview, choices: Choices) -> None:
    layout, grid = layout_of(preview.grid, choices)
    if grid.transposed:  # Its rows are the file's columns, counted from 1.
        within = preview.grid if choices.cells is None else preview.grid.cropped(choices.cells)
        numbers = [n for n in within.numbers if n <= (choices.last_row or n)]
        numbers = numbers[-len(grid.rows[0]) :]
        preview.rows = {numbers[i] for i in layout.positions if i < len(numbers)}
        preview.columns = {number - 1 for number in (*layout.header, *layout.numbers)}
        return
    preview.rows, preview.header = {*layout.numbers, *layout.header}, set(layout.header)
    preview.columns, preview.left_out = set(layout.positions), grid.left_out


def as_read(grid: Grid, choices: Choices) -> Preview:
    """With the table that `read` would take."""
    found = Preview(replace(grid, guesses=[], warnings=[], left_out={}))
    with suppress(InputError):  # The cells are worth seeing above all when they hold no table.
        _mark(found, choices)
    return found


def as_recognised(grid: Grid, table: Table) -> Preview:
    """With a table that was found on the sheet."""
    part, source = grid.cropped(table.cells), Source.of(table.data.attrs)
    first = source.runs[0][1] if source.runs else part.numbers[0] + 1
    return Preview(
        grid,
        {*part.numbers},
        {*(part.columns or ())},
        {number for number in part.numbers if number < first},
        {int(row): what for row, what in source.left_out.items()},
        {*map(str, table.data.index)} if source.by_cell else set(),
    )
