"""Find the table in a grid: its header, and the titles, notes and totals around it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from posthoc.errors import InputError
from posthoc.reading.grid import Grid, check_extent
from posthoc.reading.numbers import is_missing, readings

_SAMPLE_ROWS, _CLOSING_ROWS = 200, 30
_REMARK = re.compile(
    r"#(?![A-Z/0]+[!?]|N/A|\d)|\*|//|(notes?|sources?|generated|exported|created)\b", re.I
)
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|means?|average|avg|median"
    r"|sd|st\.? ?dev|sem?|n|count|min|max)[.:]?",
    re.I,
)
_UNIT = re.compile(r"[(\[].*[)\]]")


@dataclass
class Layout:
    """The table's names, its columns of text, and each row's number in the file."""

    names: list[str]
    columns: list[Sequence[str]]
    numbers: list[int]


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _is_word(cell: str) -> bool:
    """Text that is neither a number, a spoilt number nor a spelling of missing."""
    return (cell[:1].isalpha() or bool(_UNIT.fullmatch(cell))) and not is_missing(cell)


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    columns = enumerate(zip_longest(*rows, fillvalue=""))
    counts = [(i, [bool(readings(c)) for c in cells if not is_missing(c)]) for i, cells in columns]
    return [i for i, numeric in counts if 2 * sum(numeric) > len(numeric)]


def _is_heading(row: list[str], numeric: list[int]) -> bool:
    """Whether a row has only words where the data have numbers."""
    cells = [row[i] for i in numeric if i < len(row) and row[i]]
    return bool(cells) and all(map(_is_word, cells))


def _repeats(names: list[str]) -> bool:
    return len(set(_filled(names))) < len(_filled(names))


def _names(rows: list[list[str]]) -> list[str]:
    """Join header rows with "_". A heading in an upper row spans the blanks to its right."""
    spanning, names = [""] * (len(rows) - 1), []
    for *upper, last in zip_longest(*rows, fillvalue=""):
        for level, cell in enumerate(upper):
            if cell:
                spanning[level:] = [cell] + [""] * (len(upper) - level - 1)
        parts = _filled([*spanning, last] if last else upper)
        if len(parts) > 1 and _UNIT.fullmatch(parts[-1]):
            parts[-2:] = [f"{parts[-2]} {parts[-1]}"]
        names.append("_".join(parts[:1] if len(set(parts)) == 1 else parts))
    return names


def _guess_header(grid: Grid, numeric: list[int]) -> list[int]:
    """The positions of the header rows."""
    rows = grid.rows[:_SAMPLE_ROWS]
    widths = sorted(len(_filled(row)) for row in rows)
    usual = widths[len(widths) * 9 // 10]

    def is_title(i: int) -> bool:
        cells, following = _filled(rows[i]), rows[i + 1] if i + 1 < len(rows) else []
        if cells[0].endswith(":") or (cells[0].startswith("#") and len(cells) < usual):
            return True
        if len(cells) == 1 < usual:
            return True
        gap = bool(following) and grid.numbers[i + 1] > grid.numbers[i] + 1
        narrow = len(cells) < len(_filled(following)) and (
            2 * len(cells) <= usual or not _repeats(cells)
        )
        return _is_heading(following, numeric) and (gap or narrow)

    first = next((i for i in range(len(rows)) if not is_title(i)), 0)
    header = [first]
    while header[-1] + 2 < len(rows) and _is_heading(below := rows[header[-1] + 1], numeric):
        units = all(map(_UNIT.fullmatch, _filled(below)))
        if not (units or _repeats(_names([rows[i] for i in header])) or _repeats(below)):
            break
        header.append(header[-1] + 1)
    while header[0] and _repeats(_names([rows[i] for i in header])):
        if len(_filled(rows[header[0] - 1])) < 2:
            break
        header.insert(0, header[0] - 1)
    return header


def _is_remark(row: list[str], numeric: list[int], apart: bool) -> bool:
    """Whether a closing row is a note or a total. `apart`: a blank row sets it off."""
    first, *others = _filled(row)
    numbers = any(readings(row[i]) for i in numeric if i < len(row))
    if _REMARK.match(first) and (apart or not numbers or ":" in first):
        return True
    if others and _SUMMARY.fullmatch(first):  # Short ones, such as Max, may be names.
        return apart or len(first) > 3 or first.lower() in ("sum", "sd")
    sentence = len(first.split()) > 2 or ":" in first
    return _is_word(first) and not numbers and (sentence or (apart and not others))


def _guess_end(grid: Grid, start: int, numeric: list[int]) -> int:
    """The position after the last row of data."""
    rows, end = grid.rows, len(grid.rows)
    tail = max(start + 2, end - _CLOSING_ROWS)
    labels = Counter(cell for row in rows[max(start, end - 5000) :] for cell in row[:2])
    gaps = [i for i in range(start + 1, end) if grid.numbers[i] > grid.numbers[i - 1] + 1]
    while end > tail and labels[_filled(rows[end - 1])[0]] <= 1:
        if not _is_remark(rows[end - 1], numeric, len(gaps) == 1 and gaps[0] < end):
            break
        end -= 1
    if len(gaps) == 1 and 0 < end - gaps[0] <= 2:
        span = _span(grid.numbers[gaps[0] : end])
        grid.guesses.append(f"data, not totals, in {span} after a blank row (--last-row)")
    if end < len(rows):
        grid.guesses.append(
            f"notes or totals, left out, in {_span(grid.numbers[end:])} (--last-row)"
        )
    return end


def _span(numbers: Sequence[int]) -> str:
    return f"row {numbers[0]}" if len(numbers) == 1 else f"rows {numbers[0]}-{numbers[-1]}"


def _given_header(grid: Grid, header: Sequence[int]) -> list[int]:
    if list(header) == [0]:
        return []
    if blank := [number for number in header if number not in grid.numbers]:
        raise InputError(f"Row {blank[0]} is empty or does not exist, so it cannot be the header.")
    return sorted(map(grid.numbers.index, header))


def _has_row_names(grid: Grid, body: list[list[str]], width: int) -> bool:
    """Whether a field too many in every row is R's row name, and not half of a decimal number."""
    if any(len(row) != width + 1 for row in body) or len({row[0] for row in body}) < len(body):
        return False
    if grid.separator != "," or grid.quoted:
        return any(row[-1] for row in body)
    whole = [all(row[i].lstrip("-").isdecimal() for row in body) for i in range(width + 1)]
    split = any(whole[i] and whole[i + 1] for i in range(1, width))
    return any(row[-1] for row in body) and (not split or (width > 2 and all(whole)))


