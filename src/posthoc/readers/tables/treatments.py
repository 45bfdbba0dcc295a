"""Choose the factors of a long table that were planned, and ignore its incidental labels."""

from collections.abc import Sequence

import numpy as np

from posthoc.errors import in_words
from posthoc.readers.cells import is_number
from posthoc.readers.labels import are_grades, are_groups, are_tissues
from posthoc.readers.quantities import are_dates
from posthoc.readers.tables.evidence import (
    FEW_LEVELS,
    MOST_CANDIDATES,
    MOSTLY,
    cannot_change,
    each_row_is_a_subject,
    varies_within,
)
from posthoc.readers.tables.matrix import Dimension
from posthoc.readers.tables.meanings import (
    AXES,
    DESIGN,
    FACTORS,
    UNLIKE_HALVES,
    UNLIKE_SCALES,
    Meaning,
    scales_differ,
    varies_within_subjects,
)
from posthoc.readers.tables.patterns import follows_the_rows
from posthoc.readers.tables.reading import NoComparison, Reading, Role
from posthoc.readers.vocabulary import (
    COUNTERBALANCING,
    PERSON,
    RECORD,
    SUBJECT,
    TIME,
    TISSUE,
    TRAIT,
    TREATMENT,
)

_MOST_FACTORS = 3
# The smallest cell beside the largest: of a second factor that was planned beside a named
# treatment, and of two factors of which neither is named as one.
_BALANCED = 0.9
_ROUGHLY_BALANCED = 0.5
# Levels that were planned have at least this share of the rows of the commonest one.
_UNEVEN = 0.3
# The user is asked about so many of the labels that rows are pooled over.
_MOST_POOLED = 2


def followed_ids(reading: Reading) -> list[Dimension]:
    """Return the ids that have several rows each, unless a heading makes each row a subject."""
    ids = reading.those(Meaning.IDS, of_rows=True)
    if each_row_is_a_subject(ids):
        return []
    return [d for d in ids if not d.is_unique]


def are_conditions(reading: Reading, columns: Dimension) -> bool:
    """Return whether a long table's columns are conditions that each subject was measured in."""
    if reading.meaning(columns) is Meaning.TIMES:
        return True
    has_subjects = any(SUBJECT.make_up(d.heading) for d in reading.those(Meaning.IDS))
    return (
        has_subjects
        and (are_groups(columns.levels) or are_grades(columns.levels))
        and reading.meaning(columns) is not Meaning.VARIABLES
        and len(columns.levels) <= FEW_LEVELS
        and not cannot_change(columns)
        and not scales_differ(reading.matrix, columns, UNLIKE_HALVES)
    )


def _names_outcomes(reading: Reading, labels: Dimension, first: Dimension) -> bool:
    """Return whether labels beside a treatment say what was measured, as tissues or stains do."""
    matrix = reading.matrix
    if reading.meaning(labels) not in (Meaning.LEVELS, Meaning.TREATMENTS):
        return False
    if are_groups(labels.levels) or not matrix.is_crossed([first, labels], MOSTLY):
        return False
    if TISSUE.make_up(labels.heading) or are_tissues(labels.levels):
        return True
    if len(matrix.columns) > 1 or all(map(is_number, labels.levels)):
        return False
    # What was measured in one subject may overlap in size, and still be different things.
    must_lie_apart = not varies_within_subjects(labels, matrix)
    return scales_differ(matrix, labels, UNLIKE_HALVES, must_lie_apart)


def _divides_the_rows_in_order(
    reading: Reading, factor: Dimension, chosen: Sequence[Dimension]
) -> bool:
    """Return whether each cell's rows stand together, as those of incidental labels do not."""
    matrix = reading.matrix
    followed = followed_ids(reading)
    between = [d for d in chosen if all(matrix.is_nested(ids, d) for ids in followed)]
    factors = [*between, factor]
    sizes = matrix.sizes(factors)
    runs = 1 + np.count_nonzero(np.diff(matrix.key(factors, of_rows=True)))
    return matrix.is_crossed(factors) and runs == len(sizes) and bool(np.median(sizes) > 1)


def _follows_the_subjects(reading: Reading, labels: Dimension) -> bool:
    """Return whether labels come in runs or in turn, from one subject to the next."""
    codes = labels.codes
    for ids in followed_ids(reading)[:1]:
        first_rows = np.unique(ids.codes, return_index=True)[1]
        codes = codes[first_rows]
    return follows_the_rows(codes)


