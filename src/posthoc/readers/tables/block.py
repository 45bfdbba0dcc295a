"""One region's cells, marked as titles, headings, labels, values and summaries."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from posthoc.errors import InputError
from posthoc.readers.cells import filled, has_numbers, is_number, is_text, shape_of, tidy
from posthoc.readers.grid import Grid, letters
from posthoc.readers.headings import first_row_of_values, numeric_columns
from posthoc.readers.labels import names_an_axis
from posthoc.readers.numbers import is_missing
from posthoc.readers.summary_rows import Body, find_summaries
from posthoc.readers.tables.columns import SAMPLE, Column, span_headings
from posthoc.readers.tables.label_columns import mark_labels
from posthoc.readers.tables.side_columns import mark_summaries_of_groups
from posthoc.readers.vocabulary import (
    REMARK,
    TIME,
    TREATMENT,
    is_unit,
    names_a_figure,
    statistic_named,
    words_of,
)


@dataclass(frozen=True)
class Margins:
    """How many rows at the top are headings, and columns at the left labels, if the user says."""

    heading_rows: int | None = None
    label_columns: int | None = None


NO_MARGINS = Margins()


@dataclass(eq=False)
class Block:
    """A table's rows of data, column by column."""

    grid: Grid  # All of its cells, and what was guessed about them.
    titles: list[str]
    heading_numbers: list[int]  # The rows of its headings in the file.
    columns: list[Column]
    numbers: list[int]  # The rows of its data in the file.
    # The line of text that each row stands under, if such lines divide the rows.
    sections: list[str] = field(default_factory=list)
    lifted: list[str] = field(default_factory=list)  # The titles that stood among the headings.
    axis: str = ""  # What its headings are the times of, if a title or a unit beside them says.

    @property
    def labels(self) -> list[Column]:
        """The columns that say what the rows are."""
        return [column for column in self.columns if column.holds_labels]

    @property
    def values(self) -> list[Column]:
        """The columns of measurements."""
        return [column for column in self.columns if column.holds_values]

    @property
    def remarks(self) -> list[Column]:
        """The labels right of the values that only some rows have, or that are headed as notes."""

        def is_remark(column: Column) -> bool:
            is_sparse = 2 * column.cells.count("") >= len(column.cells)
            if REMARK.make_up(column.heading):
                return "" in column.cells
            return is_sparse and not TREATMENT.occur_in(column.heading)

        last = self.values[-1].position
        return [column for column in self.labels if column.position > last and is_remark(column)]

    @property
    def corner(self) -> str:
        """The heading of the labels before the values."""
        first = self.values[0].position if self.values else 0
        leading = [column.heading for column in self.labels if column.position < first]
        return next(filter(None, reversed(leading)), "")

    def left_of_row(self, number: int) -> str:
        """Return the text that stands before a row of headings, over an empty column."""
        if self.columns[0].position == self.grid.position(0):
            return ""
        return tidy(self.grid.rows[self.grid.numbers.index(number)][0])

    @property
    def title(self) -> str:
        """The line of text nearest above it."""
        return self.titles[-1] if self.titles else ""


def range_of(blocks: Sequence[Block], is_long: bool) -> str:
    """Return the range from the headings to the last value, such as "A2:D9".

    A long table keeps all of its columns, since the user may name any of them.
    """
    columns = [column for block in blocks for column in block.columns]
    positions = [column.position for column in columns if is_long or not column.left_out_as]
    top = min([*block.heading_numbers, *block.numbers][0] for block in blocks)
    bottom = max(block.numbers[-1] for block in blocks)
    return f"{letters(min(positions))}{top}:{letters(max(positions))}{bottom}"


def _holds_units(row: Sequence[str]) -> bool:
    cells = [cell for cell in row if not is_missing(cell)]
    are_mice = "m1" in cells or "s1" in cells  # Beside these, m2 and s3 are no units.
    return not are_mice and 3 * sum(map(is_unit, cells)) >= 2 * len(cells)


def _heading_rows(grid: Grid, start: int) -> range:
    """Return which of the rows above the values are headings. Those above them are titles."""
    rows = grid.rows
    sample = [row for row in rows[start : start + SAMPLE] if has_numbers(row)]
    numeric = numeric_columns(sample) or [0]
    over_values = [sum(bool(cell.strip("*")) for cell in row[numeric[0] :]) for row in rows[:start]]

    # The headings end with the last row that has text over the values.
    end = start
    while end and not over_values[end - 1]:
        end -= 1
    # Lone lines in the first column, below the headings, are notes.
    notes_start = end
    while notes_start and not any(rows[notes_start - 1][1:]):
        notes_start -= 1
    if len(numeric) > 1 and notes_start and len(filled(rows[notes_start - 1])) > 1:
        end = notes_start
    end = end or start

    # They reach up through a row of units, and through every row that names several columns.
    top = end
    if top and (len(numeric) == 1 or len(filled(rows[top - 1])) > 1):
        top -= 1
    if 0 < top < end and _holds_units(rows[top]) and rows[top - 1][numeric[0]]:
        top -= 1
    while top and over_values[top - 1] > 1:
        top -= 1
    if 0 < top < end and _starts_beside_the_values(rows[top - 1], rows[end - 1], numeric[0]):
        top -= 1
    return range(top, end)