def _check_widths(grid: Grid, names: list[str], start: int, end: int) -> list[str]:
    """Refuse rows whose fields cannot be matched to the header. Return the names, completed."""
    body, width = grid.rows[start:end], len(names)
    if set(map(len, body)) == {width}:
        return names
    if _has_row_names(grid, body, width):
        grid.guesses.append("row names in the first column, which has no header")
        return ["", *names]
    for row, number in zip(body, grid.numbers[start:end], strict=True):
        # Whitespace cannot show which cell of a short row is the empty one.
        if any(row[width:]) or (grid.separator == " " and len(row) < width):
            raise InputError(
                f"Row {number} has {len(row)} fields where the header has {width}. Look for a "
                "stray separator, an unquoted decimal comma, a gap or a column without a name, or "
                "set --separator or --header."
            )
    return names


def find_table(grid: Grid, header: Sequence[int] | None, last_row: int | None) -> Layout:
    """Cut the table out of the grid, adding each guess to the grid's list."""
    if len(grid.rows) < 2:
        raise InputError("The file has no data: it needs a header row and rows of values.")
    numeric = _numeric_columns(grid.rows[1:_SAMPLE_ROWS])
    heads = _guess_header(grid, numeric) if header is None else _given_header(grid, header)
    start = heads[-1] + 1 if heads else 0
    names = _names([grid.rows[i] for i in heads]) if heads else [""] * max(map(len, grid.rows))
    if header is None and (heads != [0] or all(map(readings, _filled(names)))):
        grid.guesses.append(f"header in {_span([grid.numbers[i] for i in heads])} (--header)")
    if last_row is None:
        end = _guess_end(grid, start, numeric)
    else:
        end = sum(number <= last_row for number in grid.numbers)
    if end <= start:
        raise InputError("There are no rows of data below the header.")
    if grid.separator is not None and heads:
        names = _check_widths(grid, names, start, end)
    check_extent(end - start, (end - start) * len(names))
    width = len(names)
    body = [
        row if len(row) >= width else row + [""] * (width - len(row))
        for row in grid.rows[start:end]
    ]
    layout = Layout([], [], grid.numbers[start:end])
    for i, name in enumerate(names):
        cells = [row[i] for row in body]
        if name or any(cells):
            layout.names.append(" ".join(name.split()) or f"column{i + 1}")
            layout.columns.append(cells)
    return layout
