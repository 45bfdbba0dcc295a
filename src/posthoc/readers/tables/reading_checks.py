"""The checks that every reading must pass. Each raises `NoComparison`."""

import numpy as np
import pandas as pd

from posthoc.arrays import Floats
from posthoc.errors import in_words
from posthoc.readers.labels import (
    are_grades,
    are_replicates,
)
from posthoc.readers.tables.label_checks import check_labels
from posthoc.readers.tables.matrix import Origin
from posthoc.readers.tables.meanings import Meaning
from posthoc.readers.tables.patterns import are_correlated, fills_levels_evenly, follows_the_rows
from posthoc.readers.tables.reading import NoComparison, Reading, Role
from posthoc.readers.tables.refusals import (
    explain_no_groups,
    explain_no_replicates,
    means_only,
    results,
)
from posthoc.readers.vocabulary import (
    RESULT,
    SEASON,
    SUBJECT,
    names_a_coordinate,
    names_a_p_value,
    statistic_named,
    words_of,
)

# A trace has at least so many points, and its steps hold less than this share of the variance
# that those of independent values would have (von Neumann's ratio, over two).
_LEAST_TRACE = 20
_SMOOTH = 0.05
# Errors are less than this share of their means, in nearly every row.
_ERROR_BESIDE_MEAN = 0.4
_NEARLY_EVERY = 0.8
# Fewer rows than this are not taken for subjects, unless the file calls them so.
_LEAST_SUBJECTS = 3
# Correlations are sought among so many columns, since their number grows as the square.
_MOST_CORRELATED = 50


def _check_traces(reading: Reading) -> None:
    """Refuse columns whose values follow on from each other, as those of a trace do."""
    matrix = reading.matrix
    unit = reading.unit
    rows_are_replicates = unit and unit.of_rows and unit.is_unique
    if not rows_are_replicates or any(d.of_rows for d in reading.having(Role.GROUPS)):
        return
    for column in matrix.values.T:
        values = column[~np.isnan(column)]
        steps = np.diff(values)
        is_sorted = (steps >= 0).all() or (steps <= 0).all()
        if len(values) < _LEAST_TRACE or is_sorted:
            return
        # Between independent values, the mean squared step is twice the variance.
        if (steps**2).mean() > 2 * _SMOOTH * values.var():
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
    """Refuse means and errors that were pasted without headings, and so look like replicates."""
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
    if all(are_sizes) or (len(smaller) > 3 and np.mean(smaller) >= _NEARLY_EVERY):
        raise means_only()


def _was_laid_out(values: Floats) -> bool:
    """Return whether whole numbers from 1 upwards come equally often, and in a regular order."""
    count_from_one = values.min() == 1 and not (values % 1).any()
    return count_from_one and follows_the_rows(values) and fills_levels_evenly(values)


def _check_measured(reading: Reading) -> None:
    """Refuse a long table whose only numbers were set in advance, as a plot's column is."""
    matrix = reading.matrix
    if matrix.is_long and all(map(_was_laid_out, matrix.values.T)):
        names = in_words([column.heading for column in matrix.columns])
        raise NoComparison(
            "plan",
            f"This table seems to be the plan of a study, without measurements. The numbers in "
            f"{names} come in a regular order.",
            {"If they are measurements": reading.roles},
        )


def _check_remeasured(reading: Reading) -> None:
    """Refuse to follow subjects in numbers that never change, such as their age at the start."""
    matrix = reading.matrix
    unit = reading.unit
    if not (unit and matrix.is_long and any(d.of_rows for d in reading.having(Role.REPEATED))):
        return
    if pd.DataFrame(matrix.values).groupby(unit.codes).nunique().to_numpy().max() <= 1:
        names = in_words([column.heading for column in matrix.columns])
        raise NoComparison(
            "long",
            f"The numbers in {names} never change within a {unit.heading or 'subject'}, so they "
            "are not what was measured again. Name the outcome with --value.",
        )


