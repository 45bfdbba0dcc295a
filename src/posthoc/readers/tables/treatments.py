"""Choose the factors that a table compares, and the outcomes that it analyses apart."""

from collections.abc import Sequence

from posthoc.errors import in_words
from posthoc.readers.cells import is_number
from posthoc.readers.tables.evidence import (
    FEW_LEVELS,
    MOST_CANDIDATES,
    MOSTLY,
    is_replicated,
    looks_remeasured,
)
from posthoc.readers.tables.matrix import Dimension, Origin
from posthoc.readers.tables.meanings import (
    AXES,
    FACTORS,
    UNLIKE_HALVES,
    UNLIKE_SCALES,
    Meaning,
    scales_differ,
    varies_within_subjects,
)
from posthoc.readers.tables.reading import NoComparison, Reading, Role
from posthoc.readers.vocabulary import (
    COUNTER,
    SUBJECT,
    TREATMENT,
)

_MOST_FACTORS = 3
# The smallest cell beside the largest: of a second factor that was planned beside a named
# treatment, and of two factors of which neither is named as one.
_BALANCED = 0.9
_ROUGHLY_BALANCED = 0.5
# The user is asked about so many of the labels that rows are pooled over.
_MOST_POOLED = 2


def choose_treatments(reading: Reading) -> None:
    """Keep those of a long table's factors that were planned. The others are incidental."""
    matrix = reading.matrix
    candidates = reading.those(*FACTORS, *AXES, of_rows=True)
    if not matrix.is_long or not candidates:
        return

    def rank(dimension: Dimension) -> tuple[int, bool, bool]:
        order = [Meaning.TREATMENTS, Meaning.DOSES, Meaning.LEVELS, Meaning.TIMES, Meaning.TRAITS]
        is_plainly_named = TREATMENT.make_up(dimension.heading)
        unlike = len(matrix.columns) == 1 and scales_differ(matrix, dimension, UNLIKE_SCALES)
        return order.index(reading.meaning(dimension)), not is_plainly_named, unlike

    first, *others = sorted(candidates, key=rank)[:MOST_CANDIDATES]
    chosen = [first]
    is_named = reading.meaning(first) in (Meaning.TREATMENTS, Meaning.DOSES)
    for other in others:
        meaning = reading.meaning(other)
        balance = matrix.balance([*chosen, other])
        if meaning in AXES and not COUNTER.make_up(other.heading):
            # Subjects who are followed drop out. Separate ones were allotted evenly.
            ids = reading.those(Meaning.IDS, of_rows=True)
            one_row_each = any(d.is_unique and SUBJECT.occur_in(d.heading) for d in ids)
            followed = not one_row_each and any(not d.is_unique for d in ids)
            planned = matrix.is_crossed([*chosen, other], MOSTLY) if followed else balance > 0
        elif meaning is Meaning.TREATMENTS:
            planned = balance > 0
        else:
            incidental = is_named or meaning is not Meaning.LEVELS
            planned = balance >= (_BALANCED if incidental else _ROUGHLY_BALANCED)
        if planned and len(chosen) < _MOST_FACTORS:
            chosen.append(other)
        elif rank(other) == rank(first) and not matrix.is_nested(first, other):
            raise NoComparison(
                "long",
                f"Either {first.heading} or {other.heading} could hold the groups, and they do "
                "not cross as the factors of one design would.",
                {f"To compare by {d.heading}": {d: Role.GROUPS} for d in (first, other)},
            )

    for dimension in candidates:
        if dimension not in chosen:
            _set_aside(reading, dimension, chosen)


def _set_aside(reading: Reading, dimension: Dimension, chosen: Sequence[Dimension]) -> None:
    """Pool the rows over a label that is no treatment, unless it names different measurements."""
    matrix = reading.matrix
    divides = matrix.count(*chosen, dimension) > matrix.count(*chosen)
    is_open = reading.meaning(dimension) is Meaning.LEVELS and not reading.having(Role.OUTCOMES)
    if is_open and matrix.is_crossed([chosen[0], dimension], MOSTLY):
        unlike = scales_differ(matrix, dimension, UNLIKE_HALVES)
        may_name_values = len(matrix.columns) == 1 and not all(map(is_number, dimension.levels))
        if may_name_values and (unlike or varies_within_subjects(dimension, matrix)):
            reading.give(dimension, Role.OUTCOMES)
            return
    reading.give(dimension, Role.IGNORED)
    if divides and len(reading.alternatives) < _MOST_POOLED and len(dimension.levels) <= FEW_LEVELS:
        question = f"Can the rows be pooled, whatever their {dimension.heading}?"
        reading.ask(question, True, {dimension: Role.OUTCOMES})


