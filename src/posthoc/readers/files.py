"""`read`: any supported file to a DataFrame."""

import gc
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import IO, Any

import pandas as pd

from posthoc import limits
from posthoc.errors import InputError, flag, one_of, whole
from posthoc.readers import other_layouts
from posthoc.readers.conversion import to_frame
from posthoc.readers.extent import Layout, find_table
from posthoc.readers.formats.delimited import read_delimited
from posthoc.readers.formats.detection import (
    JSON,
    PARQUET,
    PRISM,
    TEXT,
    WORKBOOK,
    kind_of,
    unpacked,
)
from posthoc.readers.formats.records import read_records
from posthoc.readers.formats.typed import read_labelled, read_parquet
from posthoc.readers.formats.workbooks import open_workbook
from posthoc.readers.grid import Grid
from posthoc.readers.numbers import MissingCodes, cell_text
from posthoc.readers.provenance import KEY, Provenance
from posthoc.readers.sheets import Sheets
from posthoc.readers.tables.overview import describe_sheet

File = str | os.PathLike[str] | IO[bytes] | IO[str]

_LAYOUT = (
    "decimal",
    "header",
    "first_row",
    "last_row",
    "cells",
    "transpose",
    "keep_rows",
    "heading_rows",
    "label_columns",
)
_APPLIES = {
    TEXT: ("encoding", "separator", *_LAYOUT),
    WORKBOOK: ("sheet", *_LAYOUT),
    PRISM: ("sheet", "keep_rows"),
    JSON: (),
    **dict.fromkeys((".sav", ".dta", ".sas7bdat", ".xpt"), ("encoding",)),
    **dict.fromkeys((".por", PARQUET), ()),
}
GRIDS = (TEXT, WORKBOOK, PRISM, JSON)
_TOO_LARGE = "bytes in the file", "Save only the rows and columns that are needed."


def load(file: File) -> bytes:
    """Return a file's bytes, within the limit."""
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
            return load(opened)
    except OSError as error:
        raise InputError(f"Cannot open {os.fspath(file)!r}: {error.strerror}.") from None


