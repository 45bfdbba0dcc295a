"""Find what was replicated in a table: its subjects, their subsamples and their blocks."""

from collections.abc import Sequence

import numpy as np

from posthoc.readers.cells import is_number
from posthoc.readers.labels import are_ids, are_numbered, are_replicates, count_up
from posthoc.readers.tables.evidence import (
    MOST_CANDIDATES,
    MOSTLY,
    cannot_change,
    each_row_is_a_subject,
    is_called_subjects,
    is_replicated,
    varies_within,
)
from posthoc.readers.tables.matrix import Dimension, Matrix
from posthoc.readers.tables.meanings import AXES, FACTORS, Meaning
from posthoc.readers.tables.reading import NoComparison, Reading, Role
from posthoc.readers.vocabulary import (
    PERSON,
    POSITION,
    SUBJECT,
    TIME,
    TREATMENT,
    names_reps,
    words_of,
)

# A day or a plate is a block if it has this share of the treatments.
_NEARLY_ALL = 0.8
# Averaging must leave so many units in a group, unless a heading calls them subjects.
_LEAST_AVERAGED = 3


def find_nested_units(reading: Reading) -> None:
    """Take labels that each lie in one group, as those of flasks or litters do, for ids."""
    matrix = reading.matrix
    if not matrix.is_long:
        return
    factors = reading.those(*FACTORS, of_rows=True)[:MOST_CANDIDATES]
    counters = reading.those(Meaning.COUNTS, of_rows=True)
    for inner in [*factors, *counters]:
        if inner.is_unique or len(inner.levels) <= 3:
            continue
        if TREATMENT.occur_in(inner.heading) or POSITION.make_up(inner.heading):
            continue
        outer = (d for d in factors if len(d.levels) < len(inner.levels))
        if any(matrix.is_nested(inner, dimension) for dimension in outer):
            reading.reconsider(inner, Meaning.IDS)

    treatments = reading.those(Meaning.TREATMENTS, of_rows=True)
    for block in reading.those(Meaning.BLOCKS):
        if treatments and all(matrix.is_nested(block, treatment) for treatment in treatments):
            reading.reconsider(block, Meaning.IDS)


def _could_be_subjects(matrix: Matrix, ids: Dimension, factors: Sequence[Dimension]) -> bool:
    """Return whether labels that nothing calls subjects are laid out as subjects would be."""
    are_the_cells = matrix.count(ids) == matrix.count(*factors) == matrix.count(ids, *factors)
    rows = matrix.sizes([ids])
    return not are_the_cells and bool(np.mean(rows > 1) >= _NEARLY_ALL)


def _is_regular(matrix: Matrix, dimensions: Sequence[Dimension]) -> bool:
    """Return whether most combinations of these labels have the same number of rows."""
    sizes = matrix.sizes(dimensions)
    return bool(np.bincount(sizes).max() >= MOSTLY * len(sizes))


def _count_within_others(reading: Reading, ids: Dimension) -> bool:
    """Return whether numbers such as those of plants start again in each block, plot or tank."""
    matrix = reading.matrix
    if PERSON.make_up(ids.heading) or not are_numbered(ids.levels):
        return False
    factors = reading.those(*FACTORS, of_rows=True)
    containers = [
        other
        for other in reading.those(Meaning.IDS, of_rows=True)
        if other is not ids and any(matrix.is_nested(other, factor) for factor in factors)
    ]
    blocks = reading.those(Meaning.BLOCKS, of_rows=True)
    return any(matrix.is_crossed([ids, other], _NEARLY_ALL) for other in [*blocks, *containers])


