"""Columns of numbers that are neither labels nor samples: summaries, traits and strays."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations, takewhile

import numpy as np

from posthoc.arrays import Floats
from posthoc.readers.cells import filled
from posthoc.readers.labels import (
    are_grades,
    are_groups,
    are_occasions,
    are_replicates,
    groups_in,
    stem,
)
from posthoc.readers.tables.columns import SAMPLE, Column
from posthoc.readers.tables.patterns import LEAST_LONG
from posthoc.readers.vocabulary import (
    BLOCK,
    ERRORS,
    PERSON,
    SUBJECT,
    TRAIT,
    is_before,
    names_a_group,
    names_a_p_value,
    statistic_named,
)

# Differences and ratios are sought among so many columns, since the search grows as their cube.
_MOST_COMBINED = 6
# Fewer numbered headings than those of two groups of three may be anything.
_LEAST_SAMPLES = 6
# A group that was allotted has more than this share of the rows.
_RARE = 0.25
# Why a column is left out.
_UNHEADED = "without a heading"
_SPARSE = "mostly empty, and without a heading"
# A column that is left out for one of these may be data, so the user is warned.
DOUBTFUL_REASONS = (_UNHEADED, _SPARSE)
_COMPUTED = "computed from other columns"
_CONSTANT = "the same in every row"
_CODE = "a code for yes or no"
_TRAIT = "a trait of the subjects"


def _equals(column: Column, expected: Floats) -> bool:
    """Return whether a column equals these numbers, within the rounding of its own digits."""
    both = ~np.isnan(column.numbers)
    if both.sum() < 2 or np.isnan(expected[both]).any() or not np.ptp(expected[both]):
        return False
    rounding = 0.51 * 10.0**-column.decimals if column.decimals else 0
    return bool(np.allclose(column.numbers[both], expected[both], rtol=1e-5, atol=rounding))


def _statistic_of(column: Column, earlier: Sequence[Column]) -> str:
    """Return what a column is of the columns before it, if it was computed from them."""
    if len(earlier) < 2 or len(column.cells) > SAMPLE:
        return ""
    values = np.array([other.numbers for other in earlier])
    means = np.nansum(values, 0) / (~np.isnan(values)).sum(0)
    # The mean of close values is close to a further one, so it needs digits that they lack.
    spread = np.nanmax(np.abs(values - means), initial=0)
    if _equals(column, means) and np.nanmax(np.abs(column.numbers - means)) < spread / 50:
        return "the mean"

    # It may be the difference, the ratio, the percentage or the sum of two others.
    if len(earlier) < _MOST_COMBINED and (~np.isnan(column.numbers)).sum() > 3:
        for first, second in permutations(values, 2):
            combined = (first - second, first / second, 100 * first / second, first + second)
            if any(_equals(column, numbers) for numbers in combined):
                return _COMPUTED
    return ""


def _summaries(values: Sequence[Column]) -> Iterator[tuple[Column, str]]:
    """Yield each column of means, errors or tests, and those without a heading that follow one."""
    named = [statistic_named(column.headings[-1] if column.headings else "") for column in values]
    if names_a_p_value(values[-1].heading):  # It may stand among the upper headings.
        named[-1] = ("test", True)
    statistics = {name for name, _ in named}
    # A name such as "SD" or "average" may be a group's, unless its neighbours show otherwise.
    trusted = (
        any(clear for _, clear in named)
        or ("mean" in statistics and not statistics.isdisjoint(ERRORS))
        or are_replicates([column.heading for column in values[:2]])
    )

    earlier: list[Column] = []
    after_summary = False
    for column, (name, _) in zip(values, named, strict=True):
        if earlier and column.path[:-1] != earlier[0].path[:-1]:
            earlier = []
        if name == "mean" and len(earlier) == 1 and are_grades([c.heading for c in values]):
            name = ""  # It is the grade between "low" and "high".
        reason = f"the {name}" if name and trusted else _statistic_of(column, earlier)
        if not reason and after_summary and not any(column.headings):
            reason = "beside the summaries"
        after_summary = bool(reason)
        if reason:
            yield column, reason
        else:
            earlier.append(column)


def _beside_the_replicates(values: Sequence[Column]) -> Sequence[Column] | None:
    """Return the columns that follow "Rep 1" and "Rep 2", or stand around "WT1" to "KO3"."""
    if len(values) > SAMPLE or len({column.path[:-1] for column in values}) > 1:
        return None
    names = [column.headings[-1] if column.headings else "" for column in values]
    # Columns such as "m/z" may come first, but "Control" is a group wherever it stands.
    start = len([*takewhile(lambda x: x and stem(x) == x and not names_a_group(x), names)])
    for end in range(len(names), start + 1, -1):
        run = names[start:end]
        are_samples = len(run) >= _LEAST_SAMPLES and groups_in(run, strict=True)
        if all(run) and (are_samples or (start == 0 and are_replicates(run))):
            more_follow = any(stem(name) != name for name in names[end:])
            return [] if more_follow else [*values[:start], *values[end:]]
    return None


def _counts_on(column: Column) -> bool:
    """Return whether more than two thirds of a column's steps are one and the same."""
    steps = np.diff(column.finite).round(9)
    commonest = max(Counter(steps[steps != 0]).values(), default=0)
    return len(steps) > 5 and 3 * commonest > 2 * len(steps)


