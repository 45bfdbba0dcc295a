"""A row for each sample, whose label holds its group, with one or more columns of values."""

from dataclasses import replace
from itertools import takewhile

from posthoc.readers.layouts.block import Block, Column
from posthoc.readers.layouts.lengthening import Found, Value
from posthoc.readers.layouts.words import (
    BASELINE,
    are_occasions,
    are_replicates,
    groups_in,
    is_number,
    names_an_axis,
)


def _repeats(column: Column) -> bool:
    labels = column.filled_down
    return 1 < len(set(labels)) <= len(labels) / 2 and not all(map(is_number, labels))


def _joined(columns: list[Column], length: int) -> list[str]:
    rows = zip(*(column.filled_down for column in columns), strict=True)
    return [", ".join(row) for row in rows] or [""] * length


def _groups(block: Block, timed: bool) -> tuple[list[str], list[str]] | None:
    """Each row's group and its stratum. None if the columns have names, as in a long table."""
    repeating, length = [c for c in block.labels if _repeats(c)], len(block.numbers)
    named = [c for c in repeating if c.heading and not names_an_axis(c.heading)]
    ids = block.labels[-1].cells if block.labels else [""]
    if not all(ids) and all(map(is_number, filter(None, ids))):
        return None  # An animal's number, written once for its rows.
    if named:
        others = [c for c in repeating if c not in named]
        rows = {*zip(*(c.filled_down for c in block.labels), strict=True)}
        single = len(block.labels) == len(repeating) or len(rows) == length
        return (
            (_joined(named, length), _joined(others, length))
            if timed and single and len(named) == 1
            else None
        )
    for column in block.labels[::-1]:
        if groups := groups_in(column.filled_down):
            return groups, _joined([c for c in repeating if c is not column], length)
    return (repeating[-1].filled_down, _joined(repeating[:-1], length)) if repeating else None


def group_in_label(block: Block) -> list[Found]:
    """Times that are followed by other columns make two tables."""
    times = [*takewhile(lambda column: is_number(column.heading), block.values)]
    if 2 < len(times) < len(block.values):
        parts = times, block.values[len(times) :]
        return [found for part in parts for found in group_in_label(replace(block, values=part))]
    paths = block.paths
    lowest = [column.heading for column in block.values]
    technical = len(lowest) > 1 and are_replicates(lowest) and not names_an_axis(block.corner)
    timed = (
        len(lowest) > 1 and not technical and (are_occasions(lowest) or names_an_axis(block.corner))
    )
    adjustable = len(lowest) == 2 and BASELINE.fullmatch(lowest[0])  # As a covariate.
    if not (found := _groups(block, (timed and not adjustable) or technical)):
        return []
    levels = lowest if len(set(lowest)) == len(lowest) else [", ".join(path) for path in paths]
    values = [
        Value(
            column.cells[i],
            block.cell(column, i),
            group,
            f"row {block.numbers[i]}",
            "" if technical else level,
            stratum,
        )
        for i, (group, stratum) in enumerate(zip(*found, strict=True))
        for column, level in zip(block.values, levels, strict=True)
    ]
    above = paths[0][0] if len(paths[0]) > 1 and len({path[0] for path in paths}) == 1 else ""
    outcome = lowest[0] if len(lowest) == 1 and lowest[0] else above or block.title
    axis = block.corner if names_an_axis(block.corner) else ""
    return [Found("the group in the sample's label", [block], values, outcome, axis)]