def _subject_among(reading: Reading, ids: Sequence[Dimension]) -> Dimension | None:
    """Return the ids that several rows share, if each factor is constant in or crosses them."""
    matrix = reading.matrix
    factors = reading.those(*FACTORS, *AXES, of_rows=True)
    variables = [*reading.those(Meaning.VARIABLES, of_rows=True), *reading.having(Role.OUTCOMES)]
    rows = matrix.count(matrix.position(of_rows=True))
    each_row_is_one = each_row_is_a_subject(ids)
    if each_row_is_one and not factors:  # No treatment was given to a whole pot or cage.
        return None

    fitting = []
    for candidate in ids:
        if matrix.count(candidate, *variables) == rows:
            continue
        if _count_within_others(reading, candidate):
            continue
        is_guessed = matrix.is_long and not is_called_subjects(candidate)
        if is_guessed and not _could_be_subjects(matrix, candidate, factors):
            continue

        varying = [d for d in factors if varies_within(matrix, candidate, d)]
        lasting = [d for d in varying if not cannot_change(d)]
        identifies = matrix.count(candidate, *factors, *variables) == rows
        crosses = all(
            matrix.is_crossed([candidate, d], MOSTLY) or reading.meaning(d) in AXES for d in lasting
        )
        # Numbers that come unevenly are more likely something that was counted or measured.
        are_numbers = is_number(candidate.levels[0])
        are_uneven = are_numbers and varying and not _is_regular(matrix, [candidate, *varying])
        if is_guessed and (are_uneven or not crosses):
            continue
        if not varying or identifies or (crosses and not each_row_is_one):
            named = SUBJECT.occur_in(candidate.heading)
            # Prefer ids that tell every row apart, then those called subjects, then the coarsest.
            rank = (not identifies, not named, len(candidate.levels))
            fitting.append((rank, candidate))
    return min(fitting, key=lambda entry: entry[0])[1] if fitting else None


def _subsamples_or_replicates(reading: Reading, row_ids: Sequence[Dimension]) -> NoComparison:
    """Return the refusal of groups that have replicates both ways, with each rival reading."""
    roles = dict.fromkeys(reading.those(*FACTORS, *AXES), Role.GROUPS)
    roles |= dict.fromkeys(reading.those(Meaning.VARIABLES), Role.OUTCOMES)
    columns = reading.matrix.position(of_rows=False)
    rivals = {"If each column is one, to be averaged": roles | {columns: Role.SUBJECT}}
    for labels in row_ids[:1]:
        rivals["If each row is one, to be averaged"] = roles | {labels: Role.SUBJECT}
        rivals["If the rows are to be analysed apart"] = roles | {labels: Role.OUTCOMES}
    return NoComparison(
        "grouped",
        "Each group has several rows and several columns, and nothing says which of them are the "
        "animals or samples.",
        rivals | {"If every value is one": roles},
    )


def find_the_unit(reading: Reading) -> None:
    """Find what was replicated: the subjects that the file names, or each row or column."""
    matrix = reading.matrix
    across = is_replicated(reading, of_rows=False)
    down = is_replicated(reading, of_rows=True)
    row_ids = reading.those(Meaning.IDS, of_rows=True)
    column_ids = reading.those(Meaning.IDS, of_rows=False)
    if across and down:  # One side holds subsamples of the other.
        grouped_rows = reading.those(*FACTORS, of_rows=True)
        named_rows = any(is_called_subjects(ids) or are_replicates(ids.levels) for ids in row_ids)
        rows_only_count = all(count_up(d.levels) and not d.heading for d in row_ids)
        counted_columns = reading.those(Meaning.COUNTS, of_rows=False) and not grouped_rows
        if matrix.declared == "nested" or ((column_ids or counted_columns) and rows_only_count):
            across = True
        elif named_rows or grouped_rows or not reading.those(*FACTORS, *AXES):
            across = False
        elif row_ids and row_ids[0].is_unique:  # No animal is in every group of columns.
            reading.reconsider(row_ids[0], Meaning.VARIABLES)
        else:
            raise _subsamples_or_replicates(reading, row_ids)

    if across:
        # Ids that come again further on may have started afresh. Those that span columns have not.
        fitting = (d for d in column_ids if d.is_unique or 2 * d.changes < len(d.labels))
        reading.unit = next(fitting, matrix.position(of_rows=False))
    else:
        unique = next((d for d in row_ids if d.is_unique), matrix.position(of_rows=True))
        reading.unit = _subject_among(reading, row_ids) or unique


