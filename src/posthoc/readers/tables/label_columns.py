"""Which of a table's columns hold labels. Numbers can: as ids, times, doses or codes."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from posthoc.readers.cells import filled, is_number, is_text
from posthoc.readers.labels import (
    are_occasions,
    are_replicates,
    are_tags,
    count_up,
    follow_on,
    names_an_axis,
    stem,
)
from posthoc.readers.tables.columns import MOST_CODES, MOST_LEVELS, SAMPLE, Column
from posthoc.readers.tables.patterns import (
    LEAST_LONG,
    fills_levels_evenly,
    follows_the_rows,
    is_counter,
    is_progression,
    is_set_by_design,
)
from posthoc.readers.vocabulary import (
    BLOCK,
    COUNTER,
    QUANTITY,
    REPLICATE,
    STIMULUS,
    SUBJECT,
    TRAIT,
    TREATMENT,
    VARIABLE,
    names_a_group,
    statistic_named,
    unit_of,
    words_of,
)

_MOST_LEADING_LABELS = 3
# A quantity was set, and not measured, if each of its values comes so many times.
_LEAST_REPEATS = 3
# Measurements are seldom all distinct whole numbers in more rows than the first of these, and
# never evenly spaced in as many as the second.
_LEAST_TAGS = 4
_LEAST_AXIS = 10
# So many round numbers that rise are an axis, beside measurements with more digits.
_LEAST_ROUND = 4
# A factor's heading has at most so many words, and this share of a long table's names is distinct.
_MOST_WORDS = 3
_DISTINCT_NAMES = 0.9
_WORDS_FOR_VALUES = ("value", "values", "number", "index")
_WORDS_FOR_IDS = ("id", "pen", "tank", "cage")
_SIZE = re.compile(r"\b[nN] ?= ?\d")  # As in "WT (n = 8)", which heads a group's values.


def _is_the_only_one_in_order(column: Column, later: Sequence[Column]) -> bool:
    """Return whether a full column rises throughout, as an axis does. Sorted groups all do."""

    def rises(each: Column) -> bool:
        return bool((np.diff(each.finite) >= 0).all())

    # A few measurements may rise by chance, but they have as many digits as their neighbours.
    least = _LEAST_ROUND if column.decimals < later[0].decimals else LEAST_LONG
    is_full = len(set(column.finite)) == len(column.cells) >= least
    return is_full and rises(column) and not any(map(rises, later[:MOST_CODES]))


def _numbers_the_rows(column: Column) -> bool:
    """Return whether a column counts 1, 2, 3 under no heading, or one such as "Rep" or "#"."""
    heading = column.heading
    if words_of(heading) and not (SUBJECT | REPLICATE | COUNTER | BLOCK).make_up(heading):
        return False
    if is_number(heading) or stem(heading) != heading:
        return False
    # Several rows of one experiment share its number.
    numbers = [number for number, _ in groupby(filled(column.cells[: 10 * SAMPLE]))]
    if len(numbers) > 3 and follow_on(numbers):  # They go on from those of another group.
        return True
    return count_up(numbers) and len(numbers) > (1 if heading else 2)


def _is_a_named_axis(column: Column, later: Sequence[Column]) -> bool:
    """Return whether the numbers under a heading such as "Day" or "Mouse" were set or given."""
    are_ids = SUBJECT.make_up(column.heading)
    if stem(column.heading) != column.heading or not any(later[0].headings):
        return False
    rises = bool((np.diff(column.finite) > 0).all())
    return rises or (len(later) > 1 and (are_ids or is_set_by_design(column.finite)))


def _stands_before_groups(column: Column, later: Sequence[Column]) -> bool:
    """Return whether a column before the groups' names holds ids, or times written once."""
    if not (later[0].is_worded and later[0].repeats) or QUANTITY.occur_in(column.heading):
        return False
    values = column.finite
    are_tags = column.is_whole and len(set(values)) == len(column.cells) > _LEAST_TAGS
    is_written_once = 2 * len(filled(column.cells)) <= len(column.cells)
    return are_tags or (is_written_once and is_set_by_design(values))


