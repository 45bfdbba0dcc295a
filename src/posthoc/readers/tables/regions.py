"""Cut a sheet into regions that hold one table each: between columns, and at new headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from posthoc.readers.cells import filled, has_numbers, is_number, is_text, shape_of
from posthoc.readers.grid import Grid
from posthoc.readers.headings import is_axis_row
from posthoc.readers.labels import (
    are_occasions,
    are_replicates,
    are_tags,
    count_up,
    follow_on,
    names_an_axis,
    stem,
)
from posthoc.readers.numbers import is_plain_numbers
from posthoc.readers.tables.block import Block, block_of
from posthoc.readers.vocabulary import names_a_figure, names_a_group, names_a_test, statistic_named

# So many rows show what kind of table a region holds.
_SAMPLE = 60
# Tables that touch each other are sought in so many.
_LONG_SAMPLE = 1200
# Columns that end on the same row as a labelled table this long say more about its rows.
_MANY_ROWS = 5
# The narrower of two parts of one table reaches across at least this share of the wider.
_LIKE_WIDTHS = 0.6
# Notes beside a short table may fill all of its rows, but there are no more than so many.
_MOST_NOTES = 3
_FIRST = re.compile(r"\s*(?<![\d.])1$")


def part_of(grid: Grid, rows: slice = slice(None), columns: slice = slice(None)) -> Grid:
    """Return some of the cells as a rectangle, without blank rows or blank leading columns."""
    width = max(map(len, grid.rows), default=0)
    kept_rows = []
    kept_numbers = []
    for number, row in zip(grid.numbers[rows], grid.rows[rows], strict=True):
        cells = row if len(row) == width else row + [""] * (width - len(row))
        if columns != slice(None):
            cells = cells[columns]
        if any(cells):
            kept_rows.append(cells)
            kept_numbers.append(number)

    positions = [*map(grid.position, range(width)[columns])]
    used = (column for column in range(len(positions)) if any(row[column] for row in kept_rows))
    if left := next(used, 0):
        kept_rows = [row[left:] for row in kept_rows]
    return replace(
        grid.without_findings(), rows=kept_rows, numbers=kept_numbers, columns=positions[left:]
    )


def _labels_above_counts(rows: list[list[str]]) -> Iterator[tuple[int, int]]:
    """Yield the row and the column of each label that has values beside it, and 2 and 3 below."""
    for at, (row, second, third) in enumerate(zip(rows, rows[1:], rows[2:], strict=False)):
        for column, cell in enumerate(second):
            counts_on = cell == "2" and third[column] == "3"
            if counts_on and is_text(row[column]) and has_numbers(row[column + 1 : column + 3]):
                yield at, column


def _counted_down(rows: list[list[str]]) -> list[list[str]]:
    """Return the rows with "WT 1", "2", "3" down a column as "WT 1", "WT 2", "WT 3"."""
    starts = [*_labels_above_counts(rows[:_LONG_SAMPLE])]
    # A name without its "1" counts only in a column where another has one.
    columns = {column for at, column in starts if _FIRST.search(rows[at][column])}
    if not columns:
        return rows
    rows = [[*row] for row in rows]
    for at, column in starts:
        if column not in columns:
            continue
        name = _FIRST.sub("", rows[at][column])
        rows[at][column] = f"{name} 1"
        for count, row in enumerate(rows[at + 1 :], 2):
            if row[column] != str(count):
                break
            row[column] = f"{name} {count}"
    return rows


def with_counts_in_full(grid: Grid) -> Grid:
    """Return the cells with every label that is only a count in full, down or across."""
    rows = _counted_down(grid.rows)
    if len(rows) <= _LONG_SAMPLE:
        columns = _counted_down([*map(list, zip(*rows, strict=True))])
        rows = [*map(list, zip(*columns, strict=True))]
    return replace(grid, rows=rows)


def _heads_a_test(row: Sequence[str]) -> bool:
    """Return whether a row is one such as "Unpaired t test", or "Comparison" and "P value"."""
    is_short = bool(row[0]) and not any(row[2:]) and not has_numbers(row)
    return is_short and any(map(names_a_test, row[:2]))


def _is_tidy(grid: Grid) -> bool:
    """Return whether one row of distinct names stands over columns of one kind each."""
    names, *body = grid.rows
    unbroken = grid.numbers[-1] - grid.numbers[0] == len(body)
    if not (unbroken and all(names[1:]) and len(set(names)) == len(names)) or has_numbers(names):
        return False
    if any(map(_heads_a_test, body[-_SAMPLE:])):
        return False
    for at in range(len(names)):
        cells = [row[at] for row in body]
        if not is_plain_numbers(cells):
            distinct = [*set(cells)]
            if has_numbers(distinct) and any(map(is_text, distinct)):
                return False
    return True


def _label_of(row: Sequence[str]) -> str:
    """Return the text before a row's first number."""
    first = next(column for column, cell in enumerate(row) if is_number(cell))
    return "".join(row[:first])


