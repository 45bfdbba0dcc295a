"""The first step: the data that a visitor brought, and the table that is read from them."""

import io
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

import pandas as pd
from htmltools import Tag, tags

import posthoc
from posthoc.app.controls import control, folded
from posthoc.app.fields import READING, WHERE, Answers
from posthoc.app.form_answers import reading_keywords
from posthoc.app.problems import for_page
from posthoc.errors import InputError
from posthoc.readers.files import Choices
from posthoc.readers.preview import Preview, preview
from posthoc.readers.source import Source

EXAMPLES = {
    "asg": "Three serums, with 7 patients each (Celik 2022)",
    "cork": "Four sides of 28 cork trees (Rao 1948)",
    "johnsson-4-1": "Three groups of unequal size (Johnsson 1986)",
}


@dataclass(frozen=True, eq=False)
class Data:
    """A file's bytes. If it is not `saved`, a command can use it only once it is downloaded."""

    name: str
    content: bytes
    saved: bool = True

    @classmethod
    def example(cls, name: str) -> "Data":
        """One of the bundled data sets."""
        file = f"{name}.csv"
        return cls(file, files("posthoc.datasets").joinpath(file).read_bytes(), saved=False)

    def opened(self) -> io.BytesIO:
        """As a file, whose name may tell its format."""
        file = io.BytesIO(self.content)
        file.name = self.name
        return file


@dataclass(eq=False)
class Sheet:
    """The data under one set of answers. There is a `frame` unless there is a `problem`."""

    data: Data
    keywords: dict[str, Any] = field(default_factory=dict)
    # Missing codes go to `compare`, as on the command line: `read` would apply them to ids too.
    codes: dict[str, Any] = field(default_factory=dict)
    cells: Preview | None = None
    frame: pd.DataFrame | None = None
    problem: InputError | None = None


def _read(sheet: Sheet, answers: Answers) -> None:
    sheet.keywords = keywords = reading_keywords(answers)
    sheet.codes = {"missing": keywords.pop("missing")} if "missing" in keywords else {}
    choices = Choices(**{name: value for name, value in keywords.items() if name != "fill_down"})
    sheet.cells = preview(sheet.data.content, sheet.data.name, choices)
    open_choice = bool(sheet.cells and sheet.cells.tables) and not set(keywords) - {"sheet"}
    try:
        frame = posthoc.read(sheet.data.opened(), **keywords)
    except InputError:
        if not open_choice:
            raise
    else:
        source = Source.of(frame.attrs)
        if not (open_choice and source.needs_a_range(frame.columns.has_duplicates)):
            sheet.frame = frame
            return
    assert sheet.cells is not None
    sheet.cells = Preview(sheet.cells.grid, sheet.cells.sheets, sheet.cells.tables)
    raise InputError("This sheet holds several tables. Choose one of them below.", option="cells")


def read_sheet(data: Data, answers: Answers) -> Sheet:
    """As much as can be read."""
    sheet = Sheet(data)
    try:
        _read(sheet, answers)
    except InputError as error:
        sheet.problem = for_page(error, "cells" if sheet.cells else "data")
    return sheet


def reading_form(sheet: Sheet, version: int) -> Tag:
    """The controls that apply to this kind of file, all blank."""
    shown, names, answers = {"missing", "fill_down"}, [], {}
    if sheet.cells or sheet.problem:
        shown |= {own.name for own in READING} | {"cells"}
    if sheet.cells and sheet.cells.sheets:
        names, answers = sheet.cells.sheets, {"sheet": [sheet.cells.grid.sheet]}
        shown -= {"separator", "encoding"}
        shown |= {"sheet"} if len(names) > 1 else set()
    choices = {"sheet": {name: name for name in names if len(names) > 1}}
    return tags.form(
        {"data-input": "reading", "data-version": version},
        tags.div(*(control(own, answers, choices, shown) for own in WHERE), class_="fields"),
        folded("If the table was misread", (control(own, {}, {}, shown) for own in READING)),
    )
