"""The tables of a file, each with the command that would probably fit and its open questions."""

from collections.abc import Iterable, Mapping, Sequence
from textwrap import fill
from typing import Any

import pandas as pd

from posthoc.errors import listing
from posthoc.readers.layouts.table import DESIGN, FACTORS, Choice, Table, choices_of
from posthoc.readers.source import Source
from posthoc.report.blocks import visible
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
        lines.append(f"     {name!r}: {kind}")
    if frame.shape[1] > _MOST_COLUMNS:
        lines.append(f"     and {frame.shape[1] - _MOST_COLUMNS:,} more")
    return lines


def _other_answer(table: Table, choice: Choice) -> list[str]:
    """The flags that give it."""
    if not {"between", "within"} & set(choice.otherwise):
        return as_flags(choice.otherwise)
    roles = choice.applied(table.roles)
    return as_flags(
        {n: own for n, own in roles.items() if n in DESIGN or own != table.roles.get(n)}
    )


def open_questions(table: Table, arguments: Mapping[str, Any]) -> list[str]:
    """Those that the user's own flags do not answer, each with the flags for the other answer."""
    redesigned, questions = FACTORS & set(arguments), []
    for choice in choices_of(table):
        changed = set(choice.otherwise) or {"value"}
        if not (changed & set(arguments) or (redesigned and changed & set(DESIGN))):
            flags = command_line(_other_answer(table, choice))
            other = f" Otherwise, add: {flags}" if flags else ""
            questions.append(f"{choice}{other}")
    return questions


def _wrapped(text: str, first: str = "   ") -> str:
    prose, mark, flags = visible(text).partition(", add: ")
    lines = fill(
        prose + mark.rstrip(),
        88,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
    )
    return lines + (f"\n{' ' * len(first)}  {flags}" if flags else "")


def described(tables: Iterable[Table], words: Sequence[str], columns: bool = False) -> str:
    """The numbered list. `words` begin the command that would analyse one of them."""
    lines = []
    for number, table in enumerate(tables, 1):
        where = ", ".join(filter(None, [table.sheet * (table.sheet != table.title), table.cells]))
        lines += [
            "",
            visible(f"{number}. {table.title} ({'; '.join(filter(None, [where, table.layout]))})"),
        ]
        lines.append(_wrapped(table.description))
        source = Source.of(table.data.attrs)
        if table.layout == "long" and (columns or not table.roles):
            lines += map(visible, _columns(table.data))
        if columns and source.guesses:
            lines.append(_wrapped(f"Guessed: {'; '.join(source.guesses)}."))
        lines += [_wrapped(warning, "   ! ") for warning in source.warnings]
        if table.roles:
            lines.append("   " + command_line([*words, "--table", str(number)]))
            if table.layout == "long":
                lines.append(f"   That means: {command_line(as_flags(table.roles))}")
            lines += [_wrapped(question, "   ? ") for question in open_questions(table, {})]
    return "\n".join(lines[1:])