def _is_new_axis(grid: Grid, first: int, at: int, earlier: list[list[str]]) -> bool:
    """Return whether the numbers of row `at` head a new table, as its times or replicates."""
    row = grid.rows[at]
    columns = [column for column, cell in enumerate(row) if is_number(cell)]
    label = _label_of(row)
    is_below_text = first < at
    is_below_a_gap = grid.numbers[at] > grid.numbers[at - 1] + 1
    is_below_a_summary = statistic_named(filled(grid.rows[at - 1])[0])[0]
    set_apart = is_below_text or is_below_a_gap or is_below_a_summary
    repeated = all(row[column] == earlier[0][column] for column in columns)
    numbers = [row[column] for column in columns]
    is_unlike_the_last = not all(grid.rows[at - 1][column].isdecimal() for column in columns)
    counts_on = is_unlike_the_last and (follow_on(numbers) or are_tags(numbers))
    if len(columns) < 2 or not (set_apart or repeated or counts_on or names_an_axis(label)):
        return False

    # The row must also differ from the rows of data above it.
    shapes = {shape_of("".join(other[: columns[0]])) for other in earlier[1:]}
    has_a_new_label = label and shape_of(label) not in shapes
    has_text_among_numbers = any(map(is_text, row[columns[0] :]))
    lacks_a_label = not row[0] and all(other[0] for other in earlier)
    lacks_a_label |= not label and len(earlier) > 1 and all(map(_label_of, earlier[1:]))
    unlike = is_below_text or has_a_new_label or has_text_among_numbers or lacks_a_label
    return bool(unlike) and is_axis_row(grid.rows[first : at + 6], at - first)


def _has_new_heading(grid: Grid, top: int, first: int, at: int, earlier: list[list[str]]) -> bool:
    """Return whether the rows of text from `first` name the columns of the numbers in row `at`."""
    rows = grid.rows
    apart = grid.numbers[first] > grid.numbers[first - 1] + 1
    numeric = {c for row in rows[at : at + 3] for c, cell in enumerate(row) if is_number(cell)}
    if not all(row[0] for row in earlier):  # The first column holds ids that are written once.
        numeric.discard(0)
    # A group's name alone, over several columns, only starts that group's rows.
    name, *others = rows[first]
    if at == first + 1 and len(numeric) > 1 and names_a_group(name) and not any(others):
        return False

    labels = {shape_of(row[0]) for row in earlier if is_text(row[0])}
    for line in rows[first:at]:
        names = sum(is_text(line[column]) and line[column].strip("*") != "" for column in numeric)
        # A header that only comes again, as on each printed page, starts no new table.
        repeated = line in rows[top : min(first, top + _SAMPLE)] and not apart and at == first + 1
        stands_alone = len(line) == 1 or at > first + 1 or apart
        if names and (names > 1 or stands_alone) and not (repeated or shape_of(line[0]) in labels):
            return True
    return False


