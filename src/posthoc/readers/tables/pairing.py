"""Decide which factors of a table were measured again on the same subjects."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from posthoc.errors import in_words
from posthoc.readers.cells import is_number
from posthoc.readers.labels import (
    are_a_sequence,
    are_before_and_after,
    are_numbered,
    are_replicates,
    count_up,
    names_an_axis,
    stem,
)
from posthoc.readers.tables.columns import SAMPLE
from posthoc.readers.tables.evidence import (
    cannot_change,
    is_called_subjects,
    looks_remeasured,
    varies_within,
)
from posthoc.readers.tables.matrix import Dimension, Matrix, Origin
from posthoc.readers.tables.meanings import AXES, FACTORS, Meaning
from posthoc.readers.tables.reading import Reading, Role
from posthoc.readers.vocabulary import (
    COUNTER,
    PERSON,
    REPLICATE,
    SUBJECT,
    TIME,
    TRAIT,
    is_before,
    words_of,
)

# Numbered subjects were measured at every level if this share of their values is there.
_ALL_BUT_A_FEW = 0.95
# So many values can be missing by chance from the last subjects of their groups.
_FEW_CHANGES = 4


def _fills_up_again(matrix: Matrix, time: Dimension, groups: Sequence[Dimension]) -> bool:
    """Return whether each time's values are packed together, and are sometimes more than before.

    Subjects who are followed drop out or leave holes. Fresh ones at each time do neither.
    """
    present = matrix.present if time.of_rows else matrix.present.T
    courses = matrix.key(groups, time.of_rows)
    samples = matrix.key(groups, not time.of_rows)
    gains = 0
    changes = 0
    for course, sample in product(np.unique(courses), np.unique(samples)):
        times = time.codes[courses == course]
        cells = present[courses == course][:, samples == sample]
        has_holes = (cells[:, 1:] & ~cells[:, :-1]).any()
        if has_holes or len(set(times)) < len(times):
            return False
        counts = cells.sum(1)
        steps = np.diff(counts[counts > 0])
        gains += int(steps.clip(0).sum())
        changes += int(np.abs(steps).sum())
    return gains > 0 and changes > _FEW_CHANGES


def _without_stem(label: str) -> str:
    return label.removeprefix(stem(label)).strip(" _-#") or label


def _have_holes(ids: Dimension, factor: Dimension) -> bool:
    """Return whether a level skips some of the ids. A count that starts again only ends sooner."""
    if not (ids.of_rows and factor.of_rows):
        return False
    at_each_level = (np.unique(ids.codes[factor.codes == code]) for code in np.unique(factor.codes))
    return any(codes[-1] >= len(codes) for codes in at_each_level)


def _other_factors(reading: Reading, factor: Dimension) -> list[Dimension]:
    """Return the factors beside this one that are still open, or that hold groups."""
    return [d for d in [*reading.those(*FACTORS), *reading.having(Role.GROUPS)] if d is not factor]


def _start_again(reading: Reading, ids: Dimension, factor: Dimension) -> bool:
    """Return whether ids count the subjects afresh at each level of a factor.

    Numbers that do so look just like subjects who were measured at every level.
    """
    matrix = reading.matrix
    levels = ids.levels[:SAMPLE]
    if are_replicates(levels) and not (stem(levels[0]) or is_number(levels[0])):
        return not SUBJECT.occur_in(ids.heading)  # "Rep 1" and "#1" only count the rows.
    if not count_up([*map(_without_stem, levels)]):
        return False

    # What the ids do in another factor, they are likely to do in this one.
    for other in _other_factors(reading, factor):
        if matrix.is_long and other.of_rows and factor.of_rows:
            if matrix.is_nested(ids, other):
                return False
            if cannot_change(other):  # Unless each id's rows go through the levels in turn.
                return not other.changes < ids.changes < factor.changes

    if not matrix.is_crossed([ids, factor], _ALL_BUT_A_FEW) and not _have_holes(ids, factor):
        return True
    if PERSON.make_up(ids.heading):  # Participants keep their numbers.
        return False
    meaning = reading.meaning(factor)
    if reading.those(*AXES) and meaning is Meaning.TREATMENTS:  # A course is under one treatment.
        return True
    if not matrix.is_long and is_number(ids.levels[0]):
        is_a_sequence = are_before_and_after(factor.levels) or meaning in AXES
        return not (is_called_subjects(ids) or is_a_sequence)
    return (REPLICATE | COUNTER).make_up(ids.heading or stem(ids.levels[0]))


def _are_counted_inside(reading: Reading, ids: Dimension, factor: Dimension) -> bool:
    """Return whether a long table names a level first, and then counts 1, 2, 3 for its subjects.

    Subjects who get every level are named before it, or keep their numbers across other groups.
    """
    if not (reading.matrix.is_long and ids.origin is factor.origin is Origin.LABELS):
        return False
    if PERSON.make_up(ids.heading) or reading.meaning(factor) is Meaning.TIMES:
        return False
    if any(reading.matrix.is_nested(ids, other) for other in _other_factors(reading, factor)):
        return False
    # Ear marks such as "L" and "LR" start again in each cage, just as numbers do.
    are_marks = max(map(len, ids.levels)) <= 2 and len({*map(stem, ids.levels)}) > 1
    stand_inside = ids.line > factor.line and ids.changes > factor.changes
    return (are_numbered(ids.levels) or are_marks) and stand_inside


def _change_who_they_are(reading: Reading, ids: Dimension) -> bool:
    """Return whether many ids have two sexes, for example, and so stand for several subjects."""
    traits = [d for d in reading.having(Role.IGNORED) if TRAIT.make_up(d.heading)]
    identities = [d for d in traits if cannot_change(d) and not TIME.occur_in(d.heading)]
    return any(varies_within(reading.matrix, ids, labels) for labels in identities)


def _is_complete(reading: Reading, unit: Dimension, factor: Dimension) -> bool:
    """Return whether every unit seems to have a value at every level of a factor."""
    matrix = reading.matrix
    outcomes = reading.having(Role.OUTCOMES)
    possible = matrix.count(unit, *outcomes) * matrix.count(factor)
    if matrix.count(unit, factor, *outcomes) >= possible:
        return True
    if outcomes and not factor.of_rows:
        return bool(matrix.laid_out.all()) or looks_remeasured(matrix, factor, outcomes[0])
    return False


def _is_paired(reading: Reading, factor: Dimension) -> bool | None:
    """Return whether one unit was measured at each level of a factor, or None if it cannot be."""
    matrix = reading.matrix
    unit = reading.unit
    assert unit is not None
    stored = matrix.blocks[0].grid.paired
    if words_of(factor.heading) == ("group",) and SUBJECT.make_up(unit.heading):
        return False  # The ids more likely start again in each group, but it is worth asking.
    is_an_age = reading.meaning(factor) is Meaning.TIMES and factor.heading
    # People may rate male and female faces in turn.
    are_stimuli = PERSON.make_up(unit.heading) and factor.of_rows and factor.changes > unit.changes
    if cannot_change(factor) and not (is_an_age or are_stimuli):
        return None
    if factor.origin is Origin.TITLES and len(matrix.blocks) > 1:
        return None
    if _are_counted_inside(reading, unit, factor):
        return False

    others = _other_factors(reading, factor)
    meaning = reading.meaning(factor)
    if meaning not in AXES and _change_who_they_are(reading, unit):
        return False
    counter = reading.those(Meaning.COUNTS, of_rows=unit.of_rows)
    named = unit.origin is not Origin.POSITION

    if meaning in AXES:
        if not named and _fills_up_again(matrix, factor, [*others, *reading.having(Role.OUTCOMES)]):
            return False
        if others:
            return meaning is Meaning.TIMES or (named and unit.of_rows)
        is_a_sequence = (factor.returns or are_a_sequence(factor.levels)) and matrix.laid_out.all()
        is_a_course = meaning is Meaning.TIMES and names_an_axis(factor.heading)
        if named or is_a_course or (counter and unit.of_rows) or is_a_sequence:
            return True

    if stored is not None and not others:
        return stored

    # Without ids, only full rows can be subjects. They are assumed so before and after, and in a
    # file of cases.
    if not named:
        headings = reading.those(Meaning.IDS, of_rows=False)
        by_heading = any(SUBJECT.occur_in(d.labels[0]) for d in headings)
        if not _is_complete(reading, unit, factor) or not (unit.of_rows or by_heading):
            return None
        return are_before_and_after(factor.levels) or matrix.blocks[0].grid.rows_are_cases

    return not _start_again(reading, unit, factor)


def choose_pairing(reading: Reading) -> None:
    """Make a factor that is constant in each unit hold groups. Another is repeated, or is asked."""
    matrix = reading.matrix
    unit = reading.unit
    assert unit is not None
    for factor in [*reading.those(*FACTORS), *reading.those(*AXES)]:
        # In a long table, one subject may have two levels by a slip of the pen.
        slips = int(matrix.is_long and factor.of_rows and not unit.is_unique)
        if matrix.count(unit, factor) <= matrix.count(unit) + slips:
            reading.give(factor, Role.GROUPS)
            continue
        paired = _is_paired(reading, factor)
        reading.give(factor, Role.REPEATED if paired else Role.GROUPS)

        # Ask, unless the file has stored the pairing or its headings leave no doubt.
        is_axis = reading.meaning(factor) in AXES
        names_subjects = SUBJECT.occur_in(unit.heading)
        unambiguous = names_subjects and (is_axis or not are_replicates(unit.levels[:SAMPLE]))
        is_stored = matrix.blocks[0].grid.paired is not None
        if not (paired is None or is_stored or (paired and unambiguous)):
            where = "throughout" if is_axis else f"under {in_words(factor.levels)}"
            question = f"Is each {unit.noun} one animal or sample {where}?"
            reading.ask(question, bool(paired), {factor: Role.GROUPS if paired else Role.REPEATED})


def pair_before_with_after(reading: Reading) -> None:
    """Replicates under "before" and "after" are matched by their place under each heading."""
    matrix = reading.matrix
    unit = reading.unit
    assert unit is not None
    for factor in reading.having(Role.GROUPS):
        sizes = np.bincount(factor.codes)
        if (
            unit.of_rows
            or factor.of_rows
            or np.ptp(sizes)
            or not are_before_and_after(factor.levels)
        ):
            continue
        places = [
            str(np.count_nonzero(factor.codes[: at + 1] == code))
            for at, code in enumerate(factor.codes)
        ]
        reading.unit = Dimension("", "the place under each heading", Origin.JOINED, False, places)
        matrix.dimensions.append(reading.unit)
        reading.give(factor, Role.REPEATED)
        question = (
            f"Do the first values under {in_words(factor.levels)} come from one animal, and so on?"
        )
        reading.ask(question, True, {factor: Role.GROUPS})


def adjust_for_a_baseline(reading: Reading) -> None:
    """Make a covariate of the first of two columns, before and after a treatment of groups."""
    if not (reading.matrix.is_long and reading.having(Role.GROUPS)):
        return
    for factor in reading.having(Role.REPEATED):
        whole = not factor.of_rows and len(factor.labels) == 2
        if (
            whole
            and sum(map(is_before, factor.labels)) == 1
            and len(reading.having(Role.REPEATED)) == 1
        ):
            reading.give(factor, Role.COVARIATE)
            reading.alternatives = [a for a in reading.alternatives if factor not in a.changes]
            baseline = next(filter(is_before, factor.labels))
            question = f"Was {baseline} measured before the groups were treated?"
            reading.ask(question, True, {factor: Role.REPEATED})
