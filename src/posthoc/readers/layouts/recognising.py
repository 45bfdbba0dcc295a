"""Which layout each table of a sheet has."""

from collections.abc import Iterator
from dataclasses import replace

from posthoc.errors import InputError
from posthoc.readers.grid import Grid, letters
from posthoc.readers.layouts.block import Block, Column
from posthoc.readers.layouts.column_per_group import column_per_group
from posthoc.readers.layouts.cutting import blocks_in
from posthoc.readers.layouts.group_in_label import group_in_label
from posthoc.readers.layouts.grouped import grouped
from posthoc.readers.layouts.lengthening import Found, explained, lengthened
from posthoc.readers.layouts.long import long
from posthoc.readers.layouts.means_only import is_means_only, means_only
from posthoc.readers.layouts.row_per_group import row_per_group
from posthoc.readers.layouts.stacked import stacked
from posthoc.readers.layouts.survival import is_survival, survival
from posthoc.readers.layouts.table import Table
from posthoc.readers.layouts.words import is_number
from posthoc.readers.summary_words import statistic_named

_MOST_CHECKED = 20_000
# No one lays out so many rows by hand, and no genome has so many genes.
_MOST_ROWS = 100_000
_LONG = ("long", "multivariable", "multiple_variables", "multiplevariables")
_COUNTS = ("contingency", "partsofwhole", "parts_of_whole")
_NOT_IN_COLUMNS = (
    *("grouped", "a row for each group", "a block for each group", "survival", "means only"),
    "the group in the sample's label",
)


def _declared(grid: Grid) -> Block:
    """A table whose file says that it has one row of headings, and which columns are labels."""
    cells = enumerate(zip(*grid.rows, strict=True))
    columns = [Column(c, (own[0],), own[1:]) for c, own in cells]
    labels, values = columns[: grid.labels], columns[grid.labels :]
    return Block(grid, [grid.sheet], labels, values, grid.numbers[1:], grid.declared in _LONG)


def _without_summary_columns(block: Block) -> Block:
    """A column headed "Mean" or "SEM" is no replicate, nor is an unheaded one after it."""
    named = [statistic_named(column.heading) for column in block.values]
    if block.grid.keep_rows or block.mixed or not any(clear for _, clear in named):
        return block
    kept, out, after = [], [], False
    for column, path, (name, _) in zip(block.values, block.paths, named, strict=True):
        after = bool(name) or (after and not any(column.headings))
        if after:
            out.append(letters(column.position))
        else:
            kept.append(replace(column, headings=(*path[:-1], column.heading)))
    if len(kept) < 2:
        return block
    block.grid.guesses.append(f"summaries, left out, in columns {', '.join(out)} (--keep-rows)")
    return replace(block, values=kept)


def _wide(block: Block) -> list[Found]:
    if block.mixed:
        return []
    if found := row_per_group(block) or grouped(block):
        return [found]
    return group_in_label(block) or [*filter(None, [column_per_group(block)])]


def _is_slight(block: Block) -> bool:
    """Whether it is a stray number or two, or an instrument's settings."""
    return sum(sum(map(is_number, column.cells[:50])) for column in block.values) < 3


def readings_of(grid: Grid) -> Iterator[Found | Block | Table]:
    """What each table is: values with their groups, a long block, or an explanation."""
    if len(grid.rows) > _MOST_ROWS:
        yield Block(grid, [], [], [], grid.numbers)
        return
    blocks = [_declared(grid)][: len(grid.rows[1:2])] if grid.declared else blocks_in(grid)
    while blocks:
        trimmed = [*map(_without_summary_columns, blocks[:1])]
        if grid.declared == "survival" or is_survival(blocks[0]):
            yield survival(blocks[0])
        elif grid.declared == "means only" or is_means_only(blocks[0]):
            yield means_only(blocks[0])
        elif grid.declared in _COUNTS:
            reason = (
                "This table holds counts of categories, which need a chi-square or Fisher test."
            )
            yield explained(blocks[0], "counts", reason)
        elif found := stacked(trimmed + blocks[1:]):
            yield found
            del blocks[1 : len(found.blocks)]
        elif grid.declared or not _is_slight(blocks[0]):
            yield from _wide(trimmed[0]) or blocks[:1]
        del blocks[0]


def tables_in(grid: Grid) -> Iterator[Table]:
    """The tables of one sheet, in reading order."""
    for found in readings_of(grid):
        if isinstance(found, Block):
            try:
                yield long(found)
            except InputError as error:
                yield explained(found, "unknown", str(error))
        else:
            yield lengthened(found) if isinstance(found, Found) else found


def misread_as(grid: Grid, cells: str | None) -> str:
    """The sheet's layout, if it is one in which a column is no group and no variable."""
    if not grid.rows or len(grid.rows) * len(grid.rows[0]) > _MOST_CHECKED:
        return ""
    grid = replace(grid, guesses=[], warnings=[], left_out={})
    for found in readings_of(grid if cells is None else grid.cropped(cells)):
        if not isinstance(found, Block) and found.layout in _NOT_IN_COLUMNS:
            return found.layout
    return ""
