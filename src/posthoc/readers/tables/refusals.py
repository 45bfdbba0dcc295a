"""What a table that compares no groups seems to be, in words for its owner."""

from collections.abc import Sequence

import numpy as np

from posthoc.errors import in_words
from posthoc.readers.cells import numbers_of
from posthoc.readers.tables.columns import SAMPLE
from posthoc.readers.tables.matrix import Dimension, Matrix
from posthoc.readers.tables.meanings import AXES, Meaning
from posthoc.readers.tables.reading import NoComparison, Reading, Role
from posthoc.readers.vocabulary import RESULT, names_a_test


def means_only() -> NoComparison:
    """Return the refusal of a table of means and errors."""
    return NoComparison(
        "means only",
        "This table holds only summaries, such as means and standard deviations. posthoc needs "
        "the values of the single animals or samples.",
    )


def counts() -> NoComparison:
    """Return the refusal of a table of counts."""
    return NoComparison(
        "counts",
        "This table seems to hold counts of categories, without replicates. They need a "
        "chi-square or Fisher test.",
    )


def results() -> NoComparison:
    """Return the refusal of a table of p-values or fold changes."""
    return NoComparison(
        "results",
        "This table seems to be a list of results, such as p-values or fold changes. posthoc "
        "needs the values of the single animals or samples.",
    )


def survival(what: str) -> NoComparison:
    """Return the refusal of a survival table."""
    return NoComparison(
        "survival",
        f"This is a survival table of {what}, which posthoc does not analyse. Its times may be "
        "censored, so they need a log-rank test or Cox regression.",
    )


def _lists_results(matrix: Matrix) -> bool:
    """Return whether the title or a heading names a test or its result."""
    block = matrix.blocks[0]
    names = [*block.titles[-1:], *(name for column in block.columns for name in column.headings)]
    if len(block.values) == 1:  # A test's output has a line for each of its numbers.
        names += [row[0] for row in block.grid.rows[:SAMPLE]]
    return any(names_a_test(name) or RESULT.occur_in(name) for name in names[:SAMPLE])


def _is_in_order(axis: Dimension) -> bool:
    steps = np.diff(numbers_of(axis.levels))
    return not ((steps > 0).any() and (steps < 0).any())


def explain_no_replicates(reading: Reading, factors: Sequence[Dimension]) -> NoComparison:
    """Return what a table with one value for each group seems to be."""
    matrix = reading.matrix
    values = matrix.values[matrix.present]
    axes = [d for d in factors if reading.meaning(d) in AXES and d.of_rows]
    if _lists_results(matrix):
        return results()
    if axes and not _is_in_order(axes[0]):
        return NoComparison(
            "scatter",
            f"This table seems to be a scatter against {axes[0].heading or 'its first column'}. It "
            "compares no groups.",
        )
    if axes:
        curves = "a single curve" if len(matrix.columns) == 1 else "a single curve for each column"
        point = axes[0].heading or "point"
        as_blocks = {f"If each {point} is a block": reading.roles | {axes[0]: Role.BLOCK}}
        return NoComparison(
            "curve",
            f"This table seems to be {curves}. It has one value at each {point}, and a comparison "
            "needs the replicates behind them.",
            as_blocks if matrix.is_long and len(factors) > 1 else None,
        )
    is_two_way = len(factors) > 1 or min(matrix.values.shape) > 1
    are_counts = (values % 1 == 0).all() and (values >= 0).all()
    if is_two_way and are_counts and Meaning.VARIABLES not in map(reading.meaning, factors):
        return counts()
    refusal = NoComparison(
        "no replicates",
        "It has one value for each group, and a comparison needs the replicates behind them.",
    )
    rows = [dimension for dimension in factors if dimension.of_rows and dimension.is_unique]
    columns = [dimension for dimension in factors if not dimension.of_rows]
    if rows and len(columns) == 1 and len(rows[0].levels) > 2:
        subjects = {rows[0]: Role.SUBJECT, columns[0]: Role.REPEATED}
        refusal.rivals = {"If each row is one subject, measured in every column": subjects}
    return refusal


def explain_no_groups(reading: Reading) -> NoComparison:
    """Return what a table without any groups seems to be."""
    matrix = reading.matrix
    if _lists_results(matrix):
        return results()
    outcomes = reading.having(Role.OUTCOMES)
    if not outcomes:
        repeated = [d for d in matrix.dimensions if 1 < len(d.levels) <= len(d.labels) / 2]
        return NoComparison(
            "one group",
            "It holds one group. To test it against a constant, add --value and --against.",
            {
                f"If the labels in {labels.place} are groups": {labels: Role.GROUPS}
                for labels in repeated[:1]
            },
        )
    names = outcomes[0].levels
    what = "a scatter of" if len(names) == 2 else "measurements of one group:"
    return NoComparison(
        "scatter" if len(names) == 2 else "measurements",
        f"This table seems to be {what} {in_words(names)}. They are different quantities, and no "
        "labels divide them into groups.",
        {"If they are groups after all": reading.roles | {outcomes[0]: Role.GROUPS}},
    )