def _is_laid_out_in(repeats: Dimension, reading: Reading, factors: Sequence[Dimension]) -> bool:
    """Return whether "Rep" names blocks, and is no count that starts again in each group.

    It does in a field of plots, and where the rows go through every treatment before the next rep.
    """
    has_plots = any("plot" in words_of(d.heading) for d in reading.matrix.dimensions)
    return has_plots or repeats.changes < max(factor.changes for factor in factors)


def find_blocks(reading: Reading) -> None:
    """Adjust for blocks that hold every treatment. With one value a cell, a factor is a block."""
    matrix = reading.matrix
    factors = reading.those(*FACTORS, *AXES, of_rows=True)
    unit = reading.unit
    if not (matrix.is_long and factors and unit):
        for block in reading.those(Meaning.BLOCKS, of_rows=True):
            if not block.is_unique:
                question = f"Can the rows be pooled, whatever their {block.heading}?"
                reading.ask(question, True, {block: Role.SUBJECT})
        return

    between = [d for d in factors if matrix.is_nested(unit, d)]
    if not between:
        return
    counters = reading.those(Meaning.COUNTS, of_rows=True)
    repeats = [d for d in counters if names_reps(d.heading)]
    for block in [*reading.those(Meaning.BLOCKS), *repeats]:
        is_called_block = block.heading.casefold().startswith("bl")
        complete = matrix.is_crossed([*between, block], _NEARLY_ALL)
        incomplete = is_called_block and matrix.count(*between, block) >= 2 * matrix.count(block)
        # Small blocks whose numbers start again in each rep are not the same pieces of land.
        if not complete and any(matrix.is_crossed([block, reps]) for reps in repeats):
            continue
        if matrix.is_nested(unit, block) and (complete or incomplete):
            assumed = block not in repeats or _is_laid_out_in(block, reading, between)
            if assumed:
                reading.give(block, Role.BLOCK)
            if not is_called_block:
                question = f"Do the rows with the same {block.heading} belong together, as a block?"
                reading.ask(question, assumed, {block: Role.IGNORED if assumed else Role.BLOCK})
            return

    if len(between) > 1 and matrix.count(*between) == matrix.count(unit):
        _take_a_factor_for_the_block(reading, between)


def _take_a_factor_for_the_block(reading: Reading, factors: Sequence[Dimension]) -> None:
    """With one value in each cell, make a block of the factor that is least like a treatment."""
    if any(TIME.make_up(dimension.heading) for dimension in factors):
        return  # One value at each time is more likely a single curve for each group.
    unnamed = [d for d in factors if reading.meaning(d) in (Meaning.LEVELS, Meaning.TRAITS)]
    if not unnamed:
        return

    # Blocks are more often numbered than treatments are, and there are more of them.
    def likeness(labels: Dimension) -> tuple[bool, bool, int]:
        return are_numbered(labels.levels), is_number(labels.levels[0]), len(labels.levels)

    block = max(unnamed, key=likeness)
    if len(block.levels) == 2 and not are_ids(block.levels):
        return  # Two words, such as "early" and "late", are the levels of a factor.
    reading.give(block, Role.BLOCK)
    if len(unnamed) == len(factors) == 2:
        (other,) = (dimension for dimension in factors if dimension is not block)
        question = f"Is it {other.heading} that you compare, with each {block.heading} as a block?"
        reading.ask(question, True, {other: Role.BLOCK, block: Role.GROUPS})


