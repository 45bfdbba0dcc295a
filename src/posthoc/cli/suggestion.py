"""The listing of a file's tables: how each is read, its command, and its open questions."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from textwrap import fill
from typing import Any

from posthoc.readers.provenance import Provenance
from posthoc.readers.tables.table import (
    Table,
    findings_of,
    full_title,
    open_questions,
)
from posthoc.report.blocks import visible
from posthoc.report.dimensions import dimension_rows
from posthoc.results.shell import as_flags, command_line

_WIDTH = 88
_BEFORE_FLAGS = ", add: "
_INDENT = "   "


def question_lines(table: Table, arguments: Mapping[str, Any]) -> list[str]:
    """Return the questions that the user's flags leave open, with those for the other answer."""
    lines = []
    for question in open_questions(table, arguments):
        flags = command_line(as_flags(question.otherwise))
        lines.append(f"{question} Otherwise{_BEFORE_FLAGS}{flags}" if flags else str(question))
    return lines


def _wrapped(text: str, mark: str = "") -> str:
    """Wrap the prose. Flags that follow it get a line of their own, so that they can be copied."""
    prose, add, flags = visible(text).partition(_BEFORE_FLAGS)
    indent = _INDENT + " " * len(mark)
    lines = fill(
        prose + add.rstrip(),
        _WIDTH,
        initial_indent=_INDENT + mark,
        subsequent_indent=indent,
        break_on_hyphens=False,
    )
    return f"{lines}\n{indent}  {flags}" if flags else lines


def _dimension_lines(table: Table) -> Iterator[str]:
    """Yield a line for each dimension: its role, its name and place, and a few labels."""
    rows = dimension_rows(table)
    widest = max((len(row.role) for row in rows), default=0)
    for row in rows:
        name = f"{row.name} ({row.place})" if row.name and row.name != row.place else row.place
        text = f"{name}: {row.labels}" if row.labels else name
        yield _wrapped(text, f"  {row.role:<{widest}}  ")


def table_lines(table: Table, command: Sequence[str], guesses: bool) -> Iterator[str]:
    """Yield how a table is read. `command` is the words that would analyse it."""
    findings = findings_of(table)
    source = Provenance.of(table.data.attrs)
    yield _wrapped(table.description)
    if table.roles or findings.rivals or table.layout == "long":
        yield from _dimension_lines(table)
    if guesses and source.guesses:
        yield _wrapped(f"Guessed: {'; '.join(source.guesses)}.")
    yield from (_wrapped(warning, "! ") for warning in source.warnings)

    if table.roles and not findings.needs_mending:
        yield _INDENT + command_line(command)
        if table.layout == "long" and "--table" in command:
            yield f"{_INDENT}That means: {command_line(as_flags(table.roles))}"
        yield from (_wrapped(question, "? ") for question in question_lines(table, {}))
    for condition, keywords in findings.rivals.items():
        yield _wrapped(f"{condition}:")
        yield f"{_INDENT}  {command_line([*command, *as_flags(keywords)])}"


def described(tables: Iterable[Table], words: Sequence[str], guesses: bool = False) -> str:
    """Return the numbered list. `words` begin the command that would analyse one of the tables."""
    entries = []
    for number, table in enumerate(tables, 1):
        where = table.cells if table.sheet in ("", table.title) else f"{table.sheet}, {table.cells}"
        heading = visible(f"{number}. {full_title(table)} ({where}; {table.layout})")
        lines = table_lines(table, [*words, "--table", str(number)], guesses)
        entries.append("\n".join([heading, *lines]))
    return "\n\n".join(entries)
