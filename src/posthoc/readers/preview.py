"""A file's cells as its owner sees them, with the table that `read` would take marked."""

from contextlib import suppress
from dataclasses import dataclass, field

from posthoc.errors import InputError
from posthoc.readers.files import GRIDS, Choices, layout_of, sheets_of
from posthoc.readers.formats.detection import kind_of, unpacked
from posthoc.readers.grid import Grid
from posthoc.readers.ranges import table_ranges


@dataclass
class Preview:
    """Rows are known by their numbers in the file, and columns by their positions from 0."""

    grid: Grid
    sheets: list[str]
    tables: list[str]  # Each one's range and first names, if there are several.
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    header: set[int] = field(default_factory=set)
    left_out: dict[int, str] = field(default_factory=dict)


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


def preview(content: bytes, name: str, choices: Choices) -> Preview | None:
    """None for a format whose columns are declared, and so has no cells to choose among."""
    content = unpacked(content)
    kind = kind_of(content, name)
    if kind not in GRIDS:
        return None
    sheets = sheets_of(content, kind, choices)
    grid = sheets.one(choices.sheet)
    found = Preview(grid, [*filter(None, sheets.names)], table_ranges(grid))
    with suppress(InputError):  # The cells are worth seeing above all when they hold no table.
        _mark(found, choices)
    return found
