"""A row for each value or subject, and a named column for each variable."""

from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from posthoc.errors import in_words
from posthoc.readers.conversion import to_frame
from posthoc.readers.extent import find_table
from posthoc.readers.grid import letters
from posthoc.readers.layouts.block import Block
from posthoc.readers.layouts.column_kinds import kinds_of
from posthoc.readers.layouts.lengthening import source_of
from posthoc.readers.layouts.suggesting import suggest
from posthoc.readers.layouts.table import Choice, Table
from posthoc.readers.numbers import MissingCodes
from posthoc.readers.reshaping import fill_down
from posthoc.readers.source import KEY

_NO_GROUPS = (
    "No column evidently holds groups. Name the roles yourself, with --value and --between. If "
    "the variables are in rows, add --transpose."
)


def _plain(roles: dict[str, Any]) -> dict[str, Any]:
    return {
        name: own[0] if isinstance(own, list) and len(own) == 1 else own
        for name, own in roles.items()
    }


def _columns_in(roles: dict[str, Any]) -> list[str]:
    return [name for own in roles.values() for name in (own if isinstance(own, list) else [own])]


def _unused(frame: pd.DataFrame, roles: dict[str, Any], factors: list[str]) -> list[str]:
    """The factors that vary within the groups, and that no role names."""
    used = _columns_in(roles)
    groups = [name for role in ("between", "within", "by") for name in roles.get(role, [])]
    count = len(frame[groups].drop_duplicates()) if groups else 1
    return [
        f for f in factors if f not in used and len(frame[[*groups, f]].drop_duplicates()) > count
    ]


def long_table(frame: pd.DataFrame, title: str = "", sheet: str = "", cells: str = "") -> Table:
    """The roles come from the columns' names and from how their labels repeat."""
    found = suggest(frame)
    if not found.readings:
        return Table(title or sheet or "Table", sheet, cells, "long", frame, {}, _NO_GROUPS)
    roles, choices = found.readings[0].roles, []
    frame_by_name, kinds = frame.rename(columns=str), kinds_of(frame)
    if not found.readings[0].complete:
        named = _columns_in(roles)
        roles = {"value": [name for name in kinds.measures if name not in named]} | roles
    if len(found.readings) > 1:
        other = _plain(found.readings[1].roles)
        choices.append(
            Choice(
                found.question,
                found.readings[0].when == "If yes",
                other | {"between": other.get("between")},
            )
        )
    if len(roles.get("value", [])) > 1:
        question = f"Are {in_words(roles['value'])} all outcomes? If not, name yours with --value."
        choices.append(Choice(question, True))
    for name in _unused(frame_by_name, roles, kinds.factors)[:2] if "value" in roles else ():
        split = {} if "by" in roles else {"by": name}
        choices.append(Choice(f"Can the rows be pooled, whatever their {name}?", True, split))
    values = roles.get("value", [])
    title = title or (values[0] if len(values) == 1 else sheet) or "Table"
    layout = "long" if values else "a column for each group"
    return Table(title, sheet, cells, layout, frame, _plain(roles), "", tuple(choices))


def long(block: Block) -> Table:
    """The table that `read` finds in these cells."""
    grid = replace(block.grid, guesses=[], warnings=[], left_out={})
    layout = find_table(grid, grid.numbers[:1] if grid.declared else None, None, None)
    source = source_of([replace(block, grid=grid)])
    source.number_rows(layout.numbers)
    frame = to_frame(layout, grid.separator, grid.decimal, MissingCodes(None), source)
    first = frame.iloc[:, 0]
    if first.dtype.kind == "O" and pd.notna(first.iloc[0]) and 2 * first.count() <= len(first):
        fill_down(frame, [frame.columns[0]])
        source.guesses.append(f"each label of {frame.columns[0]!r} holds for the blanks below it")
    left, right = (letters(layout.positions[i]) for i in (0, -1))
    cells = f"{left}{[*layout.header, *layout.numbers][0]}:{right}{layout.numbers[-1]}"
    source.length = len(frame)
    frame.attrs[KEY] = asdict(source)
    return long_table(frame, block.title, grid.sheet, cells)