def _starts_beside_the_values(row: list[str], lowest: list[str], first: int) -> bool:
    """Return whether a row names two groups: one over the labels, and one after a blank column."""
    named = [at for at, cell in enumerate(row) if cell]
    return len(named) == 2 and named[0] < first < named[1] and not lowest[named[1] - 1]


def _without_sections(rows: list[list[str]], first: str) -> tuple[list[int], list[str]]:
    """Return the rows that hold data, and the line of text that each stands under."""
    if all(map(has_numbers, rows)):
        return [*range(len(rows))], []
    last_numbers = max(at for at, row in enumerate(rows) if has_numbers(row))
    labels = {shape_of(cell) for cell in {row[0] for row in rows if has_numbers(row)}}
    second_labels = {row[1] for row in rows if len(row) > 1 and has_numbers(row)}
    has_worded_labels = any(map(is_text, labels))

    kept = []
    sections = []
    section = first
    for at, row in enumerate(rows):
        texts = [cell for cell in row if is_text(cell)]
        has_values = len(texts) < len(filled(row))
        has_a_label = bool(row[0]) and shape_of(row[0]) in labels
        # Where labels are written once, one without values still holds for the rows below.
        labels_the_next = has_worded_labels and row[0] and at < last_numbers and not rows[at + 1][0]
        is_data = has_values or (has_a_label and len(texts) > 1) or labels_the_next
        if not is_data:
            if has_a_label or (texts == row[1:2] and row[1] in second_labels):
                continue  # It is a subject without any value.
            if len(texts) == 1 and row.index(texts[0]) < 2:
                section = tidy(texts[0])
                continue
        if is_data or at < last_numbers:  # Text among the values is a spoilt row of them.
            kept.append(at)
            sections.append(section)
    return kept, sections if len(set(sections)) > 1 else []


def _columns(grid: Grid, headings: list[list[str]], rows: list[list[str]]) -> list[Column]:
    """Return the columns that have cells. An empty one passes its headings on."""
    units = [""] * len(rows[0])
    row_of_units = next(filter(_holds_units, headings), None)
    if row_of_units and len(headings) > 1:
        units = ["" if is_missing(cell) else cell for cell in row_of_units]
        headings.remove(row_of_units)

    columns: list[Column] = []
    waiting: tuple[str, ...] = ()  # The headings of an empty column, for the next one.
    for at in range(len(rows[0])):
        cells = [row[at] for row in rows]
        names = tuple(row[at] for row in headings)
        if not any(cells):
            if any(names) and columns and columns[-1].is_worded and not columns[-1].heading:
                columns[-1].headings = names
            elif any(names):
                waiting = names
            continue

        if waiting and not any(names):
            names = waiting
        elif waiting:  # Only its upper headings go on.
            names = (*(b or a for a, b in zip(waiting[:-1], names, strict=False)), names[-1])
        waiting = ()
        columns.append(Column(grid.position(at), names, cells, units[at]))
    return columns


def _lift_titles(block: Block) -> None:
    """Make a title of each upper row of headings that says the same of all the values."""
    while len(block.heading_numbers) > 1 and block.columns[0].headings[1:]:
        first, *others = block.columns
        texts = [*dict.fromkeys(filled([column.headings[0] for column in block.columns]))]
        spans_the_rest = len(others) > 1 and texts[1:] == [others[0].headings[0]]
        if len(texts) > 1 and not (spans_the_rest and names_an_axis(first.heading)):
            return
        block.titles += texts
        block.lifted += texts
        del block.heading_numbers[0]
        for column in block.columns:
            column.headings = column.headings[1:]


def _first_row_of_data(grid: Grid) -> int:
    """Return the first row of values, or an earlier one that has labels and only lost values."""
    rows = grid.rows
    start = first_row_of_values(grid)
    sample = rows[start : start + SAMPLE]
    labels = {shape_of(row[0]) for row in sample if is_text(row[0])}
    numeric = numeric_columns(sample)

    def is_data(row: list[str]) -> bool:
        has_lost_its_values = any(map(is_text, row)) and not any(is_text(row[at]) for at in numeric)
        is_labelled = len(filled(row)) > 1 and has_lost_its_values
        return not has_numbers(row) and (is_labelled or shape_of(row[0]) in labels)

    first = start
    while first > 1 and is_data(rows[first - 1]):
        first -= 1
        if all(rows[first - 1]):  # Only a full row above can be the headings.
            start = first
    return start


def _start_of(grid: Grid, margins: Margins) -> tuple[range, int]:
    """Return the rows of headings, and the first row of data."""
    if margins.heading_rows is None:
        headings = _heading_rows(grid, _first_row_of_data(grid))
        return headings, headings.stop
    start = sum(
        number < (grid.top or grid.numbers[0]) + margins.heading_rows for number in grid.numbers
    )
    if not any(map(has_numbers, grid.rows[start:])):
        raise InputError("There are no numbers below those headings.", option="heading_rows")
    return range(start), start


