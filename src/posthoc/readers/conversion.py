"""Decide which columns of text are numbers, and with which decimal mark.

A column that is doubtful stays text. It then raises an error only if it is used as numbers.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from posthoc.arrays import Floats
from posthoc.readers.extent import Layout
from posthoc.readers.numbers import (
    PLAIN,
    UNKNOWN,
    MissingCodes,
    evidence,
    is_missing,
    parse,
    readings,
)
from posthoc.readers.provenance import Provenance

_SAMPLE = 2000
# A column with more distinct numbers than this holds no labels.
_FEW_LEVELS = 200
# Beyond so many columns, it pays to convert the plain ones together.
_MANY_COLUMNS = 200
_PLAIN_COLUMN = re.compile(r"(?:(?!0\d)[0-9eE+\-.]{1,24}(?:\n|\Z))+")
_LEADING_ZERO = re.compile(r"^(?:0\d+|\d{16,})$", re.M)


def _votes(cells: Sequence[str]) -> Counter[str]:
    """Return the evidence for each decimal mark, from a column that is mostly numbers."""
    head = list(islice((cell for cell in cells if cell and not is_missing(cell)), 50))
    if 4 * sum(bool(readings(cell)) for cell in head) < len(head):
        return Counter()
    return evidence(islice((cell for cell in cells if "." in cell or "," in cell), _SAMPLE))


def _mark(
    cells: Sequence[str], column: Counter[str], file: Counter[str], separator: str | None
) -> str:
    """Return a column's decimal mark: by its own evidence, else the file's, else the format's."""
    if not column:
        return PLAIN

    # The marks in cells such as 1.234, which could be a decimal or a thousand.
    doubtful = (cell for cell in cells if len(set(readings(cell).values())) == 2)
    text = "".join(islice(doubtful, min(column[UNKNOWN], 50)))
    written = {mark for mark in ".," if mark in text}

    if column["."] or column[","]:
        mark = "." if column["."] >= column[","] else ","
        # A typo or two must not turn a column of 1.234s into thousands.
        is_outvoted = written - {mark} and column[mark] < column[UNKNOWN]
        return UNKNOWN if is_outvoted else mark

    # No cell of the column decides, so the file's separator and its other columns do.
    only_points = written == {"."}
    if only_points and separator in (",", None):
        return "."
    if separator is not None and bool(file["."]) != bool(file[","]):
        return "." if file["."] else ","

    # Thousands such as 1.234 would stand beside some hundreds such as 987.
    has_whole_numbers = any(cell.isdecimal() for cell in cells)
    if only_points and separator != ";" and not has_whole_numbers:
        return "."
    return UNKNOWN


def _loses_labels(cells: Sequence[str], values: Any) -> bool:
    """Return whether reading a column as numbers could merge or alter labels, as with 01 and 1."""
    if _LEADING_ZERO.search("\n".join(cells)):
        return True
    if len(set(cells[: 10 * _FEW_LEVELS])) > _FEW_LEVELS:
        return False
    spelt = {
        cell: value for cell, value in zip(cells, values, strict=True) if not math.isnan(value)
    }
    return len(set(spelt.values())) < len(spelt)


def _guessed(
    cells: Sequence[str], mark: str, votes: Counter[str], separator: str | None
) -> list[str]:
    """Return what reading a column with this mark took for granted."""
    grouping = "." if mark == "," else ","
    unproven = mark == "." and not votes["."] and separator not in (",", None)
    guesses = []
    if mark == ",":
        guesses.append("decimal comma")
    if unproven:
        guesses.append("decimal point")
    if grouping in "".join(cells):
        guesses.append(f"{grouping!r} between thousands")
    return guesses


def _narrowed(values: Floats) -> Any:
    """Return a complete column of whole numbers as integers, and any other as it is."""
    whole = (np.abs(values) < 2**53).all() and (values % 1 == 0).all()
    return values.astype(np.int64) if whole else values


def _plain_block(
    layout: Layout, separator: str | None, decimal: str | None
) -> tuple[list[int], Floats] | None:
    """Return which of very many columns hold only plain numbers, and those as (columns, rows)."""
    if len(layout.columns) <= _MANY_COLUMNS or decimal == ",":
        return None
    texts = map("\n".join, layout.columns)
    plain = [at for at, text in enumerate(texts) if _PLAIN_COLUMN.fullmatch(text)]
    cells = [cell for at in plain for cell in layout.columns[at]]

    votes = evidence(islice((cell for cell in cells if "." in cell), _SAMPLE))
    points_are_decimal = decimal or separator in (",", None) or votes["."] or not votes
    if not (plain and points_are_decimal):
        return None

    try:
        values = np.array(cells, dtype=float).reshape(len(plain), -1)
    except ValueError:
        return None
    return (plain, values) if np.isfinite(values).all() else None


def to_frame(
    layout: Layout,
    separator: str | None,
    decimal: str | None,
    codes: MissingCodes,
    source: Provenance,
) -> pd.DataFrame:
    """Return the table with its numbers converted. Guesses and missing values go to `source`."""
    # Thousands of plain columns are converted at once, and only the rest one by one.
    if not codes.texts and (found := _plain_block(layout, separator, decimal)):
        plain, block = found
        rest = sorted(set(range(len(layout.names))) - set(plain))
        others = replace(
            layout, names=[layout.names[i] for i in rest], columns=[layout.columns[i] for i in rest]
        )
        parts = pd.DataFrame(block.T), to_frame(others, separator, decimal, codes, source)
        frame = pd.concat(parts, axis=1, ignore_index=True)
        in_order = frame.iloc[:, np.argsort(plain + rest)]
        return in_order.set_axis(layout.names, axis=1)

    votes = [_votes(cells) for cells in layout.columns]
    file: Counter[str] = sum(votes, Counter())
    columns = []
    guessed = []
    for name, cells, column_votes in zip(layout.names, layout.columns, votes, strict=True):
        spellings: Counter[str] = Counter()  # How often each code for a missing value occurs.
        if codes.texts:
            spellings.update(cell for cell in cells if cell in codes.texts)
            cells = ["" if cell in codes.texts else cell for cell in cells]

        mark = decimal or _mark(cells, column_votes, file, separator)
        parsed = parse(cells, mark)
        if column_votes and decimal is None and mark != UNKNOWN:
            guessed += _guessed(cells, mark, column_votes, separator)

        # A column of words, or of labels that only look like numbers, stays text.
        words = parsed.bad is not None or (any(cells) and np.isnan(parsed.values).all())
        if words or _loses_labels(cells, parsed.values):
            columns.append(pd.Series([cell or None for cell in cells]))
            if mark != PLAIN:
                source.decimal[name] = mark
        else:
            spellings += parsed.spellings + codes.blank(parsed.values)
            columns.append(_narrowed(parsed.values))
        if spellings:
            source.missing[name] = dict(spellings)

    if guessed:
        source.guesses.append(f"{' and '.join(dict.fromkeys(guessed))} (--decimal)")
    frame = pd.DataFrame(dict(enumerate(columns)), pd.RangeIndex(len(layout.numbers)), copy=False)
    frame.columns = pd.Index(layout.names)
    return frame
