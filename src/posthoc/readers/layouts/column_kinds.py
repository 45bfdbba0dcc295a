"""What each column of a table seems to be, from its values first and its name second."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from posthoc.arrays import Floats
from posthoc.readers.numbers import is_missing, readings
from posthoc.readers.source import Source


def any_word(*names: str) -> re.Pattern[str]:
    """A pattern for `says`."""
    return re.compile(rf"(^|[\W_])({'|'.join(names)})s?($|[\W_\d])", re.I)


SUBJECT = any_word(
    *("id", "subj\\w*", "participant", "patient", "person", "animal", "mouse", "rat", "tree"),
    *("donor", "pig", "fish", "bird", "child", "student", "individual", "case", "pid"),
    *("pond", "tank", "cage", "coverslip", "dish", "slice", "embryo"),
)
BLOCK = any_word("block", "blk", "rep", "replicate", "plate", "batch", "litter", "experiment")
TRIAL = any_word(
    "trial",
    "run",
    "row",
    "col",
    "rowname",
    "index",
    "no",
    "nr",
    "number",
    "order",
    "well",
    "plot",
    "column1",
    "unnamed",
)
FACTOR = any_word(
    *("group", "cond", "condition", "treat", "treatment", "trt", "dose", "dosage", "time", "arm"),
    *("genotype", "sex", "gender", "week", "day", "visit", "session", "level", "diet"),
)
CODES = re.compile("|".join(own.pattern for own in (FACTOR, BLOCK, SUBJECT)), re.I)
PARAMETER = any_word("parameter", "variable", "gene", "marker", "analyte", "target", "measure")
_DATED = any_word("date", "year", "timestamp", "datetime", "dob", "datum")
_DATE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}([ T].*)?|\d\d?:\d\d(:\d\d)?")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_MOST_LEVELS = 30


def says(pattern: re.Pattern[str], name: str) -> bool:
    """Whether one of the name's words fits."""
    return bool(pattern.search(_CAMEL.sub(" ", name)))


def is_numeric(column: "pd.Series[Any]") -> bool:
    """Whether it holds numbers, perhaps with a few spoilt ones."""
    if column.dtype.kind in "fiu":
        return bool(column.notna().any())
    cells = [cell for cell in map(str, column.head(200).dropna()) if not is_missing(cell)]
    return (
        4 * sum(bool(readings(cell)) for cell in cells) > 3 * len(cells)
        and column.dtype.kind == "O"
    )


@dataclass
class Kinds:
    """Column names by kind. Dates, constants and free text are in none."""

    measures: list[str] = field(default_factory=list)
    factors: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)  # Ids that several rows share.
    keys: list[str] = field(default_factory=list)  # Ids and counters of single rows.


def _numeric_kind(name: str, x: Any, levels: int) -> str | None:
    counts = np.unique(x, return_counts=True)[1]
    whole = (x % 1 == 0).all()
    consecutive = whole and np.ptp(x) == levels - 1
    if (says(_DATED, name) and whole and x.min() > 1800) or (
        whole and 19e6 < x.min() < x.max() < 21e6
    ):
        return "factors" if levels <= 12 and counts.min() > 1 else None
    steps = np.diff(x)
    if levels == len(x):
        counts_up = (
            whole and len(x) > 4 and (consecutive or ((steps > 0).all() and np.median(steps) == 1))
        )
        return (
            "keys"
            if counts_up or (whole and (says(SUBJECT, name) or says(TRIAL, name)))
            else "measures"
        )
    if whole and (says(SUBJECT, name) or says(TRIAL, name)):
        return "units"
    runs = whole and levels > 3 and counts.min() > 2 and np.count_nonzero(steps) == levels - 1
    if runs and x.max() > 20 and steps.min() < 0 < steps.max():  # Each number heads a run of rows.
        return "units"
    # A design fills its levels evenly, as measurements hardly ever do.
    even = counts.min() > 1 and counts.max() - counts.min() <= (
        counts.max() // 10 if counts.min() > 5 else 0
    )
    if even and levels > 8 and consecutive:
        return "units"
    named = (says(FACTOR, name) or says(BLOCK, name)) and 2 * levels <= len(x) and levels <= 12
    return (
        "factors"
        if (even and levels <= _MOST_LEVELS and (levels > 2 or len(x) > 7)) or named
        else "measures"
    )


def _kind(name: str, column: "pd.Series[Any]", labelled: bool) -> str | None:
    values = column.dropna()
    levels = values.astype(str).nunique() if column.dtype.kind == "O" else values.nunique()
    if levels < 2 or column.dtype.kind in "mM" or (name == "column1" and levels > _MOST_LEVELS):
        return None
    if column.dtype.kind in "fiu":
        return _numeric_kind(name, values.to_numpy(float), levels)
    if is_numeric(column) and not labelled and not says(SUBJECT, name) and levels > 8:
        return "measures"
    if all(_DATE.fullmatch(str(value)) for value in values.head(20)):
        return None
    if levels == len(values):
        return "keys"
    if says(SUBJECT, name) or levels > _MOST_LEVELS:
        return "units"
    return "factors" if 2 * levels <= len(column) else None


def kinds_of(frame: pd.DataFrame) -> Kinds:
    """Sort the columns whose names are unique."""
    kinds, labelled = Kinds(), Source.of(frame.attrs).codes
    frame = pd.DataFrame(frame).loc[:, ~frame.columns.duplicated(keep=False)]
    many = frame.shape[1] > 200
    for name, dtype in frame.dtypes.items():
        plain = many and dtype.kind == "f"  # Looking at each of thousands would take seconds.
        if kind := "measures" if plain else _kind(str(name), frame[name], name in labelled):
            getattr(kinds, kind).append(str(name))
    return kinds


def is_coded(name: str, x: Floats) -> bool:
    """Whether a column of numbers holds groups or ids, by both its name and its values."""
    named = bool(CODES.fullmatch(name)) and name[-1].isalpha()
    x = x[np.isfinite(x)]
    levels = len(np.unique(x))
    return named and levels > 1 and _numeric_kind(name, x, levels) in ("factors", "units")
