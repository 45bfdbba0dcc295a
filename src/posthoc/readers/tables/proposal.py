"""Propose a role for each dimension of a table, in the steps that `STEPS` lists."""

import math
from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from posthoc.errors import in_words
from posthoc.readers.cells import is_number
from posthoc.readers.labels import (
    are_before_and_after,
    are_replicates,
    count_up,
    names_an_axis,
    stem,
)
from posthoc.readers.tables.matrix import Dimension, Matrix, Origin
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
    IDENTITY,
    REPLICATE,
    SUBJECT,
    TREATMENT,
    is_before,
    kind_of_subject,
    names_a_group,
    words_of,
)

_DESIGN = (*FACTORS, *AXES, Meaning.VARIABLES)
_MOST_FACTORS = 3
# Only so many columns of labels are tried in combination.
_MOST_CANDIDATES = 12
# Subjects are crossed with a factor if this share of the combinations has values.
_MOSTLY = 0.7
# A day or a plate is a block if it has this share of the treatments.
_NEARLY_ALL = 0.8
# The smallest cell beside the largest: of a second factor that was planned beside a named
# treatment, and of two factors of which neither is named as one.
_BALANCED = 0.9
_ROUGHLY_BALANCED = 0.5
# One half of compound labels with more levels than this lists measurements, and not treatments.
_MOST_CROSSED = 4
# Averaging must leave so many units in a group, unless a heading calls them subjects.
_LEAST_AVERAGED = 3
# The user is asked about so many of the labels that rows are pooled over.
_MOST_POOLED = 2


def _crossed(matrix: Matrix, dimensions: Sequence[Dimension], share: float = 1) -> bool:
    possible = math.prod(matrix.count(dimension) for dimension in dimensions)
    return matrix.count(*dimensions) >= share * possible


def _nested(matrix: Matrix, inner: Dimension, outer: Dimension) -> bool:
    """Return whether each label of `inner` goes with one label of `outer`."""
    return matrix.count(inner, outer) == matrix.count(inner)


def _balance(matrix: Matrix, dimensions: Sequence[Dimension]) -> float:
    """Return the smallest cell over the largest, or zero if a cell is empty."""
    sizes = matrix.sizes(dimensions)
    return float(sizes.min() / sizes.max()) if _crossed(matrix, dimensions) else 0.0


def _is_replicated(reading: Reading, of_rows: bool) -> bool:
    """Return whether most combinations of one side's factors have several rows, or columns."""
    matrix = reading.matrix
    factors = [*reading.those(*_DESIGN), *reading.having(Role.GROUPS, Role.OUTCOMES)]
    used = matrix.present.any(axis=int(of_rows))
    for dimension in factors:
        if dimension.of_rows == of_rows and "" in dimension.labels:
            used = used & (np.array(dimension.labels) != "")
    sizes = np.bincount(matrix.key(factors, of_rows)[used])
    return bool(2 * np.count_nonzero(sizes > 1) > np.count_nonzero(sizes) - of_rows)


def _names_subjects(dimension: Dimension) -> bool:
    """Return whether the heading or the labels call them subjects, as "Mouse" and "rat 1" do."""
    return SUBJECT.occur_in(f"{dimension.heading} {stem(dimension.levels[0])}")


def _cannot_change(dimension: Dimension) -> bool:
    """Return whether no subject can have two of these labels, as with genotypes or sexes."""
    if IDENTITY.make_up(dimension.heading):
        return True
    # "WT vehicle" and "WT drug" can be one mouse, but not if there is a "KO vehicle" too.
    marked = [label for label in dimension.levels if kind_of_subject(label)]
    kinds = {(kind_of_subject(label), words_of(label)[:1]) for label in dimension.levels}
    return bool(marked) and (len(kinds) > 1 or "/" in dimension.levels[0])


