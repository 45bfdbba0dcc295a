"""From a table's blocks to its matrix: each row of headings or column of labels is a dimension."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from posthoc.errors import in_words
from posthoc.readers.cells import filled, is_number, number, tidy
from posthoc.readers.grid import letters
from posthoc.readers.labels import (
    LEAST_TAG,
    are_before_and_after,
    are_ids,
    are_occasions,
    are_replicates,
    are_tags,
    are_variables,
    count_up,
    follow_on,
    groups_in,
    halves_of,
    names_an_axis,
)
from posthoc.readers.tables.block import Block
from posthoc.readers.tables.columns import SAMPLE, Column
from posthoc.readers.tables.matrix import Dimension, Matrix, Origin
from posthoc.readers.vocabulary import (
    SIGNS,
    SUBJECT,
    TIME,
    TREATMENT,
    VARIABLE,
    names_a_figure,
    names_a_group,
)

# Labels are split into parts only where there are so few that a person would have composed them.
_MOST_COMPOUND = 200


def _shortened(labels: Sequence[str]) -> Sequence[str]:
    """Round a time such as 0.714285714 to four digits, where that still tells the levels apart."""
    short = {
        label: f"{number(label):.4g}" if len(label) > 9 or label.endswith(".") else label
        for label in set(labels)
        if is_number(label)
    }
    if len(set(short.values())) < len(short):
        return labels
    return [short.get(label, label) for label in labels]


def is_written_once(column: Column, block: Block, is_long: bool) -> bool:
    """Return whether each label also holds for the blanks below it, and is not simply missing."""
    blanks = column.cells.count("")
    if not (blanks and column.cells[0]):
        return False
    if is_long:
        # Only ids, and labels that are written even less often, may stand before it.
        earlier = block.columns[: block.columns.index(column)]
        is_inner = all(c.holds_labels and not 0 < c.cells.count("") <= blanks for c in earlier)
        is_a_list = all(before != label for before, label in pairwise(filled(column.cells)))
        return is_inner and is_a_list and 2 * blanks >= len(column.cells)
    return column is not block.labels[-1] or 3 * blanks >= len(column.cells)


def _labels_of(column: Column, block: Block, is_long: bool) -> Sequence[str]:
    """Return a column's label for each row, and warn of the rows with values that have none."""
    labels = column.cells if is_long else _shortened([*map(tidy, column.cells)])
    if is_written_once(column, block, is_long):
        return pd.Series(labels).replace("", None).ffill().tolist()
    if not is_long and 0 < labels.count("") <= len(labels) / 3:
        blanks = [
            f"{letters(column.position)}{number}"
            for at, number in enumerate(block.numbers)
            if not labels[at] and any(other.cells[at] for other in block.values)
        ]
        if blanks:
            block.grid.warnings.append(
                f"There is no label in {in_words(blanks)}. A comparison that needs it leaves out "
                "the values of that row."
            )
    return labels


def corner_names_headings(block: Block) -> bool:
    """Return whether a corner such as "Day" is about the numbers beside it, not those below it."""
    headings = [column.heading for column in block.values]
    if SUBJECT.make_up(block.corner) and (count_up(headings) or are_tags(headings)):
        return not are_ids(filled(block.labels[-1].cells[:SAMPLE]))
    if not (names_an_axis(block.corner) and are_occasions(headings)):
        return False
    labels = filled(block.labels[-1].cells)
    if are_replicates(headings) and not any(map(is_number, headings)):
        return not are_occasions(labels)  # Beside weeks, m1 and m2 are mice.
    if are_replicates(labels):
        return not count_up(headings) or not count_up(labels)
    if follow_on(labels) and labels[0] != "0" and number(headings[0]) in (0, 1):
        return not count_up(headings)  # The subjects' numbers go on from another group's.
    # A few tags may be in order by chance, but times in rows would hardly start so late.
    are_large = all(label.isdecimal() and int(label) > LEAST_TAG for label in labels)
    may_be_tags = are_tags(labels) or (are_large and not count_up(headings))
    return not are_occasions(labels) or (may_be_tags and not are_tags(headings))


def _names_rows_of_headings(labels: Column) -> bool:
    """Return whether each cell of a corner, such as "Age" over "Genotype", names its own row."""
    texts = labels.headings
    heads_times = names_an_axis(labels.heading) and are_occasions(filled(labels.cells))
    return len(set(texts)) > 1 and all(texts) and not heads_times


