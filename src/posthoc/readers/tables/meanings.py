"""What a dimension's labels mean, before its role is chosen. The first rule that fits decides."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from itertools import groupby
from string import ascii_uppercase

import numpy as np

from posthoc.arrays import Floats
from posthoc.readers.cells import is_number
from posthoc.readers.labels import (
    LEAST_TAG,
    are_before_and_after,
    are_features,
    are_grades,
    are_groups,
    are_ids,
    are_numbered,
    are_occasions,
    are_one_measure_over_time,
    are_replicates,
    are_tags,
    are_variables,
    are_yes_and_no,
    count_up,
    names_an_axis,
    stem,
    without_shared_words,
)
from posthoc.readers.tables.columns import MOST_LEVELS, SAMPLE
from posthoc.readers.tables.matrix import Dimension, Matrix, Origin
from posthoc.readers.tables.patterns import is_progression
from posthoc.readers.vocabulary import (
    BLOCK,
    COUNTER,
    FEATURE,
    REPLICATE,
    STIMULUS,
    SUBJECT,
    SUBSAMPLE,
    TIME,
    TRAIT,
    TREATMENT,
    VARIABLE,
    WASHOUT,
    is_after,
    is_before,
    names_a_gene,
    names_a_group,
    names_doses,
    names_reps,
    words_of,
)

# Numbers that are codes for more levels than this name subjects, and not treatments.
_MOST_CODED_TREATMENTS = 8
# Typical values this many times apart, which do not overlap, are those of different quantities.
# Halves of compound labels need less, since something else already tells their groups apart.
UNLIKE_SCALES = 10
UNLIKE_HALVES = 3
# Subjects differ from each other, so their values under two conditions nearly always overlap.
UNLIKE_IN_ONE_SUBJECT = 1.5
# So many rows without a gap are rare in groups, and usual in variables.
_MANY = 20
# Counts that are 0 or 1 throughout one group are so in more than this share of the others too.
_HARDLY = 0.2
# A block that was harvested each year has at least this share of the values of the fullest.
_HALF_FULL = 0.5
_ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII"]


class Meaning(Enum):
    """What the labels are."""

    NOTHING = "nothing that a comparison needs"
    COUNTS = "numbers of replicates"
    IDS = "subjects"
    BLOCKS = "blocks"
    TIMES = "times"
    DOSES = "doses"
    VARIABLES = "different measurements"
    TREATMENTS = "groups, by their words"
    TRAITS = "what subjects happen to be"
    LEVELS = "levels of something"


FACTORS = (Meaning.TREATMENTS, Meaning.LEVELS, Meaning.TRAITS)
AXES = (Meaning.TIMES, Meaning.DOSES)
DESIGN = (*FACTORS, *AXES, Meaning.VARIABLES)


def scales_differ(
    matrix: Matrix, dimension: Dimension, factor: float, must_lie_apart: bool = True
) -> bool:
    """Return whether two levels differ `factor` times in size, by default without any overlap."""
    if len(dimension.levels) > SAMPLE:
        return False
    sizes = [np.abs(values[np.isfinite(values)]) for values in matrix.values_of(dimension)]
    sizes = [values for values in sizes if len(values) > 1]
    sizes = sorted((values for values in sizes if np.median(values) > 0), key=np.median)
    if len(sizes) < 2:
        return False
    lowest = sizes[0]
    highest = sizes[-1]
    if must_lie_apart and np.quantile(lowest, 0.9) >= np.quantile(highest, 0.1):
        return False
    return bool(np.median(highest) >= factor * np.median(lowest))


def varies_within_subjects(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether subjects whom a heading names mostly have several of these labels."""
    subjects = [other for other in matrix.dimensions if SUBJECT.make_up(other.heading)]
    if any(ids.is_unique for ids in subjects):
        return False
    return any(matrix.count(ids, dimension) > 1.5 * matrix.count(ids) for ids in subjects)


def _precisions_differ(samples: list[Floats]) -> bool:
    """Return whether some samples are whole numbers and others not, as one quantity never is."""
    # A control that was scaled to 1, or a group without any response, says nothing.
    telling = [x for x in samples if np.count_nonzero(x) >= _MANY / 2 and np.ptp(x) > 0]
    whole = [np.mean(values % 1 == 0) for values in telling]
    return bool(whole) and max(whole) == 1 and min(whole) < 0.5


def _has_a_code(samples: list[Floats]) -> bool:
    """Return whether a long sample is a code of 0 and 1, beside one of quite other numbers."""
    are_codes = [len(x) >= _MANY and set(x) == {0, 1} for x in samples]
    return any(are_codes) and any(np.isin(x, (0, 1)).mean() < _HARDLY for x in samples if len(x))