def choose_whole_or_parts(reading: Reading) -> None:
    """Read a compound label as one, unless a part is a sample's number, an id or a variable."""
    matrix = reading.matrix
    wholes = [d for d in matrix.dimensions if d.whole is None and d.origin is not Origin.POSITION]
    reading.open = [d for d in wholes if reading.meaning(d) is not Meaning.NOTHING]

    # Only one side can be samples. Beside animals, the headings CD4 and CD8 are not.
    named_rows = [*filter(_names_subjects, reading.those(Meaning.IDS, of_rows=True))]
    grouped_rows = reading.those(Meaning.TREATMENTS, of_rows=True)
    for whole in sorted(reading.open, key=lambda dimension: dimension.of_rows):
        for groups in matrix.parts_of(whole, Origin.STEMS):
            if whole.of_rows:
                grouped_columns = reading.those(*FACTORS, of_rows=False)
                unsuited = bool(grouped_columns) and _is_replicated(reading, of_rows=False)
            else:
                unsuited = bool(named_rows) or any(not d.is_unique for d in grouped_rows)
            if unsuited:
                reading.reconsider(whole, Meaning.LEVELS)
            else:
                reading.reconsider(whole, Meaning.IDS)
                reading.open.insert(reading.open.index(whole), groups)

    for whole in [*reading.open]:
        halves = matrix.parts_of(whole, Origin.HALF)
        if not halves or (
            reading.meaning(whole) is Meaning.IDS and matrix.parts_of(whole, Origin.STEMS)
        ):
            continue
        longer = max(halves, key=lambda half: len(half.levels))
        listed = len(longer.levels) > _MOST_CROSSED and _crossed(matrix, halves)
        if listed and reading.meaning(longer) is Meaning.LEVELS and len(wholes) == 1:
            reading.reconsider(longer, Meaning.VARIABLES)
        meanings = [reading.meaning(half) for half in halves]
        is_id = meanings[0] is Meaning.IDS and whole.of_rows
        is_staged = matrix.is_long and Meaning.TIMES in meanings and _crossed(matrix, halves)
        has_variables = meanings.count(Meaning.VARIABLES) == 1
        if matrix.is_long:  # Names such as N_liver and A_liver are simply those of outcomes.
            has_variables = has_variables and Meaning.TREATMENTS in meanings
        if has_variables or is_id or is_staged:
            at = reading.open.index(whole)
            reading.open[at : at + 1] = halves


def take_codes_for_groups(reading: Reading) -> None:
    """Take codes such as A and B beside replicates for groups, where nothing else names any."""
    matrix = reading.matrix
    if reading.those(*_DESIGN):
        return
    if len(matrix.dimensions) == 2 and min(matrix.values.shape) > 1:  # There are only numbers.
        columns = matrix.position(of_rows=False)
        reading.open.append(columns)
        reading.reconsider(columns, Meaning.LEVELS)
        reading.ask("The columns have no heading. Is each of them a group?", True)
    for dimension in reading.those(Meaning.IDS, of_rows=True):
        is_lone = len(matrix.columns) == 1 and not any(map(names_a_group, dimension.levels))
        if not (is_lone or _names_subjects(dimension) or count_up(dimension.levels)):
            reading.reconsider(dimension, Meaning.LEVELS)


