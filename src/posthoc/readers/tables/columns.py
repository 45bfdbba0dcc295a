"""A table's columns, and the headings that span them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from posthoc.arrays import Floats
from posthoc.readers.cells import filled, is_number, is_text, numbers_of
from posthoc.readers.vocabulary import SIGNS

# So many cells show what a column holds, and so many labels what they all are.
SAMPLE = 200
# A factor has at most so many levels, and one that only its heading reveals has fewer.
MOST_LEVELS = 30
MOST_CODES = 12


@dataclass(eq=False)
class Column:
    """A column's headings from the top down, with "" where it has none, and its cells."""

    position: int  # In the file.
    headings: tuple[str, ...]
    cells: Sequence[str]
    unit: str = ""
    holds_labels: bool = False
    left_out_as: str = ""  # Why its numbers are neither labels nor values.
    # Its headings with those that span it from the left.
    path: tuple[str, ...] = field(default=())

    @property
    def heading(self) -> str:
        """Its lowest heading."""
        return next(filter(None, reversed(self.headings)), "")

    @property
    def holds_values(self) -> bool:
        """Whether its numbers are measurements."""
        return not (self.holds_labels or self.left_out_as)

    @cached_property
    def numbers(self) -> Floats:
        """Its cells as numbers, with NaN for the others."""
        return numbers_of(self.cells)

    @cached_property
    def finite(self) -> Floats:
        """Its numbers alone."""
        return self.numbers[np.isfinite(self.numbers)]

    @property
    def is_whole(self) -> bool:
        """Whether all its numbers are whole."""
        return bool((self.finite % 1 == 0).all())

    @property
    def decimals(self) -> int:
        """The most digits that any of its first cells has after the point."""
        return max(len(cell.partition(".")[2]) for cell in self.cells[:SAMPLE])

    @cached_property
    def repeats(self) -> bool:
        """Whether its labels come several times each, as those of a factor do."""
        return 1 < len(set(filled(self.cells))) <= len(self.cells) / 2

    @cached_property
    def is_worded(self) -> bool:
        """Whether it holds words: mostly, or among numbers that are names too, as in WT, 8, 10."""
        sample = filled(self.cells[:SAMPLE])
        texts = [*filter(is_text, sample)]
        if not texts:
            return bool(sample) and len(set(sample)) > 1 and set(sample) <= SIGNS
        counts = Counter(sample)
        all_repeat = min(counts.values()) > 1 and len(counts) <= MOST_CODES
        return all_repeat or len(texts) >= sum(map(is_number, sample))


def span_headings(values: Sequence[Column]) -> None:
    """Give each column its path: a heading spans the blanks to its right, within its parent."""
    path = ("",) * len(values[0].headings)
    for column in values:
        first = next((level for level, text in enumerate(column.headings) if text), len(path))
        path = column.path = (*path[:first], *column.headings[first:])

    # A heading that was centred over its columns by hand is the only one between two spacers.
    runs = [[values[0]]]
    for before, column in pairwise(values):
        if column.position > before.position + 1:
            runs.append([])
        runs[-1].append(column)
    if len(runs) == 1:
        return
    for level in range(len(path)):
        names = [filled([column.headings[level] for column in run]) for run in runs]
        if all(len(found) == 1 for found in names):
            for run, (name,) in zip(runs, names, strict=True):
                for column in run:
                    column.path = (*column.path[:level], name, *column.path[level + 1 :])
