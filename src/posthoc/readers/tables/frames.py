"""A matrix as a DataFrame: with the sheet's own columns, or with a row for each value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from posthoc.arrays import Ints
from posthoc.readers.cells import filled, is_number
from posthoc.readers.conversion import to_frame
from posthoc.readers.extent import Layout
from posthoc.readers.grid import letters
from posthoc.readers.labels import are_before_and_after, names_an_axis
from posthoc.readers.numbers import MissingCodes
from posthoc.readers.provenance import Provenance
from posthoc.readers.quantities import by_the_calendar, level_values
from posthoc.readers.tables.block import Block
from posthoc.readers.tables.matrix import Dimension, Matrix, Origin
from posthoc.readers.tables.meanings import AXES, Meaning
from posthoc.readers.tables.reading import Reading, Role
from posthoc.readers.tables.release_0_3 import old_groups
from posthoc.readers.tables.side_columns import DOUBTFUL_REASONS
from posthoc.readers.tables.unfold import is_written_once
from posthoc.readers.vocabulary import STIMULUS, SUBJECT, TIME, TREATMENT

# Names that come twice are numbered, unless there are too many columns to search.
_MANY_COLUMNS = 1000
_UNNAMED_SHEET = re.compile(r"(sheet|data|tabelle|feuil|hoja|foglio|blad) ?\d*", re.I)


@dataclass
class Frame:
    """A table's data, and which of its columns hold the values."""

    data: pd.DataFrame
    values: list[str]
    is_wide: bool  # Whether it keeps the sheet's columns of values.


def source_of(blocks: Sequence[Block]) -> Provenance:
    """Return what was guessed about these blocks, and what was left out of them."""
    grids = [block.grid for block in blocks]
    source = Provenance(
        guesses=[text for grid in grids for text in grid.guesses],
        warnings=[text for grid in grids for text in grid.warnings],
        left_out={str(row): what for grid in grids for row, what in grid.left_out.items()},
    )
    summaries = [run for grid in grids for run in grid.summaries]
    source.record_left_out([*dict.fromkeys(summaries)], sum(grid.excluded for grid in grids))

    reasons: dict[str, list[str]] = {}
    for block in blocks:
        for column in block.columns:
            if column.left_out_as:
                reasons.setdefault(column.left_out_as, []).append(letters(column.position))
    for reason, names in reasons.items():
        noun = "columns" if len(set(names)) > 1 else "column"
        where = f"{noun} {', '.join(dict.fromkeys(names))}"
        if reason in DOUBTFUL_REASONS:
            source.warnings.append(f"The numbers in {where} are {reason}, and were left out.")
        else:
            source.guesses.append(f"{where} ({reason}), left out")
    return source


def _column_names(block: Block) -> list[str]:
    """Return the names that `read` gives the columns."""
    names: list[str] = []
    for column in block.columns:
        name = f"{column.heading} {column.unit}".strip() or f"column{column.position + 1}"
        names.append(_unused(name, names) if len(block.columns) < _MANY_COLUMNS else name)
    return names


def as_it_stands(matrix: Matrix, source: Provenance, typed: pd.DataFrame | None) -> Frame:
    """Return a long table with its own columns. A file with types has its own frame, `typed`."""
    (block,) = matrix.blocks
    names = _column_names(block)
    if typed is not None:
        names = [str(typed.columns[column.position]) for column in block.columns]
    name_of = dict(zip(block.columns, names, strict=True))
    labels = [d for d in matrix.along(of_rows=True) if d.origin is Origin.LABELS]
    for dimension, column in zip(labels, block.labels, strict=True):
        dimension.name = name_of[column]
    values = [name_of[column] for column in block.values]
    if typed is not None:
        return Frame(typed, values, is_wide=True)

    cells = {column: column.cells for column in block.columns}
    for dimension, column in zip(labels, block.labels, strict=True):
        if is_written_once(column, block, is_long=True):
            cells[column] = dimension.labels
            source.guesses.append(f"each label of {dimension.name!r} holds for the blanks below it")
    source.number_rows(block.numbers)
    layout = Layout(names, [*cells.values()], block.numbers, block.heading_numbers)
    data = to_frame(layout, block.grid.separator, block.grid.decimal, MissingCodes(None), source)
    for dimension in matrix.along(of_rows=True):
        if dimension.origin is Origin.TITLES:
            dimension.name = _unused("section", names)
            data[dimension.name] = dimension.labels
    return Frame(data, values, is_wide=True)


