"""What `read` needs to know of a sheet, to warn where naming its columns would misread it."""

from posthoc.readers.grid import Grid
from posthoc.readers.provenance import Provenance
from posthoc.readers.tables.block import range_of
from posthoc.readers.tables.reader import readings_in
from posthoc.readers.tables.release_0_3 import GROUP_IN_LABEL, layout_of

# A larger sheet was not laid out by hand, and `read` should not pay for a second look at it.
_MOST_CELLS = 20_000
_MOST_TABLES = 40
_NOT_IN_COLUMNS = (
    *("grouped", "a row for each group", "a block for each group", GROUP_IN_LABEL),
    *("survival", "means only"),
)


def describe_sheet(grid: Grid, source: Provenance) -> None:
    """Record the sheet's tables if it has several, and a layout whose columns are no groups."""
    if not grid.rows or len(grid.rows) * max(map(len, grid.rows)) > _MOST_CELLS:
        return
    ranges = []
    for reading, refusal in readings_in(grid):
        layout = refusal.kind if refusal else layout_of(reading)
        if layout in _NOT_IN_COLUMNS and not source.layout:
            source.layout = layout
        for block in reading.matrix.blocks:
            names = [column.heading[:20] for column in block.columns if column.heading]
            ranges.append(f"{range_of([block], is_long=False)} ({', '.join(names[:3])})")
    source.tables = ranges[:_MOST_TABLES] if len(ranges) > 1 else []
