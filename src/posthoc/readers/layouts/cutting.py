"""Cut a sheet into its tables: at blank columns, and at each new heading below values."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from posthoc.readers.grid import Grid
from posthoc.readers.headers import filled
from posthoc.readers.layouts.block import Block, block_of, has_numbers, is_numeric_header
from posthoc.readers.layouts.words import are_replicates, is_number, is_text, names_an_axis, stem
from posthoc.readers.summary_rows import shape_of
from posthoc.readers.summary_words import statistic_named

# A larger sheet is taken to be one table.
_MOST_CELLS = 200_000


def part_of(grid: Grid, rows: slice = slice(None), columns: slice = slice(None)) -> Grid:
    """Some of the cells, without blank rows, and with nothing guessed about them yet."""
    width = max(map(len, grid.rows), default=0)
    padded = (
        row if len(row) == width else row + [""] * (width - len(row)) for row in grid.rows[rows]
    )
    own = zip(grid.numbers[rows], (row[columns] for row in padded), strict=True)
    kept = [(number, row) for number, row in own if any(row)]
    left = min((row.index(filled(row)[0]) for _, row in kept[:1000]), default=0)
    left = left if len(kept) < 1000 else 0
    return replace(
        grid,
        rows=[row[left:] if left else row for _, row in kept],
        numbers=[number for number, _ in kept],
        columns=[*map(grid.position, range(width)[columns][left:])],
        guesses=[],
        warnings=[],
        left_out={},
    )


def _starts_a_table(grid: Grid, first: int, i: int, top: int) -> bool:
    """Whether the lines from `first` head the numbers in row i, in a table that began at `top`."""
    rows, earlier = grid.rows, [row for row in grid.rows[top:first][-50:] if has_numbers(row)]
    apart = grid.numbers[first] > grid.numbers[first - 1] + 1
    at = [c for c, cell in enumerate(rows[i]) if is_number(cell)]
    label = "".join(rows[i][: at[0]])
    counts = all(statistic_named(filled(row)[0])[0] == "count" for row in earlier)
    if counts or (first == i and statistic_named(label)[0]):
        return False
    ends = apart or statistic_named(next(iter(filled(rows[first - 1]))))[0] or first < i
    if ends or names_an_axis(label) or [rows[i][c] for c in at] == [earlier[0][c] for c in at]:
        shapes = {shape_of("".join(row[: at[0]])) for row in earlier[1:]}
        unlike = (
            first < i
            or (label and shape_of(label) not in shapes)
            or any(map(is_text, rows[i][at[0] :]))
        )
        if unlike and len(at) > 1 and is_numeric_header(rows[first : i + 6], i - first):
            return True
    numeric = {c for row in rows[i : i + 3] for c, cell in enumerate(row) if is_number(cell)}
    ids = set() if all(row[0] for row in earlier) else {0}
    shapes = {shape_of(row[0]) for row in earlier if is_text(row[0])}
    for line in rows[first:i]:
        texts = sum(is_text(line[c]) and line[c].strip("*") != "" for c in numeric - ids)
        data = shape_of(line[0]) in shapes or (
            line in rows[top:first] and not apart and i == first + 1
        )
        alone = len(rows[0]) == 1 or i > first + 1 or apart
        if texts and not data and (texts > 1 or alone):
            return True
    return False


def _sections(grid: Grid) -> list[Grid]:
    tops, last = [0], -1
    for i, row in enumerate(grid.rows):
        if has_numbers(row):
            if last >= tops[-1] and _starts_a_table(grid, last + 1, i, tops[-1]):
                tops.append(last + 1)
            last = i
    return [part_of(grid, slice(a, b)) for a, b in pairwise([*tops, len(grid.rows)])]


def _first_block(grid: Grid) -> Block | None:
    first = _sections(part_of(grid, slice(0, 60)))[0]
    return block_of(first) if any(map(has_numbers, first.rows)) else None


def _names(block: Block) -> set[str]:
    """The groups that its headings name."""
    top = [column.headings[0] for column in block.values if column.headings and column.headings[0]]
    if len(block.values) > 1 and not top:
        return {block.title} - {""}
    if are_replicates(top) or all(statistic_named(x)[0] for x in top):
        return {block.title} - {""}
    return {*top} if len({*map(stem, top)}) == len({*top}) else {*map(stem, top)}


def _continues(left: Grid, right: Grid) -> bool:
    """Whether the blank column between them only spaces out the groups of one table."""
    a, b = _first_block(left), _first_block(right)
    if a is None or b is None or not a.values or not b.values:
        return True
    if not a.numbers[0] - 1 <= b.numbers[0] <= left.numbers[-1]:
        return False
    for column in b.labels:
        if column.heading or any(map(is_text, column.cells)):
            return not any(c.headings and c.heading for c in b.values) and len(b.values) == 1
        if any(column.cells == own.cells for own in a.labels):
            return False
    if _names(a) & _names(b):
        return False
    if (
        a.labels
        and len(a.numbers) > 5
        and (a.numbers == b.numbers or left.numbers[-1] == right.numbers[-1])
    ):
        return True  # More about the same rows.
    blanks = any(not any(column.headings) for column in (*b.labels, *b.values))
    return len(_names(b)) <= 1 or (blanks and bool(a.labels))


def _abutting(rows: list[list[str]]) -> list[int]:
    """Where a much shorter table, with its labels, stands directly against a longer one."""
    columns = [*zip(*(row for row in rows if has_numbers(row)), strict=True)]
    numbers = [sum(map(is_number, cells)) for cells in columns]
    return [
        c
        for c in range(1, len(columns) - 2)
        if not numbers[c]
        and 1
        < sum(map(is_text, columns[c]))
        <= numbers[c + 1]
        == numbers[c + 2]
        < numbers[c - 1] / 2
    ]


def _bands(grid: Grid) -> list[Grid]:
    rows = grid.rows
    telling = [
        row
        for row, below in pairwise([*rows, []])
        if has_numbers(row) or (has_numbers(below) and len(filled(row)) > 1)
    ]
    used = [any(cells) for cells in zip(*telling, strict=True)]
    ends = [[*run][-1] + 1 for full, run in groupby(range(len(used)), used.__getitem__) if full]
    ends, edges = sorted({*ends, *_abutting(rows)}), [0]
    for middle, end in pairwise([*ends[:-1], len(used)]):
        left, right = slice(edges[-1], middle), slice(middle, end)
        if not _continues(part_of(grid, columns=left), part_of(grid, columns=right)):
            edges.append(middle)
    return [part_of(grid, columns=slice(a, b)) for a, b in pairwise([*edges, len(used)])]


def _cut(grid: Grid) -> Iterator[Grid]:
    if not any(map(has_numbers, grid.rows)):
        return
    parts: Sequence[Grid] = _bands(grid)
    parts = parts if len(parts) > 1 else _sections(grid)
    if len(parts) == 1:
        yield grid
    else:
        for part in parts:
            yield from _cut(part)


def blocks_in(grid: Grid) -> list[Block]:
    """The tables of a sheet, from the top down and then from left to right."""
    whole = part_of(grid)
    large = len(whole.rows) * max(map(len, whole.rows[:1]), default=0) > _MOST_CELLS
    parts = [whole] if large and any(map(has_numbers, whole.rows[:200])) else _cut(whole)
    blocks = [block for block in map(block_of, parts) if block.values]
    return sorted(blocks, key=lambda block: (block.grid.numbers[0], block.grid.position(0)))
