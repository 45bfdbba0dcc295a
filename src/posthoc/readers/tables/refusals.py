"""Tables that compare no groups. Each check raises `NoComparison`, and says what it seems to be."""

from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np

from posthoc.errors import in_words
from posthoc.readers.cells import filled, is_number, number, numbers_of
from posthoc.readers.grid import letters
from posthoc.readers.labels import are_grades, are_replicates, count_up, stem
from posthoc.readers.tables.block import Block
from posthoc.readers.tables.columns import Column
from posthoc.readers.tables.matrix import Dimension, Matrix, Origin
from posthoc.readers.tables.meanings import AXES, Meaning
from posthoc.readers.tables.patterns import are_correlated
from posthoc.readers.tables.reading import NoComparison, Reading, Role
from posthoc.readers.vocabulary import ERRORS, EVENT, RESULT, SUBJECT, TIME, TRAIT, statistic_named

# A trace has at least so many points, and its steps hold less than this share of the variance
# that those of independent values would have (von Neumann's ratio, over two).
_LEAST_TRACE = 20
_SMOOTH = 0.05
# Errors are less than this share of their means, in nearly every row.
_ERROR_BESIDE_MEAN = 0.4
# Fewer rows than this are not taken for subjects, unless the file calls them so.
_LEAST_SUBJECTS = 3
# Correlations are sought among so many columns, since their number grows as the square.
_MOST_CORRELATED = 50
_PLATE_ROWS = 6
_PLATE_SIDES = 14  # The rows and columns of 48 wells.
# A few stray values may lack a label. Beyond this share, the labels have been misunderstood.
_MOST_UNLABELLED = 1 / 3


def _means_only() -> NoComparison:
    return NoComparison(
        "means only",
        "This table holds only summaries, such as means and standard deviations. posthoc needs "
        "the values of the single animals or samples.",
    )


def _counts() -> NoComparison:
    return NoComparison(
        "counts",
        "This table seems to hold counts of categories, without replicates. They need a "
        "chi-square or Fisher test.",
    )


def _results() -> NoComparison:
    return NoComparison(
        "results",
        "This table seems to be a list of results, such as p-values or fold changes. posthoc "
        "needs the values of the single animals or samples.",
    )


def _survival(what: str) -> NoComparison:
    return NoComparison(
        "survival",
        f"This is a survival table of {what}, which posthoc does not analyse. Its times may be "
        "censored, so they need a log-rank test or Cox regression.",
    )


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
    is_sparse = 4 * marked_twice < len(block.numbers) or 3 * blanks > len(marks) * len(
        block.numbers
    )
    shaped = len(marks) > 1 and timed and is_sparse
    if shaped or block.grid.declared == "survival":
        groups = [f"{column.heading} ({sum(map(is_number, column.cells))})" for column in marks]
        raise _survival(in_words(groups, 12))

    # A long one has a column of times, and one that says whether each ended in the event.
    events = [c for c in block.columns if EVENT.make_up(c.heading) and len({*c.cells}) == 2]
    times = [c for c in block.columns if TIME.make_up(c.heading) and not TRAIT.make_up(c.heading)]
    measured = [column for column in block.values if column not in (*events, *times)]
    if events and times and (times[0].holds_values or not measured):
        raise _survival(f"{times[0].heading} and {events[0].heading}")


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
    statistics = [statistic_named(column.heading)[0] for column in block.columns]
    measured = [column for column in block.values if not statistic_named(column.heading)[0]]
    return "count" in statistics and not set(ERRORS).isdisjoint(statistics) and len(measured) == 1


def _holds_p_values(block: Block) -> bool:
    """Return whether the title speaks of p-values, and every number could be one."""
    if statistic_named(block.title)[0] != "test":
        return False
    return not any(((column.numbers < 0) | (column.numbers > 1)).any() for column in block.values)


def check_block(block: Block) -> None:
    """Refuse a block that its file or its headings show to be no comparison."""
    declared = block.grid.declared
    _check_survival(block)
    if declared == "counts":
        raise _counts()
    if declared == "means only":
        raise _means_only()
    if declared:
        return
    headings = [column.headings[-1] for column in block.values if column.headings][:200]
    labels = [[*dict.fromkeys(filled(column.cells[:200]))] for column in block.labels]
    # Replicates without headings may stand before their mean and its error.
    named = filled(headings) if headings[:1] != [""] else []
    if _is_what_summaries_leave(block) or any(map(_are_summaries, [named, *labels])):
        raise _means_only()
    upper = [
        [*dict.fromkeys(level)] for level in zip(*(c.path[:-1] for c in block.values), strict=True)
    ]
    if _has_sizes_and_errors(block) or any(map(_are_summaries, upper)):
        raise _means_only()
    if statistic_named(block.title)[0] in ERRORS and statistic_named(block.title)[1]:
        raise _means_only()
    if _holds_p_values(block):
        raise _results()
    rows = [column.cells for column in block.labels[-1:]]
    lettered = rows and "".join(rows[0]) in ascii_uppercase and len(rows[0]) >= _PLATE_ROWS
    if lettered and len(headings) + len(rows[0]) >= _PLATE_SIDES and all(map(is_number, headings)):
        raise NoComparison(
            "plate", "This table seems to be a plate of wells, and does not say what was in each."
        )


