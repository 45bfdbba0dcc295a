"""Refuse a block whose headings or file show that it compares no groups."""

from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np

from posthoc.errors import in_words
from posthoc.readers.cells import filled, is_number, number
from posthoc.readers.tables.block import Block
from posthoc.readers.tables.columns import SAMPLE, Column
from posthoc.readers.tables.reading import NoComparison
from posthoc.readers.tables.refusals import counts, means_only, results, survival
from posthoc.readers.vocabulary import (
    BLOCK,
    ERRORS,
    EVENT,
    FREQUENCY,
    POSITION,
    REPLICATE,
    SUBJECT,
    TIME,
    TRAIT,
    statistic_named,
)

_LEAST_SQUARE = 3
# An event is coded as censored or not, or with one competing event.
_EVENT_CODES = (2, 3)
# What Excel writes in the corner of a pivot table, in English, German, French and Spanish.
_PIVOT_CORNERS = ("row labels", "zeilenbeschriftungen", "étiquettes de lignes", "etiquetas de fila")
_PLATE_ROWS = 6
_PLATE_SIDES = 14  # The rows and columns of 48 wells.


def _holds_marks(column: Column) -> bool:
    """Return whether a column's only numbers are ones and zeros."""
    return {*map(number, filter(is_number, column.cells[:2000]))} <= {0, 1}


def _check_survival(block: Block) -> None:
    """Refuse a survival table, which has a time, and a 1 or a 0 under each animal's group."""
    marks = [*filter(_holds_marks, block.values)]
    others = len(block.values) - len(marks)
    timed = others == 1 or (others == 0 and bool(block.labels))
    rows = zip(*(column.cells for column in marks), strict=True)
    marked_twice = sum(sum(map(is_number, row)) > 1 for row in rows) if len(marks) > 1 else 0
    blanks = sum(column.cells.count("") for column in marks)
    animals = len(block.numbers)
    is_sparse = 4 * marked_twice < animals or 3 * blanks > len(marks) * animals
    shaped = len(marks) > 1 and timed and is_sparse
    if shaped or block.grid.declared == "survival":
        groups = [f"{column.heading} ({sum(map(is_number, column.cells))})" for column in marks]
        raise survival(in_words(groups, 12))

    # A long one has a column of times, and one that says whether each ended in the event.
    events = [
        column
        for column in block.columns
        if EVENT.make_up(column.heading) and len(set(column.cells)) in _EVENT_CODES
    ]
    times = [c for c in block.columns if TIME.make_up(c.heading) and not TRAIT.make_up(c.heading)]
    measured = [column for column in block.values if column not in (*events, *times)]
    if events and times and (times[0].holds_values or not measured):
        raise survival(f"{times[0].heading} and {events[0].heading}")


def _are_summaries(labels: Sequence[str]) -> bool:
    """Return whether the labels are those of means and errors, or of groups and their errors."""
    names = [statistic_named(label)[0] for label in labels]
    errors = sum(name in ERRORS for name in names)
    unnamed = [label for label, name in zip(labels, names, strict=True) if not name]
    others = sum(not label.endswith(("_N", "_n")) for label in unnamed)

    if "quartile" in names and "median" in names:
        return others == 0
    if not errors:
        return names.count("limit") == 2 and others <= 1
    if "mean" in names:
        return others == 0
    if "median" in names or errors > 1:
        return others <= errors
    # One group and its error. Beside a group, "SD" alone may be a standard diet.
    is_clear = any(statistic_named(label)[1] for label in labels)
    return len(labels) <= 3 and others == 1 and bool(names[-1]) and is_clear


def _is_what_summaries_leave(block: Block) -> bool:
    """Return whether the rows are means or errors too, whose word stands only on the first."""
    left_out = block.grid.left_out
    errors = [row for row, statistic in left_out.items() if statistic in ERRORS]
    means = [row for row, statistic in left_out.items() if statistic == "mean"]
    if errors and len(block.numbers) == 1:
        return True
    return bool(errors and means) and min(means) < block.numbers[0] < min(errors)