def _check_traits_against_conditions(
    reading: Reading, columns: Dimension, factors: Sequence[Dimension]
) -> None:
    """Refuse to compare sexes where a few columns of like size may be what the study compares."""
    only_traits = bool(factors) and all(reading.meaning(d) is Meaning.TRAITS for d in factors)
    few = len(columns.levels) <= FEW_LEVELS
    if only_traits and few and not scales_differ(reading.matrix, columns, UNLIKE_HALVES):
        trait = factors[0]
        raise NoComparison(
            "long",
            f"Either {in_words(columns.levels)} are conditions to compare, or each is an outcome "
            f"to compare by {trait.heading}.",
            {
                "If each row is one subject, measured in every column": {columns: Role.REPEATED},
                f"To compare by {trait.heading}": {trait: Role.GROUPS},
            },
        )


def choose_groups(reading: Reading) -> None:
    """Choose what to compare. Whatever may be different measurements is analysed apart."""
    matrix = reading.matrix
    assert reading.unit is not None
    side = reading.unit.of_rows
    for dimension in reading.those(Meaning.VARIABLES):
        reading.give(dimension, Role.OUTCOMES)
    factors = reading.those(*FACTORS)
    if matrix.is_long:
        named = reading.those(*FACTORS, *AXES, of_rows=True)
        for dimension in reading.those(*FACTORS, of_rows=False):
            is_measured = (
                reading.meaning(dimension) is Meaning.LEVELS
                and reading.unit.origin is Origin.POSITION
            )
            if named or is_measured:
                _check_traits_against_conditions(reading, dimension, named)
                reading.give(dimension, Role.OUTCOMES)
        return
    # Where the replicates stand under times, rows such as those of metabolites are no groups.
    if reading.those(*AXES, of_rows=side) and not side and is_replicated(reading, side):
        for dimension in reading.those(Meaning.LEVELS, of_rows=True):
            reading.give(dimension, Role.OUTCOMES)
        factors = reading.those(*FACTORS)
    if len(factors) < 2:
        return

    # By default the groups are the innermost labels on the side of the replicates.
    beside_unit = [d for d in factors if d.of_rows == side] or factors
    groups = beside_unit[-1]
    plain = [d for d in factors if reading.meaning(d) is not Meaning.LEVELS]
    if groups not in plain and not matrix.declared:
        alike = [
            d for d in factors if d is not groups and not scales_differ(matrix, d, UNLIKE_HALVES)
        ]
        rivals = plain or (alike if scales_differ(matrix, groups, UNLIKE_HALVES) else [])
        if rivals and (
            rivals[-1].of_rows == groups.of_rows or looks_remeasured(matrix, groups, rivals[-1])
        ):
            groups = rivals[-1]

    # Rows of headings that all name groups, such as genotypes over treatments, are one factor.
    together = [groups]
    if not groups.of_rows:
        together = [d for d in factors if d is groups or (d in plain and not d.of_rows)]
    for dimension in factors:
        if dimension not in together:
            reading.give(dimension, Role.OUTCOMES)
            if dimension not in plain and groups not in plain:
                question = (
                    f"Is it {in_words(groups.levels)} that you compare, for each of "
                    f"{in_words(dimension.levels)}?"
                )
                reading.ask(question, True, {groups: Role.OUTCOMES, dimension: Role.GROUPS})
    if len(together) > 1:
        for dimension in together:
            reading.give(dimension, Role.IGNORED)
        reading.open.append(joined := matrix.joined(together))
        reading.reconsider(joined, Meaning.TREATMENTS)


def join_outcomes(reading: Reading) -> None:
    """Several rows of headings that name measurements name them together."""
    outcomes = [d for d in reading.having(Role.OUTCOMES) if not d.of_rows]
    if len(outcomes) > 1:
        outcomes.sort(key=reading.matrix.dimensions.index)
        for dimension in outcomes:
            reading.give(dimension, Role.IGNORED)
        reading.give(reading.matrix.joined(outcomes), Role.OUTCOMES)
        reading.alternatives.clear()