def _has_a_new_shape(grid: Grid, first: int, at: int, earlier: list[list[str]]) -> bool:
    """Return whether a labelled row stands apart from earlier ones, and is laid out unlike them.

    Such a row starts a table without headings, or is a footnote.
    """
    row = grid.rows[at]
    is_apart = first < at or grid.numbers[at] > grid.numbers[at - 1] + 1
    if not (is_apart and is_text(row[0]) and len(earlier) > 1) or statistic_named(row[0])[0]:
        return False
    data = [other for other in earlier if not statistic_named(filled(other)[0])[0]]
    if not data or shape_of(row[0]) in {shape_of(other[0]) for other in data}:
        return False

    if all(is_number(other[0]) for other in data if other[0]) and any(other[0] for other in data):
        return len(data) > 2  # Words follow times or values.

    if any(is_text(above[0]) and not below[0] for above, below in pairwise(data)):
        return False  # It is one more label that is written once. Its group may end early.

    def width(rows: list[list[str]]) -> int:
        return max(column for row in rows for column, cell in enumerate(row) if is_number(cell))

    below = [*takewhile(has_numbers, grid.rows[at : at + _MANY_ROWS])]
    narrow, wide = sorted([width(data), width(below)])
    return narrow < _LIKE_WIDTHS * wide


def _starts_a_table(grid: Grid, top: int, first: int, at: int) -> bool:
    """Return whether a table starts at row `first`, and has its first numbers in row `at`.

    The table above it began at row `top`.
    """
    rows = grid.rows

    # A row that directly follows one like it goes on with the same table.
    adjacent = first == at and grid.numbers[at] == grid.numbers[at - 1] + 1
    like_the_last = shape_of(rows[at][0]) == shape_of(rows[at - 1][0])
    if adjacent and like_the_last and at > top + 1 and (rows[at][0] or at > top + _SAMPLE):
        return False

    # So does one below nothing but sizes or times, and one that names a statistic.
    earlier = [row for row in rows[max(top, first - _SAMPLE) : first] if has_numbers(row)]
    only_counts = all(statistic_named(filled(row)[0])[0] == "count" for row in earlier)
    only_headings = len(earlier) == 1 and first < at and names_an_axis(_label_of(earlier[0]))
    if only_counts or only_headings or (first == at and statistic_named(_label_of(rows[at]))[0]):
        return False

    if any(names_a_figure(filled(row)[0]) or _heads_a_test(row) for row in rows[first:at]):
        return True
    if _has_a_new_shape(grid, first, at, earlier) or _is_new_axis(grid, first, at, earlier):
        return True
    return first < at and _has_new_heading(grid, top, first, at, earlier)


def _tops(grid: Grid) -> list[int]:
    """Return the row at which each of the tables starts that stand one below the other."""
    tops = [0]
    last_numbers = -1
    for at, row in enumerate(grid.rows):
        if has_numbers(row):
            if last_numbers >= tops[-1] and _starts_a_table(grid, tops[-1], last_numbers + 1, at):
                tops.append(last_numbers + 1)
            last_numbers = at
    return tops


def _below(grid: Grid, tops: Sequence[int]) -> list[Grid]:
    if len(tops) == 1:
        return [grid]
    return [part_of(grid, slice(top, end)) for top, end in pairwise([*tops, len(grid.rows)])]


def _sections(grid: Grid) -> list[Grid]:
    """Return the regions that stand one below the other."""
    return _below(grid, _tops(grid))


def _storeys(grid: Grid) -> list[Grid]:
    """Return the regions that a blank row and a row of text part across the whole width.

    The tables of one storey may have blank columns where those of another have none.
    """
    after_a_gap = np.flatnonzero(np.diff(grid.numbers) > 1) + 1
    starts = {at for at in after_a_gap.tolist() if not has_numbers(grid.rows[at])}
    if not starts:
        return [grid]
    return _below(grid, [top for top in _tops(grid) if top == 0 or top in starts])


def _first_block(grid: Grid) -> Block | None:
    first = _sections(part_of(grid, slice(0, _SAMPLE)))[0]
    return block_of(first) if any(map(has_numbers, first.rows)) else None


def _group_names(block: Block) -> set[str]:
    """Return the groups that a block's top headings name, or else its title."""
    top = filled([column.headings[0] for column in block.values if column.headings])
    top = [name for name in top if not statistic_named(name)[0]]
    if are_replicates(top):
        return {block.title} - {""}
    if len({*top}) == 1 < len(block.values):  # The title may name the group, over a quantity.
        return {block.title or top[0]}
    stems = {*map(stem, top)}
    return stems if len(stems) < len({*top}) else {*top}


