"""What a table's labels show about its design, for the steps that propose its roles."""

from collections.abc import Sequence

import numpy as np

from posthoc.readers.labels import stem
from posthoc.readers.tables.matrix import Dimension, Matrix
from posthoc.readers.tables.meanings import DESIGN
from posthoc.readers.tables.reading import Reading, Role
from posthoc.readers.vocabulary import IDENTITY, REPLICATE, SUBJECT, kind_of_subject, words_of

# Only so many columns of labels are tried in combination.
MOST_CANDIDATES = 12
# Subjects are crossed with a factor if this share of the combinations has values.
MOSTLY = 0.7
# A study compares up to so many conditions of one kind. A longer list is one of measurements.
FEW_LEVELS = 4


def is_replicated(reading: Reading, of_rows: bool) -> bool:
    """Return whether most combinations of one side's factors have several rows, or columns."""
    matrix = reading.matrix
    factors = [*reading.those(*DESIGN), *reading.having(Role.GROUPS, Role.OUTCOMES)]
    used = matrix.present.any(axis=int(of_rows))
    sizes = np.bincount(matrix.key(factors, of_rows)[used])
    return bool(2 * np.count_nonzero(sizes > 1) > np.count_nonzero(sizes) - of_rows)


def is_called_subjects(dimension: Dimension) -> bool:
    """Return whether the heading or the labels call them subjects, as "Mouse" and "rat 1" do."""
    return SUBJECT.occur_in(f"{dimension.heading} {stem(dimension.levels[0])}")


def cannot_change(dimension: Dimension) -> bool:
    """Return whether no subject can have two of these labels, as with genotypes or sexes."""
    if IDENTITY.make_up(dimension.heading):
        return True
    # "WT vehicle" and "WT drug" can be one mouse, but not if there is a "KO vehicle" too.
    marked = [label for label in dimension.levels if kind_of_subject(label)]
    kinds = {(kind_of_subject(label), words_of(label)[:1]) for label in dimension.levels}
    return bool(marked) and (len(kinds) > 1 or "/" in dimension.levels[0])


def varies_within(matrix: Matrix, ids: Dimension, labels: Dimension) -> bool:
    """Return whether ids have several of these labels, more often than by one slip of the pen."""
    return matrix.count(ids, labels) > matrix.count(ids) + 1


def looks_remeasured(matrix: Matrix, dimension: Dimension, other: Dimension) -> bool:
    """Return whether each level has as many values as the others, at each level of `other`."""
    if not matrix.is_crossed([dimension, other]):
        return False
    sizes = matrix.sizes([dimension, other])
    shape = matrix.count(dimension), matrix.count(other)
    if dimension.of_rows == other.of_rows:
        return len(set(sizes)) <= shape[1]
    table = sizes.reshape(shape if dimension.of_rows else shape[::-1])
    return bool((np.ptp(table, axis=int(not dimension.of_rows)) == 0).all())


def each_row_is_a_subject(ids: Sequence[Dimension]) -> bool:
    """Return whether a heading calls single rows subjects. Several samples may come from one."""
    headings = [dimension.heading for dimension in ids if dimension.is_unique]
    return any(SUBJECT.occur_in(name) and not REPLICATE.occur_in(name) for name in headings)
