"""Whether a block is long or wide, and which columns of a wide one belong together."""

from posthoc.readers.cells import filled, number, tidy
from posthoc.readers.labels import (
    are_before_and_after,
    are_groups,
    are_occasions,
    are_replicates,
    groups_in,
    stem,
)
from posthoc.readers.tables.block import (
    Block,
    with_columns,
)
from posthoc.readers.tables.columns import SAMPLE
from posthoc.readers.tables.side_columns import (
    keep_computed_outcomes,
    mark_side_columns,
    mark_traits,
)
from posthoc.readers.tables.unfold import corner_names_headings
from posthoc.readers.vocabulary import (
    BLOCK,
    KIND_OF_SUBJECT,
    SUBJECT,
    TREATED,
    TREATMENT,
    VARIABLE,
    is_before,
    names_a_group,
)


def _has_a_column_for_each_sample(block: Block) -> bool:
    """Return whether headings such as "WT1" to "KO3" stand beside a name for each gene."""
    numbered = [c.heading for c in block.values if stem(c.heading) != c.heading]
    groups = groups_in(numbered, strict=True) if 2 * len(numbered) > len(block.values) else None
    if not groups:
        return False
    names = [c.heading for c in block.labels if len(set(c.cells)) == len(c.cells)]
    if any(map(VARIABLE.occur_in, names)):
        return True
    return are_groups(groups) and not all(map(SUBJECT.occur_in, names))


def is_long_table(block: Block) -> bool:
    """Return whether each column is a variable with a name of its own."""
    if block.grid.declared:
        return block.grid.declared == "long"
    if corner_names_headings(block):
        return False

    # Every column of values needs a name of its own, in the lowest row of headings.
    names = [column.path for column in block.values]
    if len(set(names)) < len(names) or not all(map(any, names)):
        return False
    if len(names[0]) > 1 and len({name[-1] for name in names}) < len(names):
        return False

    if _has_a_column_for_each_sample(block):
        return False

    # Then it is long if labels that repeat, under a heading, divide its rows.
    factors = [column for column in block.labels if column.heading and column.repeats]
    factors = [column for column in factors if column not in block.remarks]
    lowest = [column.heading for column in block.values]
    if are_groups(lowest):  # Beside a column for each group, experiments only say where rows end.
        factors = [column for column in factors if not BLOCK.make_up(column.heading)]
    # Under just "WT" and "KO" stand groups, unless a heading says who the rows are.
    says_who = any((SUBJECT | TREATMENT).occur_in(column.heading) for column in block.labels)
    if len(lowest) > 1 and all(map((KIND_OF_SUBJECT | TREATED).make_up, lowest)) and not says_who:
        return False
    if any(c.heading and c.position > block.values[0].position for c in block.labels):
        return bool(factors) or len(lowest) == 1
    if len(lowest) == 1:
        return bool(factors) or (len(block.labels) > 1 and all(c.heading for c in block.labels))
    # Times or replicates side by side make a table wide, unless they are a baseline and an end.
    is_baseline = len(lowest) == 2 and (is_before(lowest[0]) or are_before_and_after(lowest))
    least_factors = 2 if are_occasions(lowest) and not is_baseline else 1
    return len(factors) >= least_factors and not are_replicates(lowest[:2])


def time_course_apart(block: Block) -> list[Block]:
    """Return the times and the other columns beside them, such as an area, as two blocks."""
    times = [column for column in block.values if are_occasions([column.heading])]
    others = [column for column in block.values if column not in times]
    headings = [column.heading for column in times]
    if not (block.labels and others and len(times) > 2 and len(block.heading_numbers) == 1):
        return [block]
    if len({*headings}) < len(times) or not are_occasions(headings):
        return [block]
    if are_replicates(headings) and not corner_names_headings(block):
        return [block]

    # A column before the times may be a level too, as "control" is before doses.
    are_levels = any(names_a_group(column.heading) for column in others) or number(headings[0]) != 0
    times_first = times == block.values[: len(times)]
    times_last = times == block.values[len(others) :] and (is_long_table(block) or not are_levels)
    if times_first or times_last:
        return [with_columns(block, times), with_columns(block, others)]
    return [block]


def _each_row_is_a_group(block: Block) -> bool:
    """Return whether each row has a name of its own, which is not that of a sample or a time."""
    if not block.labels:
        return False
    names = [*map(tidy, block.labels[-1].cells[:SAMPLE])]
    if not all(names) or (len(block.labels) == 1 and len(set(names)) < len(names)):
        return False
    return not (groups_in(names) or are_replicates(names) or are_occasions(names))


def mark_what_is_no_sample(block: Block) -> None:
    """Mark the columns of a wide table that hold traits, summaries or strays."""
    if any(SUBJECT.make_up(column.heading) for column in block.labels):
        mark_traits(block.values)
    values = block.values
    labels = [filled(column.cells[:SAMPLE]) for column in block.labels]
    mark_side_columns(values, block.grid.keep_rows, _each_row_is_a_group(block))
    rows_have_groups = any(groups_in(cells) or len(set(cells)) < len(cells) for cells in labels)
    if block.sections or rows_have_groups or len({column.path[:-1] for column in values}) > 1:
        keep_computed_outcomes(values)
