"""`tables`: what a file holds, as tables that are ready to analyse."""

from collections.abc import Iterator
from dataclasses import asdict

from posthoc import progress
from posthoc.errors import flag, one_of, whole
from posthoc.pipeline.role_checks import checked
from posthoc.readers.files import GRIDS, Choices, File, opened, sheets_of, typed_frame
from posthoc.readers.formats.detection import PARQUET
from posthoc.readers.grid import Grid
from posthoc.readers.provenance import KEY, Provenance
from posthoc.readers.tables.block import Margins
from posthoc.readers.tables.reader import table_of_frame, tables_in
from posthoc.readers.tables.table import Table


def tables_by_sheet(file: File, choices: Choices) -> Iterator[tuple[Grid | None, Iterator[Table]]]:
    """Yield each sheet's cells and tables, reading it only when its turn comes.

    A file that declares its columns has no cells.
    """
    content, kind = opened(file, choices)
    if kind not in GRIDS:
        frame = typed_frame(content, kind, choices.encoding, source := Provenance())
        frame.attrs[KEY] = asdict(source) | {"length": len(frame)}
        table = table_of_frame(frame, rows_are_cases=kind != PARQUET)
        yield None, iter([table] if table else [])
        return
    sheets = sheets_of(content, kind, choices)
    names = sheets.visible if choices.sheet is None else [sheets.named(choices.sheet)]
    for done, name in enumerate(names):
        progress.report("Reading", done, len(names))
        grid = sheets.grid(name)
        grid.keep_rows |= bool(choices.keep_rows)
        grid.decimal = choices.decimal or grid.decimal
        yield grid, _tables_on(grid, choices)


def _tables_on(grid: Grid, choices: Choices) -> Iterator[Table]:
    """Yield the tables of one sheet, each with what was guessed about the whole file."""

    def checked_count(name: str, count: int | None) -> int | None:
        return None if count is None else whole(name, count, 0)

    margins = Margins(
        checked_count("heading_rows", choices.heading_rows),
        checked_count("label_columns", choices.label_columns),
    )
    cells = grid if choices.cells is None else grid.cropped(choices.cells)
    for table in tables_in(cells, margins):
        table.data.attrs[KEY]["guesses"][:0] = grid.guesses
        yield table


def unchecked_tables(file: File, choices: Choices) -> Iterator[Table]:
    """Yield the tables with the roles that their layouts imply, whether or not those can run."""
    return (table for _, found in tables_by_sheet(file, choices) for table in found)


def tables(
    file: File,
    sheet: str | int | None = None,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    cells: str | None = None,
    keep_rows: bool = False,
    heading_rows: int | None = None,
    label_columns: int | None = None,
) -> list[Table]:
    """Find the tables in a file, each as long data with the roles that its layout implies.

    Parameters
    ----------
    file : path, open file, or "-" for standard input
    sheet : str or int, optional
        A sheet's name, or its position counted from 1. By default, all the visible ones.
    encoding, separator, decimal, cells, keep_rows
        As in `read`.
    heading_rows, label_columns : int, optional
        With `cells`: how many rows at the top are headings, and how many columns at the left are
        labels. The cells are then taken to be one table.

    Returns
    -------
    list of Table
        In reading order. Check each one's `description` and `questions` before you use it.

    Examples
    --------
    >>> import io, posthoc
    >>> (table,) = posthoc.tables(io.StringIO(",mass\\nWT-1,20\\nWT-2,22\\nKO-1,25\\nKO-2,28"))
    >>> table.description
    'WT and KO, 2 each.'
    >>> posthoc.compare(table.data, **table.roles).table.estimate.tolist()
    [-5.5]
    """
    decimal = None if decimal is None else one_of("decimal", decimal, (".", ","))
    keeping = flag("keep_rows", keep_rows) or None
    choices = Choices(
        sheet,
        encoding,
        separator,
        decimal,
        cells=cells,
        keep_rows=keeping,
        heading_rows=heading_rows,
        label_columns=label_columns,
    )
    return [*map(checked, unchecked_tables(file, choices))]
