"""For a file with no roles: its columns, and the commands that would probably fit."""

from typing import Any

import pandas as pd

from posthoc.design.suggesting import suggest
from posthoc.errors import listing
from posthoc.readers.source import Source
from posthoc.report.shell import as_flags, command_line

_MOST_COLUMNS = 60


def _columns(frame: pd.DataFrame) -> list[str]:
    lines = []
    for name, column in pd.DataFrame(frame).iloc[:, :_MOST_COLUMNS].items():
        values = column.dropna()
        if column.dtype.kind in "fiu" and len(values):
            kind = f"numbers from {values.min():g} to {values.max():g}"
        else:
            labels = values.astype(str).unique()
            kind = f"{len(labels):,} labels: {listing([label[:20] for label in labels], 3)}"
        lines.append(f"  {name!r}: {kind}")
    if frame.shape[1] > _MOST_COLUMNS:
        lines.append(f"  and {frame.shape[1] - _MOST_COLUMNS:,} more")
    return lines


def suggestion(command: str, file: str, reading: dict[str, Any], frame: pd.DataFrame) -> str:
    """The message for a command that names no columns."""
    source = Source.of(frame.attrs)
    lines = [f"Say which columns to compare. The file has {len(frame):,} rows and these columns:"]
    lines += _columns(frame)
    if source.guesses:
        lines.append(f"Guessed: {'; '.join(source.guesses)}.")
    if source.needs_a_range(frame.columns.has_duplicates):
        return "\n".join([*lines, source.several_tables().strip()])
    found = suggest(frame)
    if found.readings and not found.readings[0].complete:
        roles = command_line(as_flags(found.readings[0].roles))
        return "\n".join(
            [*lines, f"Name the outcome with --value. The rest would probably fit: {roles}"]
        )
    if found.readings:
        lines.append(
            f"This would probably fit; check it before you run it. {found.question}".strip()
        )
    for candidate in found.readings:
        flags = as_flags(candidate.roles) + as_flags(reading | candidate.reading)
        lines += [f"{candidate.when}:"] if candidate.when else []
        lines.append("  " + command_line(["posthoc", command, file, *flags]))
    return "\n".join([*lines, source.several_tables().strip()]).strip()
