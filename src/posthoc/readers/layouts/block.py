"""One table's cells, sorted into titles, headings, labels and values."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from posthoc.readers.grid import Grid, letters
from posthoc.readers.headers import filled, is_unit
from posthoc.readers.layouts.column_kinds import CODES, SUBJECT, any_word, is_coded, says
from posthoc.readers.layouts.words import (
    are_occasions,
    are_replicates,
    count_up,
    is_number,
    is_text,
    names_an_axis,
    number,
    stem,
    tidy,
)
from posthoc.readers.numbers import is_missing
from posthoc.readers.summary_rows import Body, find_summaries, shape_of
from posthoc.readers.summary_words import statistic_named

_SAMPLE = 200
_CONTROL = any_word("control", "ctrl", "vehicle", "placebo", "untreated", "sham")


@dataclass(frozen=True)
class Column:
    """A column's headings from the top down, with "" where it has none, and its cells."""

    position: int  # In the file.
    headings: tuple[str, ...]
    cells: Sequence[str]

    @property
    def heading(self) -> str:
        """The lowest one."""
        return self.headings[-1] if self.headings else ""

    @property
    def filled_down(self) -> list[str]:
        """Its labels, with each blank standing for the label above it."""
        labels = [""]
        for cell in self.cells:
            labels.append(tidy(cell) or labels[-1])
        return labels[1:]


@dataclass
class Block:
    """`labels` are the leading columns that say what the rows are. The `values` follow them."""

    grid: Grid  # Its own cells, and what was guessed about them.
    titles: list[str]
    labels: list[Column]
    values: list[Column]
    numbers: list[int]  # Of the rows in the file.
    # Whether a later column holds labels too, as only in a long table.
    mixed: bool = False
    # The names of the statistics in rows that were left out.
    summaries: set[str] = field(default_factory=set)
    unit: str = ""  # Of the headings, where it stands after the last.

    @property
    def corner(self) -> str:
        """The heading of the labels."""
        return next((column.heading for column in self.labels[::-1] if column.heading), "")

    @property
    def title(self) -> str:
        """The line nearest above it."""
        return self.titles[-1] if self.titles else ""

    @property
    def paths(self) -> list[tuple[str, ...]]:
        """The headings of each column of values, with each spanning the blanks to its right."""
        paths = [("",) * len(self.values[0].headings)] if self.values else []
        for column in self.values:
            own = column.headings
            top = next((level for level, text in enumerate(own) if text), len(own))
            paths.append((*paths[-1][:top], *own[top:]))
        return paths[1:]

    @property
    def has_subjects(self) -> bool:
        """Whether its rows are plainly animals or people, by a heading or by labels such as m1."""
        ids = (
            c for c in self.labels if not are_occasions(c.cells) and are_replicates(c.filled_down)
        )
        return any(says(SUBJECT, column.heading) for column in self.labels) or any(ids)

    def cell(self, column: Column, row: int) -> str:
        """A cell's name in the spreadsheet."""
        return f"{letters(column.position)}{self.numbers[row]}"


def has_numbers(row: Sequence[str]) -> bool:
    """Whether any cell is a number."""
    return any(map(is_number, row))


def _numeric(rows: Sequence[Sequence[str]]) -> list[int]:
    columns = enumerate(zip(*rows[:_SAMPLE], strict=True))
    return [c for c, cells in columns if sum(map(is_number, cells)) > sum(map(is_text, cells))]