def _is_an_unheaded_label(column: Column, later: Sequence[Column], is_first: bool) -> bool:
    """Return whether a column without a heading labels the rows of those that have one."""
    # Replicates may go without headings too, where only their mean has one.
    headed = [other for other in later if any(other.headings)]
    has_values = any(not statistic_named(other.heading)[0] for other in headed)
    if not headed and are_tags(column.cells[:SAMPLE]) and not later[0].is_whole:
        return True
    if not headed and not is_first and len(later) > 1:  # Times come again for each group.
        times = np.unique(column.finite)
        come_again = 1 < len(times) <= len(column.cells) / 2
        return come_again and np.array_equal(column.numbers, np.resize(times, len(column.cells)))
    return has_values and (is_first or column.is_whole or is_set_by_design(column.finite))


def _is_headed_unlike_the_rest(column: Column, later: Sequence[Column], is_first: bool) -> bool:
    """Return whether the other headings each span several columns, or number the replicates."""
    headed = [any(other.headings) for other in later if not other.is_worded]
    is_numbered = stem(column.heading) != column.heading
    if not any(headed):  # Its heading may span the others.
        return is_first and not is_numbered and is_set_by_design(column.finite)
    each_spans = headed[0] and not any(left and right for left, right in pairwise([*headed, True]))
    return each_spans or (are_replicates([other.heading for other in later]) and not is_numbered)


def _is_leading_label(column: Column, later: Sequence[Column], is_first: bool) -> bool:
    """Return whether a column of numbers before the first values holds times, doses or ids."""
    heading = column.heading
    values = column.finite
    cells = filled(column.cells)
    is_a_long_axis = len(cells) >= _LEAST_AXIS and is_progression(values)
    if all(other.is_worded for other in later):  # No other column could hold the values.
        return bool(later) and count_up(cells)
    if _numbers_the_rows(column) or _stands_before_groups(column, later):
        return True
    if not heading:
        return _is_an_unheaded_label(column, later, is_first)

    # Its heading may say what it is.
    if names_a_group(heading) and later[0].heading != "0":
        # Beside the doses 1 and 10, "Control" heads values. Beside 0, 7 and 14, it heads its mice.
        return is_a_long_axis
    if len(column.headings) > 1 and not column.headings[-1] and later[-1].headings[-1]:
        return True  # It stands beside the rows of headings, and not under them.
    is_beside_times = is_text(heading) and all(is_number(other.heading) for other in later[:3])
    if len(later) > 1 and is_beside_times and column.is_whole:  # It is the corner above ids.
        return True
    if names_an_axis(heading) or SUBJECT.make_up(heading):
        return _is_a_named_axis(column, later)

    # Otherwise the other headings must say it, or its numbers.
    if len(later) == 1:
        return is_a_long_axis and not count_up(cells)
    if STIMULUS.occur_in(heading) and len(values) > 2 and (np.diff(values) > 0).all():
        return True
    counts_the_rows = len(cells) > 3 and (count_up(cells) or follow_on(cells))
    runs = [cell for cell, _ in groupby(cells)]
    counts_cohorts = count_up(runs) and column.repeats and not any(c.is_whole for c in later)
    if counts_the_rows or counts_cohorts or is_progression(values):
        return True
    return _is_headed_unlike_the_rest(column, later, is_first)


def _is_named_code(column: Column) -> bool:
    """Return whether the heading calls a column of numbers ids, counters or a factor's levels."""
    heading = column.heading
    words = words_of(heading)
    if not words or stem(heading) != heading or words[0] in _WORDS_FOR_VALUES:
        return False
    if _SIZE.search(heading):
        return False
    values = column.finite
    counted = (SUBJECT | COUNTER | BLOCK | REPLICATE).make_up(heading) and len(words[0]) > 1
    is_id = counted or words[-1] in _WORDS_FOR_IDS
    if is_id and column.is_whole:
        # "Bird" says which one, and "Birds" how many, unless the numbers follow a design.
        is_plural = words[-1].endswith("s") and words[-1] != "obs"
        return not is_plural or is_counter(values) or follows_the_rows(column.numbers)

    names_a_factor = (TREATMENT | TRAIT | BLOCK | VARIABLE).occur_in(heading)
    if not (names_a_factor or names_an_axis(heading)) or len(words) > _MOST_WORDS:
        return False
    if VARIABLE.occur_in(heading) and set(values) == {0, 1}:  # The outcome itself is yes or no.
        return False
    if QUANTITY.occur_in(heading):  # Age and concentration are as often measured as set.
        return fills_levels_evenly(values)
    levels = len(np.unique(values))
    most = MOST_LEVELS if names_an_axis(heading) else MOST_CODES
    # In "pH exp rest" one word alone speaks of a factor, and 7.43 is no code.
    could_be_codes = column.is_whole or names_an_axis(heading) or fills_levels_evenly(values)
    return could_be_codes and levels <= most and 2 * levels <= len(values)


