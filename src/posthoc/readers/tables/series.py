"""Blocks that each hold one group of the same experiment, and so make one table."""

from collections.abc import Sequence

from posthoc.readers.cells import filled, tidy
from posthoc.readers.labels import (
    are_groups,
    are_occasions,
    are_replicates,
    groups_in,
    names_an_axis,
)
from posthoc.readers.tables.block import Block
from posthoc.readers.tables.unfold import corner_names_headings
from posthoc.readers.vocabulary import SUBJECT, names_a_group


def _headings(block: Block) -> list[str]:
    return [column.heading for column in block.values]


def _holds_one_group(block: Block) -> bool:
    """Return whether a block has replicates one way, and at most times or outcomes the other."""
    upper_headings = {column.path[:-1] for column in block.values}
    if len(block.labels) > 1 or block.sections or len(upper_headings) > 1:
        return False
    labels = filled(block.labels[0].cells) if block.labels else []
    if groups_in(labels) or len(set(labels)) < len(labels):
        return False

    headings = _headings(block)
    is_one_heading = len({column.path for column in block.values}) == 1
    times_across = corner_names_headings(block)
    if labels and are_occasions(labels) and not times_across:
        if names_an_axis(block.corner):
            return are_replicates(headings) or (is_one_heading and len(headings) > 1)
        if are_replicates(headings) and not are_occasions(headings):
            return True
    if len(headings) == 1 or (labels and is_one_heading):
        return True
    named_columns = all(headings) and (times_across or not are_replicates(headings))
    return named_columns and (bool(labels) or are_occasions(headings))


def _name_above(block: Block) -> str:
    """Return a block's title, without what stands above its labels and may title them all."""
    for cells in map(filled, block.grid.rows[: len(block.titles)]):
        if len(cells) == 2 and tidy(" ".join(cells)) == block.title:
            return tidy(cells[1])
    return block.title


def _group_name(block: Block) -> str:
    """Return the name of a block that holds one group and nothing more, or else ""."""
    if not _holds_one_group(block):
        return ""
    headings = {column.path[-1:] for column in block.values} - {(), ("",)}
    heading = block.values[0].heading if len(headings) == 1 else ""
    spans_replicates = len(block.values) > 1 and not block.title
    if heading and (not block.labels or names_a_group(heading) or spans_replicates):
        return heading
    if len(block.values) == 1 and not block.labels:
        return block.title

    # The corner names the group, unless it only heads the times or the subjects.
    generic = names_an_axis(block.corner) or SUBJECT.occur_in(block.corner) or not block.corner
    return (_name_above(block) or heading) if generic else block.corner


def _levels_of(block: Block) -> set[str]:
    """Return the times or measurements of a block that holds one group."""
    headings = _headings(block)
    if len(headings) == 1:
        return {""}
    is_one_heading = len({column.path for column in block.values}) == 1
    if is_one_heading or (are_replicates(headings) and not corner_names_headings(block)):
        return {*block.labels[0].cells}
    return {*headings}


def _is_further_group(first: Block, block: Block) -> bool:
    """Return whether a block has the shape and the levels of the first, in other subjects."""
    levels = _levels_of(first)
    if len(block.labels) != len(first.labels):
        return False
    if len(levels) > 1 and len(block.values[0].path) != len(first.values[0].path):
        return False
    if 2 * len(levels & _levels_of(block)) <= len(levels):
        return False
    # Other measurements of the same animals are no further group.
    same_ids = bool(first.labels) and bool({*first.labels[0].cells} & {*block.labels[0].cells})
    names = [_group_name(first), _group_name(block)]
    if not same_ids or (are_groups(names) and not are_groups([*levels])):
        return True
    if len(levels) == 1:
        return names[0] != first.values[0].heading
    return are_occasions([*levels])


def groups_at_the_start(blocks: Sequence[Block]) -> dict[str, Block]:
    """Return the first blocks under their names, if two or more are groups of one experiment."""
    groups: dict[str, Block] = {}
    for block in blocks:
        name = _group_name(block)
        if not name or name in groups or (groups and not _is_further_group(blocks[0], block)):
            break
        groups[name] = block
    return groups if len(groups) > 1 else {}