def with_times_in_order(frame: Frame, reading: Reading) -> Frame:
    """Return a long table whose times in words, such as "pre", "mid" and "post", keep their order.

    `compare` would sort them by the alphabet. Two levels need no order.
    """
    in_order = {}
    for times in reading.having(Role.GROUPS, Role.REPEATED):
        are_times = reading.meaning(times) is Meaning.TIMES or are_before_and_after(times.levels)
        if not (times.of_rows and are_times and len(times.levels) > 2):
            continue
        column = frame.data[times.name]
        are_words = pd.api.types.infer_dtype(column) == "string"
        if are_words and level_values(times.levels) is None:
            levels = by_the_calendar([*column.dropna().unique()])
            in_order[times.name] = pd.Categorical(column, levels)
    return replace(frame, data=frame.data.assign(**in_order)) if in_order else frame


def _unused(name: str, taken: Sequence[str]) -> str:
    numbered = (f"{name} {number}" for number in range(2, len(taken) + 3))
    return name if name not in taken else next(other for other in numbered if other not in taken)


def corner_of_values(reading: Reading) -> str:
    """Return the corner's text, if it may name the values: the rows need no name of their own."""
    corner = reading.matrix.blocks[0].corner
    if reading.unit is None or reading.unit.of_rows or len(reading.matrix.blocks) > 1:
        return ""
    if names_an_axis(corner) or (SUBJECT | STIMULUS).occur_in(corner):
        return ""
    factors = reading.having(Role.GROUPS, Role.REPEATED, Role.OUTCOMES)
    timed = any(d.of_rows and reading.meaning(d) in AXES for d in factors)
    return corner if timed or all(dimension.of_rows for dimension in factors) else ""


def outcome_name(reading: Reading) -> str:
    """Return the sheet's own name for what was measured, or "value"."""
    matrix = reading.matrix
    block = matrix.blocks[0]
    titles = [d.labels[0] for d in matrix.dimensions if d.origin is Origin.TITLES]
    constant = [
        dimension.levels[0]
        for dimension in matrix.along(of_rows=False)
        if dimension.origin is Origin.HEADINGS and len(dimension.levels) == 1
    ]

    # The nearest name is the best: a heading over all values, a title, the corner, the sheet.
    names = [*constant[::-1], *block.titles[::-1]]
    names = [name for name in names if not (SUBJECT.make_up(name) or TIME.make_up(name))]
    corner = corner_of_values(reading)
    if corner and not TREATMENT.occur_in(corner):
        names.append(corner)
    if not _UNNAMED_SHEET.fullmatch(block.grid.sheet):
        names.append(block.grid.sheet)
    return next((name for name in filled(names) if name not in titles), "value")


def _generic_name(reading: Reading, dimension: Dimension) -> str:
    """Return a name for a dimension that the sheet does not name."""
    role = reading.roles.get(dimension)
    if dimension is reading.unit:
        # The name "subject" is kept for what release 0.3 meant by it.
        return "id" if dimension.members else "subject"
    if dimension.origin is Origin.POSITION:
        return "row" if dimension.of_rows else "column"
    if role is Role.OUTCOMES:
        return "measurement"
    if role in (Role.GROUPS, Role.REPEATED):
        several = len(reading.having(Role.GROUPS, Role.REPEATED)) > 1
        if several and reading.meaning(dimension) in AXES:
            return "time"
        # The name "group" is kept for what release 0.3 meant by it.
        was_joined = not dimension.of_rows or dimension.origin is Origin.HALF
        is_second = role is Role.REPEATED and bool(reading.having(Role.GROUPS))
        is_a_condition = is_second or (was_joined and len(old_groups(reading)) > 1)
        return "condition" if is_a_condition else "group"
    return dimension.place