def _label_dimensions(blocks: Sequence[Block], is_long: bool) -> Iterator[Dimension]:
    """Yield a dimension for the lines between the rows, and one for each column of labels."""
    first = blocks[0]
    if first.sections:
        yield Dimension("", "the lines between the rows", Origin.TITLES, True, first.sections)
    for at, column in enumerate(first.labels):
        labels = [x for block in blocks for x in _labels_of(block.labels[at], block, is_long)]
        heading = column.heading
        # The cell above the labels may name something else.
        names_its_block = len(blocks) > 1 and heading != blocks[1].labels[at].heading
        names_the_headings = not is_long and (
            (heading == first.corner and corner_names_headings(first))
            or _names_rows_of_headings(column)
        )
        if names_its_block or names_the_headings or (not is_long and names_a_figure(heading)):
            heading = ""
        yield Dimension(
            heading, f"column {letters(column.position)}", Origin.LABELS, True, labels, line=at
        )


def _name_of_headings(block: Block, level: int, labels: Sequence[str]) -> str:
    """Return the sheet's own word for one row of headings, or "" if it has none."""
    path = block.values[0].path
    is_lowest = level == len(path) - 1
    if is_lowest and corner_names_headings(block):
        return block.corner
    if is_lowest and block.axis:
        return block.axis

    # Bare numbers and signs need a name, which may stand to their left or above them.
    if all(is_number(label) or label in SIGNS for label in labels):
        beside = block.left_of_row(block.heading_numbers[level])
        if beside and not names_a_figure(beside):
            return beside
        if level and TIME.make_up(path[level - 1]):
            return path[level - 1]
    if block.labels and _names_rows_of_headings(block.labels[-1]):
        return block.labels[-1].headings[level]
    return ""


def _heading_dimensions(block: Block, columns: Sequence[Column]) -> Iterator[Dimension]:
    """Yield a dimension for each row of headings."""
    depth = len(columns[0].path)
    for level in range(depth):
        labels = [column.path[level] for column in columns]
        heading = _name_of_headings(block, level, labels)
        if level == depth - 1:
            labels = [f"{x} {c.unit}".strip() for x, c in zip(labels, columns, strict=True)]
        place = f"row {block.heading_numbers[level]}"
        yield Dimension(heading, place, Origin.HEADINGS, False, _shortened(labels), line=level)


def _stems(whole: Dimension, groups: Sequence[str]) -> Dimension:
    """Return the dimension of the groups that the samples' labels start with."""
    place = f"{whole.place}, without the numbers"
    return Dimension("", place, Origin.STEMS, whole.of_rows, groups, whole)


def _parts(whole: Dimension, matrix: Matrix) -> Iterator[Dimension]:
    """Yield the group in each sample's label, or else the halves of compound labels."""
    levels = whole.levels[:_MOST_COMPOUND]
    # "Pre mood" and "Post mood" are occasions, but beside "Pre stress" they have two halves.
    are_times = are_occasions(levels) and not are_before_and_after(levels)
    if "" in whole.labels or are_times or VARIABLE.occur_in(whole.heading):
        return
    if matrix.is_long and whole.of_rows:  # Only ids such as "WT1" and "KO3" hide a factor there.
        groups = None if TREATMENT.occur_in(whole.heading) else groups_in(whole.labels)
        if groups and any(map(names_a_group, set(groups))):
            yield _stems(whole, groups)
        return
    if matrix.is_long and len(whole.levels) > _MOST_COMPOUND:
        return

    # Prism says which columns belong together, and a long table's columns are no samples.
    samples = whole.of_rows or not (matrix.declared or matrix.is_long)
    if samples and (groups := groups_in(whole.labels, strict=not whole.of_rows)):
        whole = _stems(whole, groups)  # It is the groups' names that may have halves.
        yield whole
    if len(whole.levels) <= _MOST_COMPOUND and (halves := halves_of(whole.labels)):
        for labels, side in zip(halves, ("first", "second"), strict=True):
            place = f"{whole.place}, {side} part"
            yield Dimension("", place, Origin.HALF, whole.of_rows, labels, whole)


def _occurrences(keys: Sequence[object]) -> list[int]:
    """Return 1 where a key comes for the first time, 2 for the second, and so on."""
    seen: Counter[object] = Counter()
    counts = []
    for key in keys:
        seen[key] += 1
        counts.append(seen[key])
    return counts


def _with_a_return(dimension: Dimension) -> Dimension:
    """Return a dimension such as "off", "on", "off" with a third level, and any other as it is."""
    labels = dimension.labels
    if len(labels) != 3 or not all(labels) or not labels[0] == labels[2] != labels[1]:
        return dimension
    return replace(dimension, labels=[*labels[:2], f"{labels[0]} again"], returns=True)


