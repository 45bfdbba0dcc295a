"""The table that the visitor's answers pick out of a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import Any

from htmltools import Tag, tags

import posthoc
from posthoc.app.controls import control, folded
from posthoc.app.fields import READING, WHERE, Answers
from posthoc.app.form_answers import reading_keywords
from posthoc.app.problems import for_page
from posthoc.app.workbook import InputFile, Workbook
from posthoc.errors import InputError
from posthoc.pipeline.keywords import WITH_TABLES
from posthoc.pipeline.role_checks import checked
from posthoc.projects.data_files import EntryData
from posthoc.projects.entry import Entry, entries_for, recorded
from posthoc.readers.files import Choices
from posthoc.readers.preview import Preview, as_read, as_recognised
from posthoc.readers.tables.reader import table_of_frame, with_roles
from posthoc.readers.tables.reading import Role
from posthoc.readers.tables.table import Table

_OF_THE_FILE = ("encoding", "separator", "decimal", "keep_rows")


@dataclass(eq=False)
class Sheet:
    """The data under one set of answers. There is a `table` unless there is a `problem`."""

    data: InputFile
    book: Workbook | None = None
    # Those of `tables` if the table has a `number` in its list, and otherwise those of `read`.
    keywords: dict[str, Any] = field(default_factory=dict)
    number: int | None = None
    # Missing codes go to `compare`, as on the command line: `read` would apply them to ids too.
    codes: dict[str, Any] = field(default_factory=dict)
    cells: Preview | None = None
    table: Table | None = None
    problem: InputError | None = None
    # The table as the reader gave it, if the user has changed its roles.
    before: Table | None = None

    @classmethod
    def of_entry(cls, data: InputFile, source: EntryData) -> "Sheet":
        """Return the data of a project's analysis."""
        return cls(data, None, dict(source.keywords), source.number, table=source.table)

    @property
    def is_a_result(self) -> bool:
        """Whether the file is a stored result, and holds no data."""
        return self.data.is_a_result

    @property
    def proposed(self) -> Table | None:
        """The table with the roles that the command line would give it."""
        return self.before or self.table

    @property
    def place(self) -> tuple[object, object]:
        """Which table it is: its sheet, and its range or else its number."""
        sheet = self.table.sheet if self.table else self.keywords.get("sheet", "")
        return sheet, self.keywords.get("cells") or self.number

    def with_roles(self, chosen: Mapping[int, Role]) -> "Sheet":
        """Return the same cells, with other roles for their dimensions."""
        assert self.table is not None
        table = checked(with_roles(self.table, chosen))
        cells = as_recognised(self.cells.grid, table) if self.cells and self.number else self.cells
        return replace(self, table=table, cells=cells, before=self.proposed)

    def entry(self, keywords: Mapping[str, Any]) -> Entry:
        """Return this table, under these keywords of `compare`, as an analysis of a project."""
        name = PureWindowsPath(self.data.name).name
        read = {key: value for key, value in self.keywords.items() if key != "sheet"}
        compare = {**keywords, **self.codes}
        if self.table is None or self.number is None:
            return Entry(name, name, self.keywords.get("sheet"), read=read, compare=compare)

        # The file's other tables are needed to give this one a name of its own.
        cells = read.pop("cells", None)
        listed = [table for _, table in self.book.tables] if self.book and not cells else []
        others = [
            table
            for table in listed
            if (table.sheet, table.cells) != (self.table.sheet, self.table.cells)
        ]
        entry = entries_for(name, [self.table, *others], read, fixed=bool(cells))[0]
        return replace(entry, cells=cells or entry.cells, assumed=False, compare=recorded(compare))


def _read(sheet: Sheet, answers: Answers) -> None:
    """Fill in a sheet's table and its preview, as the answers about reading say."""
    sheet.keywords = keywords = reading_keywords(answers)
    sheet.codes = {"missing": keywords.pop("missing")} if "missing" in keywords else {}
    number = keywords.pop("table", None)
    as_it_stands = keywords.pop("as_it_stands", False)

    # The file is read again only if an answer about the whole file has changed.
    whole = {name: setting for name, setting in keywords.items() if name in _OF_THE_FILE}
    if sheet.book is None or sheet.book.keywords != whole:
        sheet.book = Workbook.of(sheet.data, whole)
    book = sheet.book

    # Find the sheet, and show its cells even if what follows fails.
    listed = book.find(keywords.get("sheet"), number)
    name = keywords.pop("sheet", listed.table.sheet if listed else next(iter(book.grids), ""))
    if len(book.grids) > 1:
        keywords["sheet"] = name
    grid = book.grids.get(name)
    sheet.cells = Preview(grid) if grid else None

    # Some answers, such as the row of the header, apply only to cells that are read as they stand.
    if as_it_stands or not {*keywords} <= {*WITH_TABLES}:
        if listed and sum(other.table.sheet == name for other in book.tables) > 1:
            keywords.setdefault("cells", listed.table.cells)
    elif "cells" in keywords:
        found = posthoc.tables(sheet.data.opened(), **keywords)
        if len(found) == 1:
            sheet.number = 1
            sheet.table = found[0]
    elif listed:
        sheet.number, sheet.table = listed
    if sheet.table:
        sheet.cells = as_recognised(grid, sheet.table) if grid else None
        return

    # No table that was found is meant, so the cells are read as plain columns.
    settings = {name: setting for name, setting in keywords.items() if name != "fill_down"}
    choices = Choices(**settings)
    sheet.cells = as_read(grid, choices) if grid else None
    table = table_of_frame(posthoc.read(sheet.data.opened(), **keywords), name, as_it_stands=True)
    if table is None:
        raise InputError("These cells hold no column of numbers.", option="cells")
    sheet.table = checked(table)


def read_sheet(data: InputFile, book: Workbook | None, answers: Answers) -> Sheet:
    """Read as much as can be read. A `book` that was read before is not read again."""
    sheet = Sheet(data, book)
    try:
        _read(sheet, answers)
    except InputError as error:
        sheet.problem = for_page(error, "cells" if sheet.cells else "data")
    return sheet


def reading_form(sheet: Sheet, given: Answers, version: int) -> Tag:
    """Return the controls that apply to this kind of file, with the table that is open."""
    shown = {"missing", "fill_down"}
    names = [*filter(None, sheet.book.grids if sheet.book else ())]
    if sheet.cells or sheet.problem:
        shown |= {field.name for field in READING} | {"cells", "heading_rows", "label_columns"}
    if names:
        shown -= {"separator", "encoding"}
        if len(names) > 1:
            shown.add("sheet")
    answers = {
        **given,
        "sheet": [sheet.keywords.get("sheet", "")],
        "table": [str(sheet.number or "")],
    }
    choices = {"sheet": {name: name for name in names if len(names) > 1}}
    controls = (control(field, answers, choices, shown) for field in (*WHERE, *READING))
    return tags.form(
        {"data-input": "reading", "data-version": version},
        folded("If the table was misread", controls),
    )