def _titles_and_headings(grid: Grid, heading_rows: range) -> tuple[list[str], list[list[str]]]:
    """Return the lines above the headings, and the headings without any panel's name."""
    lines = [tidy(" ".join(dict.fromkeys(filled(row)))) for row in grid.rows[: heading_rows.start]]
    titles = [line for line in lines if any(map(str.isalnum, line))]  # A stray sign is none.
    headings = [[*map(tidy, grid.rows[at])] for at in heading_rows]
    for row in headings[:-1]:
        titles[:0] = filter(names_a_figure, row)
        row[:] = ["" if names_a_figure(cell) else cell for cell in row]
    return titles, headings


def _body_of(grid: Grid, positions: list[int], names: list[str], upper: list[list[str]]) -> Body:
    """Return the rows at these positions, with their summaries found."""
    rows = [grid.rows[at] for at in positions]
    numbers = [grid.numbers[at] for at in positions]
    data = [row for row in rows[:SAMPLE] if not statistic_named(filled(row)[0])[1]] or rows
    body = Body(grid, rows, numbers, names, numeric_columns(data), upper=upper)
    if not grid.keep_rows:
        find_summaries(body)
    if len(body.found) == len(rows):  # A table of summaries alone stays, to be refused as one.
        body.found.clear()
    body.report()
    return body


def _mark_columns(block: Block, margins: Margins) -> None:
    """Mark which columns hold labels, and give the others their paths of headings."""
    grid = block.grid
    if not (grid.keep_rows or grid.declared):
        mark_summaries_of_groups(block.columns)
    if margins.label_columns is None:
        columns = [column for column in block.columns if not column.left_out_as]
        mark_labels(columns, is_long=grid.declared == "long")
    else:
        end_of_labels = (grid.left or grid.position(0)) + margins.label_columns
        for column in block.columns:
            column.holds_labels = column.position < end_of_labels or not has_numbers(column.cells)
    for column in block.columns:
        if block.sections and column.heading == block.sections[0]:  # It names the first section.
            column.headings = ("",) * len(column.headings)
    if block.values:
        _pass_on_the_first_heading(block)
        span_headings(block.values)


def _pass_on_the_first_heading(block: Block) -> None:
    """Give the first values an upper heading that stands over their labels, such as their days.

    That is where later values have a heading in that row, and the first have none.
    """
    first, *later = block.values
    labels = [column for column in block.labels if column.position < first.position]
    if not labels or len(first.headings) < 2 or first.headings[0]:
        return
    name, *lower = labels[0].headings
    if name and any(column.headings[0] for column in later):
        first.headings = (name, *first.headings[1:])
        labels[0].headings = ("", *lower)


def _name_the_axis(block: Block, beyond: Sequence[str]) -> None:
    """Name the headings by a title such as "Weeks of diet", or by a unit `beyond` the last."""
    are_numbers = all(is_number(column.heading) for column in block.values)
    if are_numbers and names_an_axis(block.title) and TIME.occur_in(words_of(block.title)[0]):
        block.axis = block.titles.pop()
    elif unit := next(filter(is_unit, beyond), ""):
        block.axis = f"time {unit}"


def block_of(grid: Grid, margins: Margins = NO_MARGINS) -> Block:
    """Mark the cells of a rectangle that has numbers."""
    heading_rows, start = _start_of(grid, margins)
    titles, headings = _titles_and_headings(grid, heading_rows)
    names = headings[-1] if headings else [""] * len(grid.rows[0])
    first = grid.rows[start]
    if headings and not names[0] and not any(first[1:]) and names_an_axis(first[0]):
        names[0] = tidy(first[0])  # The corner has slipped down a row.
        start += 1

    # The first section's name is the corner, or else the line above the headings.
    heads_the_labels = not names[0] or names_an_axis(names[0]) or not any(map(is_text, first))
    first_section = titles[-1] if titles and heads_the_labels else names[0]
    offsets, sections = _without_sections(grid.rows[start:], first_section)
    if sections and sections[0] == first_section != names[0]:
        titles.pop()
    if grid.keep_rows or grid.declared:
        offsets = [*range(len(grid.rows) - start)]
        sections = []
    body = _body_of(grid, [start + offset for offset in offsets], names, headings[:-1])
    kept = [at for at in range(len(body.rows)) if at not in body.found]

    block = Block(
        grid,
        titles,
        [grid.numbers[at] for at in heading_rows],
        _columns(grid, headings, [body.rows[at] for at in kept]),
        [body.numbers[at] for at in kept],
        [sections[at] for at in kept] if sections else [],
    )
    _lift_titles(block)
    _mark_columns(block, margins)
    last = (grid.columns or []).index(block.columns[-1].position)
    _name_the_axis(block, names[last + 1 :])
    return block


def with_columns(block: Block, values: Sequence[Column]) -> Block:
    """Return the block with its labels and only some of its values."""
    return replace(block, columns=[c for c in block.columns if c.holds_labels or c in values])
