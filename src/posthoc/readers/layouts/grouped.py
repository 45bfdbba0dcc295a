"""Prism's grouped table: replicates side by side under each group, and times down the rows."""

from collections import Counter
from itertools import pairwise

from posthoc.readers.grid import letters
from posthoc.readers.layouts.block import Block
from posthoc.readers.layouts.column_kinds import FACTOR, says
from posthoc.readers.layouts.lengthening import Found, Value
from posthoc.readers.layouts.words import are_occasions, are_replicates, groups_in, names_an_axis


def _groups(block: Block) -> list[str] | None:
    """Each column's group, if most groups have several columns."""
    paths = block.paths
    lowest = [path[-1] for path in paths if path]
    upper = [", ".join(filter(None, path[:-1])) for path in paths]
    timed = bool(block.labels) and are_occasions(block.labels[-1].filled_down)
    if len(set(upper)) > 1:
        under = (
            [x for x, own in zip(lowest, upper, strict=True) if own == name] for name in set(upper)
        )
        numbered = all(are_replicates(own) or len(own) == 1 for own in under)
        if numbered or (timed and len(set(lowest)) == len(lowest)):
            return upper
    names = [", ".join(filter(None, path)) for path in paths]
    sizes = Counter(names)
    if len(sizes) > 1 and 2 * sum(n > 1 for n in sizes.values()) > len(sizes):
        return names
    samples = block.has_subjects or (
        not timed and any(says(FACTOR, c.heading) for c in block.labels)
    )
    return None if samples or are_occasions(lowest) else groups_in(names, headings=True)


def _without_strays(block: Block, groups: list[str]) -> int:
    """How many columns belong: a number beyond a spacer is no replicate of the last group."""
    first, widest = (
        groups.index(groups[-1]),
        max(Counter(g for g in groups if g != groups[-1]).values()),
    )
    own = block.values[first:]
    for i, (a, b) in enumerate(pairwise(own), first + 1):
        if b.position > a.position + 1 and not any(b.headings) and i - first >= widest:
            block.grid.warnings.append(
                f"The numbers from column {letters(b.position)} on have no heading, and were "
                "left out."
            )
            return i
    return len(groups)


def grouped(block: Block) -> Found | None:
    """Each column is one replicate of the group that its heading names."""
    groups = _groups(block) if len(block.values) > 2 else None
    if not groups or "" in groups:
        return None
    *outer, levels = [column.filled_down for column in block.labels] or [[""] * len(block.numbers)]
    outer = [own for own in outer if len(set(own)) < len(own)]  # Else they only name the rows.
    strata = [", ".join(own) for own in zip(*outer, strict=True)] or [""] * len(levels)
    values = [
        Value(cell, block.cell(column, i), group, letters(column.position), levels[i], strata[i])
        for column, group in zip(
            block.values[: _without_strays(block, groups)], groups, strict=False
        )
        for i, cell in enumerate(column.cells)
    ]
    axis = (
        block.corner
        if names_an_axis(block.corner) or block.title or not are_occasions(levels)
        else ""
    )
    return Found(
        "grouped", [block], values, block.title or ("" if axis else block.corner), axis, "column"
    )
