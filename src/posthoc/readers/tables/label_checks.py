"""Refuse a reading whose labels were misunderstood: they are missing, or of several kinds."""

from collections import Counter

import numpy as np

from posthoc.errors import in_words
from posthoc.readers.cells import filled, is_number, shape_of
from posthoc.readers.grid import letters
from posthoc.readers.labels import (
    are_groups,
    are_occasions,
    count_up,
    names_an_axis,
    stem,
)
from posthoc.readers.tables.columns import SAMPLE
from posthoc.readers.tables.matrix import Origin
from posthoc.readers.tables.meanings import Meaning
from posthoc.readers.tables.reading import NoComparison, Reading, Role
from posthoc.readers.vocabulary import (
    SUBJECT,
    names_a_group,
    words_of,
)

# A few stray values may lack a label. Beyond this share, the labels have been misunderstood.
_MOST_UNLABELLED = 1 / 3
# Two numbered groups of a kind may be two clones or constructs. So many are animals.
_LEAST_ANIMALS = 3


def _check_blanks(reading: Reading) -> None:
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
    counters = [
        c for c in matrix.columns if len(c.cells) > 4 and count_up(filled(c.cells[:SAMPLE]))
    ]
    unbroken = [column for column in counters if len({*column.cells[:SAMPLE]}) > 4]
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
        names = [stem(label) for label in dimension.levels[:SAMPLE] if stem(label) != label]
        if 2 * sum(map(SUBJECT.make_up, names)) > len(dimension.levels[:SAMPLE]):
            raise NoComparison(
                "grouped",
                f"The labels in {dimension.place} seem to mix single subjects with something "
                f"else: {in_words(dimension.levels)}. Choose one table with --cells.",
            )


def _check_axes(reading: Reading) -> None:
    """Refuse to take a row such as "AUC" for one more time. A control or a baseline may be one."""
    for axis in reading.having(Role.GROUPS, Role.REPEATED):
        if reading.matrix.is_long or reading.meaning(axis) is not Meaning.TIMES:
            continue
        words = filter(words_of, axis.levels[:SAMPLE])
        strays = [word for word in words if not (are_occasions([word]) or names_a_group(word))]
        if strays and 2 * sum(map(is_number, axis.levels)) > len(axis.levels):
            raise NoComparison(
                "grouped",
                f"The times in {axis.place} are mixed with {in_words(strays)}. Choose the times "
                "alone with --cells.",
                {"If all of them are times": reading.roles},
            )


def _check_stems(reading: Reading) -> None:
    """Refuse to compare single mice, where labels such as "WT 1-2" number their fields too."""
    for groups in reading.having(Role.GROUPS):
        if groups.origin is not Origin.STEMS:
            continue
        sizes = Counter(map(shape_of, groups.levels))
        are_mice = min(sizes.values()) >= _LEAST_ANIMALS
        if are_mice and are_groups([*sizes]) and not any(map(names_an_axis, sizes)):
            raise NoComparison(
                "grouped",
                f"{in_words(groups.levels)} seem to be single animals, each with several values. "
                "Give the groups and the animals a column each.",
                {"If they are the groups": reading.roles},
            )


def check_labels(reading: Reading) -> None:
    """Raise `NoComparison` if any dimension's labels do not suit its role."""
    _check_blanks(reading)
    _check_counters(reading)
    _check_ids(reading)
    _check_axes(reading)
    _check_stems(reading)