@dataclass(frozen=True)
class Choices:
    """The arguments of `read` that say where the table is."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: int | Sequence[int] | None = None
    first_row: int | None = None
    last_row: int | None = None
    cells: str | None = None
    transpose: bool | None = None
    keep_rows: bool | None = None
    heading_rows: int | None = None
    label_columns: int | None = None


def sheets_of(content: bytes, kind: str, choices: Choices) -> Sheets:
    """Return the cells of a file whose kind is one of `GRIDS`.

    A text file is one sheet without a name.
    """
    if kind == WORKBOOK:
        return open_workbook(content)
    if kind == PRISM:
        from posthoc.readers.formats.prism import open_prism, open_pzfx

        return open_prism(content) if content.startswith(b"PK") else open_pzfx(content)
    heads = _header_rows(choices)
    start = choices.first_row or 1
    if heads and min(heads):
        start = min(heads)
    if kind == JSON:
        return Sheets([""], [""], lambda _: read_records(content))
    return Sheets(
        [""], [""], lambda _: read_delimited(content, choices.encoding, choices.separator, start)
    )


def opened(file: File, choices: Choices) -> tuple[bytes, str]:
    """Return a file's content and its kind.

    A choice that does not apply to that kind is an error.
    """
    content = unpacked(load(file))
    kind = kind_of(content, str(getattr(file, "name", file)))
    for name, value in vars(choices).items():
        if value is not None and name not in _APPLIES[kind]:
            applies = ", ".join([*_APPLIES[kind], "missing", "fill_down"])
            raise InputError(
                f"{name} does not apply: the file is {kind}. What applies: {applies}.", option=name
            )
    return content, kind


def typed_frame(
    content: bytes, kind: str, encoding: str | None, source: Provenance
) -> pd.DataFrame:
    """Return the table of a file that declares its columns."""
    source.runs = [[0, 1]]
    if kind == PARQUET:
        return read_parquet(content)
    return read_labelled(content, kind, encoding, source)


def _header_rows(choices: Choices) -> list[int] | None:
    """Return the rows that the user named as the header, if any."""
    header = choices.header
    if header is None:
        return None
    rows = header if isinstance(header, Sequence) else [header]
    return [whole("header", row, 0) for row in rows]


def layout_of(grid: Grid, choices: Choices) -> tuple[Layout, Grid]:
    """Return the table, and the grid that it was cut from, which holds what was guessed."""
    heads = _header_rows(choices)
    first = choices.first_row
    last = choices.last_row
    if choices.cells is not None:
        grid = grid.cropped(choices.cells)
    grid.keep_rows |= bool(choices.keep_rows)
    if grid.declared:
        heads = grid.numbers[:1]
    if not choices.transpose:
        return find_table(grid, heads, first, last), grid

    if heads and (first or len(heads) > 1 or not heads[0]):
        raise InputError("With transpose, give the table's top row in either header or first_row.")
    grid = other_layouts.transposed(grid, heads[0] if heads else first, last)
    layout = find_table(grid, grid.numbers[:1], None, None)
    other_layouts.add_groups(layout, grid.guesses)
    return layout, grid


def _from_cells(
    content: bytes, kind: str, choices: Choices, codes: MissingCodes, source: Provenance
) -> pd.DataFrame:
    """Return the one table of a file of cells, and record in `source` what was guessed."""
    grid = sheets_of(content, kind, choices).one(choices.sheet)
    if not choices.transpose:
        describe_sheet(grid if choices.cells is None else grid.cropped(choices.cells), source)
    try:
        layout, grid = layout_of(grid, choices)
    except InputError as error:
        raise InputError(f"{error}{source.several_tables()}") from None
    source.guesses = grid.guesses
    source.warnings = grid.warnings
    source.transposed = grid.transposed
    source.record_left_out(grid.summaries, grid.excluded)
    if "repeated header" in grid.left_out.values():
        source.warnings.append(
            "The header is repeated, and the rows below each copy are read as one table. If they "
            "are separate experiments, that is wrong."
            + (source.several_tables() or " Choose one with --cells (cells=).")
        )
    source.number_rows(layout.numbers)
    return to_frame(layout, grid.separator, choices.decimal or grid.decimal, codes, source)


def _blank_codes(frame: pd.DataFrame, codes: MissingCodes, source: Provenance) -> None:
    """Blank the user's codes for missing values in a typed file, and the labels of those codes."""
    if not codes.texts:
        return
    for name in frame.columns:
        code_of = source.codes.get(name, {})
        labels = [label for label, code in code_of.items() if code in codes.numbers]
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
    cells: str | None = None,
    first_row: int | None = None,
    transpose: bool = False,
    fill_down: bool | str | Sequence[str] | None = None,
    keep_rows: bool = False,
) -> pd.DataFrame:
    """Read a table as it was saved: text, a workbook, JSON, SPSS, Stata, SAS, Parquet or Prism.

    Whatever is not given is worked out from the file. The guesses are listed in
    ``frame.attrs["posthoc"]["guesses"]`` and the rows left out under ``"dropped"``. Both are in the
    footer of every result made from the frame.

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
    cells : str, optional
        The range that holds the table, header included, such as "A7:B23".
    first_row : int, optional
        The first row of data.
    transpose : bool
        The variables are in rows, with their names in the first column.
    fill_down : True, column name or list of names, optional
        A label is written once for the rows below it. True fills every column of labels.
    keep_rows : bool
        Every row below the header is data, even one that looks like a mean or a note.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import io, posthoc
    >>> posthoc.read(io.BytesIO(b"group;weight\\nA;1,5\\nB;2,25")).weight.tolist()
    [1.5, 2.25]
    """
    choices = Choices(
        sheet,
        encoding,
        separator,
        None if decimal is None else one_of("decimal", decimal, (".", ",")),
        header,
        None if first_row is None else whole("first_row", first_row, 1),
        None if last_row is None else whole("last_row", last_row, 1),
        cells,
        flag("transpose", transpose) or None,
        flag("keep_rows", keep_rows) or None,
    )
    content, kind = opened(file, choices)
    codes = MissingCodes(missing)
    source = Provenance(options=[name for name in ("sheet", "header") if name in _APPLIES[kind]])
    if kind in GRIDS:
        collecting = gc.isenabled()
        gc.disable()  # Scanning a million new rows for cycles would cost more than reading them.
        try:
            frame = _from_cells(content, kind, choices, codes, source)
        finally:
            if collecting:
                gc.enable()
    else:
        frame = typed_frame(content, kind, encoding, source)
        _blank_codes(frame, codes, source)
    if fill_down:
        other_layouts.fill_down(frame, fill_down)
    source.length = len(frame)
    frame.attrs[KEY] = asdict(source)
    return frame