def drop_what_says_nothing_new(reading: Reading) -> None:
    """Ignore a factor that repeats another, or that only joins two others."""
    matrix = reading.matrix
    if matrix.is_long:  # A label that hardly repeats is a remark.
        for dimension in reading.those(*FACTORS, *AXES, of_rows=True):
            few_rows = 2 * len(dimension.levels) > len(dimension.labels)
            if few_rows or 2 * dimension.labels.count("") > len(dimension.labels):
                reading.give(dimension, Role.IGNORED)

    for time in reading.those(Meaning.TIMES):  # Headings over spans of time name its phases.
        for phase in reading.those(Meaning.LEVELS, Meaning.TIMES, of_rows=time.of_rows):
            if time.is_unique and time.heading and not (phase.is_unique or matrix.is_long):
                reading.give(phase, Role.IGNORED)

    def preference(dimension: Dimension) -> tuple[bool, bool]:
        return reading.meaning(dimension) is Meaning.LEVELS, is_number(dimension.levels[0])

    for of_rows in (True, False):
        factors = reading.those(*_DESIGN, of_rows=of_rows)[:_MOST_CANDIDATES]
        if of_rows:
            factors.sort(key=preference)
        elif any(dimension.is_unique for dimension in factors) and not matrix.is_long:
            factors.reverse()  # Of equal rows of headings, the lowest is the most exact.
        for first, second in combinations(
            [*reading.those(Meaning.BLOCKS, of_rows=of_rows), *factors], 2
        ):
            alike = matrix.count(first) == matrix.count(second) == matrix.count(first, second)
            if alike and first in reading.open and second in reading.open:
                reading.give(second, Role.IGNORED)
        for joint in factors if matrix.is_long else ():
            parts = [
                d
                for d in factors
                if d in reading.open and d is not joint and _nested(matrix, joint, d)
            ]
            if (
                len(parts) == 2
                and _crossed(matrix, parts)
                and matrix.count(*parts) == matrix.count(joint)
            ):
                reading.give(joint, Role.IGNORED)


def find_nested_units(reading: Reading) -> None:
    """Take labels that each lie in one group, as those of flasks or ponds do, for ids."""
    matrix = reading.matrix
    factors = reading.those(*FACTORS, of_rows=True)[:_MOST_CANDIDATES]
    for inner in [*factors, *reading.those(Meaning.COUNTS, of_rows=True)] if matrix.is_long else ():
        if inner.is_unique or TREATMENT.occur_in(inner.heading) or len(inner.levels) <= 3:
            continue
        outer = (d for d in factors if len(d.levels) < len(inner.levels))
        if any(_nested(matrix, inner, dimension) for dimension in outer):
            reading.reconsider(inner, Meaning.IDS)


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

    first, *others = sorted(candidates, key=rank)[:_MOST_CANDIDATES]
    chosen = [first]
    is_named = reading.meaning(first) in (Meaning.TREATMENTS, Meaning.DOSES)
    for other in others:
        meaning = reading.meaning(other)
        balance = _balance(matrix, [*chosen, other])
        if meaning in AXES and not COUNTER.make_up(other.heading):
            # Subjects who are followed drop out. Separate ones were allotted evenly.
            ids = reading.those(Meaning.IDS, of_rows=True)
            one_row_each = any(d.is_unique and SUBJECT.occur_in(d.heading) for d in ids)
            followed = not one_row_each and any(not d.is_unique for d in ids)
            planned = _crossed(matrix, [*chosen, other], _MOSTLY) if followed else balance > 0
        elif meaning is Meaning.TREATMENTS:
            planned = balance > 0
        else:
            incidental = is_named or meaning is not Meaning.LEVELS
            planned = balance >= (_BALANCED if incidental else _ROUGHLY_BALANCED)
        if planned and len(chosen) < _MOST_FACTORS:
            chosen.append(other)
        elif rank(other) == rank(first) and not _nested(matrix, first, other):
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
    if is_open and _crossed(matrix, [chosen[0], dimension], _MOSTLY):
        unlike = scales_differ(matrix, dimension, UNLIKE_HALVES)
        may_name_values = len(matrix.columns) == 1 and not all(map(is_number, dimension.levels))
        if may_name_values and (unlike or varies_within_subjects(dimension, matrix)):
            reading.give(dimension, Role.OUTCOMES)
            return
    reading.give(dimension, Role.IGNORED)
    if (
        divides
        and len(reading.alternatives) < _MOST_POOLED
        and len(dimension.levels) <= _MOST_CROSSED
    ):
        question = f"Can the rows be pooled, whatever their {dimension.heading}?"
        reading.ask(question, True, {dimension: Role.OUTCOMES})


