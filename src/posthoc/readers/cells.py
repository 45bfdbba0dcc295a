"""What one cell holds: nothing, a number, something in place of a number, or text."""

import re
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache

import numpy as np

from posthoc.arrays import Floats
from posthoc.readers.grid import UNCALCULATED
from posthoc.readers.numbers import is_missing, parse, readings

_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_CENSORED = re.compile(
    r"[<>≤≥]=? ?[\d.,]+|n\.? ?d\.?|bdl|lo[dq]|<lo[dq]|undetermined|#[A-Z/0]+[!?]", re.I
)
_DIGITS = re.compile(r"\d+")


class Content(Enum):
    """What a cell holds. A `GAP` stands where a value would, as "NA" and "<0.5" do."""

    BLANK = 0
    NUMBER = 1
    GAP = 2
    TEXT = 3


@lru_cache(maxsize=2**16)
def _content_of(text: str) -> Content:
    if not text:
        return Content.BLANK
    if readings(text.removesuffix("*")) or text.startswith(UNCALCULATED):
        return Content.NUMBER
    if is_missing(text) or _CENSORED.fullmatch(text):
        return Content.GAP
    return Content.TEXT


def is_number(text: str) -> bool:
    """Return whether a cell is a number, a starred number, or a formula without its value."""
    return bool(_PLAIN_NUMBER.fullmatch(text)) or _content_of(text) is Content.NUMBER


def is_text(text: str) -> bool:
    """Return whether a cell is neither a value nor something that stands for one."""
    return not _PLAIN_NUMBER.fullmatch(text) and _content_of(text) is Content.TEXT


def has_numbers(cells: Sequence[str]) -> bool:
    """Return whether any cell is a number."""
    return any(map(is_number, cells))


def filled(cells: Sequence[str]) -> list[str]:
    """Return the cells that are not blank."""
    return [cell for cell in cells if cell]


def number(text: str) -> float:
    """Return a cell's value, for judging a layout only: it may mistake the decimal mark."""
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    return next(iter(readings(text.removesuffix("*")).values()), float("nan"))


def numbers_of(cells: Sequence[str]) -> Floats:
    """Return `number` of each cell, quickly where all are plain."""
    parsed = parse(cells, ".")
    if parsed.bad is None:
        return parsed.values
    known = {cell: number(cell) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], float)


def shape_of(label: str) -> str:
    """Return what the labels of neighbours have in common, as "m0" of "m1" and "m12"."""
    return _DIGITS.sub("0", label)


def tidy(text: str) -> str:
    """Return the text on one line, with ordinary characters in place of full-width ones."""
    if not text.isascii():
        text = "".join(chr(ord(c) - 0xFEE0) if "！" <= c <= "～" else c for c in text)
    if len(text) > 2 and text[0] == text[-1] == "'":  # As MATLAB writes text.
        text = text[1:-1]
    return " ".join(text.split())
