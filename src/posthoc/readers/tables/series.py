"""Blocks that each hold one group of the same experiment, and so make one table.

Such a block has samples one way, and at most times or measurements, its levels, the other way. Its
group's name may stand in several places. The place that counts is one where the blocks differ.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from posthoc.readers.cells import filled, is_number, tidy
from posthoc.readers.labels import (
    are_groups,
    are_occasions,
    are_replicates,
    are_tags,
    are_tissues_or_genes,
    are_variables,
    follow_on,
    groups_in,
    names_an_axis,
    stem,
)
from posthoc.readers.tables.block import Block
from posthoc.readers.tables.unfold import corner_names_headings
from posthoc.readers.vocabulary import (
    SUBJECT,
    VARIABLE,
    names_a_figure,
    names_a_group,
    names_a_test,
)


@dataclass(frozen=True)
class _Group:
    """A block that may hold one group."""

    block: Block  # Without a column of labels that only names the group.
    names: tuple[str, ...]  # The text in each place that may name it, the likeliest first.
    levels: frozenset[str]
    samples_across: bool  # Whether its columns are the samples.
    naming_columns: int  # How many columns of labels only named the group.

    @property
    def row_labels(self) -> set[str]:
        return {*self.block.labels[0].cells} if self.block.labels else set()


def _only(texts: Sequence[str]) -> str:
    """Return the one text that all of these are, apart from blanks, or else ""."""
    distinct = {*filled(texts)}
    return distinct.pop() if len(distinct) == 1 else ""


def _name_in_samples(labels: Sequence[str]) -> str:
    """Return "KO" for the labels "KO 1", "KO 2" and "KO 3", and "" for those of other kinds."""
    if len(labels) < 2 or are_replicates(labels) or are_occasions(labels):
        return ""
    is_numbered = all(stem(label) not in ("", label) for label in labels)
    return _only([*map(stem, labels)]) if is_numbered else ""


def _titles(block: Block) -> list[str]:
    """Return a block's titles, without a line such as "# of mouse" that only heads the ids."""
    return [title for title in block.titles if not SUBJECT.make_up(title)]


def _name_above(block: Block) -> str:
    """Return a block's title, without what stands above its labels and may title them all."""
    for cells in map(filled, block.grid.rows[: len(block.titles)]):
        if len(cells) == 2 and tidy(" ".join(cells)) == block.title:
            return tidy(cells[1])
    return next(reversed(_titles(block)), "")


def _names(block: Block, beside: str) -> tuple[str, ...]:
    """Return the text in each place that may name the group. `beside` is that of a whole column."""
    headings = [column.heading for column in block.values]
    labels = filled(block.labels[0].cells) if block.labels else []
    in_samples = _name_in_samples(labels) or _name_in_samples(headings)

    # The corner names the group, unless it only heads the times or the subjects.
    corner = block.corner
    if block.heading_numbers and not corner:
        corner = block.left_of_row(block.heading_numbers[-1])
    if names_an_axis(corner) or SUBJECT.occur_in(corner):
        corner = ""
    title = "" if names_a_figure(block.title) else _name_above(block)
    return beside, in_samples, corner, title, _only(headings) or corner


def _are_samples(labels: Sequence[str]) -> bool:
    """Return whether labels only tell samples apart, or are absent, or are all the same."""
    are_counted = are_replicates(labels) or follow_on(labels)
    return are_counted or are_tags(labels) or bool(_only(labels) or _name_in_samples(labels))


def _has_samples_across(block: Block, labels: Sequence[str]) -> bool:
    """Return whether a block's columns are samples. Beside times, any numbers are their ids."""
    headings = [column.heading for column in block.values]
    if len(headings) == 1 or corner_names_headings(block):
        return False
    has_worded_times = are_occasions(labels) and not any(map(is_number, labels))
    has_times = names_an_axis(block.corner) or (has_worded_times and not are_replicates(labels))
    return _are_samples(headings) or (has_times and all(map(is_number, headings)))


