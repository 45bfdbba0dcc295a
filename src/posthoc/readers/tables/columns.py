"""A table's columns, and whether each holds labels, values, or numbers that are neither."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise, permutations

import numpy as np

from posthoc.arrays import Floats
from posthoc.readers.cells import filled, is_number, is_text, numbers_of
from posthoc.readers.labels import (
    are_before_and_after,
    are_groups,
    are_occasions,
    are_replicates,
    count_up,
    groups_in,
    names_an_axis,
    stem,
)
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
    ERRORS,
    PERSON,
    QUANTITY,
    REPLICATE,
    SIGNS,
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

# So many cells show whether a column holds text.
_SAMPLE = 200
# A factor has at most so many levels, and one that only its heading reveals has fewer.
MOST_LEVELS = 30
_MOST_CODES = 12
_MOST_LEADING_LABELS = 3
# Differences and ratios are sought among so many columns, since the search grows as their cube.
_MOST_COMBINED = 6
# A factor's heading has at most so many words, and this share of a long table's names is distinct.
_MOST_WORDS = 3
_DISTINCT_NAMES = 0.9
_WORDS_FOR_VALUES = ("value", "values", "number", "index")
_WORDS_FOR_IDS = ("id", "pen", "tank", "cage")
# Why a column is left out.
_UNHEADED = "without a heading"
_SPARSE = "mostly empty, and without a heading"
# A column that is left out for one of these may be data, so the user is warned.
DOUBTFUL_REASONS = (_UNHEADED, _SPARSE)
_COMPUTED = "computed from other columns"
_CODE = "a code for yes or no"
_TRAIT = "a trait of the subjects"


@dataclass(eq=False)
class Column:
    """A column's headings from the top down, with "" where it has none, and its cells."""

    position: int  # In the file.
    headings: tuple[str, ...]
    cells: Sequence[str]
    unit: str = ""
    holds_labels: bool = False
    left_out_as: str = ""  # Why its numbers are neither labels nor values.
    # Its headings with those that span it from the left.
    path: tuple[str, ...] = field(default=())

    @property
    def heading(self) -> str:
        """Its lowest heading."""
        return next(filter(None, reversed(self.headings)), "")

    @property
    def holds_values(self) -> bool:
        """Whether its numbers are measurements."""
        return not (self.holds_labels or self.left_out_as)

    @cached_property
    def numbers(self) -> Floats:
        """Its cells as numbers, with NaN for the others."""
        return numbers_of(self.cells)

    @cached_property
    def is_worded(self) -> bool:
        """Whether it holds words: mostly, or among numbers that are names too, as in WT, 8, 10."""
        sample = filled(self.cells[:_SAMPLE])
        texts = [*filter(is_text, sample)]
        if not texts:
            return bool(sample) and len(set(sample)) > 1 and set(sample) <= SIGNS
        counts = Counter(sample)
        all_repeat = min(counts.values()) > 1 and len(counts) <= _MOST_CODES
        return all_repeat or len(texts) >= sum(map(is_number, sample))


def _present(column: Column) -> Floats:
    return column.numbers[np.isfinite(column.numbers)]


def _is_the_only_one_in_order(column: Column, later: Sequence[Column]) -> bool:
    """Return whether a full column rises throughout, as an axis does. Sorted groups all do."""

    def rises(each: Column) -> bool:
        return bool((np.diff(_present(each)) >= 0).all())

    is_full = len(set(_present(column))) == len(column.cells) >= LEAST_LONG
    return is_full and rises(column) and not any(map(rises, later[:_MOST_CODES]))


def _numbers_the_rows(column: Column) -> bool:
    """Return whether a column counts 1, 2, 3 under no heading, or one such as "Rep" or "#"."""
    heading = column.heading
    if words_of(heading) and not (SUBJECT | REPLICATE | COUNTER | BLOCK).make_up(heading):
        return False
    if is_number(heading) or stem(heading) != heading:
        return False
    # Several rows of one experiment share its number.
    numbers = [number for number, _ in groupby(filled(column.cells))]
    return count_up(numbers) and len(numbers) > (1 if heading else 2)


