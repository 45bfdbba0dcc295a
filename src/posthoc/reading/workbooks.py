"""Spreadsheets: xlsx, xls and ods.

python-calamine reads the cells, but it returns errors such as #DIV/0!, and formulas that were never
calculated, as blanks, which would pass for missing values. It also builds the full rectangle
around the cells. So the file is inspected first.
"""

import datetime
import io
import re
import zipfile
import zlib
from typing import Any

from posthoc import limits
from posthoc.errors import InputError, listing, not_found
from posthoc.reading.grid import Grid, check_extent
from posthoc.reading.numbers import cell_text

_XLSX_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_XLSX_ERROR = re.compile(rb'(<(?:\w+:)?c\s[^>]*?\bt=)"e"')
_XLSX_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ODS_ERROR = re.compile(rb'<table:table-cell\s[^>]*calcext:value-type="error"[^>]*?(/?)>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^>]*|/)?>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')


def _mend_xlsx(xml: bytes) -> bytes:
    rows = columns = 0
    widest = b""
    for cell in _XLSX_CELL.finditer(xml):
        letters, rows = cell[1], max(rows, int(cell[2]))
        if (len(letters), letters) > (len(widest), widest):
            widest = letters
    for letter in widest:
        columns = 26 * columns + letter - ord("A") + 1
    check_extent(rows, rows * columns)
    if b"<f" in xml:
        xml = _XLSX_UNCALCULATED.sub(rb'<c r="\1" t="str"><v>#UNCALCULATED FORMULA</v></c>', xml)
    return _XLSX_ERROR.sub(rb'\1"str"', xml) if b't="e"' in xml else xml


def _mend_ods(xml: bytes) -> bytes:
    row = column = widest = 0
    for tag in _ODS_TAG.finditer(xml):
        attributes = tag[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if tag[1] == b"table":
            row = widest = 0
        elif tag[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value-type" in attributes:
                widest = max(widest, column)
                check_extent(row, row * widest)

    def as_text(cell: re.Match[bytes]) -> bytes:
        repeat = found[0] if (found := _ODS_REPEAT.search(cell[0])) else b""
        own = b'office:value-type="string"' + (b" table:" + repeat if repeat else b"")
        return (
            b"<table:table-cell " + own + (b' office:string-value="#ERROR"/>' if cell[1] else b">")
        )

    return _ODS_ERROR.sub(as_text, xml)


def _inspected(content: bytes) -> bytes:
    """The archive within the limits, with its error cells turned into text."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check(size, limits.UNPACKED_BYTES, "bytes unpacked", "Save the one sheet as CSV.")
        mended = {}
        for name in archive.namelist():
            if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                if (new := (_mend_ods if name == "content.xml" else _mend_xlsx)(xml)) != xml:
                    mended[name] = new
        if not mended:
            return content
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, mended.get(name) or archive.read(name))
    return out.getvalue()


def _restore_xls_errors(content: bytes, name: str, rows: list[list[Any]]) -> None:
    import xlrd

    sheet = xlrd.open_workbook(file_contents=content, logfile=io.StringIO()).sheet_by_name(name)
    for r, row in enumerate(rows[: sheet.nrows]):
        for c, kind in enumerate(sheet.row_types(r)[: len(row)]):
            if kind == xlrd.XL_CELL_ERROR:
                row[c] = xlrd.error_text_from_code[sheet.cell_value(r, c)]


def _choose_sheet(book: Any, sheet: str | int | None, guesses: list[str]) -> str:
    names: list[str] = book.sheet_names
    if sheet is None:
        shown = [s.name for s in book.sheets_metadata if str(s.visible).endswith(".Visible")]
        sheets = map(book.get_sheet_by_name, shown or names)
        name = next((s.name for s in sheets if s.height > 2 and s.width > 1), names[0])
        if len(names) > 1:
            guesses.append(f"sheet {name!r} of {listing(names)} (--sheet)")
        return name
    text = str(sheet)
    alike = [name for name in names if name.strip().casefold() == text.strip().casefold()]
    if isinstance(sheet, str) and (text in names or len(alike) == 1):
        return text if text in names else alike[0]
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    raise not_found("sheet", sheet, names)


def _text(cell: Any) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    return cell.isoformat() if isinstance(cell, datetime.date) else cell_text(cell).strip()


def read_workbook(content: bytes, sheet: str | int | None) -> Grid:
    """One sheet's cells. `sheet` is a name, or a position counted from 1."""
    from python_calamine import CalamineError, CalamineWorkbook

    grid, zipped = Grid([], []), content.startswith(b"PK")
    try:
        book = CalamineWorkbook.from_filelike(
            io.BytesIO(_inspected(content) if zipped else content)
        )
        name = _choose_sheet(book, sheet, grid.guesses)
        chosen = book.get_sheet_by_name(name)
        rows = chosen.to_python(skip_empty_area=False) if chosen.height else []
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"The workbook cannot be read: is it damaged or protected? ({error})"
        ) from None
    if not zipped:
        _restore_xls_errors(content, name, rows)
    # A label merged down over several rows belongs to each of them.
    for (top, left), (bottom, _) in chosen.merged_cell_ranges or []:
        if top < len(rows) and left < len(rows[top]) and isinstance(rows[top][left], str):
            for row in rows[top + 1 : bottom + 1]:
                if any(cell != "" for cell in row):
                    row[left] = rows[top][left]
    for number, row in enumerate(rows, start=1):
        if any(cells := list(map(_text, row))):
            grid.rows.append(cells)
            grid.numbers.append(number)
    return grid