def _as_group(block: Block) -> _Group | None:
    """Return a block as one group, or None if it holds more."""
    headings = [column.heading for column in block.values]
    if any(map(names_a_test, [block.title, block.corner, *headings])):
        return None
    has_samples = len(block.numbers) > 1 or (len(headings) > 1 and _are_samples(headings))
    constant = [c for c in block.labels if has_samples and c.cells[0] and _only(c.cells)]
    if any(VARIABLE.make_up(column.heading) for column in constant):
        return None  # It holds one gene, say, and no group.
    beside = ", ".join(tidy(column.cells[0]) for column in constant)
    remaining = [c for c in block.columns if c not in constant and c not in block.remarks]
    block = replace(block, columns=remaining)

    upper_headings = {column.path[:-1] for column in block.values}
    if len(block.labels) > 1 or block.sections or len(upper_headings) > 1:
        return None
    labels = filled(block.labels[0].cells) if block.labels else []
    if len(set(labels)) < len(labels) or groups_in(labels):
        return None

    samples_across = _has_samples_across(block, labels)
    if samples_across and not labels and len(block.numbers) > 1:
        return None  # Nothing says what its rows are.
    if len(headings) == 1:
        levels = []
    elif samples_across:
        levels = labels
    elif all(headings):
        levels = headings
    else:
        return None
    return _Group(block, _names(block, beside), frozenset(levels), samples_across, len(constant))


def _starts_another_panel(first: Block, other: Block) -> bool:
    """Return whether a later block has a title above its group's name that the first lacks."""
    titles = _titles(other)
    above = [*titles[:-1], *filter(names_a_figure, titles)]
    return not set(above) <= set(first.titles)


def _is_alike(first: _Group, other: _Group) -> bool:
    """Return whether two blocks are laid out alike, and share most of their levels."""
    if (other.samples_across, other.naming_columns) != (first.samples_across, first.naming_columns):
        return False
    if len(other.block.labels) != len(first.block.labels):
        return False
    if _starts_another_panel(first.block, other.block):
        return False
    if not first.levels:
        return not other.levels
    if len(other.block.values[0].path) != len(first.block.values[0].path):
        return False
    return 2 * len(first.levels & other.levels) > len(first.levels)


def _distinct_names(groups: Sequence[_Group]) -> list[str]:
    """Return the names of as many of the first blocks as one place tells apart."""
    runs = []
    for texts in zip(*(group.names for group in groups), strict=True):
        run: list[str] = []
        for text in texts:
            if not text or text in run:
                break
            run.append(text)
        runs.append(run)
    # Words such as "WT" outrank the likelier places.
    return max(runs, key=lambda run: (len(run) > 1 and any(map(names_a_group, run)), len(run)))


def _are_other_subjects(first: _Group, other: _Group, names: Sequence[str]) -> bool:
    """Return whether a block holds further subjects, and not more measurements of the first's."""
    levels = [*first.levels]
    if are_groups(names) and not are_groups(levels):
        return True
    if levels and (are_occasions(levels) or are_tissues_or_genes(levels) or are_variables(levels)):
        return True
    if names[0] in first.names[:2]:  # The labels of its samples say whose they are.
        return True
    if first.row_labels & other.row_labels:
        return not levels and names[0] != first.block.values[0].heading
    return bool(first.row_labels) or not levels


def _with_columns_in_order(block: Block, first: Block) -> Block:
    """Return a block of samples under the first one's heading, so that columns match by order."""
    path = ("",) * len(first.values[0].path)
    columns = [replace(c, path=path) if c.holds_values else c for c in block.columns]
    return replace(block, columns=columns)


def groups_at_the_start(blocks: Sequence[Block]) -> dict[str, Block]:
    """Return the first blocks under their names, if two or more are groups of one experiment."""
    if len(blocks) < 2:
        return {}
    groups: list[_Group] = []
    for group in map(_as_group, blocks):
        if group is None or (groups and not _is_alike(groups[0], group)):
            break
        groups.append(group)
    names = _distinct_names(groups) if groups else []
    if len(names) < 2:
        return {}

    first, *others = groups
    further = takewhile(lambda other: _are_other_subjects(first, other, names), others)
    joined = [group.block for group in [first, *further][: len(names)]]
    if len(joined) < 2:
        return {}
    first_headings = {block.values[0].heading for block in joined}
    if first.samples_across and len(first_headings) > 1:  # Each block has samples of its own.
        joined = [_with_columns_in_order(block, first.block) for block in joined]
    return dict(zip(names, joined, strict=False))