def _is_a_named_axis(column: Column, later: Sequence[Column]) -> bool:
    """Return whether the numbers under a heading such as "Day" or "Mouse" were set or given."""
    are_ids = SUBJECT.make_up(column.heading)
    heads_a_span = len(column.headings) > 1 and column.headings[0] and not later[0].headings[0]
    if stem(column.heading) != column.heading or not any(later[0].headings):
        return False
    if heads_a_span and not are_ids:
        return False
    rises = bool((np.diff(_present(column)) > 0).all())
    return rises or (len(later) > 1 and (are_ids or is_set_by_design(_present(column))))


def _is_leading_label(column: Column, later: Sequence[Column], is_first: bool) -> bool:
    """Return whether a column of numbers before the first values holds times, doses or ids."""
    if all(other.is_worded for other in later):  # No other column could hold the values.
        return bool(later) and count_up(filled(column.cells))
    heading = column.heading
    values = _present(column)
    cells = filled(column.cells)
    are_whole = (values % 1 == 0).all()
    if _numbers_the_rows(column):
        return True
    if later[0].is_worded and repeats(later[0]) and not QUANTITY.occur_in(heading):
        # Ids stand before the groups, and so do times that are written once.
        are_tags = are_whole and len(set(values)) == len(column.cells) > 4
        if are_tags or (2 * len(cells) <= len(column.cells) and is_set_by_design(values)):
            return True
    if not heading:  # Replicates may go without headings where their mean has one.
        could_label = are_whole or is_set_by_design(values) or is_first
        named = (other for other in later if any(other.headings))
        return could_label and any(not statistic_named(other.heading)[0] for other in named)
    # Beside the doses 1 and 10, "Control" heads values. Beside 0, 7 and 14, it heads its mice.
    if names_a_group(heading) and later[0].heading != "0":
        return len(column.cells) > 9 and is_progression(values)
    if len(column.headings) > 1 and not column.headings[-1] and later[-1].headings[-1]:
        return True  # It stands beside the rows of headings, and not under them.
    if names_an_axis(heading) or SUBJECT.make_up(heading):
        return _is_a_named_axis(column, later)
    if len(later) < 2:
        return is_progression(values) and not count_up(cells) and len(cells) > 9
    if STIMULUS.occur_in(heading) and len(values) > 2 and (np.diff(values) > 0).all():
        return True
    if is_text(heading) and all(is_number(other.heading) for other in later):
        return bool(are_whole)  # The corner above ids, beside times.

    # One column beside headings that each span several.
    headed = [any(other.headings) for other in later if not other.is_worded] or [False]
    spanning = headed[0] and not any(a and b for a, b in pairwise([*headed, True]))
    numbered = are_replicates([other.heading for other in later]) and stem(heading) == heading
    if not any(headed):  # Its heading may span the others.
        numbered = numbered and is_first and is_set_by_design(values)
    counts = len(cells) > 3 and count_up(cells)
    return spanning or numbered or counts or is_progression(values)


def _is_named_code(column: Column) -> bool:
    """Return whether the heading calls a column of numbers ids, counters or a factor's levels."""
    heading = column.heading
    words = words_of(heading)
    if not words or stem(heading) != heading or words[0] in _WORDS_FOR_VALUES:
        return False
    values = _present(column)
    counted = (SUBJECT | COUNTER | BLOCK | REPLICATE).make_up(heading) and len(words[0]) > 1
    is_id = counted or words[-1] in _WORDS_FOR_IDS
    if is_id and (values % 1 == 0).all():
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
    most = MOST_LEVELS if names_an_axis(heading) else _MOST_CODES
    return levels <= most and 2 * levels <= len(values)


def _is_leading_code(column: Column) -> bool:
    """Return whether a column of numbers before a long table's first measurement holds codes."""
    values = _present(column)
    is_measured = QUANTITY.occur_in(column.heading) or unit_of(column.heading)
    if is_measured or len(values) < len(column.cells):
        return False
    is_whole = (values % 1 == 0).all()
    if is_whole and len(values) >= LEAST_LONG and (np.diff(values) > 0).all():
        return True
    return fills_levels_evenly(values) and (is_whole or len(np.unique(values)) <= MOST_LEVELS)


