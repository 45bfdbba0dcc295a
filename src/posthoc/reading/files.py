"""`read`: any supported file to a DataFrame."""

import gc
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import IO, Any

import pandas as pd

from posthoc import limits
from posthoc.errors import InputError, one_of, whole
from posthoc.reading.conversion import to_frame
from posthoc.reading.delimited import read_delimited
from posthoc.reading.layout import find_table
from posthoc.reading.numbers import MissingCodes, cell_text
from posthoc.reading.source import KEY, Source
from posthoc.reading.typed import read_labelled, read_parquet
from posthoc.reading.workbooks import read_workbook

File = str | os.PathLike[str] | IO[bytes] | IO[str]

_SIGNATURES = {
    b"PK\x03\x04": "a workbook",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"$FL2": ".sav",
    b"$FL3": ".sav",
    b"<stata_dta>": ".dta",
    b"PAR1\x15": "Parquet",
}
_LAYOUT = ("decimal", "header", "last_row")
_APPLIES = {
    "text": ("encoding", "separator", *_LAYOUT),
    "a workbook": ("sheet", *_LAYOUT),
    ".sav": ("encoding",),
    ".dta": ("encoding",),
    "Parquet": (),
}
_TOO_LARGE = "bytes in the file", "Save only the rows and columns that are needed."


def _load(file: File) -> bytes:
    if isinstance(file, str) and file == "-":
        file = sys.stdin.buffer
    if not isinstance(file, str | os.PathLike):
        if not hasattr(file, "read"):
            raise InputError(f"read needs a path or an open file, not {type(file).__name__}.")
        content = file.read(limits.FILE_BYTES + 1)
        limits.check(len(content), limits.FILE_BYTES, *_TOO_LARGE)
        return content.encode("utf-8-sig") if isinstance(content, str) else content
    try:
        with open(os.path.expanduser(file), "rb") as opened:
            limits.check(os.fstat(opened.fileno()).st_size, limits.FILE_BYTES, *_TOO_LARGE)
            return _load(opened)
    except OSError as error:
        raise InputError(f"Cannot open {os.fspath(file)!r}: {error.strerror}.") from None


def _kind(content: bytes, file: File) -> str:
    """The format, by content: extensions are often wrong. Old Stata files have no signature."""
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            return kind
    return ".dta" if str(file).lower().endswith(".dta") and b"\x00" in content[:200] else "text"


def _blank_codes(frame: pd.DataFrame, codes: MissingCodes, source: Source) -> None:
    for name in frame.columns if codes.texts else []:
        labels = [
            label for label, code in source.codes.get(name, {}).items() if code in codes.numbers
        ]
        declared = frame[name].isin([*codes.texts, *codes.numbers, *labels])
        if declared.any():
            found = frame[name][declared].astype(object).map(cell_text).value_counts()
            source.missing.setdefault(name, {}).update({str(k): int(n) for k, n in found.items()})
            frame[name] = frame[name].mask(declared)


def read(
    file: File,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | Sequence[int] | None = None,
    last_row: int | None = None,
    missing: Any = None,
) -> pd.DataFrame:
    """Read a table as it was saved: text, xlsx, xls, ods, SPSS, Stata or Parquet.

    Whatever is not given is worked out from the file. The guesses are listed in
    ``frame.attrs["posthoc"]["guesses"]``, and in the footer of every result made from the frame.

    Parameters
    ----------
    file : path, open file, or "-" for standard input
    sheet : str or int, optional
        A sheet's name, or its position counted from 1.
    encoding, separator : str, optional
        For text. The separator is one character, "tab" or "whitespace".
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    header : int or list of int, optional
        The header's row or rows, counted from 1 as in a spreadsheet; 0 if there is none.
    last_row : int, optional
        The last row of data.
    missing : value or list, optional
        Further codes for a missing value, in any column.
    """
    content = _load(file)
    kind, codes, source = _kind(content, file), MissingCodes(missing), Source()
    given = {"sheet": sheet, "encoding": encoding, "separator": separator, "decimal": decimal}
    for name, value in {**given, "header": header, "last_row": last_row}.items():
        if value is not None and name not in _APPLIES[kind]:
            applies = ", ".join([*_APPLIES[kind], "missing"])
            raise InputError(f"{name} does not apply: the file is {kind}. What applies: {applies}.")
    if kind in ("text", "a workbook"):
        rows = header if header is None or isinstance(header, Sequence) else [header]
        heads = None if rows is None else [whole("header", row, 0) for row in rows]
        mark = None if decimal is None else one_of("decimal", decimal, (".", ","))
        last = None if last_row is None else whole("last_row", last_row, 1)
        collecting = gc.isenabled()
        gc.disable()  # Scanning a million new rows for cycles would cost more than reading them.
        try:
            text = kind == "text"
            grid = (
                read_delimited(content, encoding, separator)
                if text
                else read_workbook(content, sheet)
            )
            layout = find_table(grid, heads, last)
            source.guesses += grid.guesses
            source.number_rows(layout.numbers)
            frame = to_frame(layout, grid.separator, mark, codes, source)
            del grid, layout
        finally:
            if collecting:
                gc.enable()
    else:
        frame = (
            read_parquet(content)
            if kind == "Parquet"
            else read_labelled(content, kind, encoding, source)
        )
        source.runs = [[0, 1]]
        _blank_codes(frame, codes, source)
    frame.attrs[KEY] = asdict(source)
    return frame