def name_dimensions(reading: Reading, outcome: str, reserved: Sequence[str]) -> None:
    """Give each dimension a name of its own. Those with a role choose first."""
    taken = [outcome, *reserved]
    used = reading.having(*(role for role in Role if role is not Role.IGNORED))
    for dimension in dict.fromkeys([*used, *reading.matrix.dimensions]):
        is_shown = len(dimension.levels) > 1 or dimension.origin is Origin.POSITION
        if is_shown or dimension in used:
            heading = dimension.heading if dimension.heading not in (outcome, *reserved) else ""
            dimension.name = _unused(heading or _generic_name(reading, dimension), taken)
            taken.append(dimension.name)


def _addresses(matrix: Matrix, rows: Sequence[int], columns: Sequence[int]) -> list[str]:
    """Return the sheet's name, such as B7, for the cell at each row and column of the matrix."""
    block_of_row = [at for at, block in enumerate(matrix.blocks) for _ in block.numbers]
    names = [{at: letters(place) for at, place in each.items()} for each in matrix.positions]
    return [
        f"{names[block_of_row[row]][column]}{matrix.row_numbers[row]}"
        for row, column in zip(rows, columns, strict=True)
    ]


def _converted(
    matrix: Matrix, columns: dict[str, Sequence[str]], source: Provenance
) -> pd.DataFrame:
    grid = matrix.blocks[0].grid
    layout = Layout([*columns], [*columns.values()], [0] * len(next(iter(columns.values()))), [])
    return to_frame(layout, grid.separator, grid.decimal, MissingCodes(None), source)


def _categorical(dimension: Dimension, lines: Ints) -> "pd.Categorical[str]":
    """Return the labels of these rows or columns. The levels keep the order of the sheet."""
    numbers = {level: code for code, level in enumerate(dimension.levels)}
    codes = np.array([numbers.get(label, -1) for label in dimension.labels])[lines]
    return pd.Categorical.from_codes(codes, pd.Index(dimension.levels)).remove_unused_categories()


def unfolded(matrix: Matrix, outcome: str, source: Provenance) -> Frame:
    """Return a row for each value, indexed by its cell, and a column for each dimension."""
    cells = np.array(matrix.cells, object)
    columns, rows = np.nonzero(cells != "")
    texts = cells[columns, rows].tolist()

    # Prism stars a value that was excluded, and the star survives copying.
    values: dict[str, Sequence[str]] = {outcome: texts}
    starred = {at for at, text in enumerate(texts) if text[-1] == "*" and is_number(text)}
    if starred:
        values[outcome] = [x[:-1] if at in starred else x for at, x in enumerate(texts)]
        values[f"{outcome}, unstarred"] = ["" if at in starred else x for at, x in enumerate(texts)]

    data = _converted(matrix, values, source)
    labels = {
        dimension.name: _categorical(dimension, rows if dimension.of_rows else columns)
        for dimension in matrix.dimensions
        if dimension.name
    }
    data = pd.concat([data, pd.DataFrame(labels)], axis=1)
    data.index = pd.Index(_addresses(matrix, rows.tolist(), columns.tolist()), name="cell")
    source.by_cell = True
    return Frame(data, [outcome], is_wide=False)


def as_screen(
    matrix: Matrix, outcomes: Dimension, design: Sequence[Dimension], source: Provenance
) -> Frame:
    """Return a row for each sample, and a column for each of very many outcomes."""
    lines = [*zip(*matrix.cells, strict=True)] if outcomes.of_rows else matrix.cells
    positions = matrix.position(outcomes.of_rows).labels
    reserved = ["", *(dimension.name for dimension in design)]
    columns: dict[str, Sequence[str]] = {}
    for label, place, cells in zip(outcomes.labels, positions, lines, strict=True):
        is_taken = label in columns or label in reserved
        columns[f"{label} ({place})".strip() if is_taken else label] = cells
    data = _converted(matrix, columns, source).copy()
    for dimension in design:
        data[dimension.name] = _categorical(dimension, np.arange(len(data)))
    samples = zip(design[0].labels, matrix.position(design[0].of_rows).labels, strict=True)
    data.index = pd.Index([" ".join(names) for names in samples], name="sample")
    return Frame(data, ["*"], is_wide=True)