def repeats(column: Column) -> bool:
    """Return whether a column's labels come several times each, as those of a factor do."""
    return 1 < len(set(filled(column.cells))) <= len(column.cells) / 2


def _mark_codes(columns: Sequence[Column], is_long: bool) -> None:
    """Mark the numbers that are ids or levels. They stand anywhere in a long table."""
    numeric = [column for column in columns if not column.holds_labels]
    has_design = is_long or any(repeats(column) for column in columns if column.holds_labels)
    # Beside "control", "treatment" is the name of a group's values.
    candidates = numeric if len(numeric) <= _SAMPLE else numeric[:_MOST_CODES]
    codes = [column for column in candidates if _is_named_code(column)]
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
        unnamed = []
        is_leading = True
        for column in others:
            is_constant = has_design and len(set(column.cells)) == 1
            is_leading = is_leading and (
                is_constant or is_counter(_present(column)) or _is_leading_code(column)
            )
            if is_leading or (follows_the_rows(column.numbers) and not unit_of(column.heading)):
                unnamed.append(column)
                is_leading = len(unnamed) == others.index(column) + 1
        nothing_is_left = len(codes) + len(unnamed) == len(candidates)
        codes += unnamed[:-1] if nothing_is_left else unnamed
    for column in codes:
        column.holds_labels = True


def mark_labels(columns: Sequence[Column], is_long: bool = False) -> None:
    """Mark the columns that hold labels. With `is_long`, the file says that they are variables."""
    for at, column in enumerate(columns):
        leading = at < _MOST_LEADING_LABELS and all(other.holds_labels for other in columns[:at])
        column.holds_labels = column.is_worded or (
            leading and _is_leading_label(column, columns[at + 1 :], is_first=at == 0)
        )
    first, *later = columns
    if later and first.heading and not names_a_group(first.heading):
        first.holds_labels = first.holds_labels or _is_the_only_one_in_order(first, later)
    # The columns of a long table each have a name, though one may have been copied.
    names = [column.heading for column in columns[1:]]
    if all(names) and len(set(names)) >= _DISTINCT_NAMES * len(names):
        _mark_codes(columns, is_long)


def span_headings(values: Sequence[Column]) -> None:
    """Give each column its path: a heading spans the blanks to its right, within its parent."""
    path = ("",) * len(values[0].headings)
    for column in values:
        first = next((level for level, text in enumerate(column.headings) if text), len(path))
        path = column.path = (*path[:first], *column.headings[first:])

    # A heading that was centred over its columns by hand is the only one between two spacers.
    runs = [[values[0]]]
    for before, column in pairwise(values):
        if column.position > before.position + 1:
            runs.append([])
        runs[-1].append(column)
    for level in range(len(path)) if len(runs) > 1 else ():
        names = [filled([column.headings[level] for column in run]) for run in runs]
        if all(len(found) == 1 for found in names):
            for run, (name,) in zip(runs, names, strict=True):
                for column in run:
                    column.path = (*column.path[:level], name, *column.path[level + 1 :])


def _equals(column: Column, expected: Floats) -> bool:
    """Return whether a column equals these numbers, within the rounding of its own digits."""
    both = ~np.isnan(column.numbers)
    if both.sum() < 2 or np.isnan(expected[both]).any() or not np.ptp(expected[both]):
        return False
    decimals = max(len(cell.partition(".")[2]) for cell in column.cells)
    rounding = 0.51 * 10.0**-decimals if decimals else 0
    return bool(np.allclose(column.numbers[both], expected[both], rtol=1e-5, atol=rounding))


def _statistic_of(column: Column, earlier: Sequence[Column]) -> str:
    """Return what a column is of the columns before it, if it was computed from them."""
    if len(earlier) < 2 or len(column.cells) > _SAMPLE:
        return ""
    values = np.array([other.numbers for other in earlier])
    means = np.nansum(values, 0) / (~np.isnan(values)).sum(0)
    # The mean of close values is close to a further one, so it needs digits that they lack.
    spread = np.nanmax(np.abs(values - means), initial=0)
    if _equals(column, means) and np.nanmax(np.abs(column.numbers - means)) < spread / 50:
        return "the mean"
    if len(earlier) < _MOST_COMBINED and (~np.isnan(column.numbers)).sum() > 3:
        for first, second in permutations(values, 2):
            combined = (first - second, first / second, 100 * first / second, first + second)
            if any(_equals(column, numbers) for numbers in combined):
                return _COMPUTED
    return ""