def _is_leading_code(column: Column) -> bool:
    """Return whether a column of numbers before a long table's first measurement holds codes."""
    values = column.finite
    if len(values) < len(column.cells):
        return False
    if QUANTITY.occur_in(column.heading) or unit_of(column.heading):  # A density may have been set.
        levels = len(set(values))
        return levels > 2 and len(values) >= _LEAST_REPEATS * levels and fills_levels_evenly(values)
    # Ids rise throughout, or count on by one and start again in each group.
    steps = np.diff(values)
    are_ids = len(values) >= LEAST_LONG and ((steps > 0).all() or np.mean(steps == 1) > 0.5)
    if column.is_whole and are_ids:
        return True
    could_be_levels = column.is_whole or len(np.unique(values)) <= MOST_LEVELS
    return could_be_levels and fills_levels_evenly(values)


def _unnamed_codes(columns: Sequence[Column], has_design: bool) -> list[Column]:
    """Return the columns whose numbers alone show that they are ids or levels.

    Those before the first measurement need less evidence than those after it.
    """
    codes = []
    is_leading = True
    for column in columns:
        is_constant = has_design and len(set(column.cells)) == 1
        may_lead = is_constant or is_counter(column.finite) or _is_leading_code(column)
        has_a_pattern = follows_the_rows(column.numbers) or follow_on(column.cells[:SAMPLE])
        is_in_order = has_a_pattern and not unit_of(column.heading)
        if (is_leading and may_lead) or is_in_order:
            codes.append(column)
        else:
            is_leading = False
    return codes


def _mark_codes(columns: Sequence[Column], is_long: bool) -> None:
    """Mark the numbers that are ids or levels. They stand anywhere in a long table."""
    numeric = [column for column in columns if not column.holds_labels]
    has_design = is_long or any(column.repeats for column in columns if column.holds_labels)
    candidates = numeric if len(numeric) <= SAMPLE else numeric[:MOST_CODES]
    codes = [column for column in candidates if _is_named_code(column)]

    # Beside "control", "treatment" is the name of a group's values.
    has_other_codes = any((TRAIT | BLOCK).occur_in(column.heading) for column in codes)
    named = (column for column in numeric if names_a_group(column.heading))
    has_groups = any(set(column.cells) != {"0", "1"} for column in named)
    if has_groups and not (has_design or has_other_codes):
        return

    if len(codes) == len(numeric) and codes and not SUBJECT.occur_in(codes[-1].heading):
        codes.pop()  # Something was measured, and it stands last.

    # Ratings can be even by chance, so a short table needs some other sign of a design.
    names = [column.heading for column in columns[1:]]
    is_tall = len(columns[0].cells) >= LEAST_LONG and not are_occasions(names)
    if has_design or codes or is_tall:
        # Under "Day 0" every value may well be the same.
        times = [column for column in candidates if are_occasions([column.heading])]
        others = [c for c in candidates if c not in codes and not (len(times) > 1 and c in times)]
        unnamed = _unnamed_codes(others, has_design)
        nothing_is_left = len(codes) + len(unnamed) == len(candidates)
        codes += unnamed[:-1] if nothing_is_left else unnamed
    for column in codes:
        column.holds_labels = True


def mark_labels(columns: Sequence[Column], is_long: bool = False) -> None:
    """Mark the columns that hold labels. With `is_long`, the file says that they are variables."""
    for at, column in enumerate(columns):
        leading = at < _MOST_LEADING_LABELS and all(other.holds_labels for other in columns[:at])
        column.holds_labels = column.is_worded
        if leading and not column.is_worded:
            column.holds_labels = _is_leading_label(column, columns[at + 1 :], is_first=at == 0)

    first, *later = columns
    if later and first.heading and not names_a_group(first.heading):
        first.holds_labels = first.holds_labels or _is_the_only_one_in_order(first, later)

    # The columns of a long table each have a name, though one may have been copied.
    names = [column.heading for column in columns[1:]]
    if all(names) and len(set(names)) >= _DISTINCT_NAMES * len(names):
        _mark_codes(columns, is_long)
