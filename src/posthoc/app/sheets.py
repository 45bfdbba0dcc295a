"""The table that the visitor's answers pick out of a file."""

from dataclasses import dataclass, field
from typing import Any

from htmltools import Tag, tags

import posthoc
from posthoc.app.controls import control, folded
from posthoc.app.fields import READING, WHERE, Answers
from posthoc.app.form_answers import reading_keywords
from posthoc.app.problems import for_page
from posthoc.app.workbook import Data, Workbook
from posthoc.errors import InputError
from posthoc.pipeline.keywords import WITH_TABLES
from posthoc.pipeline.proposing import checked
from posthoc.readers.files import Choices
from posthoc.readers.preview import Preview, as_read, as_recognised
from posthoc.readers.tables.reader import table_of_frame
from posthoc.readers.tables.table import Table

_OF_THE_FILE = ("encoding", "separator", "decimal", "keep_rows")


@dataclass(eq=False)
class Sheet:
    """The data under one set of answers. There is a `table` unless there is a `problem`."""

    data: Data
    book: Workbook | None = None
    # Those of `tables` if the table has a `number` in its list, and otherwise those of `read`.
    keywords: dict[str, Any] = field(default_factory=dict)
    number: int | None = None
    # Missing codes go to `compare`, as on the command line: `read` would apply them to ids too.
    codes: dict[str, Any] = field(default_factory=dict)
    cells: Preview | None = None
    table: Table | None = None
    problem: InputError | None = None

    @property
    def place(self) -> tuple[str | None, int | None]:
        """Which table it is."""
        return self.keywords.get("sheet"), self.number


def _read(sheet: Sheet, answers: Answers) -> None:
    sheet.keywords = keywords = reading_keywords(answers)
    sheet.codes = {"missing": keywords.pop("missing")} if "missing" in keywords else {}
    number, as_it_stands = keywords.pop("table", None), keywords.pop("as_it_stands", False)
    whole = {name: own for name, own in keywords.items() if name in _OF_THE_FILE}
    if sheet.book is None or sheet.book.keywords != whole:
        sheet.book = Workbook.of(sheet.data, whole)
    book, listed = sheet.book, sheet.book.find(keywords.get("sheet"), number)
    name = keywords.pop("sheet", listed.table.sheet if listed else next(iter(book.grids), ""))
    keywords |= {"sheet": name} if len(book.grids) > 1 else {}
    grid = book.grids.get(name)
    sheet.cells = Preview(grid) if grid else None
    if as_it_stands or not {*keywords} <= {*WITH_TABLES}:
        if listed and sum(own.table.sheet == name for own in book.tables) > 1:
            keywords.setdefault("cells", listed.table.cells)
    elif "cells" in keywords:
        found = posthoc.tables(sheet.data.opened(), **keywords)
        if len(found) == 1 and found[0].roles:
            sheet.number, sheet.table = 1, found[0]
    elif listed:
        sheet.number, sheet.table = listed
    if sheet.table:
        sheet.cells = as_recognised(grid, sheet.table) if grid else None
        return
    choices = Choices(**{name: own for name, own in keywords.items() if name != "fill_down"})
    sheet.cells = as_read(grid, choices) if grid else None
    table = table_of_frame(posthoc.read(sheet.data.opened(), **keywords), name, as_it_stands=True)
    if table is None:
        raise InputError("These cells hold no column of numbers.", option="cells")
    sheet.table = checked(table)


def read_sheet(data: Data, book: Workbook | None, answers: Answers) -> Sheet:
    """As much as can be read. `book` is what was read before, and spares reading it again."""
    sheet = Sheet(data, book)
    try:
        _read(sheet, answers)
    except InputError as error:
        sheet.problem = for_page(error, "cells" if sheet.cells else "data")
    return sheet


def reading_form(sheet: Sheet, version: int) -> Tag:
    """The controls that apply to this kind of file, blank but for the table that was taken."""
    shown, names = {"missing", "fill_down"}, [*filter(None, sheet.book.grids if sheet.book else ())]
    if sheet.cells or sheet.problem:
        shown |= {own.name for own in READING} | {"cells"}
    if names:
        shown -= {"separator", "encoding"}
        shown |= {"sheet"} if len(names) > 1 else set()
    answers = {"sheet": [sheet.keywords.get("sheet", "")], "table": [str(sheet.number or "")]}
    choices = {"sheet": {name: name for name in names if len(names) > 1}}
    controls = (control(own, answers, choices, shown) for own in (*WHERE, *READING))
    return tags.form(
        {"data-input": "reading", "data-version": version},
        folded("If the table was misread", controls),
    )
