"""The first steps of a proposal: which labels say something of their own."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from posthoc.readers.cells import is_number
from posthoc.readers.labels import are_before_and_after, are_tags, are_tissues, count_up
from posthoc.readers.quantities import are_dates
from posthoc.readers.tables.evidence import (
    FEW_LEVELS,
    MOST_CANDIDATES,
    MOSTLY,
    cannot_change,
    each_row_is_a_subject,
    is_called_subjects,
    is_replicated,
)
from posthoc.readers.tables.matrix import Dimension, Origin
from posthoc.readers.tables.meanings import AXES, DESIGN, FACTORS, Meaning
from posthoc.readers.tables.reading import Reading, Role
from posthoc.readers.vocabulary import is_before, names_a_gene, names_a_group

# Of labels that divide the rows alike, the one whose meaning comes first here is kept.
_KEPT_FIRST = (
    Meaning.VARIABLES,
    Meaning.TREATMENTS,
    Meaning.BLOCKS,
    *AXES,
    Meaning.TRAITS,
    Meaning.LEVELS,
)


def _are_groups_in_places(reading: Reading, halves: Sequence[Dimension]) -> bool:
    """Return whether labels such as "liver WT" and "lung WT" are two measurements of one group.

    Their words say so, or the groups' sizes do: they differ, but each is the same in every place.
    """
    matrix = reading.matrix
    groups, places = sorted(halves, key=lambda half: reading.meaning(half) is Meaning.LEVELS)
    if [*map(reading.meaning, (groups, places))] != [Meaning.TREATMENTS, Meaning.LEVELS]:
        return False
    if matrix.is_long or matrix.declared or not matrix.is_crossed(halves):
        return False
    if any(map(is_before, places.levels)):  # A pretest is compared with its test.
        return False
    sizes_differ = np.ptp(matrix.sizes([groups])) > 0
    same_in_each_place = len(set(matrix.sizes(halves))) <= len(groups.levels) and (
        matrix.balance([places]) == 1
    )
    are_markers = all(map(names_a_gene, places.levels))
    return are_markers or are_tissues(places.levels) or bool(sizes_differ and same_in_each_place)


def _take_groups_from_sample_names(reading: Reading) -> None:
    """Read labels such as "WT 1" and "KO 2" as ids, and their stems as groups.

    Only one side can be samples. Beside animals, the headings CD4 and CD8 are not.
    """
    named_rows = [*filter(is_called_subjects, reading.those(Meaning.IDS, of_rows=True))]
    if any(d.is_unique for d in reading.those(Meaning.VARIABLES, of_rows=True)):
        named_rows = []  # Beside a gene's name, "ID" is that of the gene.
    grouped_rows = reading.those(Meaning.TREATMENTS, of_rows=True)

    for whole in sorted(reading.open, key=lambda dimension: dimension.of_rows):
        for groups in reading.matrix.parts_of(whole, Origin.STEMS):
            if whole.of_rows:
                grouped_columns = reading.those(*FACTORS, of_rows=False)
                unsuited = bool(grouped_columns) and is_replicated(reading, of_rows=False)
            else:
                unsuited = bool(named_rows) or any(not d.is_unique for d in grouped_rows)
            if unsuited:
                reading.reconsider(whole, Meaning.LEVELS)
            else:
                reading.reconsider(whole, Meaning.IDS)
                reading.open.insert(reading.open.index(whole), groups)


def _need_roles_of_their_own(reading: Reading, halves: Sequence[Dimension]) -> bool:
    """Return whether one half of a label is a variable, an id, a time or a place."""
    matrix = reading.matrix
    meanings = [reading.meaning(half) for half in halves]
    is_id = meanings[0] is Meaning.IDS and halves[0].of_rows

    has_times = matrix.is_long and Meaning.TIMES in meanings
    has_stages = any(are_before_and_after(half.levels) for half in halves)
    is_staged = (has_times or has_stages) and matrix.is_crossed(halves)

    has_variables = meanings.count(Meaning.VARIABLES) == 1
    if matrix.is_long:  # Names such as N_liver and A_liver are simply those of outcomes.
        has_variables = has_variables and Meaning.TREATMENTS in meanings
    return has_variables or is_id or is_staged or _are_groups_in_places(reading, halves)


def choose_whole_or_parts(reading: Reading) -> None:
    """Read a compound label as one, unless a part is a sample's number, an id or a variable."""
    matrix = reading.matrix
    wholes = [d for d in matrix.dimensions if d.whole is None and d.origin is not Origin.POSITION]
    reading.open = [d for d in wholes if reading.meaning(d) is not Meaning.NOTHING]
    _take_groups_from_sample_names(reading)

    for whole in [*reading.open]:
        halves = matrix.parts_of(whole, Origin.HALF)
        if not halves:
            continue
        # If one half lists many names, and nothing else labels the values, they are outcomes.
        longer = max(halves, key=lambda half: len(half.levels))
        listed = len(longer.levels) > FEW_LEVELS and matrix.is_crossed(halves)
        if listed and reading.meaning(longer) is Meaning.LEVELS and len(wholes) == 1:
            reading.reconsider(longer, Meaning.VARIABLES)
        if _need_roles_of_their_own(reading, halves):
            at = reading.open.index(whole)
            reading.open[at : at + 1] = halves