def _has_sizes_and_errors(block: Block) -> bool:
    """Return whether one column of values stands beside its errors and its numbers of values."""
    columns = [column for column in block.columns if not column.left_out_as]
    statistics = [statistic_named(column.heading)[0] for column in columns]
    measured = [column for column in block.values if not statistic_named(column.heading)[0]]
    return "count" in statistics and not set(ERRORS).isdisjoint(statistics) and len(measured) == 1


def _holds_p_values(block: Block) -> bool:
    """Return whether the title or each heading speaks of p-values, and all numbers could be."""
    are_headed = all(statistic_named(column.heading)[0] == "test" for column in block.values)
    is_a_list = are_headed and len(block.numbers) > 2  # One or two are a note beside a table.
    if not (is_a_list or statistic_named(block.title)[0] == "test"):
        return False
    return not any(((column.numbers < 0) | (column.numbers > 1)).any() for column in block.values)


def _holds_frequencies(block: Block) -> bool:
    """Return whether a column such as "Freq" counts each combination of several labels once."""
    column, *others = block.values
    if others or len(block.labels) < 2 or not FREQUENCY.make_up(column.heading):
        return False
    combinations = set(zip(*(labels.cells for labels in block.labels), strict=True))
    units = SUBJECT | BLOCK | REPLICATE | POSITION
    has_units = any(units.make_up(c.heading) or not c.repeats for c in block.labels)
    return column.is_whole and not has_units and len(combinations) == len(column.cells)


def _is_symmetric(block: Block) -> bool:
    """Return whether the values are a square that is the same across as down."""
    side = len(block.values)
    if side != len(block.numbers) or side < _LEAST_SQUARE:
        return False
    values = np.column_stack([column.numbers for column in block.values])
    return len(np.unique(values)) > side and np.array_equal(values, values.T)


def check_block(block: Block) -> None:
    """Refuse a block that its file or its headings show to be no comparison."""
    declared = block.grid.declared
    _check_survival(block)
    if declared == "counts":
        raise counts()
    if declared == "means only":
        raise means_only()
    if declared:
        return

    headings = [column.headings[-1] for column in block.values if column.headings][:SAMPLE]
    labels = [[*dict.fromkeys(filled(column.cells[:SAMPLE]))] for column in block.labels]
    # Replicates without headings may stand before their mean and its error.
    named = filled(headings) if headings[:1] != [""] else []
    if _is_what_summaries_leave(block) or any(map(_are_summaries, [named, *labels])):
        raise means_only()
    upper_rows = zip(*(column.path[:-1] for column in block.values), strict=True)
    upper = [[*dict.fromkeys(row)] for row in upper_rows]
    if _has_sizes_and_errors(block) or any(map(_are_summaries, upper)):
        raise means_only()
    statistic, is_clear = statistic_named(block.title)
    if is_clear and statistic in ERRORS:
        raise means_only()
    if block.corner.casefold() in _PIVOT_CORNERS:
        raise NoComparison(
            "means only",
            "This table seems to be a pivot table, whose rows may be totals of other rows. posthoc "
            "needs the table that it was made from.",
        )
    if _holds_p_values(block):
        raise results()
    if _holds_frequencies(block):
        raise counts()
    if _is_symmetric(block):
        raise NoComparison(
            "results",
            "This table seems to be a matrix of correlations or distances. posthoc needs the "
            "values of the single animals or samples.",
        )

    # A plate has the rows A, B, C, ... and numbered columns.
    rows = [column.cells for column in block.labels[-1:]]
    lettered = rows and "".join(rows[0]) in ascii_uppercase and len(rows[0]) >= _PLATE_ROWS
    if lettered and len(headings) + len(rows[0]) >= _PLATE_SIDES and all(map(is_number, headings)):
        raise NoComparison(
            "plate", "This table seems to be a plate of wells, and does not say what was in each."
        )
