"""A file's cells as its owner sees them, with one table marked."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product

from posthoc.errors import InputError
from posthoc.readers.files import Choices, layout_of
from posthoc.readers.grid import Grid
from posthoc.readers.provenance import Provenance
from posthoc.readers.tables.matrix import Dimension, Origin
from posthoc.readers.tables.reading import Reading, Role
from posthoc.readers.tables.table import Table, findings_of

# The page shows far fewer rows than this.
_MOST_COLOURED = 2000


@dataclass
class Preview:
    """Rows are known by their numbers in the file, and columns by their positions from 0."""

    grid: Grid
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    header: set[int] = field(default_factory=set)
    left_out: dict[int, str] = field(default_factory=dict)
    # The role of each cell of labels or headings, by its row and its column.
    roles: dict[tuple[int, int], Role] = field(default_factory=dict)


def _mark(preview: Preview, choices: Choices) -> None:
    """Note in the preview which cells `read` takes for the header and for the data."""
    layout, grid = layout_of(preview.grid, choices)
    if grid.transposed:  # Its rows are the file's columns, counted from 1.
        within = preview.grid if choices.cells is None else preview.grid.cropped(choices.cells)
        numbers = [n for n in within.numbers if n <= (choices.last_row or n)]
        numbers = numbers[-len(grid.rows[0]) :]
        preview.rows = {numbers[i] for i in layout.positions if i < len(numbers)}
        preview.columns = {number - 1 for number in (*layout.header, *layout.numbers)}
        return
    preview.rows = {*layout.numbers, *layout.header}
    preview.header = set(layout.header)
    preview.columns = set(layout.positions)
    preview.left_out = grid.left_out


def as_read(grid: Grid, choices: Choices) -> Preview:
    """Return the cells, marked with the table that `read` would take."""
    found = Preview(replace(grid, guesses=[], warnings=[], left_out={}, summaries=[]))
    with suppress(InputError):  # The cells are worth seeing above all when they hold no table.
        _mark(found, choices)
    return found


def _written_as(dimension: Dimension) -> list[Dimension]:
    """Return the columns of labels, or the rows of headings, from which a dimension comes."""
    if dimension.whole:
        return _written_as(dimension.whole)
    if dimension.origin in (Origin.LABELS, Origin.HEADINGS):
        return [dimension]
    return [line for member in dimension.members for line in _written_as(member)]


def _roles_of_cells(reading: Reading) -> dict[tuple[int, int], Role]:
    """Return the role of each label. One with several parts shows the role that is listed first."""
    every = {**dict.fromkeys(reading.matrix.dimensions, Role.IGNORED), **reading.roles}
    roles: dict[tuple[int, int], Role] = {}
    for dimension, role in sorted(every.items(), key=lambda entry: -[*Role].index(entry[1])):
        for line, block in product(_written_as(dimension), reading.matrix.blocks):
            if line.of_rows:
                column = block.labels[line.line].position
                roles |= {(row, column): role for row in block.numbers[:_MOST_COLOURED]}
            elif line.line < len(block.heading_numbers):
                row = block.heading_numbers[line.line]
                roles |= {(row, column.position): role for column in block.values}
    return roles


def as_recognised(grid: Grid, table: Table) -> Preview:
    """Return the sheet with a table that was found on it."""
    part = grid.cropped(table.cells)
    reading = findings_of(table).reading
    return Preview(
        grid,
        rows={*part.numbers},
        columns={*(part.columns or ())},
        header={number for block in reading.matrix.blocks for number in block.heading_numbers},
        left_out={int(row): what for row, what in Provenance.of(table.data.attrs).left_out.items()},
        roles=_roles_of_cells(reading),
    )
