"""A survival table, as Prism has it: a time, and a 1 or a 0 in the column of the animal's group."""

from posthoc.errors import in_words
from posthoc.readers.layouts.block import Block, Column
from posthoc.readers.layouts.lengthening import explained
from posthoc.readers.layouts.table import Table
from posthoc.readers.layouts.words import is_number


def _marks(block: Block) -> list[Column]:
    return [c for c in block.values if {*filter(is_number, c.cells)} <= {"0", "1"}]


def is_survival(block: Block) -> bool:
    """Whether its last columns mark each row's event in one group."""
    marks = _marks(block)
    timed = (
        len(block.values) - len(marks) <= 1 <= len(block.labels) + len(block.values) - len(marks)
    )
    rows = zip(*(column.cells for column in marks), strict=True)
    return (
        len(marks) > 1
        and timed
        and not block.mixed
        and 4 * sum(sum(map(is_number, row)) > 1 for row in rows) < len(block.numbers)
    )


def survival(block: Block) -> Table:
    """The explanation."""
    marks = _marks(block)
    groups = in_words([f"{c.heading} ({sum(map(is_number, c.cells))})" for c in marks], 12)
    return explained(
        block,
        "survival",
        f"This is a survival table of {groups}, which posthoc does not analyse. Its times may be "
        "censored, so they need a log-rank test or Cox regression.",
    )
