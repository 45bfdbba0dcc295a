"""Find a table's header, below titles and preambles and above rows of units."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import islice, pairwise, zip_longest

from posthoc.errors import InputError
from posthoc.readers.cells import filled, has_numbers, is_number, is_text, number, shape_of
from posthoc.readers.grid import Grid
from posthoc.readers.labels import count_up, follow_on, names_an_axis, stem
from posthoc.readers.numbers import is_missing
from posthoc.readers.vocabulary import BRACKETED, KNOWN_UNIT, SUBJECT, statistic_named

_SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 300


def is_word(cell: str) -> bool:
    """Text that is neither a number, a spoilt number nor a spelling of missing."""
    return (cell[:1].isalpha() or bool(BRACKETED.fullmatch(cell))) and not is_missing(cell)


def numeric_columns(rows: list[list[str]]) -> list[int]:
    """Return the columns in which most of the cells that say anything are numbers."""
    columns = enumerate(zip_longest(*rows[:_SAMPLE_ROWS], fillvalue=""))
    return [
        at
        for at, cells in islice(columns, _SAMPLE_COLUMNS)
        if sum(map(is_number, cells)) > sum(map(is_text, cells))
    ]


def _usual_width(rows: list[list[str]]) -> int:
    widths = sorted(len(filled(row)) for row in rows)
    return max(widths[len(widths) * 9 // 10], min(len(filled(row)) for row in rows[-3:]))


def _are_settings(above: list[list[str]], width: int, set_apart: bool) -> bool:
    """Return whether the filled cells above a header of this width are an instrument's settings.

    Settings are a name and a value, each name once. An earlier table has mostly numbers.
    """
    widest = width - 1 if set_apart else min(width - 1, max(2, width // 2))
    are_narrow = all(len(cells) <= widest for cells in above)
    names = {cells[0] for cells in above if not is_number(cells[0])}
    with_numbers = sum(map(has_numbers, above))
    if len(names) <= 0.8 * len(above):
        return False
    if are_narrow:
        return 3 * with_numbers <= 2 * len(above)
    return set_apart and 2 * with_numbers < len(above)


def _after_preamble(grid: Grid) -> int:
    """Return the position of the header if an instrument's settings stand above it, or else 0."""
    rows = grid.rows[:_SAMPLE_ROWS]
    usual = _usual_width(rows)
    for at in range(2, len(rows) - 2):
        row = rows[at]
        width = len(filled(row))
        is_worded = 3 * sum(map(is_word, row)) > 2 * width and not _repeats(row)
        below = rows[at + 1 : at + 30]
        if is_worded and width >= usual and _is_heading(row, numeric_columns(below)):
            set_apart = grid.numbers[at] > grid.numbers[at - 1] + 1
            return at if _are_settings([*map(filled, rows[:at])], width, set_apart) else 0
    return 0


def _is_heading(row: list[str], numeric: list[int]) -> bool:
    """Return whether a row has only words where the data have numbers."""
    cells = [row[i] for i in numeric if i < len(row) and row[i]]
    return bool(cells) and all(map(is_word, cells))


def _repeats(names: list[str]) -> bool:
    return len(set(filled(names))) < len(filled(names))


def joined_names(rows: list[list[str]]) -> list[str]:
    """Join header rows with "_". A heading in an upper row spans the blanks to its right."""
    spanning = [""] * (len(rows) - 1)
    names = []
    for *upper, last in zip_longest(*rows, fillvalue=""):
        for level, cell in enumerate(upper):
            if cell:  # A new heading ends the spans of those below it.
                spanning[level:] = [cell] + [""] * (len(upper) - level - 1)
        parts = filled([*spanning, last] if last else upper)
        if len(parts) > 1 and BRACKETED.fullmatch(parts[-1]):  # A unit follows after a space.
            parts[-2:] = [f"{parts[-2]} {parts[-1]}"]
        names.append("_".join(parts[:1] if len(set(parts)) == 1 else parts))
    return names


def _come_again_under(names: list[str], row: list[str]) -> bool:
    """Return whether each heading spans the same distinct numbers, as of times or doses."""
    is_new = [name not in ("", before) for before, name in pairwise(["", *names])]
    starts = [at for at, new in enumerate(is_new) if new and is_number(row[at])]
    spans = {tuple(filled(row[start:end])) for start, end in pairwise([*starts, len(row)])}
    return len(starts) > 1 and len(spans) == 1 and all(len(set(s)) == len(s) > 1 for s in spans)