class _Band(NamedTuple):
    """Some neighbouring columns: their first block, and the number of their last row."""

    block: Block | None
    last_row: int


def _are_samples(labels: Sequence[str]) -> bool:
    """Return whether labels number the samples of one kind, as "KO 1" and "KO 2" do."""
    names = {*filled(labels)}
    return len(names) > 1 and len({*map(stem, names)}) == 1


def _only_spaces_out(left: _Band, right: _Band, gap: int) -> bool:
    """Return whether the `gap` blank columns between two regions lie inside one table."""
    first = left.block
    second = right.block
    if first is None or second is None or not first.values or not second.values:
        return True
    if not first.numbers[0] - 1 <= second.numbers[0] <= left.last_row:
        return False

    # Labels of its own make the second a table of its own.
    for column in second.labels:
        if column.heading or any(map(is_text, column.cells)):
            # A few labelled numbers close by, such as a p-value, are notes on the first.
            are_notes = len(second.values) == 1 and not second.values[0].heading
            names_one_group = len(column.cells) > 2 and len({*map(stem, column.cells)}) == 1
            return gap < 2 and are_notes and not (names_one_group or _are_samples(column.cells))
        if count_up(filled(column.cells)) or any(column.cells == c.cells for c in first.labels):
            return False

    # So do summaries with labels of their own, if they stand in other rows than the first's.
    labels_summaries = second.grid.left_out and second.columns[0].position > second.grid.position(0)
    if labels_summaries and first.numbers[-1] != second.numbers[-1]:
        return False

    same_end = first.numbers == second.numbers or left.last_row == right.last_row
    # Under the same times, a smaller group ends before the numbers of the mice do.
    are_times = are_occasions([column.heading for column in second.values])
    same_end |= are_times and second.numbers == first.numbers[: len(second.numbers)]
    have_titles = gap > 1 and bool(first.title and second.title)
    shares_labels = bool(first.labels) and len(first.numbers) > _MANY_ROWS and same_end
    if _group_names(first) & _group_names(second):
        # The same headings again, without labels, are another measurement of the same subjects.
        return shares_labels and not second.labels
    if shares_labels and not have_titles:
        return True
    spanning = any(not any(column.headings) for column in second.columns)
    return len(_group_names(second)) <= 1 or (spanning and bool(first.labels))


def _shorter_neighbours(grid: Grid) -> Iterator[int]:
    """Yield each column at which a much shorter table, with its labels, abuts a longer one."""
    columns = [*zip(*filter(has_numbers, grid.rows[:_LONG_SAMPLE]), strict=True)]
    counts = [sum(map(is_number, cells)) for cells in columns]
    for at in range(1, len(columns) - 2):
        labels = 0 if counts[at] else sum(map(is_text, columns[at]))
        if 1 < labels <= counts[at + 1] == counts[at + 2] < counts[at - 1] / 2:
            yield at


def _bands(grid: Grid) -> list[Grid]:
    """Return the regions that stand side by side, with blank columns between them."""
    numeric = [*map(has_numbers, grid.rows), False]
    # Titles and notes may run across the blank columns, so only values and headings count.
    telling = [
        row
        for at, row in enumerate(grid.rows)
        if numeric[at] or (numeric[at + 1] and len(filled(row)) > 1)
    ]
    used = [any(cells) for cells in zip(*telling, strict=True)]
    neighbours = enumerate(pairwise([*used, False]), 1)
    ends_of_runs = {end for end, (last, following) in neighbours if last and not following}
    ends = sorted({*ends_of_runs, *_shorter_neighbours(grid)})

    @cache
    def band(start: int, end: int) -> _Band:
        part = part_of(grid, columns=slice(start, end))
        return _Band(_first_block(part), part.numbers[-1])

    # From left to right, each run of columns joins the table before it, or starts a new one.
    edges = [0]
    for middle, end in pairwise([*ends[:-1], len(used)]):
        left = band(edges[-1], min(middle, edges[-1] + 2 * _SAMPLE))
        gap = [*used[middle:], True].index(True)
        if not _only_spaces_out(left, band(middle, end), gap):
            edges.append(middle)
    return _between(grid, edges)


