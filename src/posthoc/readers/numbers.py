"""Numbers as people write them: decimal marks, digit groups and the spellings of missing."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from posthoc.arrays import Floats

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "n.a", "nan", "null", "none", "missing", "<na>", "#n/a", "#null!"]
) | {".", "-", "--", "—", "?"}

# Beside "." and ",": no digit groups and a point, as in Python; and a mark that is still unknown.
PLAIN = "plain"
UNKNOWN = "unknown"

_SIGNS = str.maketrans({"−": "-", "–": "-", "‑": "-", "‐": "-", "’": "'"})
BEYOND_LIMIT = re.compile(r"([<≤>≥])=? ?(-?[\d.,]+|[A-Za-z]{2,4})")
_ONLY_PLAIN = re.compile(r"[0-9eE+\-.\n]*")


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}(?P<by>[{grouping} '])(?:\d{{3}}(?P=by)|\d\d(?P=by))*\d{{3}}"
    return re.compile(rf"[+-]?(?=[{mark}]?\d)(?:{whole})(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?", re.A)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def _tidy(text: str) -> str:
    if text.isascii():
        return text.strip()
    # Full-width digits and wide spaces are numbers; superscripts, as in 10², are not.
    kept = (
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
    )
    return "".join(kept).translate(_SIGNS).strip()


def is_missing(text: str) -> bool:
    """Return whether this is a usual spelling of "no value"."""
    return _tidy(text).casefold() in MISSING


def readings(text: str) -> dict[str, float]:
    """Return the value of `text` under each decimal mark that makes it a number."""
    tidy = _tidy(text)
    return {
        mark: float(tidy.translate(_TO_PYTHON[mark]))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(tidy)
    }


def evidence(cells: Iterable[str]) -> Counter[str]:
    """Return how many cells are numbers under only one mark.

    UNKNOWN counts those that depend on it.
    """
    votes: Counter[str] = Counter()
    for cell in cells:
        values = readings(cell)
        if len(values) == 1:
            votes[next(iter(values))] += 1
        elif len(set(values.values())) == 2:
            votes[UNKNOWN] += 1
    return votes


@dataclass
class Parsed:
    """A column of text as numbers, or the first cell that prevents it."""

    values: Floats
    spellings: Counter[str] = field(default_factory=Counter)  # Of missing, other than a blank.
    bad: int | None = None
    reason: str = ""
    option: str | None = None  # The keyword that would mend it.


def _value(cell: str, decimal: str) -> float | str:
    """Return the number, or why there is none."""
    values = readings(cell)
    mark = decimal if decimal in _PATTERNS else "."
    depends = len(set(values.values())) == 2
    if depends and (decimal == UNKNOWN or (decimal == PLAIN and "," in cell)):
        return (
            f"which could be {values[',']:g} or {values['.']:g}. State the decimal mark: "
            "--decimal , or --decimal . (decimal=)"
        )
    if mark in values:
        return values[mark] if np.isfinite(values[mark]) else "which is too large to be a number"
    if values:
        return (
            f"but its decimal mark was taken to be {mark!r}. Correct the cell, or state the mark "
            "with --decimal (decimal=)"
        )
    if found := BEYOND_LIMIT.fullmatch(cell):
        which, end = ("lowest", "bottom") if found[1] in "<≤" else ("highest", "top")
        return (
            f"which lies beyond a limit of measurement. Leaving it out would drop the {which} "
            "values, and bias the result. --method brunner-munzel (method=) keeps such values, "
            f"tied at the {end}"
        )
    return "which is not a finite number. Correct it, or declare it with --missing (missing=)"


def is_plain_numbers(cells: Sequence[str]) -> bool:
    """Return whether the cells have only the characters of plain numbers, which is quick to see."""
    return bool(_ONLY_PLAIN.fullmatch("\n".join(cells)))


def _option_that_mends(cell: str) -> str:
    """Return the keyword by which the user can say what an unreadable cell means."""
    if readings(cell):
        return "decimal"
    return "method" if BEYOND_LIMIT.fullmatch(cell) else "missing"


def parse(cells: Sequence[str], decimal: str) -> Parsed:
    """Read every cell, stopping at the first that is neither a number nor missing."""
    if decimal in (".", PLAIN) and is_plain_numbers(cells):
        try:
            values = np.array([cell or "nan" for cell in cells], dtype=float)
        except ValueError:
            pass
        else:
            if not np.isinf(values).any():
                return Parsed(values)

    # Not all cells are plain, so each distinct one is read by itself.
    parsed = Parsed(np.empty(len(cells)))
    known: dict[str, float] = {}
    for cell, count in Counter(cells).items():
        value = np.nan if is_missing(cell) else _value(cell, decimal)
        if isinstance(value, str):
            parsed.bad = cells.index(cell)
            parsed.reason = value
            parsed.option = _option_that_mends(cell)
            return parsed
        if math.isnan(value) and cell.strip():
            parsed.spellings[cell] = count
        known[cell] = value
    parsed.values[:] = [known[cell] for cell in cells]
    return parsed


def widen(single: Floats) -> Floats:
    """Single-precision values as the decimals they stand for, so that ties on paper stay ties."""
    return single.astype(np.float32).astype(str).astype(float)


def cell_text(value: object) -> str:
    """Return a cell or a label as text, with 3.0 as "3"."""
    if isinstance(value, float | np.floating) and abs(float(value)) < 1e16 and value % 1 == 0:
        return str(int(value))
    return str(value)


class MissingCodes:
    """The user's own codes for missing, matched as text and as numbers."""

    def __init__(self, codes: Any) -> None:
        if codes is None:
            codes = []
        several = isinstance(codes, Iterable) and not isinstance(codes, str)
        given = list(codes) if several else [codes]
        self.texts = {cell_text(code).strip() for code in given}
        self.numbers = {next(iter(found.values())) for found in map(readings, self.texts) if found}

    def blank(self, values: Floats) -> Counter[str]:
        """Set the numeric codes to NaN, in place, and say how often each occurred."""
        found: Counter[str] = Counter()
        for code in self.numbers:
            if (hits := values == code).any():
                found[cell_text(code)] = int(hits.sum())
                values[hits] = np.nan
        return found
