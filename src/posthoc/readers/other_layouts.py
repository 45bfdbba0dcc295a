"""Tables that are laid out another way: variables in rows, or labels written once a block."""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

import pandas as pd

from posthoc.errors import InputError, not_found
from posthoc.readers.extent import Layout
from posthoc.readers.grid import Grid, check_extent
from posthoc.readers.labels import groups_in
from posthoc.readers.numbers import cell_text, readings


def transposed(grid: Grid, top: int | None, last_row: int | None) -> Grid:
    """Return the rows from `top` to `last_row` as columns.

    Without `top`, titles are passed over.
    """
    rows = [
        row
        for row, number in zip(grid.rows, grid.numbers, strict=True)
        if (top or 1) <= number <= (last_row or number)
    ]
    while top is None and len(rows) > 2 and sum(map(bool, rows[0])) == 1:
        grid.guesses.append(f"a title, left out: {max(rows.pop(0))[:40]!r} (--first-row)")

    lengths = set(map(len, rows[1:]))
    if grid.separator and rows and lengths == {len(rows[0]) + 1}:  # R writes no corner cell.
        rows[0] = ["", *rows[0]]
    elif grid.separator and lengths and any(rows[0][max(lengths) :]):
        raise InputError(f"The header has {len(rows[0])} fields and the rows {max(lengths)}.")
    check_extent(0, len(rows) * max(map(len, rows), default=0))

    numbers = []
    cells = []
    for at, column in enumerate(zip_longest(*rows, fillvalue="")):
        if any(column):
            numbers.append(grid.position(at) + 1)
            cells.append([*column])
    return replace(
        grid,
        rows=cells,
        numbers=numbers,
        columns=None,
        aggregates=set(),
        transposed=True,
        hidden_rows={at + 1 for at in grid.hidden_columns},
    )


def add_groups(layout: Layout, guesses: list[str]) -> None:
    """Samples called ctrl1, ctrl2, drug1 and drug2 carry their group in their names."""
    groups = groups_in(layout.columns[0])
    labelled = any(not any(map(readings, cells)) and any(cells) for cells in layout.columns[1:4])
    if groups and not labelled and "group" not in layout.names:
        layout.names.append("group")
        layout.columns.append(groups)
        guesses.append(
            f"a column 'group' from the samples' names: {', '.join([*dict.fromkeys(groups)][:6])}"
        )


def _starts_with_labels(column: "pd.Series[Any]") -> bool:
    """Return whether a column has a first cell, and mostly words among its first fifty."""
    if column.dtype.kind in "fiub":
        return False
    texts = column.iloc[:50].dropna().astype(str)
    numbers = sum(bool(readings(text)) for text in texts)
    return 2 * numbers < len(texts) and bool(pd.notna(column.iloc[0]))


def fill_down(frame: pd.DataFrame, columns: Any) -> None:
    """Give each blank the label above it, in the named columns or, for True, in all of labels."""
    names = [*map(str, frame.columns)]
    if columns is True:
        positions = [i for i in range(len(names)) if _starts_with_labels(frame.iloc[:, i])]
        if not positions:
            raise InputError(
                "fill_down found no column of labels. Name the column to fill.", option="fill_down"
            )
    else:
        given = [*map(cell_text, columns if isinstance(columns, list | tuple) else [columns])]
        if unknown := [name for name in given if name not in names]:
            raise not_found("column", unknown[0], names)
        positions = [*map(names.index, given)]
    for i in positions:
        column = frame.iloc[:, i]
        frame.isetitem(i, column.mask(column.astype(object) == "").ffill().array)