def _beyond_a_spacer(values: Sequence[Column]) -> Sequence[Column]:
    """Return the columns that a blank parts from a last group which is already full."""
    sizes = Counter(column.path for column in values)
    last = [column for column in values if column.path == values[-1].path]
    widest = max((size for path, size in sizes.items() if path != last[0].path), default=len(last))
    for at, (before, column) in enumerate(pairwise(last), 1):
        if at >= widest and column.position > before.position + 1:
            return last[at:]
    return []


def _strays(values: Sequence[Column], rows_are_groups: bool) -> Iterator[tuple[Column, str]]:
    """Yield each column that does not belong among the replicates or the groups."""
    sizes = Counter(column.path for column in values)
    others = _beside_the_replicates(values)
    if others is not None:
        yield from ((column, "no replicate") for column in others)
    elif not any(any(column.headings) for column in values):
        fullest = max(len(filled(column.cells)) for column in values)
        for column in values[1:]:
            is_sparse = len(column.cells) > 5 and 3 * len(filled(column.cells)) <= fullest
            if is_sparse and not rows_are_groups:  # Else it belongs to the largest groups.
                yield column, _SPARSE
            elif _counts_on(column):
                yield column, "a counter"
    elif 2 * sum(size > 1 for size in sizes.values()) <= len(sizes):  # Headings do not span.
        yield from ((column, _UNHEADED) for column in values if not any(column.headings))
    else:
        yield from ((column, _UNHEADED) for column in _beyond_a_spacer(values))


def mark_summaries_of_groups(columns: Sequence[Column]) -> None:
    """Mark a column such as "Mean" that has a number only beside one row of each group."""
    for column in columns[1:]:
        statistic = statistic_named(column.heading)[0]
        if not statistic or column.is_worded:
            continue
        rows = np.flatnonzero(~np.isnan(column.numbers))
        stand_apart = len(rows) > 1 and np.diff(rows).min() > 1
        if stand_apart or (len(rows) == 1 and len(column.cells) > 2):
            column.left_out_as = f"the {statistic}"


def _why_no_outcome(column: Column) -> str:
    """Return why a long table's column of numbers is no outcome, or "" if it may be one."""
    statistic = statistic_named(column.heading)[0]
    if statistic in ERRORS and column.heading.casefold() != "error":  # Subjects make errors.
        return f"the {statistic}"
    if TRAIT.make_up(column.heading.partition("(")[0]):
        return _TRAIT
    if len(column.cells) < LEAST_LONG or are_occasions([column.heading]):
        return ""
    distinct = set(np.unique(column.finite))
    if len(distinct) == 1:
        return _CONSTANT
    return _CODE if distinct in ({0, 1}, {1, 2}) else ""


def _halves_the_rows(code: Column) -> bool:
    """Return whether both codes are common, as those of groups are. A failed check is rare."""
    return bool(_RARE < np.mean(code.finite == code.finite[0]) < 1 - _RARE)


def mark_descriptors(columns: Sequence[Column]) -> None:
    """Mark the columns of a long table that describe its rows or its outcomes, and are none."""
    values = [column for column in columns if column.holds_values]
    if len(values) > SAMPLE:  # In a screen, every column is an outcome.
        return
    reasons = {column: _why_no_outcome(column) for column in values}
    outcomes = [column for column in values if not reasons[column]]
    factors = [column for column in columns if column.holds_labels and column.repeats]
    # Where the first two are what is compared, the third may be their difference.
    has_groups = not all((SUBJECT | BLOCK).make_up(column.heading) for column in factors)
    if len(outcomes) == 3 and (is_before(outcomes[0].heading) or not has_groups):
        with np.errstate(all="ignore"):
            reasons[outcomes[2]] = _statistic_of(outcomes[2], outcomes[:2])
    if not outcomes:
        return

    only_traits = all(TRAIT.occur_in(column.heading) for column in factors)
    # A study of people records their traits whatever it is about, so its groups may be coded.
    needs_groups = only_traits and any(PERSON.make_up(column.heading) for column in columns)
    for column, reason in reasons.items():
        if reason == _CODE and needs_groups and _halves_the_rows(column):
            column.holds_labels = True
        else:
            column.left_out_as = reason


def keep_computed_outcomes(values: Sequence[Column]) -> None:
    """Take back a ratio or a percentage of measurements. It is often the outcome that matters.

    That holds where something else names the groups. A ratio of groups or of times stays out.
    """
    headings = [column.heading for column in values if column.holds_values]
    if not (are_groups(headings) or are_occasions(headings) or are_replicates(headings)):
        for column in values:
            if column.left_out_as == _COMPUTED:
                column.left_out_as = ""


def mark_traits(values: Sequence[Column]) -> None:
    """Mark a column such as "Age" beside the conditions that named subjects were measured in."""
    traits = []
    for column in values:
        reason = _why_no_outcome(column)
        # A control that was scaled to 1 is constant too.
        is_a_setting = reason == _CONSTANT and not names_a_group(column.heading)
        if is_a_setting or reason in (_TRAIT, _CODE):
            traits.append((column, reason))
    if len(values) - len(traits) > 1:
        _leave_out(values, traits)


def _leave_out(values: Sequence[Column], found: Sequence[tuple[Column, str]]) -> None:
    if len(found) < len(values):
        for column, reason in found:
            column.left_out_as = reason


def mark_side_columns(
    values: Sequence[Column], keep_summaries: bool, rows_are_groups: bool
) -> None:
    """Mark the columns of a wide table whose numbers are no further group or replicate."""
    with np.errstate(all="ignore"):
        if not keep_summaries:
            _leave_out(values, [*_summaries(values)])
        remaining = [column for column in values if column.holds_values]
        _leave_out(remaining, [*_strays(remaining, rows_are_groups)])
