"""For a file with no roles: its columns, and the command that would probably fit."""

import math
import re
from itertools import combinations
from typing import Any

import pandas as pd

from posthoc.cli.shell import command_line
from posthoc.errors import listing

_ID = re.compile(
    r"(^|[\W_])(id|subj\w*|participant|patient|animal|tree|rownames|column1)($|[\W_\d])", re.I
)
_MOST_LEVELS, _MOST_COLUMNS = 30, 60


def _long_roles(frame: pd.DataFrame, value: str, factors: list[str], ids: list[str]) -> list[str]:
    for subject in (name for name in ids if not frame[name].is_unique):
        varying = [
            f for f in factors if frame.groupby(subject, observed=True)[f].nunique().max() > 1
        ]
        fitting = [
            within
            for within in (*combinations(varying, 1), *combinations(varying, 2))
            if not frame.duplicated([subject, *within]).any()
        ]
        if fitting:
            # A label that each subject has to itself, such as a run number, also tells its rows
            # apart, but spreads them over more cells.
            within = min(fitting, key=lambda names: math.prod(frame[n].nunique() for n in names))
            between = [f for f in factors if f not in varying][: 2 - len(within)]
            roles = ["--value", value, "--within", *within, "--subject", subject]
            return [*roles, "--between", *between] if between else roles
    return ["--value", value, "--between", factors[0]]


def _roles(frame: pd.DataFrame) -> list[str]:
    ids = [name for name in frame.columns if _ID.search(name)]
    rest = [name for name in frame.columns if name not in ids]
    levels = {name: frame[name].nunique() for name in rest}
    numeric = [name for name in rest if frame[name].dtype.kind in "fi"]
    few = [name for name in rest if 2 <= levels[name] <= min(_MOST_LEVELS, len(frame) // 2)]
    balanced = [
        name
        for name in few
        if frame[name].value_counts().min() * 2 * levels[name] > len(frame) and levels[name] <= 8
    ]
    factors = [name for name in few if name not in numeric] + [
        name for name in balanced if name in numeric
    ]
    values = [name for name in numeric if name not in factors]
    if factors and values:
        return _long_roles(frame, max(values, key=levels.__getitem__), factors, ids)
    if len(numeric) < 2:
        return []
    ragged = frame[numeric].count().nunique() > 1 and not ids
    roles = ["--groups" if ragged else "--repeated", *numeric]
    if all(name.count("_") == 1 for name in numeric):
        first, second = ({name.split("_")[i] for name in numeric} for i in (0, 1))
        if min(len(first), len(second)) > 1:
            roles += ["--between" if ragged else "--within", "first", "second"]
    return roles


def suggestion(command: str, file: str, reading: dict[str, Any], frame: pd.DataFrame) -> str:
    """The message for a command that names no columns."""
    guesses = frame.attrs["posthoc"]["guesses"]
    lines = [f"Say which columns to compare. The file has {len(frame):,} rows and these columns:"]
    for name, column in list(frame.items())[:_MOST_COLUMNS]:
        values = column.dropna()
        kind = f"{values.nunique():,} labels: {listing(values.astype(str).str[:20].unique(), 3)}"
        if column.dtype.kind in "fi" and len(values):
            kind = f"numbers from {values.min():g} to {values.max():g}"
        lines.append(f"  {name!r}: {kind}")
    if frame.shape[1] > _MOST_COLUMNS:
        lines.append(f"  and {frame.shape[1] - _MOST_COLUMNS:,} more")
    lines += [f"Guessed: {'; '.join(guesses)}."] * bool(guesses)
    if roles := _roles(
        frame.loc[:, ~frame.columns.duplicated(keep=False)]
        .iloc[:, :_MOST_COLUMNS]
        .rename(columns=str)
    ):
        for name, value in reading.items():
            roles += [
                f"--{name.replace('_', '-')}",
                *map(str, value if isinstance(value, list) else [value]),
            ]
        lines += [
            "This would probably fit; check it before you run it:",
            "  " + command_line(["posthoc", command, file, *roles]),
        ]
        if "--repeated" in roles:
            lines.append("If the rows are not the same subjects, write --groups for --repeated.")
    return "\n".join(lines)