def _tell_apart(headings: list[Dimension], matrix: Matrix) -> None:
    """Tell apart the columns that have the same headings, but are no replicates.

    In "WT, KO, WT, KO" each round is another experiment. In "A, B, C, A" each column is a group.
    """
    paths = [column.path for column in matrix.columns]
    if matrix.declared or len(set(paths)) == len(paths) or len(matrix.row_numbers) < 2:
        return
    lowest = headings[-1]
    counts = Counter(paths)
    are_neighbours = any(left == right for left, right in pairwise(paths))
    mostly_single = 2 * sum(count == 1 for count in counts.values()) > len(counts)
    is_slip = mostly_single and all(column.heading for column in matrix.columns)
    if (are_neighbours and not is_slip) or are_variables(lowest.levels):
        return

    if len(set(counts.values())) == 1:
        starts = [letters(column.position) for column in matrix.columns if column.path == paths[0]]
        labels = [f"columns from {starts[count - 1]}" for count in _occurrences(paths)]
        headings.insert(
            0, Dimension("", f"each round of {lowest.place}", Origin.ROUNDS, False, labels)
        )
        return
    labels = [
        f"{label} in column {letters(column.position)}" if counts[column.path] > 1 else label
        for label, column in zip(lowest.labels, matrix.columns, strict=True)
    ]
    headings[-1] = Dimension(
        lowest.heading, lowest.place, lowest.origin, False, labels, line=lowest.line
    )


def unfold(blocks: Sequence[Block], names: Sequence[str] = (), is_long: bool = False) -> Matrix:
    """Return the matrix of one block, or of several blocks with these names."""
    # The blocks' columns are matched by their headings, and among equal ones by their order.
    columns: dict[object, Column] = {}
    by_block = []
    for block in blocks:
        values = block.values
        if len(blocks) > 1 and len({column.path for column in values}) == 1:
            # The one heading of such a block names its group, and not its columns.
            values = [replace(column, path=blocks[0].values[0].path) for column in values]
        paths = [column.path for column in values]
        keyed = dict(zip(zip(paths, _occurrences(paths), strict=True), values, strict=True))
        by_block.append(keyed)
        columns |= {key: column for key, column in keyed.items() if key not in columns}

    cells: list[Sequence[str]] = [column.cells for column in columns.values()]
    if len(blocks) > 1:
        stacked: dict[object, list[str]] = {key: [] for key in columns}
        for block, keyed in zip(blocks, by_block, strict=True):
            for key, above in stacked.items():
                above += keyed[key].cells if key in keyed else [""] * len(block.numbers)
        cells = [*stacked.values()]
    positions = [
        {at: keyed[key].position for at, key in enumerate(columns) if key in keyed}
        for keyed in by_block
    ]
    numbers = [number for block in blocks for number in block.numbers]
    matrix = Matrix([*blocks], [*columns.values()], cells, numbers, positions, is_long)

    headings = [*_heading_dimensions(blocks[0], matrix.columns)]
    if headings:
        headings[-1] = _with_a_return(headings[-1])
        # Beside the rows' own times or groups, headings that come again are replicates.
        rows_only_count = all(are_replicates(column.cells[:SAMPLE]) for column in blocks[0].labels)
        if not headings[-1].returns and (rows_only_count or are_occasions(headings[-1].levels)):
            _tell_apart(headings, matrix)
    labels = [*_label_dimensions(blocks, is_long)]
    if len(labels) == 1 and len(matrix.columns) > 1:
        labels = [_with_a_return(labels[0])]
    dimensions = [*labels, *headings]
    if names:
        titles = [name for name, block in zip(names, blocks, strict=True) for _ in block.numbers]
        dimensions.insert(0, Dimension("", "the blocks' titles", Origin.TITLES, True, titles))
    for dimension in dimensions:
        matrix.dimensions += [dimension, *_parts(dimension, matrix)]

    # Each value's own row and column are dimensions too.
    rows = [f"row {number}" for number in numbers]
    if len(set(numbers)) < len(numbers):  # The blocks stand side by side.
        rows = [f"{title}, {row}" for title, row in zip(titles, rows, strict=True)]
    own_columns = [letters(column.position) for column in matrix.columns]
    if len(set(own_columns)) < len(own_columns):
        own_columns = [str(at) for at in range(1, len(own_columns) + 1)]
    matrix.dimensions += [
        Dimension("", "each row", Origin.POSITION, True, rows),
        Dimension("", "each column", Origin.POSITION, False, own_columns),
    ]
    return matrix