def is_numeric_header(rows: Sequence[list[str]], i: int) -> bool:
    """Whether a row of numbers, with none directly above it, gives times, doses or replicates."""
    row, below = rows[i], [row for row in rows[i + 1 : i + 6] if has_numbers(row)]
    at = [c for c, cell in enumerate(row) if is_number(cell)]
    if not (below and at):
        return False
    corner, values = "".join(row[: at[0]][-2:]), [number(row[c]) for c in at]
    neighbours = {shape_of("".join(other[: at[0]][-2:])) for other in below}
    if statistic_named(corner)[0] and not count_up([row[c] for c in at]):
        return False
    if names_an_axis(corner) and shape_of(corner) not in neighbours and len(at) > 1:
        return True
    above = rows[i - 1] if i else [""] * len(row)
    if all(above[c] for c in at) and len({above[c] for c in at}) == len(at):
        return False
    counting = count_up([row[c] for c in at])
    rising = counting or all(a < b for a, b in pairwise(values))
    over_numbers = any(is_text(row[c]) for c in _numeric(below))
    if not corner and "" not in neighbours:
        return len(at) > 1
    unlike = len(neighbours) == 1 < len(below) and shape_of(corner) not in neighbours
    numbered = "0" in min(neighbours) and values[0] in (0, 1) and stem(corner) == corner
    return rising and (over_numbers or (len(at) > 2 and (counting or (unlike and numbered))))


def _is_label_column(column: Column, later: Sequence[Column]) -> bool:
    """Whether a leading column of numbers holds times, doses or ids, and no measurements."""
    cells, headed = filled([*column.cells]), [bool(any(c.headings)) for c in later]
    if not any(column.headings):
        return any(headed)
    if len(later) > 1 and (names_an_axis(column.heading) or says(SUBJECT, column.heading)):
        return (
            stem(column.heading) == column.heading
            and headed[0]
            and (len(column.headings) == 1 or not column.headings[0] or later[0].headings[0] != "")
        )
    whole = all(number(cell) % 1 == 0 for cell in cells) and len(set(cells)) == len(cells)
    if is_text(column.heading) and len(later) > 1 and all(is_number(c.heading) for c in later):
        ids = whole and min(map(number, cells)) > 2 * max(number(x) for x in later[0].cells if x)
        return ids or count_up(cells) or number(later[0].heading) == 0
    # One column beside headings that each span several.
    spanning = headed[:1] == [True] and not any(a and b for a, b in pairwise([*headed, True]))
    return (spanning and len(later) > 1) or (len(cells) > 3 and count_up(cells) and len(later) > 1)


def _holds_units(row: Sequence[str]) -> bool:
    return all(is_unit(cell) or is_missing(cell) for cell in row)


def _head(grid: Grid) -> tuple[list[str], list[list[str]], int]:
    """The titles, the rows of headings, and the position of the first row of values."""
    rows = grid.rows
    start = next(i for i, row in enumerate(rows) if has_numbers(row))
    start += is_numeric_header(rows, start)
    numeric = _numeric([row for row in rows[start : start + _SAMPLE] if has_numbers(row)]) or [0]
    heads = [i for i in range(start) if any(rows[i][numeric[0] :]) or has_numbers(rows[i])]
    # A lone line in the first column, below the headings, is a note or a subheading.
    if (
        len(numeric) > 1
        and heads[1:]
        and not any(rows[heads[-1]][1:])
        and len(filled(rows[heads[-2]])) > 1
    ):
        heads.pop()
    end = heads[-1] + 1 if heads else start
    top = end
    while top and (
        len(filled(rows[top - 1][numeric[0] :])) > 1
        or (top == end and len(numeric) == 1)
        or (top == end - 1 and _holds_units(rows[top]) and bool(rows[top - 1][numeric[0]]))
        or (top == end and len(filled(rows[top - 1])) > 1)
    ):
        top -= 1
    titles = [tidy(" ".join(dict.fromkeys(filled(row)))) for row in rows[:top]]
    headings = [[*map(tidy, row)] for row in rows[top:end]]
    if len(headings) > 1 and _holds_units(headings[-1]):
        units = [cell * is_unit(cell) for cell in headings.pop()]
        headings[-1] = [f"{a} {b}".strip() for a, b in zip(headings[-1], units, strict=True)]
    while len(headings) > 1 and len({*filled(headings[0])}) == 1:
        titles.append(max(headings.pop(0)))
    return titles, headings, end


