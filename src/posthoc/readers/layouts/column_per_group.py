"""A column for each group, or for each condition beside the subjects' ids."""

from posthoc.readers.grid import letters
from posthoc.readers.layouts.block import Block
from posthoc.readers.layouts.column_kinds import FACTOR, SUBJECT, says
from posthoc.readers.layouts.lengthening import Found, Value
from posthoc.readers.layouts.words import are_occasions, count_up, names_an_axis


def _units(block: Block) -> tuple[list[str], bool] | None:
    """Each row's subject, and whether a label written once covers several rows."""
    rows = [f"row {number}" for number in block.numbers]
    if not block.labels:
        return rows, False
    ids = block.labels[-1]
    if not all(ids.cells) and not ids.heading and ids.cells[0]:
        starts = [""]
        for cell, row in zip(ids.cells, rows, strict=True):
            starts.append(row if cell else starts[-1])
        return starts[1:], True
    labels = [*zip(*(column.filled_down for column in block.labels), strict=True)]
    repeating = [
        c
        for c in block.labels
        if c.position >= 0 and len({*c.cells}) < len(c.cells) > 1 < len({*c.cells})
    ]
    return (
        None
        if repeating and any(c.heading for c in repeating)
        else ([", ".join(x) for x in labels], False)
    )


def column_per_group(block: Block) -> Found | None:
    """Rows that are times or groups have one value in each column, and so no replicates."""
    if (len(block.values) < 2 and block.labels) or not (found := _units(block)):
        return None
    units, nested = found
    names = [", ".join(filter(None, path)) for path in block.paths]
    headed = any(names)
    kept = {}
    for column, name in zip(block.values, names, strict=True):
        if headed and not any(column.headings):
            block.grid.warnings.append(
                f"Column {letters(column.position)} has no heading, and was left out."
            )
        else:
            unique = (name and names.count(name) == 1) or (name not in kept and name)
            kept[name if unique else f"{name} column {letters(column.position)}".strip()] = column
    timed = are_occasions(names) and headed
    averaged = not timed and (names_an_axis(block.corner) or says(FACTOR, block.corner))
    values = [
        Value(cell, block.cell(column, i), name, units[i], units[i] if averaged else "")
        for name, column in kept.items()
        for i, cell in enumerate(column.cells)
    ]
    even = len({tuple(map(bool, column.cells)) for column in kept.values()}) == 1
    identified = bool(block.labels) and not nested
    counted = identified and count_up(units) and not says(SUBJECT, block.corner)
    paired = (identified and (timed or not counted)) if even or identified else None
    layout = "a column for each condition" if paired else "a column for each group"
    return Found(
        layout, [block], values, block.title, line="label" if nested else "row", paired=paired
    )