def _between(grid: Grid, edges: Sequence[int]) -> list[Grid]:
    if len(edges) == 1:
        return [grid]
    return [part_of(grid, columns=slice(left, end)) for left, end in pairwise([*edges, None])]


def _abutting(grid: Grid) -> list[Grid]:
    """Return the tables that touch each other, and that each start with their own labels."""
    block = _first_block(grid)
    leading = [*takewhile(lambda column: column.holds_labels, block.columns)] if block else []
    if block is None or not leading or len(block.numbers) < 2:
        return [grid]

    # A table starts wherever the first one's column of labels comes again between values.
    axis = leading[-1]
    first_heading = filled([column.heading for column in block.values[:1]])
    edges = [0]
    columns = block.columns
    for before, column, after in zip(columns, columns[1:], columns[2:], strict=False):
        same_heading = bool(column.heading) and column.heading == axis.heading
        same_labels = len(block.numbers) > 2 and column.cells[:3] == axis.cells[:3]
        both_name_samples = column.is_worded and all(_are_samples(c.cells) for c in (axis, column))
        # Beside a table of means, the samples may have the same headings but no corner.
        same_times = column.is_worded and not column.heading and after.heading in first_heading
        comes_again = same_heading or same_labels or both_name_samples or same_times
        if comes_again and before.holds_values and after.holds_values:
            edges.append((grid.columns or []).index(column.position))
    return _between(grid, edges)


def _under_figure_names(grid: Grid) -> list[Grid]:
    """Return the regions that start under the names of several panels in the top row."""
    starts = [column for column, cell in enumerate(grid.rows[0]) if names_a_figure(cell)]
    names = {grid.rows[0][column] for column in starts}
    return _between(grid, [0, *starts[1:]]) if len(names) == len(starts) > 1 else [grid]


def _interlocking(grid: Grid) -> list[Grid]:
    """Return two regions, if new headings start on the left while a table goes on at the right."""
    rows = grid.rows[:_LONG_SAMPLE]
    for above, row, below in zip(rows, rows[1:], rows[2:], strict=False):
        edge = next((column for column, cell in enumerate(row) if is_number(cell)), 0)
        names = sum(is_text(a) and is_number(b) for a, b in zip(row[:edge], below, strict=False))
        if names > 1 and not any(above[:edge]) and has_numbers(above):
            return _between(grid, [0, edge])
    return [grid]


def _names_a_statistic(text: str) -> bool:
    return bool(statistic_named(text.rstrip(" =:"))[0])


def _beside_notes(grid: Grid) -> list[Grid]:
    """Return a table, and the notes to its right, in which words such as "SD" label one number."""
    rows = [row for row in grid.rows[:_LONG_SAMPLE] if has_numbers(row)]
    used = [at for at, cells in enumerate(zip(*rows, strict=True)) if has_numbers(cells)]
    if len(used) < 2:
        return [grid]
    edge = used[-1] - 1
    words = [row[edge] for row in rows if row[edge + 1]]
    are_statistics = all(map(is_text, words)) and any(map(_names_a_statistic, words))
    is_sparse = len(words) <= _MOST_NOTES or 2 * len(words) < len(rows)
    return _between(grid, [0, edge]) if are_statistics and is_sparse else [grid]


# The first of these that parts a region is used, and each part is then tried afresh.
_CUTS = (_beside_notes, _storeys, _bands, _interlocking, _sections, _under_figure_names, _abutting)


def regions_in(grid: Grid) -> Iterator[Grid]:
    """Yield the regions of a rectangle of cells, each of which has numbers."""
    if not any(map(has_numbers, grid.rows)):
        return
    if not _is_tidy(grid):
        for cut in _CUTS:
            parts = cut(grid)
            if len(parts) > 1:
                for part in parts:
                    yield from regions_in(part)
                return
    yield grid
