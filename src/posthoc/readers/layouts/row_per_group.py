"""A row for each group, with its replicates side by side, and perhaps their mean and error."""

from dataclasses import replace

from posthoc.readers.layouts.block import Block
from posthoc.readers.layouts.column_kinds import SUBJECT, says
from posthoc.readers.layouts.lengthening import Found, Value
from posthoc.readers.layouts.words import (
    are_occasions,
    are_replicates,
    groups_in,
    is_number,
    names_an_axis,
)
from posthoc.readers.summary_rows import Body, find_summaries


def _without_means(block: Block) -> Block:
    """Columns without a heading can be summaries of the others, as rows can."""
    rows = [[*column.cells] for column in block.values]
    grid = replace(block.grid, aggregates=set(), hidden_rows=set(), transposed=True)
    numbers = [column.position + 1 for column in block.values]
    body = Body(grid, rows, numbers, block.labels[-1].filled_down, [*range(len(block.numbers))])
    if not (grid.keep_rows or block.values[-1].heading):
        find_summaries(body)
        body.report()
    kept = [
        replace(c, cells=body.rows[i]) for i, c in enumerate(block.values) if i not in body.found
    ]
    return replace(block, values=kept)


def row_per_group(block: Block) -> Found | None:
    """The headings, if there are any, only count the replicates."""
    paths = block.paths
    if (
        not block.labels
        or block.has_subjects
        or len(paths) < 2
        or len({path[:-1] for path in paths}) > 1
    ):
        return None
    *outer, labels = (column.filled_down for column in block.labels)
    timed = names_an_axis(block.corner)
    if not are_replicates([column.heading for column in block.values]):
        return None
    if timed and is_number(block.values[0].heading) and not are_occasions(labels):
        return None  # The headings are the times.
    if not timed and (groups_in(labels) or (outer and all(map(is_number, labels)))):
        return None  # The rows are samples.
    block = _without_means(block)
    strata = [", ".join(own) for own in zip(*outer, strict=True)] or [""] * len(labels)
    repeated = len({*zip(strata, labels, strict=True)}) < len(labels)
    values = [
        Value(
            column.cells[i],
            block.cell(column, i),
            labels[i],
            f"row {block.numbers[i]}" if repeated else column.heading or str(c + 1),
            stratum=strata[i],
        )
        for i in range(len(labels))
        for c, column in enumerate(block.values)
    ]
    outcome = block.title or ("" if timed else block.corner)
    line = "row" if repeated else "column"
    paired = timed if timed or says(SUBJECT, block.values[0].heading) else None
    return Found("a row for each group", [block], values, outcome, line=line, paired=paired)
