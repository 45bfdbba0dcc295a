"""One analysis of a project: where its table is, and what is asked of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from posthoc.readers.tables.table import Table, full_title, heading_of


@dataclass(frozen=True)
class Entry:
    """The fields are the keys of an ``[[analysis]]`` in a project file."""

    file: str
    title: str = ""
    sheet: str | int | None = None
    cells: str | None = None
    # The text above the table, by which it is known again if it moves.
    heading: str = ""
    # Whether to keep to `cells`, even if the table that stands there is larger.
    fixed: bool = False
    # Whether `compare` is only what the reader proposed, so that its questions are still open.
    assumed: bool = False
    # Further keywords of `tables` or, without `cells`, of `read`.
    read: Mapping[str, Any] = field(default_factory=dict)
    compare: Mapping[str, Any] = field(default_factory=dict)
    figure: Mapping[str, Any] = field(default_factory=dict)

    @property
    def place(self) -> tuple[str, str | int | None, str | None]:
        """Where its table is."""
        return self.file, self.sheet, self.cells


def title_of(table: Table) -> str:
    """Return a name for a table, in the words of its sheet."""
    names = (table.sheet.strip(), full_title(table))
    distinct = [name for name in dict.fromkeys(names) if name not in ("", "Table")]
    return ", ".join(distinct) or f"Table at {table.cells}"


def entries_for(
    file: str, tables: list[Table], read: Mapping[str, Any], fixed: bool = False
) -> list[Entry]:
    """Return an entry for each table, with its proposed roles. Equal titles get their ranges."""
    titles = [*map(title_of, tables)]
    return [
        Entry(
            file,
            title if titles.count(title) == 1 else f"{title} ({table.cells})",
            table.sheet or None,
            table.cells,
            "" if fixed else heading_of(table),
            fixed=fixed,
            assumed=bool(table.roles and table.questions),
            read=read,
            compare=recorded(table.roles),
        )
        for title, table in zip(titles, tables, strict=True)
    ]


def recorded(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords with their scale spelt out, so that a new row cannot change it."""
    return {**keywords, "ratio": keywords.get("ratio", False)} if keywords else {}