def _was_planned(reading: Reading, factor: Dimension, chosen: Sequence[Dimension]) -> bool:
    """Return whether a further factor crosses the chosen ones as those of one design do."""
    matrix = reading.matrix
    meaning = reading.meaning(factor)
    balance = matrix.balance([*chosen, factor])
    followed = followed_ids(reading)
    for ids in followed:
        if matrix.is_crossed([ids, factor], MOSTLY):
            # The period of a crossover trial says nothing that subject and treatment do not.
            if matrix.count(ids, *chosen, factor) == matrix.count(ids, *chosen):
                return False
            # Each subject has its share of rows at each level, however unequal the groups are.
            one_each = matrix.count(ids, *chosen, factor) == len(matrix.row_numbers)
            is_even = len(factor.levels) <= FEW_LEVELS and matrix.is_complete([ids, factor])
            if one_each or is_even:
                return matrix.is_crossed([*chosen, factor], MOSTLY)

    if _divides_the_rows_in_order(reading, factor, chosen):
        return True
    if meaning in AXES:
        # Subjects who are followed drop out, and a control has no doses.
        are_followed_in_it = any(not matrix.is_nested(ids, factor) for ids in followed)
        if are_followed_in_it or meaning is Meaning.DOSES:
            return matrix.is_crossed([*chosen, factor], MOSTLY)
        return balance >= _ROUGHLY_BALANCED or (balance > 0 and follows_the_rows(factor.codes))
    if meaning is Meaning.TREATMENTS:
        return balance > 0
    # A trait can fill the cells evenly by chance, but it does not come in order by chance.
    was_laid_out = meaning is Meaning.LEVELS or _follows_the_subjects(reading, factor)
    if was_laid_out and matrix.is_complete([*chosen, factor]):
        return True
    if not was_laid_out and any(PERSON.make_up(ids.heading) for ids in matrix.dimensions):
        return False  # A study of people takes them as they come.
    is_named = reading.meaning(chosen[0]) in (Meaning.TREATMENTS, Meaning.DOSES)
    may_be_incidental = is_named or are_grades(chosen[0].levels) or meaning is not Meaning.LEVELS
    return balance >= (_BALANCED if may_be_incidental else _ROUGHLY_BALANCED)


def _pool_over(reading: Reading, labels: Dimension, chosen: Sequence[Dimension]) -> None:
    """Ignore labels that are no factor of the design. Doses are never pooled."""
    matrix = reading.matrix
    divides = matrix.count(*chosen, labels) > matrix.count(*chosen)
    if divides and reading.meaning(labels) is Meaning.DOSES:
        groups = dict.fromkeys(chosen, Role.GROUPS)
        raise NoComparison(
            "long",
            f"The groups differ in their {labels.heading}, so it can be neither a factor beside "
            f"{chosen[0].heading} nor ignored.",
            {
                f"To compare at each {labels.heading}": groups | {labels: Role.OUTCOMES},
                f"To compare by {labels.heading}": {labels: Role.GROUPS, chosen[0]: Role.OUTCOMES},
            },
        )
    reading.give(labels, Role.IGNORED)
    if divides and len(reading.alternatives) < _MOST_POOLED and len(labels.levels) <= FEW_LEVELS:
        question = f"Can the rows be pooled, whatever their {labels.heading}?"
        reading.ask(question, True, {labels: Role.OUTCOMES})


def _beside_conditions(reading: Reading, ids: Dimension) -> list[Dimension]:
    """Return the labels that are incidental, where each subject went through every condition.

    What was allotted comes about equally often. Subjects' regions, or their answers, do not.
    """
    matrix = reading.matrix
    factors = reading.those(*FACTORS, *AXES, of_rows=True)[:MOST_CANDIDATES]
    if not any(matrix.is_complete([ids, factor]) for factor in factors):
        return []
    unnamed = reading.those(Meaning.LEVELS, of_rows=True)
    between = [labels for labels in unnamed if matrix.is_nested(ids, labels)]
    if PERSON.make_up(ids.heading):  # Each person may have seen only some of the items.
        within = [labels for labels in unnamed if varies_within(matrix, ids, labels)]
    else:
        within = [labels for labels in unnamed if matrix.is_crossed([ids, labels], MOSTLY)]
    answers = [labels for labels in within if not matrix.is_complete([ids, labels])]
    are_backgrounds = any(matrix.balance([labels]) < _UNEVEN for labels in between)
    in_no_order = [labels for labels in between if not _follows_the_subjects(reading, labels)]
    return [*answers, *in_no_order] if are_backgrounds else answers


def _is_a_record(reading: Reading, labels: Dimension) -> bool:
    """Return whether labels only say who measured a row or when, or whether to trust it.

    Dates were planned if they have equally many rows, or if each subject has each of them once.
    """
    matrix = reading.matrix
    if COUNTERBALANCING.make_up(labels.heading):  # Of species, an order is a group.
        has_subjects = any(SUBJECT.make_up(ids.heading) for ids in reading.those(Meaning.IDS))
        others = reading.those(Meaning.TREATMENTS, Meaning.LEVELS, *AXES)
        return has_subjects and any(other is not labels for other in others)
    if not are_dates(labels.levels) or TIME.occur_in(labels.heading):
        return RECORD.occur_in(labels.heading) and not TREATMENT.occur_in(labels.heading)
    if any(matrix.is_nested(ids, labels) for ids in followed_ids(reading)):
        return True  # Each subject came on one day.
    rows = len(matrix.row_numbers)
    are_visits = any(matrix.count(ids, labels) == rows for ids in followed_ids(reading))
    return not (are_visits or matrix.is_complete([labels]))


