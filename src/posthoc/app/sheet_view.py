"""The sheet as a spreadsheet shows it, with the chosen table marked."""

import re
from collections.abc import Iterator

import pandas as pd
from htmltools import Tag, TagAttrs, TagList, tags

from posthoc.app.problems import in_page_words
from posthoc.app.sheets import Sheet
from posthoc.errors import counted
from posthoc.readers.grid import letters
from posthoc.readers.numbers import cell_text
from posthoc.readers.preview import Preview
from posthoc.readers.source import Source
from posthoc.report.blocks import visible

_ROWS, _COLUMNS, _CHARACTERS = 120, 40, 40
_MANY_DECIMALS = re.compile(r"-?\d+\.\d{9,}")


def _short(text: str) -> str:
    if _MANY_DECIMALS.fullmatch(text):
        return f"{float(text):.7g}"
    return visible(text if len(text) <= _CHARACTERS else f"{text[: _CHARACTERS - 1]}…")


def _shown_rows(cells: Preview) -> list[int]:
    """The sheet's first rows, the table's first and last, and those that are left out."""
    numbers = cells.grid.numbers
    table = [i for i, number in enumerate(numbers) if number in cells.rows] or [0]
    aside = [i for i, number in enumerate(numbers) if number in cells.left_out][:_ROWS]
    around = {*range(table[0] - 2, table[0] + _ROWS), *range(table[-1] - 4, table[-1] + 12)}
    return sorted(i for i in {*range(_ROWS), *around, *aside} if 0 <= i < len(numbers))


def _shown_columns(cells: Preview) -> list[int]:
    every = range(max(map(len, cells.grid.rows), default=0))
    own = [i for i in every if cells.grid.position(i) in cells.columns]
    return sorted({*every[:_COLUMNS], *own[:_COLUMNS]})


def _lines(cells: Preview, columns: list[int]) -> Iterator[Tag]:
    grid, before = cells.grid, -1
    for i in _shown_rows(cells):
        if i > before + 1:
            hidden = counted(i - before - 1, "row")
            yield tags.tr(tags.th("⋮"), tags.td(f"{hidden} not shown", colspan=len(columns)))
        row, number, before = grid.rows[i], grid.numbers[i], i
        look = "head" if number in cells.header else "in" if number in cells.rows else None
        line = [
            tags.td(
                {"data-cell": f"{letters(grid.position(c))}{number}"},
                _short(row[c]) if c < len(row) else "",
                class_=look if grid.position(c) in cells.columns else None,
            )
            for c in columns
        ]
        reason = cells.left_out.get(number)
        note = tags.td(f"left out: {reason}", class_="reason") if reason else None
        yield tags.tr(tags.th(number, scope="row"), *line, note, class_="out" if reason else None)


def _grid(cells: Preview) -> Tag:
    columns = _shown_columns(cells)
    names = (tags.th(letters(cells.grid.position(c)), scope="col") for c in columns)
    return tags.table(tags.thead(tags.tr(tags.td(), *names)), tags.tbody(*_lines(cells, columns)))


def _declared(frame: pd.DataFrame) -> Tag:
    part = pd.DataFrame(frame).iloc[:_ROWS, :_COLUMNS].astype(object)
    names = (tags.th(_short(str(name)), scope="col") for name in part.columns)
    lines = (
        tags.tr(
            tags.th(number, scope="row"),
            *(tags.td("" if pd.isna(x) else _short(cell_text(x)), class_="in") for x in row),
        )
        for number, row in enumerate(part.to_numpy(), 1)
    )
    return tags.table(tags.thead(tags.tr(tags.td(), *names)), tags.tbody(*lines))


def _remarks(sheet: Sheet) -> Iterator[Tag]:
    if sheet.frame is None:
        return
    source, (rows, columns) = Source.of(sheet.frame.attrs), sheet.frame.shape
    size = (
        f"The table, in blue, has {counted(rows, 'row')} of data in {counted(columns, 'column')}."
    )
    guesses = f" Guessed: {'; '.join(source.guesses)}." if source.guesses else ""
    yield tags.p(visible(in_page_words(size + guesses)), class_="hint")
    for text in source.warnings:
        yield tags.p(visible(in_page_words(text)), class_="caution")


def sheet_view(sheet: Sheet) -> TagList:
    """The tables to choose among, the cells, and what was guessed."""
    if sheet.cells is None and sheet.frame is None:
        return TagList()
    chosen = sheet.keywords.get("cells")
    ranges = [(text.split()[0], text) for text in (sheet.cells.tables if sheet.cells else ())]
    buttons = [
        tags.button(
            {"data-range": cells, "aria-pressed": "true" if cells == chosen else "false"},
            visible(text),
            type="button",
            id=f"range-{number}",
            class_="btn btn-sm btn-outline-primary",
        )
        for number, (cells, text) in enumerate(ranges)
    ]
    table = _grid(sheet.cells) if sheet.cells else _declared(pd.DataFrame(sheet.frame))
    region: TagAttrs = {"role": "region", "aria-label": "The cells of the sheet", "tabindex": 0}
    return TagList(
        tags.div(*buttons, class_="buttons") if buttons else None,
        tags.div(region, table, class_="sheet", id="cells"),
        *_remarks(sheet),
    )