def take_sections_for_cohorts(reading: Reading) -> None:
    """Ignore the lines between the rows, if the columns come and go with them.

    Groups would each have every measurement. Such lines only say whose numbers the ids are.
    """
    matrix = reading.matrix
    sections = [d for d in reading.those(*FACTORS) if d.origin is Origin.TITLES]
    columns = [d for d in reading.those(*FACTORS, of_rows=False) if d.is_unique]
    if len(matrix.blocks) > 1 or not (sections and columns):
        return
    if matrix.is_crossed([sections[0], columns[0]], MOSTLY):
        return
    reading.give(sections[0], Role.IGNORED)
    for ids in reading.those(Meaning.IDS, of_rows=True):
        reading.give(ids, Role.IGNORED)
        subjects = matrix.joined([sections[0], ids])
        reading.open.append(subjects)
        reading.reconsider(subjects, Meaning.IDS)


def take_codes_for_groups(reading: Reading) -> None:
    """Take codes such as A and B beside replicates for groups, where nothing else names any."""
    matrix = reading.matrix
    if reading.those(*DESIGN):
        return
    if len(matrix.dimensions) == 2 and min(matrix.values.shape) > 1:  # There are only numbers.
        columns = matrix.position(of_rows=False)
        reading.open.append(columns)
        reading.reconsider(columns, Meaning.LEVELS)
        reading.ask("The columns have no heading. Is each of them a group?", True)
    for dimension in reading.those(Meaning.IDS, of_rows=True):
        in_blocks = any(
            matrix.is_crossed([dimension, b], MOSTLY) for b in reading.those(Meaning.BLOCKS)
        )
        has_replicates = len(matrix.columns) > 1 or in_blocks
        is_lone = not (has_replicates or any(map(names_a_group, dimension.levels)))
        are_numbers_of_subjects = count_up(dimension.levels) or are_tags(dimension.labels)
        if not (is_lone or is_called_subjects(dimension) or are_numbers_of_subjects):
            reading.reconsider(dimension, Meaning.LEVELS)


def take_codes_for_levels(reading: Reading) -> None:
    """Take codes such as B1 and B2 for a factor, if each has replicates with every genotype.

    No subject has two genotypes, and a count that starts again would not need its own replicates.
    """
    matrix = reading.matrix
    if not matrix.is_long:
        return
    replicates = reading.those(Meaning.COUNTS, Meaning.BLOCKS, of_rows=True)
    identities = [*filter(cannot_change, reading.those(*FACTORS, of_rows=True))]
    for codes in reading.those(Meaning.IDS, of_rows=True):
        if not codes.heading or is_called_subjects(codes):
            continue
        if any(matrix.is_complete([codes, *pair]) for pair in product(identities, replicates)):
            reading.reconsider(codes, Meaning.LEVELS)


