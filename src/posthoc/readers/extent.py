"""Find the table in a grid: its columns, and the notes and totals around it."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from posthoc.errors import InputError
from posthoc.readers.cells import filled
from posthoc.readers.grid import Grid, check_extent
from posthoc.readers.headings import header_and_start, is_word, joined_names
from posthoc.readers.numbers import readings
from posthoc.readers.summary_rows import Body, find_summaries

_CLOSING_ROWS = 30
_REMARK = re.compile(
    r"#(?![A-Z/0]+[!?]|N/A|\d)|\*|//|(notes?|sources?|generated|exported|created)\b", re.I
)


@dataclass
class Layout:
    """The table's names, its columns of text, and each row's number in the file."""

    names: list[str]
    columns: list[Sequence[str]]
    numbers: list[int]
    header: list[int]
    positions: list[int] = field(default_factory=list)  # Of the columns in the file.


def _is_remark(row: list[str], numeric: list[int], apart: bool) -> bool:
    """Return whether a closing row is a note or a total. `apart`: a blank row sets it off."""
    first, *others = filled(row)
    numbers = any(readings(row[i]) for i in numeric if i < len(row))
    if _REMARK.match(first) and (apart or not numbers or ":" in first):
        return True
    sentence = len(first.split()) > 2 or ":" in first
    return is_word(first) and not numbers and (sentence or (apart and not others))


def _leave_out_closing(body: Body) -> None:
    """Leave out the notes and the labelled totals below the last row of data."""
    rows = body.rows
    labels = Counter(cell for row in rows[-5000:] for cell in row[:2])
    gaps = (np.flatnonzero(np.diff(body.numbers) > 1) + 1).tolist()
    only_gap = gaps[0] if len(gaps) == 1 else None

    # Walk up from the last row. A label that comes again is that of a group, and ends the walk.
    end = len(rows)
    highest = max(2, end - _CLOSING_ROWS)
    while end > highest:
        last = end - 1
        if last not in body.found:
            has_own_label = any(rows[last]) and labels[filled(rows[last])[0]] <= 1
            is_below_the_gap = only_gap is not None and only_gap < end
            if not (has_own_label and _is_remark(rows[last], body.numeric, is_below_the_gap)):
                break
            body.found[last] = "notes or totals"
        end = last

    if only_gap is not None and 0 < end - only_gap <= 2:
        span = body.grid.span(body.numbers[only_gap:end])
        body.grid.guesses.append(f"data, not totals, in {span} after a blank row (--last-row)")


def _has_row_names(grid: Grid, body: list[list[str]], width: int) -> bool:
    """Return whether a field too many in every row is R's row name, and not half of a number."""
    if any(len(row) != width + 1 for row in body) or len({row[0] for row in body}) < len(body):
        return False
    if not any(row[-1] for row in body):  # Each line only ends in a separator.
        return False
    if grid.separator != "," or grid.quoted:
        return True
    # A decimal comma would split a number into two neighbouring columns of whole ones.
    whole = [all(row[i].lstrip("-").isdecimal() for row in body) for i in range(width + 1)]
    may_be_split = any(whole[i] and whole[i + 1] for i in range(1, width))
    return not may_be_split or (width > 2 and all(whole))


def _check_widths(
    grid: Grid, names: list[str], body: list[list[str]], numbers: list[int]
) -> list[str]:
    """Refuse rows whose fields cannot be matched to the header. Return the names, completed."""
    width = len(names)
    lengths = set(map(len, body))
    if lengths == {width}:
        return names
    if _has_row_names(grid, body, width):
        grid.guesses.append("row names in the first column, which has no header")
        return ["", *names]
    if any(names[max(lengths) :]):
        raise InputError(
            f"The header has {width} fields and the rows {max(lengths)}, so the names cannot be "
            "matched to the values. Look for a separator inside a name, or set "
            "--separator or --header.",
            option="separator",
        )
    for row, number in zip(body, numbers, strict=True):
        # Whitespace cannot show which cell of a short row is the empty one.
        if any(row[width:]) or (grid.separator == " " and len(row) < width):
            raise InputError(
                f"Row {number} has {len(row)} fields where the header has {width}. Look for a "
                "stray separator, an unquoted decimal comma, a gap or a column without a name, or "
                "set --separator, --header or --first-row.",
                option="separator",
            )
    return names


def find_table(
    grid: Grid, header: Sequence[int] | None, first_row: int | None, last_row: int | None
) -> Layout:
    """Cut the table out of the grid, adding each guess to the grid's list."""
    if len(grid.rows) < 2:
        raise InputError("The file has no data: it needs a header row and rows of values.")
    heads, start, numeric = header_and_start(grid, header, first_row)
    end = len(grid.rows) if last_row is None else bisect_left(grid.numbers, last_row + 1)
    if end <= start:
        raise InputError("There are no rows of data below the header.")

    rows = grid.rows[start:end]
    numbers = grid.numbers[start:end]
    names = joined_names([grid.rows[i] for i in heads]) if heads else [""] * max(map(len, rows))
    is_obvious = heads == [0] and not all(map(readings, filled(names)))
    if header is None and heads and not is_obvious:
        grid.guesses.append(f"header in {grid.span([grid.numbers[i] for i in heads])} (--header)")

    # Leave out the rows that are no data.
    width = max(len(names), *set(map(len, rows)))
    check_extent(len(rows), len(rows) * width)
    padded = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
    last_header = grid.rows[heads[-1]] if heads else []
    body = Body(
        grid,
        padded,
        numbers,
        last_header + [""] * (width - len(last_header)),
        [c for c in numeric if c < width],
    )
    body.upper = [grid.rows[i] for i in heads[:-1]]
    if not grid.keep_rows:
        find_summaries(body, closed=last_row is not None)
        if last_row is None:
            _leave_out_closing(body)
    body.report()
    if body.found:
        kept = [i for i in range(len(rows)) if i not in body.found]
        rows = [rows[i] for i in kept]
        padded = [padded[i] for i in kept]
        numbers = [numbers[i] for i in kept]
    if not rows:
        raise InputError("There are no rows of data below the header.")

    if grid.separator is not None and heads:
        names = _check_widths(grid, names, rows, numbers)
    layout = Layout([], [], numbers, [grid.numbers[i] for i in heads])
    for i, (name, cells) in enumerate(zip_longest(names, zip(*padded, strict=True), fillvalue="")):
        if name or any(cells):
            layout.names.append(" ".join(str(name).split()) or f"column{grid.position(i) + 1}")
            layout.columns.append(cells)
            layout.positions.append(grid.position(i))
    return layout
