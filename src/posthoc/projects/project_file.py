"""A project as TOML. docs/reference/projects.md describes the format."""

import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from typing import Any

from posthoc.errors import InputError, not_found
from posthoc.pipeline.keywords import KEYWORDS, WITH_TABLES
from posthoc.projects.entry import Entry

FORMAT = 1

_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("file", "title", "cells", "heading"), (str,)),
    **dict.fromkeys(("fixed", "assumed"), (bool,)),
    **dict.fromkeys(("read", "compare", "figure"), (dict,)),
    "sheet": (str, int),
}
_TYPE_NAMES = {str: "text in quotes", bool: "true or false", dict: "a table, as in { a = 1 }"}
_OF_FILES = [name for name, keyword in KEYWORDS.items() if keyword.group == "File"]
_OF_COMPARE = [
    name
    for name, keyword in KEYWORDS.items()
    if "compare" in keyword.commands and name not in _OF_FILES
]
_OF_TABLES = [name for name in WITH_TABLES if name not in ("sheet", "cells")]
_OF_READ = [
    name for name in _OF_FILES if name not in ("sheet", "table", "heading_rows", "label_columns")
]
_OF_PLOT = (
    *("kind", "outcome", "contrast", "bars", "marks", "x", "order", "palette"),
    *("width", "height", "xlabel", "ylabel", "caption"),
)


def is_project(name: str) -> bool:
    """Return whether a file's name is that of a project."""
    return name.casefold().endswith(".toml")


def _check_keys(given: Mapping[str, Any], known: Collection[str], kind: str) -> None:
    for key in given:
        if key not in known:
            raise not_found(kind, key, known)


def _entry(stored: Any) -> Entry:
    """Return one [[analysis]] of a project file, once its keys and their types are checked."""
    if not isinstance(stored, dict):
        raise InputError("It must start with the line [[analysis]].")
    _check_keys(stored, _TYPES, "key")
    for key, value in stored.items():
        if type(value) not in _TYPES[key]:
            raise InputError(f"{key} must be {_TYPE_NAMES[_TYPES[key][0]]}, not {value!r}.")
    if "file" not in stored:
        raise InputError("It needs file, the path of its data.")

    entry = Entry(**stored)
    _check_keys(entry.compare, _OF_COMPARE, "keyword of compare")
    _check_keys(entry.figure, _OF_PLOT, "keyword of figure")
    _check_keys(entry.read, _OF_TABLES if entry.cells else _OF_READ, "keyword of read")
    for key in ("heading", "fixed", "assumed"):
        if stored.get(key) and not entry.cells:
            raise InputError(f"{key} applies only with cells.")
    return entry


def entries_in(content: bytes, name: str) -> list[Entry]:
    """Return the analyses of a project file. Any fault in it is an error before anything runs."""
    try:
        stored = tomllib.loads(content.decode("utf-8-sig"))
    except (UnicodeDecodeError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{name} is not valid TOML: {error}.") from None
    if "grid" in stored or "replications" in stored:
        raise InputError(f"{name} is a simulation study. Run it with posthoc simulate.")
    try:
        _check_keys(stored, ("format", "analysis"), "key")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if type(stored.get("format")) is not int or stored["format"] < 1:
        raise InputError(f"{name} must start with the line: format = {FORMAT}")
    if stored["format"] > FORMAT:
        raise InputError(f"{name} has format {stored['format']}, which needs a newer posthoc.")
    if not (isinstance(stored.get("analysis"), list) and stored["analysis"]):
        raise InputError(f"{name} has no analysis. Each starts with the line [[analysis]].")

    entries = []
    for number, analysis in enumerate(stored["analysis"], 1):
        try:
            entries.append(_entry(analysis))
        except InputError as error:
            raise InputError(f"{name}, analysis {number}: {error}") from None
    return entries


def _inline(value: Any) -> Any:
    import tomlkit

    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    return [*map(_inline, value)] if isinstance(value, list | tuple) else value


def to_toml(entries: Sequence[tuple[Entry, Sequence[str]]]) -> str:
    """Return a project file. Each entry comes with lines of comment to stand above it."""
    import tomlkit

    from posthoc.report.blocks import visible

    lines = ["# Run these analyses with: posthoc run THIS_FILE", f"format = {FORMAT}"]
    order = ["title", *(field.name for field in fields(Entry) if field.name != "title")]
    for entry, comments in entries:
        given = {key: _inline(value) for key in order if (value := getattr(entry, key))}
        lines += ["", *(f"# {visible(comment)}" for comment in comments), "[[analysis]]"]
        lines.append(tomlkit.dumps(given).rstrip())
    return "\n".join(lines) + "\n"