def drop_what_says_nothing_new(reading: Reading) -> None:
    """Ignore a factor that repeats another, or that only joins two others."""
    matrix = reading.matrix
    # Beside single subjects or a long table's values, a label that hardly repeats is a remark.
    if matrix.is_long or each_row_is_a_subject(reading.those(Meaning.IDS, of_rows=True)):
        for dimension in reading.those(*FACTORS, *AXES, of_rows=True):
            few_rows = 2 * len(dimension.levels) > len(dimension.labels)
            if few_rows or 2 * dimension.labels.count("") > len(dimension.labels):
                reading.give(dimension, Role.IGNORED)

    block = matrix.blocks[0]
    for dimension in [*reading.open]:
        if dimension.origin is Origin.LABELS and block.labels[dimension.line] in block.remarks:
            reading.give(dimension, Role.IGNORED)

    _drop_annotations(reading)
    for time in reading.those(Meaning.TIMES):  # Headings over spans of time name its phases.
        for phase in reading.those(Meaning.LEVELS, Meaning.TIMES, of_rows=time.of_rows):
            if time.is_unique and time.heading and not (phase.is_unique or matrix.is_long):
                reading.give(phase, Role.IGNORED)

    def preference(dimension: Dimension) -> tuple[int, bool]:
        return _KEPT_FIRST.index(reading.meaning(dimension)), is_number(dimension.levels[0])

    for of_rows in (True, False):
        factors = reading.those(*DESIGN, Meaning.BLOCKS, of_rows=of_rows)[:MOST_CANDIDATES]
        if of_rows:
            factors.sort(key=preference)
        elif any(dimension.is_unique for dimension in factors) and not matrix.is_long:
            # Of equal rows of headings the lowest is the most exact, unless it only gives dates.
            factors.reverse()
            factors.sort(key=lambda dimension: are_dates(dimension.levels))
        _drop_copies(reading, factors)
        if matrix.is_long:
            _drop_combinations(reading, reading.those(*DESIGN, of_rows=of_rows)[:MOST_CANDIDATES])


def _drop_annotations(reading: Reading) -> None:
    """Ignore the labels that follow the name of each gene, such as its pathway."""
    if reading.matrix.is_long or not reading.those(*DESIGN, of_rows=False):
        return
    labels = reading.those(Meaning.VARIABLES, Meaning.LEVELS, of_rows=True)
    names = [d for d in labels if d.is_unique and d.origin is Origin.LABELS]
    for dimension in [*reading.open]:
        if names and dimension.of_rows and dimension.line > names[0].line:
            reading.give(dimension, Role.IGNORED)


def _drop_copies(reading: Reading, dimensions: Sequence[Dimension]) -> None:
    """Ignore each dimension that divides the values just as an earlier one does."""
    matrix = reading.matrix
    for first, second in combinations(dimensions, 2):
        alike = matrix.count(first) == matrix.count(second) == matrix.count(first, second)
        if alike and first in reading.open and second in reading.open:
            reading.give(second, Role.IGNORED)


def _drop_combinations(reading: Reading, factors: Sequence[Dimension]) -> None:
    """Ignore a factor that only numbers the combinations of two crossed ones."""
    matrix = reading.matrix
    for joint in factors:
        others = [d for d in factors if d in reading.open and d is not joint]
        parts = [d for d in others if matrix.is_nested(joint, d)]
        are_crossed = len(parts) == 2 and matrix.is_crossed(parts)
        if are_crossed and matrix.count(*parts) == matrix.count(joint):
            reading.give(joint, Role.IGNORED)
