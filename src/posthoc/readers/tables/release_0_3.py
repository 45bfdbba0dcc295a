"""The names that release 0.3 gave to layouts and to columns, which programs may still use."""

import pandas as pd

from posthoc.readers.cells import filled
from posthoc.readers.labels import names_an_axis
from posthoc.readers.tables.matrix import Dimension, Origin
from posthoc.readers.tables.meanings import AXES
from posthoc.readers.tables.reading import Reading, Role
from posthoc.readers.vocabulary import TIME

GROUP_IN_LABEL = "the group in the sample's label"


def layout_of(reading: Reading) -> str:
    """Return the name of a table's layout, which follows from where its groups and units are."""
    matrix = reading.matrix
    assert reading.unit is not None
    if matrix.is_long:
        return "long"
    if len(matrix.blocks) > 1:
        return "a block for each group"
    factors = reading.having(Role.GROUPS, Role.REPEATED, Role.OUTCOMES)
    if not reading.unit.of_rows:
        return "grouped" if any(not d.of_rows for d in factors) else "a row for each group"
    if any(dimension.of_rows for dimension in reading.having(Role.GROUPS)):
        return GROUP_IN_LABEL
    if reading.having(Role.REPEATED) and matrix.blocks[0].labels and reading.unit.is_unique:
        return "a column for each condition"
    return "a column for each group"


def _joined(data: pd.DataFrame, names: list[str]) -> "pd.Series[str]":
    if len(names) == 1:
        return data[names[0]]
    codes, levels = pd.MultiIndex.from_frame(data[names]).factorize()
    labels = pd.Index([", ".join(map(str, level)) for level in levels])
    return pd.Series(pd.Categorical(labels[codes], labels.unique()), data.index)


def old_groups(reading: Reading) -> list[Dimension]:
    """Return the dimensions that made up the column "group". All the headings above it did."""
    compared = reading.having(Role.GROUPS, Role.REPEATED)
    groups = [d for d in compared if reading.meaning(d) not in AXES] or compared[:1]
    if not groups:
        return []
    if groups[-1].of_rows:  # A row's label was read whole, as "WT, basal" is.
        whole = groups[-1].whole
        halves = reading.matrix.parts_of(whole, Origin.HALF) if whole else []
        return halves if groups[-1] in halves else groups
    headings = [d for d in [*compared, *reading.having(Role.OUTCOMES)] if not d.of_rows]
    return sorted(headings, key=reading.matrix.dimensions.index)


def add_old_columns(data: pd.DataFrame, reading: Reading) -> None:
    """Add a column under each old name that a table with a row for each value lacks."""
    matrix = reading.matrix
    groups = old_groups(reading)
    if not groups or reading.unit is None:
        return

    # The levels were the innermost labels across from the groups. Those outside them were parts.
    used = reading.having(Role.GROUPS, Role.REPEATED, Role.OUTCOMES)
    others = sorted((d for d in used if d not in groups), key=matrix.dimensions.index)
    across = [d for d in others if d.of_rows not in (reading.unit.of_rows, groups[0].of_rows)]
    levels = across[-1:]
    parts = [dimension for dimension in others if dimension not in levels]

    old: dict[str, list[Dimension]] = {"group": groups, "subject": [reading.unit], "part": parts}
    for level in levels:
        names = ["measurement"]
        if reading.meaning(level) in AXES:
            names += ["time", level.heading] if names_an_axis(level.heading) else ["time"]
        for name in names:
            old[name] = levels
            old[f"part and {name}"] = parts and [*parts, level]
        if reading.unit.name != "subject":
            old["subject"] = [*groups, reading.unit]

    if "condition" in data and any(dimension.of_rows for dimension in reading.having(Role.GROUPS)):
        old["measurement"] = reading.having(Role.REPEATED)  # Its levels were analysed apart.
    if reading.unit.members:  # A subject belonged to one column.
        old["subject"] = [*groups, reading.unit]

    # The two parts of a compound label were the first and the second factor.
    halves = groups if len(groups) > 1 else matrix.parts_of(groups[0], Origin.HALF)
    if groups[0].origin is Origin.JOINED:
        halves = [d for d in matrix.along(of_rows=False) if d.origin is Origin.HEADINGS and d.name]
    if len(halves) == 2:
        old["first factor"] = halves[:1]
        old["second factor"] = halves[1:]

    if len(matrix.blocks) > 1 and reading.unit.name == "subject" and not reading.unit.of_rows:
        data["subject"] = _joined(data, [groups[0].name, "subject"])  # "mouse 1" is in each block.
    for name, dimensions in old.items():
        if dimensions and name not in data:
            data[name] = _joined(data, [dimension.name for dimension in dimensions])


def names_of_values(reading: Reading, corner: str) -> list[str]:
    """Return what the values may have been called, where that may differ from today's name.

    It was the corner, whatever that said, and it never came from a row of headings.
    """
    block = reading.matrix.blocks[0]
    if block.grid.declared:
        return filled([block.grid.sheet])
    if corner and not block.title:
        return [f"{corner} value" if corner in ("group", "subject") else corner]
    headings = [d for d in reading.matrix.along(of_rows=False) if d.origin is Origin.HEADINGS]
    if block.lifted or any(len(dimension.levels) == 1 for dimension in headings):
        titles = [title for title in block.titles if title not in block.lifted]
        return filled([*titles[-1:], block.grid.sheet])
    return [title for title in block.titles[-1:] if TIME.make_up(title)]
