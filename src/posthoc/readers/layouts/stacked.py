"""A block for each group, one below the other or side by side."""

from posthoc.errors import in_words
from posthoc.readers.grid import letters
from posthoc.readers.layouts.block import Block
from posthoc.readers.layouts.column_kinds import SUBJECT, says
from posthoc.readers.layouts.lengthening import Found, Value
from posthoc.readers.layouts.table import Choice
from posthoc.readers.layouts.words import are_occasions, are_replicates, groups_in, names_an_axis


def _name(block: Block) -> str:
    if len(block.values) == 1 and not block.labels:
        return block.values[0].heading or block.title
    generic = names_an_axis(block.corner) or says(SUBJECT, block.corner) or not block.corner
    return block.title if generic else block.corner


def _values(block: Block) -> tuple[list[Value], str] | None:
    """The values of a block that holds one group, and whether its rows or columns are units."""
    if block.mixed or len(block.labels) > 1 or not (name := _name(block)):
        return None
    labels = block.labels[0].filled_down if block.labels else [*map(str, block.numbers)]
    headings = [column.heading for column in block.values]
    if groups_in(labels) or len(set(labels)) < len(labels):
        return None
    down = names_an_axis(block.corner) and are_occasions(labels)
    if down and not are_replicates(headings):
        return None
    if (
        not down
        and len(headings) > 1
        and (
            not all(headings)
            or are_replicates(headings)
            or not (block.labels or are_occasions(headings))
        )
    ):
        return None
    values = [
        Value(
            cell,
            block.cell(column, i),
            name,
            letters(column.position) if down else labels[i],
            labels[i] if down else column.heading * (len(headings) > 1),
        )
        for column in block.values
        for i, cell in enumerate(column.cells)
    ]
    return values, "column" if down else "row"


def stacked(blocks: list[Block]) -> Found | None:
    """The first block with those after it that are further groups of the same experiment."""
    if not (first := _values(blocks[0])):
        return None
    (values, line), joined = first, blocks[:1]
    levels = {value.level for value in values}
    for block in blocks[1:]:
        own, own_line = _values(block) or ([], "")
        shared = levels & {value.level for value in own}
        # Other measurements of the same animals are no further group.
        same = {value.unit for value in values} & {value.unit for value in own}
        if own_line != line or 2 * len(shared) <= len(levels) or _name(block) in map(_name, joined):
            break
        if same and len(levels) > 1 and not are_occasions([*levels]):
            break
        values, joined = values + own, [*joined, block]
    if len(joined) == 1:
        return None
    top = blocks[0]
    outcome = next((title for title in top.titles[::-1] if title != _name(top)), "")
    outcome = top.values[0].heading if top.labels and len(top.values) == 1 else outcome
    axis = top.corner if names_an_axis(top.corner) else f"time {top.unit}" if top.unit else ""
    found = Found("a block for each group", joined, values, outcome, axis, line)
    titled = any(_name(block) == block.title for block in joined)
    names = in_words([*map(_name, joined)])
    top.titles = ["" if title == _name(top) else title for title in top.titles]
    if titled:
        found.choices.append(Choice(f"Are {names} groups, and not separate measurements?", True))
    return found