def _subject_among(reading: Reading, ids: Sequence[Dimension]) -> Dimension | None:
    """Return the ids that several rows share, if each factor is constant in or crosses them."""
    matrix = reading.matrix
    factors = reading.those(*FACTORS, *AXES, of_rows=True)
    variables = [*reading.those(Meaning.VARIABLES, of_rows=True), *reading.having(Role.OUTCOMES)]
    rows = matrix.count(matrix.position(of_rows=True))
    each_row_is_one = any(d.is_unique and SUBJECT.occur_in(d.heading) for d in ids)
    fitting = []
    for candidate in ids:
        if matrix.count(candidate, *variables) == rows:
            continue
        # One slip of the pen must not make a group vary within subjects.
        varying = [d for d in factors if matrix.count(candidate, d) > matrix.count(candidate) + 1]
        lasting = [d for d in varying if not _cannot_change(d)]
        identifies = matrix.count(candidate, *factors, *variables) == rows
        crosses = all(
            _crossed(matrix, [candidate, d], _MOSTLY) or reading.meaning(d) in AXES for d in lasting
        )
        if not varying or identifies or (crosses and not each_row_is_one):
            named = SUBJECT.occur_in(candidate.heading)
            fitting.append(((not identifies, not named, len(candidate.levels)), candidate))
    return min(fitting, key=lambda entry: entry[0])[1] if fitting else None


def _subsamples_or_replicates(reading: Reading, row_ids: Sequence[Dimension]) -> NoComparison:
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
    across = _is_replicated(reading, of_rows=False)
    down = _is_replicated(reading, of_rows=True)
    row_ids = reading.those(Meaning.IDS, of_rows=True)
    column_ids = reading.those(Meaning.IDS, of_rows=False)
    if across and down:  # One side holds subsamples of the other.
        grouped_rows = reading.those(*FACTORS, of_rows=True)
        named_rows = any(_names_subjects(ids) or are_replicates(ids.levels) for ids in row_ids)
        if matrix.declared == "nested" or (
            column_ids and all(count_up(d.levels) and not _names_subjects(d) for d in row_ids)
        ):
            across = True
        elif named_rows or grouped_rows or not reading.those(*FACTORS, *AXES):
            across = False
        elif row_ids and row_ids[0].is_unique and (column_ids or matrix.declared):
            reading.reconsider(row_ids[0], Meaning.VARIABLES)
        else:
            raise _subsamples_or_replicates(reading, row_ids)

    if across:
        reading.unit = next((d for d in column_ids if d.is_unique), matrix.position(of_rows=False))
    else:
        unique = next((d for d in row_ids if d.is_unique), matrix.position(of_rows=True))
        reading.unit = _subject_among(reading, row_ids) or unique


def find_blocks(reading: Reading) -> None:
    """Adjust for blocks that hold every treatment. With one value a cell, a factor is a block."""
    matrix = reading.matrix
    factors = reading.those(*FACTORS, *AXES, of_rows=True)
    unit = reading.unit
    if not (matrix.is_long and factors and unit):
        return
    between = [d for d in factors if _nested(matrix, unit, d)]
    repeats = [
        d for d in reading.those(Meaning.COUNTS, of_rows=True) if "rep" in d.heading.casefold()
    ]
    for block in [*reading.those(Meaning.BLOCKS), *repeats] if between else ():
        is_called_block = block.heading.casefold().startswith("bl")
        complete = _crossed(matrix, [*between, block], _NEARLY_ALL)
        incomplete = is_called_block and matrix.count(*between, block) >= 2 * matrix.count(block)
        if _nested(matrix, unit, block) and (complete or incomplete):
            # "Rep" mostly restarts in each group.
            assumed = block not in repeats
            if assumed:
                reading.give(block, Role.BLOCK)
            if not is_called_block:
                question = f"Do the rows with the same {block.heading} belong together, as a block?"
                reading.ask(question, assumed, {block: Role.IGNORED if assumed else Role.BLOCK})
            return

    if len(between) > 1 and matrix.count(*between) == matrix.count(unit):
        unnamed = [d for d in between if reading.meaning(d) in (Meaning.LEVELS, Meaning.TRAITS)]
        if unnamed:
            block = max(
                unnamed,
                key=lambda dimension: (is_number(dimension.levels[0]), len(dimension.levels)),
            )
            reading.give(block, Role.BLOCK)
            if len(unnamed) == len(between) == 2:
                (other,) = (dimension for dimension in between if dimension is not block)
                question = (
                    f"Is it {other.heading} that you compare, with each {block.heading} as a block?"
                )
                reading.ask(question, True, {other: Role.BLOCK, block: Role.GROUPS})


