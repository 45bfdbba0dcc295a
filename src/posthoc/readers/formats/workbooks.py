"""Spreadsheets: xlsx, ods and xls."""

import datetime
import io
import posixpath
import re
import struct
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from posthoc import limits
from posthoc.errors import InputError
from posthoc.readers.formats.old_excel import open_xls, visible_sheets, xls_rows
from posthoc.readers.formats.sheet_xml import Notes, mend_ods, mend_xlsx
from posthoc.readers.grid import Grid, check_extent
from posthoc.readers.numbers import cell_text, readings
from posthoc.readers.sheets import Sheets

_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_RECALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')


@dataclass(frozen=True)
class _Book:
    """The sheets' names, the visible ones, and the way to each one's cells and merged ranges."""

    names: list[str]
    visible: list[str]
    notes: dict[str, Notes]
    cells: Callable[[str], tuple[list[list[Any]], list[Any]]]


def _sheet_parts(parts: dict[str, bytes]) -> dict[str, str]:
    """Return each worksheet's name, by the file that holds it."""
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}

    names = {}
    for element in ElementTree.fromstring(parts["xl/workbook.xml"]).iter():
        if element.tag.endswith("}sheet"):
            link = next(value for key, value in element.items() if key.endswith("}id"))
            if link in targets:
                names[posixpath.normpath(targets[link]).lstrip("/")] = element.get("name", "")
    return names


def _zipped(content: bytes) -> _Book:
    """Open an xlsx or ods file, once what Calamine would lose or misread in it is mended."""
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check(size, limits.UNPACKED_BYTES, "bytes unpacked", "Save the one sheet as CSV.")
        parts = {name.replace("\\", "/"): archive.read(name) for name in archive.namelist()}

    notes = {}
    in_order = list[Notes]()
    if "content.xml" in parts:
        parts["content.xml"], in_order = mend_ods(parts["content.xml"])
        parts["mimetype"] = _ODS_TYPE
        parts.setdefault("META-INF/manifest.xml", b"<manifest/>")
    elif "xl/workbook.xml" in parts:
        stale = bool(_RECALCULATE.search(parts["xl/workbook.xml"]))
        named = {part.lower(): name for part, name in _sheet_parts(parts).items()}
        for part in (part for part in parts if part.lower() in named):
            parts[part], notes[named[part.lower()]] = mend_xlsx(parts[part], stale)

    mended = io.BytesIO()
    with zipfile.ZipFile(mended, "w") as copy:
        for name in list(parts):
            copy.writestr(name, parts.pop(name))
    mended.seek(0)
    book = CalamineWorkbook.from_filelike(mended)
    notes |= dict(zip(book.sheet_names, in_order, strict=False))
    sheets = [s for s in book.sheets_metadata if str(s.typ).endswith("WorkSheet")]

    def cells(name: str) -> tuple[list[list[Any]], list[Any]]:
        height, width = notes.get(name, Notes()).extent
        check_extent(height, height * width)
        sheet = book.get_sheet_by_name(name)
        rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
        return rows, sheet.merged_cell_ranges or []

    visible = [s.name for s in sheets if str(s.visible).endswith(".Visible")]
    return _Book([s.name for s in sheets], visible, notes, cells)


def _open(content: bytes) -> _Book:
    """Open a workbook of any kind."""
    if content.startswith(b"PK"):
        return _zipped(content)
    book = open_xls(content)
    notes: dict[str, Notes] = {}

    def cells(name: str) -> tuple[list[list[Any]], list[Any]]:
        sheet = book.sheet_by_name(name)
        notes[name] = Notes(
            hidden_rows={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
            hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
        )
        return xls_rows(book, name)

    return _Book(book.sheet_names(), visible_sheets(book), notes, cells)


def _text(cell: Any) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    return cell.isoformat() if isinstance(cell, datetime.date) else cell_text(cell).strip()


def _grid(book: _Book, name: str) -> Grid:
    """Return the cells of one sheet as text, without its empty rows."""
    rows, merged = book.cells(name)
    notes = book.notes.get(name, Notes())
    numbers = notes.rows or range(1, len(rows) + 1)
    grid = Grid([], [], columns=notes.columns, aggregates=notes.aggregates, sheet=name)
    grid.hidden_rows = notes.hidden_rows
    grid.hidden_columns = notes.hidden_columns

    for row, number in zip(rows, numbers, strict=False):
        if any(cell != "" for cell in row) and any(cells := list(map(_text, row))):
            grid.rows.append(cells)
            grid.numbers.append(number)

    # A label merged down over several rows belongs to each of them.
    for (top, left), (bottom, _) in merged:
        first = bisect_left(grid.numbers, top + 1)  # Calamine counts from 0, and the sheet from 1.
        end = bisect_left(grid.numbers, bottom + 2)
        column = bisect_left(notes.columns, left) if notes.columns else left
        stretch = grid.rows[first:end]
        if len(stretch) > 1 and grid.numbers[first] == top + 1 and column < len(stretch[0]):
            for row in stretch[1:]:
                row += [""] * (column + 1 - len(row))
                if not readings(stretch[0][column]):  # A merged number counts once.
                    row[column] = stretch[0][column]
    return grid


@contextmanager
def _readable() -> Iterator[None]:
    """Turn whatever a damaged workbook raises into one plain error."""
    from python_calamine import CalamineError
    from xlrd import XLRDError
    from xlrd.compdoc import CompDocError

    try:
        yield
    except InputError:
        raise
    except (
        *(CalamineError, XLRDError, CompDocError, zipfile.BadZipFile, zlib.error, struct.error),
        *(ElementTree.ParseError, EOFError, RuntimeError, LookupError, ValueError, AssertionError),
    ) as error:
        raise InputError(
            f"The workbook cannot be read: is it damaged or protected? ({error})"
        ) from None


def open_workbook(content: bytes) -> Sheets:
    """Open an xlsx, xls or ods file."""
    with _readable():
        book = _open(content)

    def grid(name: str) -> Grid:
        with _readable():
            return _grid(book, name)

    return Sheets(book.names, book.visible or book.names, grid)