def _check_scatter(reading: Reading) -> None:
    """Refuse a first column with a number beside each value of the others, as X has in Prism."""
    matrix = reading.matrix
    has_x = matrix.present[:, 0]
    has_y = matrix.present[:, 1:]
    is_staggered = has_y.shape[1] > 1 and np.array_equal(has_y.sum(1), has_x)
    if is_staggered and not reading.having(Role.SUBJECT):
        raise NoComparison(
            "scatter",
            f"This table seems to be a scatter against {matrix.columns[0].heading}, with a column "
            "for the points of each group. Choose those columns with --cells to compare them.",
        )


def _check_coordinates(reading: Reading) -> None:
    """Refuse values that only place the samples in a plot, such as principal components."""
    headings = [*dict.fromkeys(column.heading for column in reading.matrix.columns)]
    if len(headings) > 1 and all(map(names_a_coordinate, headings)):
        raise NoComparison(
            "scatter",
            f"This table seems to be a scatter of {in_words(headings)}, which place each point in "
            "a plot.",
            {"To compare the groups on each axis": reading.roles},
        )


def _check_tested_rows(reading: Reading) -> None:
    """Refuse to take rows for subjects if most of them have a p-value of their own."""
    if reading.unit and reading.unit.of_rows:
        for column in reading.matrix.blocks[0].columns:
            if names_a_p_value(column.heading) and 2 * len(column.finite) > len(column.cells):
                raise results()


def _check_calendar(reading: Reading) -> None:
    """Refuse to take the years of one series for replicates of its months."""
    matrix = reading.matrix
    compared = reading.having(Role.GROUPS, Role.REPEATED)
    times = [d for d in compared if d.of_rows and SEASON.make_up(d.heading)]
    years = [d for d in matrix.dimensions if words_of(d.heading) == ("year",)]
    is_only_time = len(times) == sum(d.of_rows for d in compared) == 1
    if is_only_time and years and matrix.count(*times, *years) == matrix.present.any(1).sum():
        raise NoComparison(
            "curve",
            f"This table seems to be a single series over time, with one row for each "
            f"{times[0].heading} of each {years[0].heading}.",
            {"If the years are independent replicates": reading.roles},
        )


def check_reading(reading: Reading) -> None:
    """Refuse a reading that has nothing to compare, or whose replicates are none."""
    matrix = reading.matrix
    compared = reading.having(Role.GROUPS, Role.REPEATED)
    if not compared:
        raise explain_no_groups(reading)

    # Half of the cells, and at least two, must have more than one value.
    factors = [*compared, *reading.having(Role.OUTCOMES, Role.COVARIATE)]
    sizes = matrix.sizes(factors, only_measured=True)
    if all(dimension.of_rows for dimension in factors) and not matrix.is_long:
        sizes = np.bincount(matrix.key(factors, True), matrix.present.sum(1)).astype(int)
    replicated = int(np.count_nonzero(sizes > 1))
    if 2 * replicated < max(int(np.count_nonzero(sizes)), 3):
        raise explain_no_replicates(reading, factors)

    # Columns such as "t" and "p" are results, and no groups.
    headings = [d for d in compared if not d.of_rows and d.origin is Origin.HEADINGS]
    names = headings[0].levels if headings and reading.unit and reading.unit.of_rows else []
    has_tests = any(statistic_named(name)[0] == "test" or RESULT.occur_in(name) for name in names)
    if has_tests and not are_replicates(names):
        raise results()

    # A few rows that nothing calls subjects are more likely the means of groups.
    if not reading.having(Role.GROUPS):
        for subject in reading.having(Role.SUBJECT):
            is_named = SUBJECT.occur_in(f"{subject.heading} {subject.levels[0]}")
            if matrix.count(subject) < _LEAST_SUBJECTS and not is_named:
                raise explain_no_replicates(reading, factors)

    check_labels(reading)
    _check_measured(reading)
    _check_remeasured(reading)
    _check_scatter(reading)
    _check_coordinates(reading)
    _check_tested_rows(reading)
    _check_calendar(reading)
    _check_traces(reading)
    _check_independence(reading)
    _check_unheaded_errors(reading)
