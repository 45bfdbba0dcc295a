"""A result as an Excel workbook: numbers as numbers, and text that never runs as a formula."""

import io
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from posthoc import limits
from posthoc.model import frames
from posthoc.model.analyses import AnyModel, ComparisonModel
from posthoc.report.blocks import Items, laid_out, visible
from posthoc.report.collection import SEPARATE_ERROR_RATES, Chapter, collection_of
from posthoc.report.full_report import Contents, contents
from posthoc.report.printout import document_of

_MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_MOST_DIGITS = 15  # Excel rounds a longer whole number, which would spoil a seed.
_WIDEST = 100


def _write(sheet: Any, row: int, column: int, value: Any, look: Any = None) -> None:
    """Write one cell. Text is never taken for a formula or for markup."""
    if isinstance(value, list | tuple | dict):
        value = json.dumps(value, ensure_ascii=False) if value else None
    if pd.isna(value):
        return
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, look)
    elif isinstance(value, float | int) and math.isfinite(value) and not _too_long(value):
        sheet.write_number(row, column, value, look)
    else:
        text = visible(str(value))
        limits.check(len(text), _MOST_CHARACTERS, "characters in a cell", "Save as CSV instead.")
        # XlsxWriter takes text between these tags for its own markup, unless it is cut in pieces.
        if text.startswith("<r>") and text.endswith("</r>"):
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        else:
            sheet.write_string(row, column, text, look)


def _too_long(number: float) -> bool:
    return isinstance(number, int) and abs(number) >= 10**_MOST_DIGITS


def _sheet(book: Any, name: str, table: pd.DataFrame, prose: bool = False) -> None:
    """Add a sheet that holds one table. In one of `prose`, the cells wrap."""
    limits.check(len(table), _MOST_ROWS, "rows on a sheet", "Save as CSV instead.")
    sheet = book.add_worksheet(name)
    head = book.add_format({"bold": True, "bottom": 1})
    look = book.add_format({"text_wrap": True, "align": "left", "valign": "top"}) if prose else None
    for at, (title, column) in enumerate(table.items()):
        values = column.astype(object).tolist()
        _write(sheet, 0, at, title, head)
        for row, value in enumerate(values, 1):
            _write(sheet, row, at, value, look)
        longest = max(len(text) for text in [title, *values[:1000]] if isinstance(text, str))
        least = 11 if any(isinstance(value, float) for value in values[:1000]) else 6
        sheet.set_column(at, at, min(max(longest + 2, least), _WIDEST))
    sheet.freeze_panes(1, 0)


def _notes(model: AnyModel, report: Contents | None) -> Iterator[tuple[str, str]]:
    """Yield what a reader of the tables needs to know."""
    metadata = model.metadata
    yield "Analysis", metadata.title
    if not isinstance(model, ComparisonModel):
        yield from (("Warning", text) for text in metadata.warnings)
        yield from document_of(model).footer
        return
    report = report or contents(model)
    for section in report.sections:
        for block in laid_out(section.verdicts):
            texts = [block.lead, *block.items] if isinstance(block, Items) else []
            yield from ((section.heading or "Conclusion", text) for text in texts)
    yield from (("Warning", text) for text in report.warnings)
    yield from report.footer
    yield "Methods paragraph", report.paragraph
    yield from (("Reference", text) for text in report.references)
    yield "To reproduce", report.call


def _settings(settings: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield a row for each setting, and for each item of one that is a list."""
    for name, value in settings.items():
        items = value if isinstance(value, list) and value else [value]
        for item in items:
            yield name, item


def _tables(model: AnyModel, report: Contents | None = None) -> dict[str, pd.DataFrame]:
    """Return the table for each sheet of a result's workbook."""
    tables = {"Results": frames.main_table(model)}
    if isinstance(model, ComparisonModel):
        tables = {"Comparisons": tables["Results"], "Groups": frames.frame(model.groups)}
        if model.stages is not None:
            tables["Stages"] = frames.frame(model.stages)
        if model.overall:
            tables["Overall tests"] = frames.main_table(model.overall)
        if model.check:
            tables["Sensitivity"] = frames.main_table(model.check)
    notes = [
        (topic, text[start : start + _MOST_CHARACTERS])
        for topic, text in _notes(model, report)
        for start in range(0, len(text), _MOST_CHARACTERS)
    ]
    settings = [*_settings(model.metadata.settings)]
    return tables | {
        "Notes": pd.DataFrame(notes, columns=["topic", "note"]),
        "Settings": pd.DataFrame(settings, columns=["setting", "value"], dtype=object),
    }


def _workbook(tables: dict[str, pd.DataFrame]) -> bytes:
    with Workbook(out := io.BytesIO(), {"in_memory": True}) as book:
        for name, table in tables.items():
            _sheet(book, name, table, prose=name in ("Overview", "Notes", "Settings", "Methods"))
    return out.getvalue()


def to_excel(model: AnyModel) -> bytes:
    """Return a sheet for each table, one of notes, and one of settings."""
    return _workbook(_tables(model))


def collection_to_excel(title: str, chapters: Sequence[Chapter]) -> bytes:
    """Return an overview, and the same sheets with a first column that names each analysis."""
    collection = collection_of(title, chapters, image_form=None)
    by_sheet: dict[str, dict[str, pd.DataFrame]] = {}
    models = [chapter.model for chapter in chapters if chapter.model]
    for model, (heading, report, _) in zip(models, collection.chapters, strict=True):
        for name, table in _tables(model, report).items():
            by_sheet.setdefault(name, {})[heading] = table.astype(object)

    overview = [*collection.overview, ("All", SEPARATE_ERROR_RATES)]
    sheets = {"Overview": pd.DataFrame(overview, columns=["analysis", "conclusion"])}
    for name, tables in by_sheet.items():
        sheets[name] = pd.concat(tables, names=["analysis"]).reset_index("analysis")
    methods = [*collection.methods, *(("Reference", entry) for entry in collection.references)]
    return _workbook(sheets | {"Methods": pd.DataFrame(methods, columns=["topic", "note"])})