def _is_whole(row: list[str], columns: Sequence[int]) -> bool:
    """Return whether a row has no fractions in these columns."""
    return all(number(row[at]) % 1 == 0 for at in columns if is_number(row[at]))


def is_axis_row(rows: Sequence[list[str]], at: int) -> bool:
    """Return whether a row of numbers heads those below it, as times, doses or replicates."""
    row = rows[at]
    below = [other for other in rows[at + 1 : at + 6] if has_numbers(other)]
    below = [other for other in below if not statistic_named(filled(other)[0])[1]] or below
    columns = [column for column, cell in enumerate(row) if is_number(cell)]
    if not (below and columns):
        return False

    def label_of(cells: list[str]) -> str:
        return "".join(cells[: columns[0]][-2:])

    names = rows[at - 1] if at else []
    if len(set(filled(names))) == len(row):  # Every column has its name already, the labels too.
        return False

    # The corner is the label to the left of the numbers, and may say what they are.
    corner = label_of(row)
    labels_below = {shape_of(label_of(other)) for other in below}
    is_unlike_labels = shape_of(corner) not in labels_below
    counts = count_up([row[column] for column in columns])
    if statistic_named(corner)[0] and not counts:
        return False
    heads_ids = SUBJECT.make_up(corner) and stem(corner) == corner
    values = [number(row[column]) for column in columns]
    # Times are in order, or come again for each group. Beside "12 h fast" stand measurements.
    in_order = values in (sorted(values), sorted(values, reverse=True))
    heads_times = names_an_axis(corner) and (in_order or 3 * len(set(values)) <= 2 * len(values))
    is_above_times = columns[0] > 0 and all(is_number(other[columns[0] - 1]) for other in below)
    heads_tags = names_an_axis(corner) and is_above_times
    if is_unlike_labels and len(columns) > 1 and (heads_times or heads_ids or heads_tags):
        return True

    above = filled([rows[at - 1][column] for column in columns]) if at else []
    if len(set(above)) == len(columns):  # Each column has its name already.
        return False
    if not corner and "" not in labels_below:  # Only this row lacks a label.
        return len(columns) > 1

    if _come_again_under(names, row):
        return True

    # Without a corner that says so, the numbers must rise, perhaps again, and be set apart.
    first_round = sorted(set(values))
    rounds = len(values) // len(first_round) if len(first_round) > 2 else 1
    if not (counts or values == first_round * rounds):
        return False
    if any(is_text(row[column]) for column in numeric_columns(below)):
        return True
    if len(above) == 1 and names_an_axis(above[0]) and is_unlike_labels:
        return True
    if len(columns) <= 2:
        return False
    is_the_top_row = all(len(filled(title)) == 1 for title in rows[:at])
    if is_the_top_row and _is_whole(row, columns) and len(below) > 2:
        has_fractions = not any(_is_whole(other, columns) for other in below)
        if has_fractions and corner:
            return True
    if values[0] == 0 and not any(map(is_text, row)) and is_the_top_row:  # From the control.
        return all(number(other[columns[0]]) != 0 for other in below)
    if len(below) > 1 and label_of(below[0]) and not label_of(below[1]):
        return True  # Each label below heads several rows, and this one does not.
    if counts or follow_on([row[column] for column in columns]):
        return True

    # The rows below are subjects, if their labels all have one shape, and a number in it.
    over_ids = len(below) > 1 and is_unlike_labels and all("0" in shape for shape in labels_below)
    from_the_start = values[0] in (0, 1) and stem(corner) == corner
    are_named = SUBJECT.make_up(label_of(below[0])) and not SUBJECT.occur_in(corner)
    return over_ids and len(labels_below) == 1 and (from_the_start or are_named)


def first_row_of_values(grid: Grid) -> int:
    """Return the first row that has numbers and is no heading. Some row must have numbers."""
    rows = grid.rows
    with_numbers = (at for at, row in enumerate(rows) if has_numbers(row))
    return next((at for at in with_numbers if not is_axis_row(rows, at)), len(rows) - 1)