def _looks_remeasured(matrix: Matrix, dimension: Dimension, other: Dimension) -> bool:
    """Return whether each level has as many values as the others, at each level of `other`."""
    if not _crossed(matrix, [dimension, other]):
        return False
    sizes = matrix.sizes([dimension, other])
    shape = matrix.count(dimension), matrix.count(other)
    if dimension.of_rows == other.of_rows:
        return len(set(sizes)) <= shape[1]
    table = sizes.reshape(shape if dimension.of_rows else shape[::-1])
    return bool((np.ptp(table, axis=int(not dimension.of_rows)) == 0).all())


def _check_traits_against_conditions(
    reading: Reading, columns: Dimension, factors: Sequence[Dimension]
) -> None:
    """Refuse to compare sexes where a few columns of like size may be what the study compares."""
    only_traits = bool(factors) and all(reading.meaning(d) is Meaning.TRAITS for d in factors)
    few = len(columns.levels) <= _MOST_CROSSED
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
    if reading.those(*AXES, of_rows=side) and not side and _is_replicated(reading, side):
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
            rivals[-1].of_rows == groups.of_rows or _looks_remeasured(matrix, groups, rivals[-1])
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


def _fills_up_again(matrix: Matrix, time: Dimension, groups: Sequence[Dimension]) -> bool:
    """Return whether each time's values are packed together, and are sometimes more than before.

    Subjects who are followed drop out or leave holes. Fresh ones at each time do neither.
    """
    present = matrix.present if time.of_rows else matrix.present.T
    courses = matrix.key(groups, time.of_rows)
    samples = matrix.key(groups, not time.of_rows)
    gains = 0
    for course, sample in product(np.unique(courses), np.unique(samples)):
        times = time.codes[courses == course]
        cells = present[courses == course][:, samples == sample]
        if len(set(times)) < len(times) or (cells[:, 1:] & ~cells[:, :-1]).any():
            return False
        counts = cells.sum(1)
        gains += int(np.diff(counts[counts > 0]).clip(0).sum())
    return gains > 2


def _is_paired(reading: Reading, factor: Dimension) -> bool | None:
    """Return whether one unit was measured at each level of a factor, or None if it cannot be."""
    matrix = reading.matrix
    unit = reading.unit
    assert unit is not None
    stored = matrix.blocks[0].grid.paired
    if words_of(factor.heading) == ("group",) and SUBJECT.make_up(unit.heading):
        return False  # The ids more likely start again in each group, but it is worth asking.
    is_an_age = reading.meaning(factor) is Meaning.TIMES and factor.heading
    if _cannot_change(factor) and not is_an_age:
        return None
    if factor.origin is Origin.TITLES and len(matrix.blocks) > 1:
        return None
    others = [
        d for d in [*reading.those(*FACTORS), *reading.having(Role.GROUPS)] if d is not factor
    ]
    meaning = reading.meaning(factor)
    counter = reading.those(Meaning.COUNTS, of_rows=unit.of_rows)
    named = unit.origin is not Origin.POSITION

    if meaning in AXES:
        if not named and _fills_up_again(matrix, factor, [*others, *reading.having(Role.OUTCOMES)]):
            return False
        if others:
            return meaning is Meaning.TIMES or (named and unit.of_rows)
        if named or names_an_axis(factor.heading) or (counter and unit.of_rows):
            return True
    outcomes = reading.having(Role.OUTCOMES)
    complete = matrix.count(unit, factor, *outcomes) >= matrix.count(
        unit, *outcomes
    ) * matrix.count(factor)
    if outcomes and not factor.of_rows:
        complete = (
            complete or bool(matrix.present.all()) or _looks_remeasured(matrix, factor, outcomes[0])
        )
    if stored is not None and not others:
        return stored
    if not named:
        by_heading = any(
            SUBJECT.occur_in(d.labels[0]) for d in reading.those(Meaning.IDS, of_rows=False)
        )
        if not complete or (not unit.of_rows and not by_heading):
            return None
        return are_before_and_after(factor.levels)

    # Numbers that restart in each group look just like subjects who were in every group.
    only_counts = count_up(
        [label.removeprefix(stem(label)).strip(" _-#") or label for label in unit.levels[:200]]
    )
    if not unit.is_unique and not factor.of_rows:
        return None if unit.origin is Origin.LABELS and not unit.heading else True
    if only_counts and reading.those(*AXES) and meaning is Meaning.TREATMENTS:
        return False
    if only_counts and not _crossed(matrix, [unit, factor], 0.95):
        return False
    if only_counts and not matrix.is_long and is_number(unit.levels[0]):
        return _names_subjects(unit) or are_before_and_after(factor.levels) or meaning in AXES
    return not only_counts or not (REPLICATE | COUNTER).make_up(unit.heading)


