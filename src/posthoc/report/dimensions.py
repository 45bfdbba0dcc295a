"""How a table was read, as a row for each dimension and for each thing that was left out."""

from collections.abc import Iterator
from dataclasses import dataclass

from posthoc.errors import in_words
from posthoc.readers.grid import letters
from posthoc.readers.provenance import Provenance
from posthoc.readers.tables.matrix import Dimension, Origin
from posthoc.readers.tables.reading import Reading, Role
from posthoc.readers.tables.table import Table, findings_of

_MOST_LABELS = 5
_LONGEST_LABEL = 30


@dataclass(frozen=True)
class DimensionRow:
    """A dimension as its owner would describe it. Rows of what was left out have none."""

    role: str
    name: str  # Its column in the table's data.
    place: str
    labels: str
    dimension: Dimension | None = None


def _few(labels: list[str]) -> str:
    short = [x if len(x) <= _LONGEST_LABEL else f"{x[: _LONGEST_LABEL - 1]}…" for x in labels]
    return in_words(short, _MOST_LABELS)


def _is_worth_showing(dimension: Dimension, reading: Reading) -> bool:
    """Return whether it has a role, or is a column or row that no other dimension accounts for."""
    if reading.roles.get(dimension, Role.IGNORED) is not Role.IGNORED:
        return True
    if dimension.origin not in (Origin.LABELS, Origin.HEADINGS, Origin.TITLES):
        return False
    used = [d for d, role in reading.roles.items() if role is not Role.IGNORED]
    accounted_for = any(dimension.place in other.place for other in used)
    return len(dimension.levels) > 1 and not accounted_for


def _left_out(table: Table) -> Iterator[DimensionRow]:
    """Yield a line for the rows, and then the columns, that were left out for each reason."""
    rows: dict[str, list[str]] = {}
    for number, what in Provenance.of(table.data.attrs).left_out.items():
        rows.setdefault(what, []).append(number)
    columns: dict[str, list[str]] = {}
    for block in findings_of(table).reading.matrix.blocks:
        for column in filter(lambda column: column.left_out_as, block.columns):
            columns.setdefault(column.left_out_as, []).append(letters(column.position))
    for line, places in (("row", rows), ("column", columns)):
        for what, names in places.items():
            names = [*dict.fromkeys(names)]
            plural = "s" if len(names) > 1 else ""
            yield DimensionRow("left out", "", f"{line}{plural} {in_words(names)}", what)


def dimension_rows(table: Table, every: bool = False) -> list[DimensionRow]:
    """Return the dimensions that explain a reading, or `every` one that could take a role."""
    reading = findings_of(table).reading
    rows = []
    for dimension in reading.matrix.dimensions:
        role = reading.roles.get(dimension, Role.IGNORED)
        if every:
            shown = len(dimension.levels) > 1 and (dimension.name or role is not Role.IGNORED)
        else:
            shown = _is_worth_showing(dimension, reading)
        if shown:
            labels = "" if dimension.origin is Origin.POSITION else _few(dimension.levels)
            rows.append(
                DimensionRow(role.value, dimension.name, dimension.place, labels, dimension)
            )
    rows.sort(key=lambda row: [*Role].index(Role(row.role)))
    matrix = reading.matrix
    if matrix.is_long and len(matrix.columns) == 1:
        place = f"column {letters(matrix.columns[0].position)}"
        rows.insert(0, DimensionRow("values", matrix.columns[0].heading, place, ""))
    return [*rows, *_left_out(table)]