def _summaries(values: Sequence[Column]) -> Iterator[tuple[Column, str]]:
    """Yield each column of means, errors or tests, and those without a heading that follow one."""
    named = [statistic_named(column.headings[-1] if column.headings else "") for column in values]
    statistics = {name for name, _ in named}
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
        reason = f"the {name}" if name and trusted else _statistic_of(column, earlier)
        if not reason and after_summary and not any(column.headings):
            reason = "beside the summaries"
        after_summary = bool(reason)
        if reason:
            yield column, reason
        else:
            earlier.append(column)


def _after_the_replicates(values: Sequence[Column]) -> Sequence[Column] | None:
    """Return the columns that follow "Rep 1", "Rep 2" or "WT1" to "KO3", if those come first."""
    if len(values) > _SAMPLE or len({column.path[:-1] for column in values}) > 1:
        return None
    names = [column.headings[-1] if column.headings else "" for column in values]
    for count in range(len(names), 1, -1):
        first = names[:count]
        if all(first) and (are_replicates(first) or (count > 5 and groups_in(first, strict=True))):
            more_follow = any(stem(name) != name for name in names[count:])
            return [] if more_follow else values[count:]
    return None


def _counts_on(column: Column) -> bool:
    """Return whether more than two thirds of a column's steps are one and the same."""
    steps = np.diff(_present(column)).round(9)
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
    if (others := _after_the_replicates(values)) is not None:
        yield from ((column, "no replicate") for column in others)
    elif not any(any(column.headings) for column in values):
        fullest = max(len(filled(column.cells)) for column in values)
        for column in values[1:]:
            is_sparse = len(column.cells) > 5 and 3 * len(filled(column.cells)) <= fullest
            if is_sparse and not rows_are_groups:  # Else it belongs to the largest groups.
                yield column, _SPARSE
            elif _counts_on(column):
                yield column, "a counter"
    elif 2 * sum(size > 1 for size in sizes.values()) <= len(sizes):
        yield from ((column, _UNHEADED) for column in values if not any(column.headings))
    else:
        yield from ((column, _UNHEADED) for column in _beyond_a_spacer(values))


def _why_no_outcome(column: Column) -> str:
    """Return why a long table's column of numbers is no outcome, or "" if it may be one."""
    statistic = statistic_named(column.heading)[0]
    if statistic in ERRORS:
        return f"the {statistic}"
    if TRAIT.make_up(column.heading.partition("(")[0]):
        return _TRAIT
    if len(column.cells) < LEAST_LONG or are_occasions([column.heading]):
        return ""
    distinct = set(np.unique(_present(column)))
    if len(distinct) == 1:
        return "the same in every row"
    return _CODE if distinct in ({0, 1}, {1, 2}) else ""


def mark_descriptors(columns: Sequence[Column]) -> None:
    """Mark the columns of a long table that describe its rows or its outcomes, and are none."""
    values = [column for column in columns if column.holds_values]
    if len(values) > _SAMPLE:  # In a screen, every column is an outcome.
        return
    reasons = [*map(_why_no_outcome, values)]
    if len(values) == 3 and are_before_and_after([column.heading for column in values[:2]]):
        with np.errstate(all="ignore"):
            reasons[2] = reasons[2] or _statistic_of(values[2], values[:2])
    if all(reasons):
        return
    factors = [column for column in columns if column.holds_labels and repeats(column)]
    only_traits = all(TRAIT.occur_in(column.heading) for column in factors)
    # A study of people records their traits whatever it is about, so its groups may be coded.
    needs_groups = only_traits and any(PERSON.make_up(column.heading) for column in columns)
    for column, reason in zip(values, reasons, strict=True):
        if reason == _CODE and needs_groups:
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
    for column in values if len(values) > 2 else ():
        if TRAIT.make_up(column.heading.partition("(")[0]):
            column.left_out_as = _TRAIT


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