def _lists_results(matrix: Matrix) -> bool:
    block = matrix.blocks[0]
    names = [*block.titles[-1:], *(name for column in block.columns for name in column.headings)]
    return any(statistic_named(name)[0] == "test" or RESULT.occur_in(name) for name in names[:200])


def _is_in_order(axis: Dimension) -> bool:
    steps = np.diff(numbers_of(axis.levels))
    return not ((steps > 0).any() and (steps < 0).any())


def _explain_no_replicates(reading: Reading, factors: Sequence[Dimension]) -> NoComparison:
    """Return what a table with one value for each group seems to be."""
    matrix = reading.matrix
    values = matrix.values[matrix.present]
    axes = [d for d in factors if reading.meaning(d) in AXES and d.of_rows]
    if _lists_results(matrix):
        return _results()
    if axes and not _is_in_order(axes[0]):
        return NoComparison(
            "scatter",
            f"This table seems to be a scatter against {axes[0].heading or 'its first column'}. It "
            "compares no groups.",
        )
    if axes:
        curves = "a single curve" if len(matrix.columns) == 1 else "a single curve for each column"
        point = axes[0].heading or "point"
        as_blocks = {f"If each {point} is a block": reading.roles | {axes[0]: Role.BLOCK}}
        return NoComparison(
            "curve",
            f"This table seems to be {curves}. It has one value at each {point}, and a comparison "
            "needs the replicates behind them.",
            as_blocks if matrix.is_long and len(factors) > 1 else None,
        )
    if (values % 1 == 0).all() and (values >= 0).all() and min(matrix.values.shape) > 1:
        return _counts()
    refusal = NoComparison(
        "no replicates",
        "It has one value for each group, and a comparison needs the replicates behind them.",
    )
    rows = [dimension for dimension in factors if dimension.of_rows and dimension.is_unique]
    columns = [dimension for dimension in factors if not dimension.of_rows]
    if rows and len(columns) == 1 and len(rows[0].levels) > 2:
        subjects = {rows[0]: Role.SUBJECT, columns[0]: Role.REPEATED}
        refusal.rivals = {"If each row is one subject, measured in every column": subjects}
    return refusal


def _explain_no_groups(reading: Reading) -> NoComparison:
    """Return what a table without any groups seems to be."""
    matrix = reading.matrix
    if _lists_results(matrix):
        return _results()
    outcomes = reading.having(Role.OUTCOMES)
    if not outcomes:
        repeated = [d for d in matrix.dimensions if 1 < len(d.levels) <= len(d.labels) / 2]
        return NoComparison(
            "one group",
            "It holds one group. To test it against a constant, add --value and --against.",
            {
                f"If the labels in {labels.place} are groups": {labels: Role.GROUPS}
                for labels in repeated[:1]
            },
        )
    names = outcomes[0].levels
    what = "a scatter of" if len(names) == 2 else "measurements of one group:"
    return NoComparison(
        "scatter" if len(names) == 2 else "measurements",
        f"This table seems to be {what} {in_words(names)}. They are different quantities, and no "
        "labels divide them into groups.",
        {"If they are groups after all": reading.roles | {outcomes[0]: Role.GROUPS}},
    )


def _check_traces(reading: Reading) -> None:
    """Neighbouring points of a trace or a spectrum are no independent replicates."""
    matrix = reading.matrix
    unit = reading.unit
    if not (unit and unit.of_rows and unit.is_unique) or any(
        d.of_rows for d in reading.having(Role.GROUPS)
    ):
        return
    for column in matrix.values.T:
        values = column[~np.isnan(column)]
        steps = np.diff(values)
        is_sorted = (steps >= 0).all() or (steps <= 0).all()
        if (
            len(values) < _LEAST_TRACE
            or is_sorted
            or (steps**2).mean() > 2 * _SMOOTH * values.var()
        ):
            return
    raise NoComparison(
        "curve",
        "Each column seems to be a single curve, because its values follow on from each other. A "
        "comparison needs several curves in each group.",
        {"If the rows are independent replicates": reading.roles},
    )


def _check_independence(reading: Reading) -> None:
    """Refuse columns that vary together, unless their words say that they are groups."""
    matrix = reading.matrix
    compared = reading.having(Role.GROUPS, Role.REPEATED, Role.OUTCOMES)
    if len(compared) > 1 or compared != reading.having(Role.GROUPS) or matrix.declared:
        return
    (columns,) = compared
    if columns.of_rows or not columns.is_unique or len(columns.levels) > _MOST_CORRELATED:
        return
    are_named = reading.meaning(columns) is not Meaning.LEVELS or are_grades(columns.levels)
    if not are_named and matrix.is_complete([columns]) and are_correlated(matrix.values):
        rows = matrix.position(of_rows=True)
        raise NoComparison(
            "measurements",
            f"The columns {in_words(columns.levels)} rise and fall together, so each row seems "
            "to be one subject. They may be different measurements, which cannot be compared.",
            {
                "If they are one measurement under several conditions": {
                    rows: Role.SUBJECT,
                    columns: Role.REPEATED,
                },
                "If they are independent groups after all": reading.roles,
            },
        )