def choose_pairing(reading: Reading) -> None:
    """Make a factor that is constant in each unit hold groups. Another is repeated, or is asked."""
    matrix = reading.matrix
    unit = reading.unit
    assert unit is not None
    line = unit.heading or ("row" if unit.of_rows else "column")
    for factor in [*reading.those(*FACTORS), *reading.those(*AXES)]:
        slips = matrix.is_long and factor.of_rows and not unit.is_unique
        if matrix.count(unit, factor) <= matrix.count(unit) + slips:
            reading.give(factor, Role.GROUPS)
            continue
        paired = _is_paired(reading, factor)
        reading.give(factor, Role.REPEATED if paired else Role.GROUPS)
        is_axis = reading.meaning(factor) in AXES
        unambiguous = SUBJECT.occur_in(unit.heading) and (
            is_axis or not are_replicates(unit.levels[:200])
        )
        decided = (
            paired is None or matrix.blocks[0].grid.paired is not None or (paired and unambiguous)
        )
        if not decided:
            where = "throughout" if is_axis else f"under {in_words(factor.levels)}"
            question = f"Is each {line} one animal or sample {where}?"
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


def name_the_subject(reading: Reading) -> None:
    """Make the unit a subject if it has several values. Average them only if that is safe."""
    matrix = reading.matrix
    unit = reading.unit
    assert unit is not None
    used = reading.having(Role.GROUPS, Role.REPEATED, Role.OUTCOMES, Role.COVARIATE)
    averaged = has_subsamples(matrix, unit, used)
    reading.give(
        unit, Role.SUBJECT if averaged or reading.having(Role.REPEATED) else Role.REPLICATES
    )
    groups = reading.having(Role.GROUPS)
    if not averaged or not groups:
        return
    line = unit.heading or ("row" if unit.of_rows else "column")
    certain = _names_subjects(unit) or matrix.declared == "nested"
    if not certain and matrix.count(unit, *groups) < _LEAST_AVERAGED * matrix.count(*groups):
        raise NoComparison(
            "no replicates",
            f"If each {line} is one animal or sample, averaging its values leaves only one or two "
            "in a group.",
            {
                "To average them": reading.roles,
                "If every value is independent": reading.roles | {unit: Role.REPLICATES},
            },
        )
    if not reading.having(Role.REPEATED) and matrix.declared != "nested":
        question = f"Is each {line} one animal or sample, so that its values are averaged?"
        reading.ask(question, True, {unit: Role.REPLICATES})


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


STEPS = (
    choose_whole_or_parts,
    take_codes_for_groups,
    drop_what_says_nothing_new,
    find_nested_units,
    choose_treatments,
    find_the_unit,
    find_blocks,
    choose_groups,
    join_outcomes,
    choose_pairing,
    pair_before_with_after,
    adjust_for_a_baseline,
    name_the_subject,
)