def has_subsamples(matrix: Matrix, subject: Dimension, used: Sequence[Dimension]) -> bool:
    """Return whether a subject has several values that the used dimensions do not tell apart."""
    rows = matrix.position(of_rows=True)
    columns = matrix.position(of_rows=False)
    cells = matrix.present.copy()
    for dimension in used:  # Values without a label are left out, and not averaged.
        if "" in dimension.labels:
            labelled = np.array(dimension.labels) != ""
            cells &= labelled[:, None] if dimension.of_rows else labelled
    dimensions = [subject, *used]
    row_keys = matrix.key(dimensions, rows.of_rows)
    column_keys = matrix.key(dimensions, columns.of_rows)
    keys = (row_keys[:, None] * (column_keys.max() + 1) + column_keys)[cells]
    return bool(np.bincount(keys).max(initial=0) > 1)


def _time_within(matrix: Matrix, subject: Dimension, used: Sequence[Dimension]) -> str:
    """Return the heading of a time that advances through the rows which would be averaged."""
    key = matrix.key([subject, *used], of_rows=True)
    order = np.argsort(key, kind="stable")
    averaged_with_next = np.diff(key[order]) == 0
    for column in matrix.blocks[0].columns if averaged_with_next.any() else ():
        if TIME.make_up(column.heading.partition("(")[0]):
            steps = np.diff(column.numbers[order])[averaged_with_next]
            if (steps >= 0).all() and steps.any():
                return column.heading
    return ""


def _check_repeated_ids(reading: Reading, unit: Dimension, used: Sequence[Dimension]) -> None:
    """Refuse to average ids that come once or twice, as they do by a slip or in two experiments."""
    matrix = reading.matrix
    if not unit.of_rows or any(factor.of_rows for factor in reading.having(Role.REPEATED)):
        return
    rows = matrix.sizes([unit, *(dimension for dimension in used if dimension.of_rows)])
    if rows.max() == 2 and np.mean(rows > 1) < _NEARLY_ALL:
        each_row = {unit: Role.IGNORED, matrix.position(of_rows=True): Role.SUBJECT}
        raise NoComparison(
            "repeated ids",
            f"Some labels in {unit.place} come twice, and others once. Each may be one subject "
            "that was measured again, or two subjects with the same label.",
            {
                "To average the values of each label": reading.roles,
                "If each row is another subject": reading.roles | each_row,
            },
        )


def name_the_subject(reading: Reading) -> None:
    """Make the unit a subject if it has several values. Average them only if that is safe."""
    matrix = reading.matrix
    unit = reading.unit
    assert unit is not None
    used = reading.having(Role.GROUPS, Role.REPEATED, Role.OUTCOMES, Role.COVARIATE)
    averaged = has_subsamples(matrix, unit, used)
    has_several = averaged or reading.having(Role.REPEATED)
    reading.give(unit, Role.SUBJECT if has_several else Role.REPLICATES)
    if averaged and reading.having(Role.GROUPS, Role.REPEATED):
        _check_repeated_ids(reading, unit, used)
    groups = reading.having(Role.GROUPS)
    if not averaged or not groups:
        return

    if matrix.is_long and (time := _time_within(matrix, unit, used)):
        raise NoComparison(
            "long",
            f"Each {unit.noun} was measured at several values of {time}, but the groups do not "
            "share those times. Add a column that says which of them belong together.",
            {f"To average each {unit.noun} over its {time}": reading.roles},
        )

    certain = is_called_subjects(unit) or matrix.declared == "nested"
    cells = [*groups, *reading.having(Role.OUTCOMES)]
    if not certain and matrix.count(unit, *cells) < _LEAST_AVERAGED * matrix.count(*cells):
        raise NoComparison(
            "no replicates",
            f"If each {unit.noun} is one animal or sample, averaging its values leaves only one "
            "or two in a group.",
            {
                "To average them": reading.roles,
                "If every value is independent": reading.roles | {unit: Role.REPLICATES},
            },
        )

    is_declared = SUBJECT.make_up(unit.heading) or matrix.declared == "nested"
    if not (reading.having(Role.REPEATED) or is_declared):
        question = f"Is each {unit.noun} one animal or sample, so that its values are averaged?"
        reading.ask(question, True, {unit: Role.REPLICATES})
