"""Choose the groups that a table compares, and the outcomes that it analyses apart."""

from collections.abc import Sequence

from posthoc.errors import in_words
from posthoc.readers.labels import are_grades, are_tissues_or_genes
from posthoc.readers.tables.evidence import is_replicated, looks_remeasured
from posthoc.readers.tables.matrix import Dimension, Origin
from posthoc.readers.tables.meanings import AXES, FACTORS, UNLIKE_HALVES, Meaning, scales_differ
from posthoc.readers.tables.reading import Reading, Role
from posthoc.readers.tables.treatments import are_conditions


def _take_columns_for_outcomes(reading: Reading, unit: Dimension) -> None:
    """Make outcomes of a long table's columns of values, unless they are what it compares."""
    has_factors = bool(reading.those(*FACTORS, *AXES, of_rows=True))
    for columns in reading.those(*FACTORS, of_rows=False):
        # Unnamed columns are compared only where each row is one named subject.
        rows_are_subjects = unit.is_unique and unit.origin is not Origin.POSITION
        are_unpaired = reading.meaning(columns) is Meaning.LEVELS and not rows_are_subjects
        if (has_factors or are_unpaired) and not are_conditions(reading, columns):
            reading.give(columns, Role.OUTCOMES)


def _likeliest_groups(reading: Reading, factors: Sequence[Dimension], unit: Dimension) -> Dimension:
    """Return the innermost labels on the side of the replicates, unless others fit better."""
    matrix = reading.matrix
    beside_unit = [d for d in factors if d.of_rows == unit.of_rows] or factors
    groups = beside_unit[-1]
    is_named = reading.meaning(groups) is Meaning.TREATMENTS or are_grades(groups.levels)
    if is_named or matrix.declared:
        return groups

    # Labels whose words are those of groups fit better. So do those whose values are alike.
    rivals = [d for d in factors if reading.meaning(d) is Meaning.TREATMENTS]
    if not rivals and are_tissues_or_genes(groups.levels):
        rivals = [d for d in factors if not are_tissues_or_genes(d.levels)]
    if not rivals and scales_differ(matrix, groups, UNLIKE_HALVES):
        rivals = [d for d in factors if not scales_differ(matrix, d, UNLIKE_HALVES)]
    if not rivals:
        return groups
    rival = rivals[-1]
    may_swap = rival.of_rows == groups.of_rows or looks_remeasured(matrix, groups, rival)
    return rival if may_swap else groups


def _compare_one_factor(reading: Reading, factors: Sequence[Dimension], groups: Dimension) -> None:
    """Compare these groups within each level of the other factors."""
    named = [d for d in factors if reading.meaning(d) is not Meaning.LEVELS]
    # Labels on one side that all name groups, such as genotypes over treatments, are one factor.
    together = [d for d in factors if d is groups or (d in named and d.of_rows == groups.of_rows)]
    apart = [d for d in factors if d not in together]
    for other in apart:
        reading.give(other, Role.OUTCOMES)
        if other not in named and groups not in named:
            question = (
                f"Is it {in_words(groups.levels)} that you compare, for each of "
                f"{in_words(other.levels)}?"
            )
            reading.ask(question, True, {groups: Role.OUTCOMES, other: Role.GROUPS})
    if len(together) > 1:
        for dimension in together:
            reading.give(dimension, Role.IGNORED)
        joined = reading.matrix.joined(together)
        reading.open.append(joined)
        reading.reconsider(joined, Meaning.TREATMENTS)


def choose_groups(reading: Reading) -> None:
    """Choose what to compare. Whatever may be different measurements is analysed apart."""
    unit = reading.unit
    assert unit is not None
    for dimension in reading.those(Meaning.VARIABLES):
        reading.give(dimension, Role.OUTCOMES)
    if reading.matrix.is_long:
        _take_columns_for_outcomes(reading, unit)
        return

    # Where the replicates stand under times, rows such as those of metabolites are no groups.
    times_across = bool(reading.those(*AXES, of_rows=False))
    if times_across and not unit.of_rows and is_replicated(reading, of_rows=False):
        for dimension in reading.those(Meaning.LEVELS, of_rows=True):
            reading.give(dimension, Role.OUTCOMES)

    # Animals that have a label each, and a value in the cold and in the warm, were measured twice.
    factors = reading.those(*FACTORS)
    across = reading.those(*FACTORS, of_rows=False)
    rows_are_animals = unit.of_rows and unit.is_unique and unit.origin is Origin.LABELS
    if rows_are_animals and len(across) == 1 and are_grades(across[0].levels):
        factors.remove(across[0])
    if len(factors) > 1:
        _compare_one_factor(reading, factors, _likeliest_groups(reading, factors, unit))


def join_outcomes(reading: Reading) -> None:
    """Several rows of headings that name measurements name them together."""
    outcomes = [d for d in reading.having(Role.OUTCOMES) if not d.of_rows]
    if len(outcomes) > 1:
        outcomes.sort(key=reading.matrix.dimensions.index)
        for dimension in outcomes:
            reading.give(dimension, Role.IGNORED)
        reading.give(reading.matrix.joined(outcomes), Role.OUTCOMES)
        reading.alternatives.clear()