def _subheadings(rows: list[list[str]], first: str) -> tuple[list[int], list[str]]:
    """The rows that hold values, and the line of text that each stands under, if any does."""
    kept, above, current = [], [], first
    shapes = {shape_of(row[0]) for row in rows if has_numbers(row)}
    for i, row in enumerate(rows):
        texts = [cell for cell in row if is_text(cell)]
        if len(texts) < len(filled(row)) or (len(texts) > 1 and shape_of(row[0]) in shapes):
            kept.append(i)
            above.append(current)
        elif not (row[0] and shape_of(row[0]) in shapes):
            if len(texts) == 1 and row.index(texts[0]) < 2:
                current = tidy(texts[0])
            elif any(map(has_numbers, rows[i:])):  # Among the values, it is a spoilt row of them.
                kept.append(i)
                above.append(current)
    return kept, above if len(set(above)) > 1 else []


def block_of(grid: Grid) -> Block:
    """The grid has rows of one length, with numbers in some of them."""
    titles, heads, start = _head(grid)
    rows, numbers, width = grid.rows[start:], grid.numbers[start:], len(grid.rows[0])
    kept, sections = _subheadings(rows, heads[-1][0] if heads else "")
    rows, numbers = [rows[i] for i in kept], [numbers[i] for i in kept]
    data = [row for row in rows if not statistic_named(next(iter(filled(row))))[1]] or rows
    body = Body(grid, rows, numbers, heads[-1] if heads else [""] * width, _numeric(data))
    if not grid.keep_rows:
        find_summaries(body)
    body.report()
    kept = [i for i in range(len(rows)) if i not in body.found] or [*range(len(rows))]
    columns = [
        Column(grid.position(c), tuple(head[c] for head in heads), [body.rows[i][c] for i in kept])
        for c in range(width)
    ]
    block = Block(
        grid, titles, [], [], [numbers[i] for i in kept], summaries={*body.found.values()}
    )
    while columns and not any(columns[-1].cells):
        block.unit = heading if is_unit(heading := columns.pop().heading) else block.unit
    _sort_columns(block, [c for c in columns if any(c.cells) or any(c.headings)])
    if sections:
        block.labels = [
            replace(c, headings=()) if c.heading == sections[0] else c for c in block.labels
        ]
        block.labels.insert(0, Column(-1, (), [sections[i] for i in kept]))
    return block


def _sort_columns(block: Block, columns: list[Column]) -> None:
    controls = any(
        says(_CONTROL, column.heading) for column in columns
    )  # So "treatment" is a group.
    if len(columns) > 1 and not columns[0].heading and any(columns[1].headings[:1]):
        columns[0] = replace(columns[0], headings=columns[0].headings[::-1])  # A merged corner.
    for i, column in enumerate(columns):
        sample = column.cells[:_SAMPLE]
        worded = sum(map(is_text, sample)) >= max(sum(map(is_number, sample)), 1)
        if (
            not (worded or controls)
            and says(CODES, column.heading)
            and all(c.heading for c in columns[1:])
        ):
            block.mixed |= is_coded(column.heading, np.array([*map(number, column.cells)]))
        if block.values:
            block.mixed |= worded and bool(column.heading)
            block.values += [] if worded else [column]
        elif not any(column.cells):
            if len(columns) > i + 1 and not any(columns[i + 1].headings):
                block.values.append(column)
            elif block.labels and not block.labels[-1].heading:
                block.labels[-1] = replace(block.labels[-1], headings=column.headings)
            elif not block.labels and len(columns) > i + 1 and not columns[i + 1].heading:
                columns[i + 1] = replace(columns[i + 1], headings=column.headings)
        elif worded or (len(block.labels) < 3 and _is_label_column(column, columns[i + 1 :])):
            block.labels.append(column)
        else:
            block.values.append(column)