def _levels(dimension: Dimension) -> list[str]:
    return dimension.levels[:SAMPLE]


def _is_headed_as_a_trait(dimension: Dimension) -> bool:
    """Return whether the heading is one such as "Sex" or "Age group", and not "Age, weeks"."""
    return TRAIT.occur_in(dimension.heading) and (TRAIT | TREATMENT).make_up(dimension.heading)


def _names_blocks(heading: str) -> bool:
    return BLOCK.make_up(heading) or names_reps(heading)


def _are_years_of_a_design(years: Dimension, matrix: Matrix) -> bool:
    """Return whether subjects or blocks were measured year after year. Else a year is a date."""
    if not matrix.is_long or varies_within_subjects(years, matrix):
        return True
    blocks = [dimension for dimension in matrix.dimensions if _names_blocks(dimension.heading)]
    return any(matrix.balance([years, block]) >= _HALF_FULL for block in blocks)


def _is_time(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether the labels are times or doses, by their heading or by their own form."""
    if words_of(dimension.heading) == ("time", "of", "day") and len(dimension.levels) == 2:
        return False  # Morning or afternoon is incidental.
    if _is_headed_as_a_trait(dimension):  # An age is a time only if subjects grow older.
        if TIME.occur_in(dimension.heading) and varies_within_subjects(dimension, matrix):
            return True
    elif names_an_axis(dimension.heading):
        return True
    if words_of(dimension.heading) == ("year",) and _are_years_of_a_design(dimension, matrix):
        return True

    levels = _levels(dimension)
    if matrix.is_long and dimension.origin is Origin.HEADINGS and are_one_measure_over_time(levels):
        return True
    if not are_occasions(levels):
        return False
    if all(map(is_number, levels)):
        return _are_numbers_times(dimension, matrix)

    # Under a heading such as "treatment", T1 and T2 are codes, unless subjects have both.
    are_codes = all(len(stem(label)) == 1 for label in levels)
    if are_codes and matrix.is_long and dimension.heading.casefold() not in ("", "date"):
        is_treatment = TREATMENT.occur_in(dimension.heading)
        return not is_treatment and varies_within_subjects(dimension, matrix)
    # Labels such as m1 and m2 may be months. They are mice beside days, or over unnamed rows.
    beside_times = any(names_an_axis(d.heading) for d in matrix.along(not dimension.of_rows))
    may_be_mice = dimension.of_rows or beside_times or not matrix.blocks[0].labels
    return not (may_be_mice and are_replicates(levels))


def _are_numbers_times(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether bare numbers, which no heading explains, are times or doses."""
    if matrix.is_long and dimension.of_rows:  # There they are codes, unless they are wavelengths.
        is_a_range = len(dimension.levels) > MOST_LEVELS and not are_numbered(dimension.levels)
        return is_a_range and STIMULUS.occur_in(dimension.heading)
    labels = dimension.labels[:SAMPLE]
    runs = [label for label, _ in groupby(labels)]
    if dimension.of_rows and count_up(runs) and runs.count("1") > 1:
        return False  # They count the subjects afresh in each group, with several rows or one.
    if not count_up(labels):
        if not dimension.of_rows:
            return not are_tags(dimension.labels)
        return not _are_tags(dimension, matrix)
    # 1, 2, 3 count the replicates, unless those stand side by side.
    replicated = len(matrix.columns) > len({column.path for column in matrix.columns})
    return dimension.of_rows and dimension.is_unique and replicated and not dimension.heading


def _are_tags(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether numbers beside the rows are animals' ids, and not times."""
    if not all(map(str.isdecimal, _levels(dimension))):
        return False
    numbers = np.array(_levels(dimension), float)
    times_across = are_occasions([column.heading for column in matrix.columns])
    steps = np.diff(numbers)
    if times_across or not (steps > 0).all():
        return True
    # Years and wavelengths are as large as tags, but they advance in equal steps of several.
    return numbers.min() > LEAST_TAG and not (is_progression(numbers) and steps[0] > 1)


def _is_dose(dimension: Dimension, matrix: Matrix) -> bool:
    dosed = names_doses(dimension.heading) or names_doses(dimension.levels[-1])
    return dosed and _is_time(dimension, matrix)


def _counts_replicates(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether the labels only count replicates, as "Rep 1", "II" or "C" may."""
    if dimension.heading and dimension.of_rows:
        if names_reps(dimension.heading) and (matrix.is_long or is_number(dimension.levels[0])):
            return True
        return REPLICATE.make_up(dimension.heading) and are_replicates(_levels(dimension))
    if count_up(dimension.labels[:SAMPLE]):
        return True
    levels = _levels(dimension)
    # I, II, III and A, B, C count replicates only across rows that are groups.
    if levels in (_ROMAN[: len(levels)], [*ascii_uppercase[: len(levels)]]):
        rows = [] if dimension.of_rows else matrix.along(of_rows=True)
        return any(d.is_unique and are_groups(d.levels) for d in rows)
    names_subjects = SUBJECT.occur_in(stem(levels[0]))
    return not (dimension.of_rows or names_subjects) and are_replicates(levels)


def _are_codes_above_conditions(headings: Dimension, matrix: Matrix) -> bool:
    """Return whether many codes such as "01CC" each span the same few lower headings."""
    levels = _levels(headings)
    if len(levels) <= _MOST_CODED_TREATMENTS or are_groups(levels) or not are_ids(levels):
        return False
    lower = [d for d in matrix.along(of_rows=False) if d.line > headings.line]
    return any(matrix.is_complete([headings, d]) and len(d.levels) > 1 for d in lower)


def _names_subjects(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether labels whose heading does not say so are those of single subjects."""
    levels = _levels(dimension)
    if are_replicates(levels) and not all(map(is_number, levels)):
        # Under a heading such as "nitrogen", N1, N2 and N3 are treatments.
        few_codes = len(stem(levels[0])) < 2 and len(levels) <= _MOST_CODED_TREATMENTS
        return not (matrix.is_long and dimension.heading and few_codes)
    if not dimension.of_rows:
        return are_tags(dimension.labels) or _are_codes_above_conditions(dimension, matrix)
    if all(map(is_number, levels)):
        return not matrix.is_long or dimension.is_unique or len(levels) > _MOST_CODED_TREATMENTS
    if not dimension.is_unique and any(SUBJECT.make_up(d.heading) for d in matrix.dimensions):
        return False
    if not matrix.is_long and are_groups(levels):
        return False  # Beside "Vehicle", codes such as BKM120 are drugs.
    if matrix.is_long and len(levels) > MOST_LEVELS:
        return True
    return are_ids(levels) and (dimension.is_unique or len(levels) > _MOST_CODED_TREATMENTS)


def _are_variables(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether the labels name different quantities, by their words or by their values."""
    levels = _levels(dimension)
    if matrix.declared and not (dimension.of_rows or matrix.is_long or dimension.whole):
        return False  # In Prism, each column is a group.
    if are_variables(levels):
        return True
    is_of_columns = dimension.origin is Origin.HEADINGS and dimension.is_unique
    columns = matrix.values_of(dimension) if is_of_columns and len(levels) < SAMPLE else []
    if _precisions_differ(columns):
        return True
    if any(map(names_a_group, levels)) or are_grades(levels):
        return False
    if _has_a_code(columns):
        return True

    has_ids = any(SUBJECT.make_up(other.heading) for other in matrix.along(of_rows=True))
    if has_ids and is_of_columns and all(map(names_a_gene, without_shared_words(levels))):
        return True

    # The words do not say, so the scales of the values must differ.
    if dimension.origin is Origin.HALF:
        assert dimension.whole is not None
        first = matrix.parts_of(dimension.whole, Origin.HALF)[0]
        beside_ids = first.of_rows and are_ids(first.levels) and len(first.levels) > 3
        factor = UNLIKE_IN_ONE_SUBJECT if has_ids else UNLIKE_HALVES
        return not (beside_ids or matrix.declared) and scales_differ(matrix, dimension, factor)
    if dimension.of_rows or len(levels) >= SAMPLE:
        return False
    if any(other.origin is Origin.ROUNDS for other in matrix.dimensions):
        return False

    # Variables are measured on the same subjects, so they have equally many values.
    samples = matrix.values_of(dimension)
    counts = [len(values) for values in samples]
    if min(counts) < 0.9 * max(counts) and not has_ids:
        return False
    if not dimension.is_unique:
        return scales_differ(matrix, dimension, UNLIKE_SCALES)
    factor = UNLIKE_HALVES if min(counts) >= _MANY else UNLIKE_SCALES
    return scales_differ(matrix, dimension, factor)


def _is_headed_as_variables(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether a heading such as "Target" is meant. Over "present" and "absent" it is not."""
    if not VARIABLE.make_up(dimension.heading):
        return False
    levels = _levels(dimension)
    return not (are_grades(levels) or are_before_and_after(levels) or are_yes_and_no(levels))


def _are_features(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether a wide table's rows are genes or fractions, which look like subjects."""
    if matrix.is_long or not (dimension.of_rows and dimension.is_unique):
        return False
    heading = dimension.heading
    is_a_histogram = words_of(heading)[:2] == ("number", "of") and not SUBJECT.occur_in(heading)
    return FEATURE.make_up(heading) or is_a_histogram or are_features(_levels(dimension))


def _is_headed_as_treatments(dimension: Dimension, matrix: Matrix) -> bool:
    heading = dimension.heading
    if _is_headed_as_a_trait(dimension) or matrix.parts_of(dimension, Origin.STEMS):
        return False
    if not matrix.is_long and dimension.of_rows and are_variables(_levels(dimension)):
        return False  # Over "Weight" and "Height", the corner names the headings beside it.
    # Many coded stimuli are the items of a study, and no conditions.
    are_items = len(dimension.levels) > _MOST_CODED_TREATMENTS and are_ids(_levels(dimension))
    return TREATMENT.occur_in(heading) and not (are_items and words_of(heading) == ("stimulus",))


def _is_headed_as_subjects(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether a heading such as "Patient" is meant. Over yes and no, it names a factor."""
    return SUBJECT.make_up(dimension.heading) and not are_yes_and_no(_levels(dimension))


def _is_headed_with_a_subject(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether a heading such as "Mouse tag" stands over more labels than a factor has."""
    return SUBJECT.occur_in(dimension.heading) and len(dimension.levels) > 3


def _is_headed_as_a_counter(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether a heading such as "Run" is meant. Over a few words, it names a factor."""
    if not (matrix.is_long and (COUNTER | SUBSAMPLE).make_up(dimension.heading)):
        return False
    levels = _levels(dimension)
    are_lettered = words_of(dimension.heading) == ("sample",) and "".join(levels).isalpha()
    has_a_word = any(names_a_group(x) or (x.isalpha() and len(x) > 2) for x in levels)
    are_words = are_lettered or has_a_word or not are_ids(levels)
    return dimension.is_unique or len(levels) > MOST_LEVELS or not are_words


def _are_stages(dimension: Dimension, matrix: Matrix) -> bool:
    """Return whether the labels are "score_pre" and "score_post", or start with "pretest"."""
    levels = _levels(dimension)
    if (
        len(levels) == 2
        and is_before(levels[0]) != is_before(levels[1])
        and any(map(is_after, levels))
    ):
        return True
    # Basal cells are seldom those that were stimulated.
    first = words_of(levels[0])
    has_a_start = len(first) == 1 and is_before(levels[0]) and first != ("basal",)
    if matrix.is_long or not (has_a_start or WASHOUT.make_up(levels[-1])):
        return False
    return dimension.is_unique and matrix.is_complete([dimension])


@dataclass(frozen=True)
class MeaningRule:
    """Where it `fits`, the labels have this meaning."""

    name: str
    fits: Callable[[Dimension, Matrix], bool]
    meaning: Meaning


RULES = (
    MeaningRule("one label", lambda d, _: len(d.levels) < 2, Meaning.NOTHING),
    MeaningRule("rounds of headings", lambda d, _: d.origin is Origin.ROUNDS, Meaning.VARIABLES),
    MeaningRule("headed as variables", _is_headed_as_variables, Meaning.VARIABLES),
    MeaningRule("headed as blocks", lambda d, _: BLOCK.make_up(d.heading), Meaning.BLOCKS),
    MeaningRule("headed as subjects", _is_headed_as_subjects, Meaning.IDS),
    MeaningRule("doses", _is_dose, Meaning.DOSES),
    MeaningRule("times", _is_time, Meaning.TIMES),
    MeaningRule("off, on and off again", lambda d, _: d.returns, Meaning.TIMES),
    MeaningRule("before and after", _are_stages, Meaning.TIMES),
    MeaningRule("headed as treatments", _is_headed_as_treatments, Meaning.TREATMENTS),
    MeaningRule("headed as traits", lambda d, _: TRAIT.occur_in(d.heading), Meaning.TRAITS),
    MeaningRule("headed with a subject", _is_headed_with_a_subject, Meaning.IDS),
    MeaningRule("numbered features", _are_features, Meaning.VARIABLES),
    MeaningRule("counted replicates", _counts_replicates, Meaning.COUNTS),
    MeaningRule("headed as a counter", _is_headed_as_a_counter, Meaning.COUNTS),
    MeaningRule("ids", _names_subjects, Meaning.IDS),
    MeaningRule("different quantities", _are_variables, Meaning.VARIABLES),
    MeaningRule("groups' words", lambda d, _: are_groups(_levels(d)), Meaning.TREATMENTS),
    MeaningRule("anything else", lambda d, _: True, Meaning.LEVELS),
)


def meaning_of(dimension: Dimension, matrix: Matrix) -> Meaning:
    """Return what the first rule that fits says."""
    return next(rule.meaning for rule in RULES if rule.fits(dimension, matrix))
