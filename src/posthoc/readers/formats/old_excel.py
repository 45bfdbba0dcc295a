"""xls workbooks, through xlrd, which keeps error cells and builds no rectangle around the cells."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from posthoc.readers.grid import UNCALCULATED, letters

# The kinds of record in an xls file that we read ourselves, since xlrd hides what they say.
_FORMULA = 0x0006
_SHEET = 0x0085
_BEGIN = 0x0809
_END = 0x000A
# A formula's record holds its stored result in bytes 6 to 13, and its tokens from byte 22.
_RESULT_IS_EMPTY_TEXT = 3
_RESULT_IS_NO_NUMBER = b"\xff\xff"
_EMPTY_TEXT_TOKEN = b"\x17\x00"
_SHARED_FORMULA_TOKEN = b"\x01"
_LAST_DAY = 2_958_000  # Dates end in the year 9999.


def open_xls(content: bytes) -> Any:
    """Return the workbook, with no sheet read yet."""
    import xlrd

    return xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        on_demand=True,
        ragged_rows=True,
        formatting_info=True,
    )


def _records(book: Any, at: int) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the content of each record of the part that starts at this place."""
    depth = 0
    while at + 4 <= len(book.mem):
        kind, size = struct.unpack_from("<HH", book.mem, at)
        # A chart within a sheet has a beginning and an end of its own.
        depth += (kind == _BEGIN) - (kind == _END)
        if not depth:
            return
        yield kind, book.mem[at + 4 : at + 4 + size]
        at += 4 + size


def _worksheets(book: Any) -> list[tuple[int, bool]]:
    """Return where each worksheet starts, and whether it is hidden.

    The oldest files hold only one.
    """
    records = (record for kind, record in _records(book, book.base) if kind == _SHEET)
    entries = [struct.unpack_from("<iBB", record) for record in records if len(record) >= 6]
    found = [(book.base + start, bool(hidden)) for start, hidden, chart in entries if not chart]
    return found if len(found) == book.nsheets else [(book.base, False)] * book.nsheets


def visible_sheets(book: Any) -> list[str]:
    """Return the names of the sheets that are not hidden."""
    sheets = zip(book.sheet_names(), _worksheets(book), strict=True)
    return [name for name, (_, hidden) in sheets if not hidden]


def _uncalculated(book: Any, index: int) -> list[tuple[int, int]]:
    """Return the row and column of each formula that was saved without being calculated.

    Its stored result is the empty text, although the formula holds no such text.
    """
    start, _ = _worksheets(book)[index]
    found = []
    for kind, record in _records(book, start):
        if kind != _FORMULA:
            continue
        is_empty = record[6] == _RESULT_IS_EMPTY_TEXT and record[12:14] == _RESULT_IS_NO_NUMBER
        tokens = record[22:]
        # The tokens of a shared formula stand elsewhere, so it may well hold an empty text.
        may_give_empty = _EMPTY_TEXT_TOKEN in tokens or tokens.startswith(_SHARED_FORMULA_TOKEN)
        if is_empty and not may_give_empty:
            found.append(struct.unpack_from("<HH", record))
    return found


def xls_rows(book: Any, name: str) -> tuple[list[list[Any]], list[Any]]:
    """Return a sheet's cells, and its merged ranges as ((top, left), (bottom, right))."""
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_DAY:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            if cell.value < 1:  # The number counts days, so this is a time of day.
                return moment.time()
            return moment if cell.value % 1 else moment.date()
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    sheet = book.sheet_by_name(name)
    rows = [[*map(value, sheet.row(r))] for r in range(sheet.nrows)]
    for row, column in _uncalculated(book, book.sheet_names().index(name)):
        rows[row][column] = f"{UNCALCULATED}{letters(column)}{row + 1}"
    merged = [((top, left), (end - 1, right - 1)) for top, end, left, right in sheet.merged_cells]
    return rows, merged