def _check_unheaded_errors(reading: Reading) -> None:
    """Means and errors that were pasted without their headings look like replicates."""
    matrix = reading.matrix
    if reading.unit is None or reading.unit.of_rows or matrix.declared:
        return
    factors = reading.having(Role.GROUPS, Role.OUTCOMES)
    key = matrix.key(factors, of_rows=False)
    smaller = []
    are_sizes = []
    for group in np.unique(key):
        values = np.abs(matrix.values[:, key == group])
        if values.shape[1] not in (2, 3):
            return
        both = ~np.isnan(values[:, :2]).any(1)
        smaller += (values[both, 1] <= _ERROR_BESIDE_MEAN * values[both, 0]).tolist()
        # A third column that holds one whole number throughout is the size of the sample.
        third = values[both, 2:]
        are_sizes.append(third.size > 2 and np.ptp(third) == 0 and third[0, 0] in range(2, 1000))
    if all(are_sizes) or (len(smaller) > 3 and np.mean(smaller) >= 0.8):
        raise _means_only()


def _check_labels(reading: Reading) -> None:
    """Refuse a reading that would drop many values because they lack one of its labels."""
    matrix = reading.matrix
    for dimension in reading.having(Role.GROUPS, Role.REPEATED, Role.OUTCOMES, Role.SUBJECT):
        counts = matrix.present.sum(1 if dimension.of_rows else 0)
        unlabelled = int(counts[np.array(dimension.labels) == ""].sum())
        # If the first columns have no heading, the others' may be centred over their groups.
        starts_late = not (dimension.of_rows or dimension.labels[0])
        if starts_late or unlabelled > _MOST_UNLABELLED * counts.sum():
            raise NoComparison(
                "missing labels",
                f"Of its {counts.sum():,} values, {unlabelled:,} have no label in "
                f"{dimension.place}, and would be lost. Fill in those labels, or choose the "
                "table's range with --cells.",
            )


def _check_counters(reading: Reading) -> None:
    """Refuse a reading that would compare a column of 1, 2, 3 and so on with measurements."""
    matrix = reading.matrix
    counters = [c for c in matrix.columns if len(c.cells) > 4 and count_up(filled(c.cells[:200]))]
    unbroken = [column for column in counters if len({*column.cells[:200]}) > 4]
    if unbroken and not (matrix.is_long or matrix.declared):
        raise NoComparison(
            "grouped",
            f"Column {letters(unbroken[0].position)} seems to count the rows, but it stands among "
            "the values. Choose one table with --cells, or its labels with --label-columns.",
            {"If those numbers are measurements": reading.roles},
        )


def _check_ids(reading: Reading) -> None:
    """Refuse a reading that would compare "Mouse 1" with "Mouse 2", among other labels."""
    for dimension in reading.having(Role.GROUPS, Role.REPEATED):
        names = [stem(label) for label in dimension.levels[:200] if stem(label) != label]
        if 2 * sum(map(SUBJECT.make_up, names)) > len(dimension.levels[:200]):
            raise NoComparison(
                "grouped",
                f"The labels in {dimension.place} seem to mix single subjects with something "
                f"else: {in_words(dimension.levels)}. Choose one table with --cells.",
            )


def check_reading(reading: Reading) -> None:
    """Refuse a reading that has nothing to compare, or whose replicates are none."""
    matrix = reading.matrix
    compared = reading.having(Role.GROUPS, Role.REPEATED)
    if not compared:
        raise _explain_no_groups(reading)
    factors = [*compared, *reading.having(Role.OUTCOMES, Role.COVARIATE)]
    sizes = matrix.sizes(factors, only_measured=True)
    if all(dimension.of_rows for dimension in factors) and not matrix.is_long:
        sizes = np.bincount(matrix.key(factors, True), matrix.present.sum(1)).astype(int)
    replicated = int(np.count_nonzero(sizes > 1))
    if 2 * replicated < max(int(np.count_nonzero(sizes)), 3):
        raise _explain_no_replicates(reading, factors)

    headings = [d for d in compared if not d.of_rows and d.origin is Origin.HEADINGS]
    if (
        headings
        and reading.unit
        and reading.unit.of_rows
        and not are_replicates(headings[0].levels)
    ):
        tests = [
            x for x in headings[0].levels if statistic_named(x)[0] == "test" or RESULT.occur_in(x)
        ]
        if tests:
            raise _results()
    for subject in reading.having(Role.SUBJECT) if not reading.having(Role.GROUPS) else ():
        is_named = SUBJECT.occur_in(f"{subject.heading} {subject.levels[0]}")
        if matrix.count(subject) < _LEAST_SUBJECTS and not is_named:
            raise _explain_no_replicates(reading, factors)
    _check_labels(reading)
    _check_counters(reading)
    _check_ids(reading)
    _check_traces(reading)
    _check_independence(reading)
    _check_unheaded_errors(reading)