def drop_records(reading: Reading) -> None:
    """Ignore the columns of a long table that are the laboratory's own bookkeeping."""
    for labels in reading.those(*FACTORS, Meaning.TIMES, of_rows=True):
        if reading.matrix.is_long and _is_a_record(reading, labels):
            _pool_over(reading, labels, [])


def drop_what_was_not_allotted(reading: Reading) -> None:
    """Ignore the labels of a long table that only describe its subjects."""
    matrix = reading.matrix
    if not matrix.is_long:
        return

    # Times that nobody planned, such as the day of a visit, come unevenly.
    if not followed_ids(reading):
        for time in reading.those(Meaning.TIMES, of_rows=True):
            if len(time.levels) > FEW_LEVELS and matrix.balance([time]) < _UNEVEN:
                reading.give(time, Role.IGNORED)

    for ids in followed_ids(reading)[:1]:
        for labels in _beside_conditions(reading, ids):
            _pool_over(reading, labels, [])

    # Where the columns are the conditions, a trait that is out of balance is a background.
    if any(are_conditions(reading, d) for d in reading.those(*DESIGN, of_rows=False)):
        for labels in reading.those(Meaning.TRAITS, Meaning.LEVELS, of_rows=True):
            least = 1 if reading.meaning(labels) is Meaning.TRAITS else _UNEVEN
            if matrix.balance([labels]) < least:
                _pool_over(reading, labels, [])


def choose_treatments(reading: Reading) -> None:
    """Keep those of a long table's factors that were planned. The others are incidental."""
    matrix = reading.matrix
    candidates = reading.those(*FACTORS, *AXES, of_rows=True)
    if not matrix.is_long or not candidates:
        return

    def rank(dimension: Dimension) -> tuple[int, bool, bool]:
        """Return a key that sorts the likeliest treatment first."""
        order = [Meaning.TREATMENTS, Meaning.DOSES, Meaning.LEVELS, Meaning.TIMES, Meaning.TRAITS]
        unlike = len(matrix.columns) == 1 and scales_differ(matrix, dimension, UNLIKE_SCALES)
        is_plainly_named = TREATMENT.make_up(dimension.heading)
        may_be_outcomes = unlike or are_tissues(dimension.levels)
        return order.index(reading.meaning(dimension)), not is_plainly_named, may_be_outcomes

    first, *others = sorted(candidates, key=rank)[:MOST_CANDIDATES]
    # Labels without a name or a design are no likelier to be the groups than any others.
    is_by_chance = (
        reading.meaning(first) is Meaning.LEVELS
        and matrix.balance([first]) < _ROUGHLY_BALANCED
        and first.changes >= len(first.levels)
    )
    chosen = [first]
    for other in others:
        if not reading.having(Role.OUTCOMES) and _names_outcomes(reading, other, first):
            reading.give(other, Role.OUTCOMES)
        elif len(chosen) < _MOST_FACTORS and _was_planned(reading, other, chosen):
            chosen.append(other)
        elif (rank(other) == rank(first) or is_by_chance) and not matrix.is_nested(first, other):
            raise NoComparison(
                "long",
                f"Either {first.heading} or {other.heading} could hold the groups, and they do "
                "not cross as the factors of one design would.",
                {f"To compare by {d.heading}": {d: Role.GROUPS} for d in (first, other)},
            )

    for dimension in reading.those(*FACTORS, *AXES, of_rows=True):
        if dimension not in chosen:
            _pool_over(reading, dimension, chosen)


def check_traits(reading: Reading) -> None:
    """Refuse to compare only sexes or ages, where the study may as well be about its columns."""
    matrix = reading.matrix
    if not matrix.is_long:
        return
    factors = reading.those(*FACTORS, *AXES, of_rows=True)
    uneven = [d for d in reading.those(Meaning.LEVELS) if matrix.balance([d]) < _UNEVEN]
    only_traits = bool(factors) and {*factors} <= {*reading.those(Meaning.TRAITS), *uneven}
    if not only_traits:
        return
    # A study of people records their age and sex, whatever it is about.
    headings = [column.heading for column in matrix.blocks[0].columns]
    of_people = any(map(PERSON.make_up, headings))
    is_routine = of_people and sum(map(TRAIT.make_up, headings)) > 1
    for columns in reading.those(*FACTORS, Meaning.VARIABLES, of_rows=False):
        are_alike = (
            reading.meaning(columns) is not Meaning.VARIABLES
            and (of_people or len(columns.levels) <= FEW_LEVELS)
            and not scales_differ(matrix, columns, UNLIKE_HALVES)
        )
        if (are_alike or is_routine) and not are_conditions(reading, columns):
            trait = factors[0]
            raise NoComparison(
                "long",
                f"Only {trait.heading} divides the rows into groups, but the study may as well be "
                f"about {in_words(columns.levels)} themselves.",
                {
                    "If they are conditions, and each row is one subject": {columns: Role.REPEATED},
                    f"To compare by {trait.heading}": {trait: Role.GROUPS},
                },
            )
