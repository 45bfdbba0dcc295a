"""The sheet as a spreadsheet shows it, with the chosen table marked."""

import json
import re
from collections.abc import Iterator

import pandas as pd
from htmltools import Tag, TagAttrs, TagList, tags

from posthoc.app.problems import in_page_words
from posthoc.app.role_controls import role_form
from posthoc.app.sheets import Sheet
from posthoc.app.workbook import Workbook
from posthoc.errors import counted, in_words
from posthoc.readers.grid import letters
from posthoc.readers.numbers import cell_text
from posthoc.readers.preview import Preview
from posthoc.readers.provenance import Provenance
from posthoc.readers.tables.table import Table, full_title
from posthoc.report.blocks import visible

_ROWS = 120
_COLUMNS = 40
_CHARACTERS = 40
_MANY_DECIMALS = re.compile(r"-?\d+\.\d{9,}")


def _short(text: str) -> str:
    if _MANY_DECIMALS.fullmatch(text):
        return f"{float(text):.7g}"
    return visible(text if len(text) <= _CHARACTERS else f"{text[: _CHARACTERS - 1]}…")


def _shown_rows(cells: Preview) -> list[int]:
    """Return the sheet's first rows, the table's first and last, and those that are left out."""
    numbers = cells.grid.numbers
    table = [i for i, number in enumerate(numbers) if number in cells.rows] or [0]
    aside = [i for i, number in enumerate(numbers) if number in cells.left_out][:_ROWS]
    around = {*range(table[0] - 2, table[0] + _ROWS), *range(table[-1] - 4, table[-1] + 12)}
    return sorted(i for i in {*range(_ROWS), *around, *aside} if 0 <= i < len(numbers))


def _shown_columns(cells: Preview) -> list[int]:
    every = range(max(map(len, cells.grid.rows), default=0))
    of_table = [i for i in every if cells.grid.position(i) in cells.columns]
    return sorted({*every[:_COLUMNS], *of_table[:_COLUMNS]})


def _cell(cells: Preview, number: int, position: int, text: str) -> Tag:
    """Return one cell of the preview, with a class that says what became of it."""
    look = None
    if number in cells.left_out and position in cells.columns:
        look = "out"
    elif role := cells.roles.get((number, position)):
        look = f"head role-{role}"
    elif number in cells.rows and position in cells.columns:
        look = "head" if number in cells.header else "in"
    return tags.td({"data-cell": f"{letters(position)}{number}"}, _short(text), class_=look)


def _lines(cells: Preview, columns: list[int]) -> Iterator[Tag]:
    """Yield the rows of the preview, with a line that counts those that are not shown."""
    grid = cells.grid
    before = -1
    for i in _shown_rows(cells):
        if i > before + 1:
            hidden = counted(i - before - 1, "row")
            yield tags.tr(tags.th("⋮"), tags.td(f"{hidden} not shown", colspan=len(columns)))
        row = grid.rows[i]
        number = grid.numbers[i]
        before = i
        line = [
            _cell(cells, number, grid.position(c), row[c] if c < len(row) else "") for c in columns
        ]
        reason = cells.left_out.get(number)
        note = tags.td(f"left out: {reason}", class_="reason") if reason else None
        yield tags.tr(tags.th(number, scope="row"), *line, note)


def _grid(cells: Preview) -> Tag:
    columns = _shown_columns(cells)
    names = (tags.th(letters(cells.grid.position(c)), scope="col") for c in columns)
    return tags.table(tags.thead(tags.tr(tags.td(), *names)), tags.tbody(*_lines(cells, columns)))


def _declared(frame: pd.DataFrame) -> Tag:
    """Return the first cells of a file that has typed columns, and so no sheet to show."""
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


def _reading(table: Table) -> Iterator[Tag]:
    """Yield how the table was read, in a sentence, or why it cannot be analysed."""
    text = visible(in_page_words(table.description))
    value = table.roles.get("value", [])
    outcomes = [value] if isinstance(value, str) else value
    if table.layout == "long" and outcomes and value != ["*"]:
        text = f"{visible(in_words(outcomes))}: {text}"
    yield tags.p(text, id="description", class_="description" if table.roles else "caution")


def _remarks(table: Table) -> Iterator[Tag]:
    source = Provenance.of(table.data.attrs)
    if source.guesses:
        yield tags.p(
            visible(in_page_words(f"Guessed: {'; '.join(source.guesses)}.")), class_="hint"
        )
    yield from (tags.p(visible(in_page_words(text)), class_="caution") for text in source.warnings)


def sheet_view(sheet: Sheet, version: int) -> TagList:
    """Return how the table was read, its cells, their roles, and what was guessed."""
    table = sheet.table
    if sheet.cells:
        cells = _grid(sheet.cells)
    elif table:
        cells = _declared(table.data)
    else:
        return TagList()
    region: TagAttrs = {"role": "region", "aria-label": "The cells of the sheet", "tabindex": 0}
    listed = table and sheet.number and "cells" not in sheet.keywords
    return TagList(
        *(_reading(table) if table else ()),
        tags.div(
            region,
            {"data-chosen": _key(table.sheet, sheet.number) if table and listed else ""},
            cells,
            class_="sheet",
            id="cells",
        ),
        role_form(table, version) if table else None,
        *(_remarks(table) if table else ()),
    )


def _key(sheet: str, number: int | None) -> str:
    return json.dumps({"sheet": [sheet], "table": [str(number)]})


def table_list(book: Workbook) -> Tag | None:
    """Return the file's tables by sheet and title, if it has several."""
    if len(book.tables) < 2:
        return None
    lines = []
    for number, table in book.tables:
        title = "" if full_title(table) in (table.sheet, "Table") else full_title(table)
        lines.append(
            tags.label(
                tags.input({"data-table": _key(table.sheet, number)}, type="radio", name="listed"),
                tags.strong(
                    visible(": ".join(filter(None, [table.sheet, title])) or f"Table {number}")
                ),
                tags.span(f" {table.cells}, {visible(table.description)}", class_="hint"),
                class_=None if table.roles else "unusable",
            )
        )
    heading = tags.legend(counted(len(lines), "table"))
    button = tags.button("Analyse all", id="run-all", class_="btn btn-sm btn-outline-primary")
    return tags.fieldset(
        heading, tags.div(*lines, class_="table-list"), tags.div(button, class_="buttons")
    )