def _guess_header(grid: Grid, numeric: list[int], top: int) -> list[int]:
    """Return the positions of the header rows, which do not lie above `top`."""
    rows = grid.rows[: top + _SAMPLE_ROWS]
    usual = _usual_width(rows[top:])

    def is_title(i: int) -> bool:
        cells = filled(rows[i])
        following = rows[i + 1] if i + 1 < len(rows) else []
        if cells[0].endswith(":") or (cells[0].startswith("#") and len(cells) < usual):
            return True
        if len(cells) == 1 < usual:  # Over the only column of values, it is that column's name.
            named = numeric[-1:] == [rows[i].index(cells[0])] and not rows[i][0]
            return not (named and any(is_number(cell) for cell in following[numeric[-1] :]))

        # Other text is a title if a heading follows it after a gap, or with more cells.
        gap = bool(following) and grid.numbers[i + 1] > grid.numbers[i] + 1
        may_span = 2 * len(cells) > usual and _repeats(cells)
        narrow = len(cells) < len(filled(following)) and not may_span
        return _is_heading(following, numeric) and (gap or narrow)

    first = next((i for i in range(top, len(rows)) if not is_title(i)), top)
    header = [first]

    # The header grows downwards and then upwards, while its names do not tell the columns apart.
    while header[-1] + 2 < len(rows) and _is_heading(rows[header[-1] + 1], numeric):
        below = rows[header[-1] + 1]
        units = all(map(BRACKETED.fullmatch, filled(below)))
        if not (units or _repeats(joined_names([rows[i] for i in header])) or _repeats(below)):
            break
        header.append(header[-1] + 1)
    while header[0] > top and _repeats(joined_names([rows[i] for i in header])):
        if len(filled(rows[header[0] - 1])) < 2:
            break
        header.insert(0, header[0] - 1)
    return header


def _describes(rows: list[list[str]], numeric: list[int]) -> bool:
    """Return whether the first row holds units or questions, and so is no subject."""
    row, *below = rows
    others = [c for c in range(min(len(rows[0]), 20)) if c not in numeric]
    cells = [row[c] for c in numeric if c < len(row) and row[c]]
    if not cells or len(below) < 2 or not all(is_word(c) or c[0] in "{%°" for c in cells):
        return False
    for c in others:  # A label like those below makes it a row of data with a spoilt value.
        shapes = {shape_of(other[c]) for other in below if c < len(other)}
        if row[c] and shape_of(row[c]) in shapes:
            return False

    # Words are units if the rows below have groups, if they differ, or if they are known units.
    labels = ([other[c] for other in below if c < len(other) and other[c]] for c in others)
    grouped = any(2 * len(set(column)) <= len(column) > 0 for column in labels)
    return grouped or len(set(cells)) > 1 or all(map(KNOWN_UNIT.fullmatch, cells))


def _given_header(grid: Grid, header: Sequence[int]) -> list[int]:
    if list(header) == [0]:
        return []
    if blank := [number for number in header if number not in grid.numbers]:
        raise InputError(
            f"Row {blank[0]} is empty or does not exist, so it cannot be the header.",
            option="header",
        )
    return sorted(map(grid.numbers.index, header))


def _after_descriptions(grid: Grid, first: int, numeric: list[int]) -> int:
    """Return the first row of data, after up to three rows of units or questions."""
    start = first
    while start < min(first + 3, len(grid.rows)):
        if not _describes(grid.rows[start : start + _SAMPLE_ROWS], numeric):
            break
        start += 1
    if start > first:
        span = grid.span(grid.numbers[first:start])
        grid.guesses.append(f"units or descriptions, left out, in {span} (--first-row)")
        grid.left_out |= dict.fromkeys(grid.numbers[first:start], "units or descriptions")
    return start


def header_and_start(
    grid: Grid, header: Sequence[int] | None, first_row: int | None
) -> tuple[list[int], int, list[int]]:
    """Return where the header rows and the first row of data are, and the numeric columns."""
    top = _after_preamble(grid) if header is None else 0
    given = None if header is None else _given_header(grid, header)
    start = None if first_row is None else bisect_left(grid.numbers, first_row)
    below = max(top + 1, given[-1] + 1 if given else 0, start or 0)
    numeric = numeric_columns(grid.rows[below : below + _SAMPLE_ROWS])
    heads = _guess_header(grid, numeric, top) if given is None else given

    if start is None:
        start = heads[-1] + 1 if heads else 0
        if heads and not grid.keep_rows:
            start = _after_descriptions(grid, start, numeric)
        return heads, start, numeric

    if given and given[-1] >= start:
        raise InputError(
            "first_row is where the data start, so it must lie below the header.",
            option="first_row",
        )
    heads = [at for at in heads if at < start]
    if not heads and start and given is None:
        heads = [start - 1]
    return heads, start, numeric


def is_unit_suffix(text: str) -> bool:
    """Return whether this is what a row of units adds to a name, such as "_mg" or " (mg)"."""
    pattern = {"_": KNOWN_UNIT, " ": BRACKETED}.get(text[:1])
    return bool(pattern and pattern.fullmatch(text[1:]))
