"""Tables as plain columns: arrays of numbers, and text as codes into a list of names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from posthoc.arrays import Ints


@dataclass(frozen=True)
class Texts:
    """A column of text. None stands for a missing entry."""

    names: tuple[str | None, ...]
    codes: Ints

    @classmethod
    def of(cls, texts: Iterable[str | None]) -> "Texts":
        """Return a column with these entries."""
        names = tuple(texts)
        return cls(names, np.arange(len(names)))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, position: int) -> str | None:
        return self.names[int(self.codes[position])]


Column = NDArray[Any] | Texts
# A column of decisions, which can be missing, holds 1, 0 or NaN.
Columns = dict[str, Any]


def _joined(parts: Sequence[Column]) -> Column:
    """Return several columns end to end. The codes of texts are moved past the earlier names."""
    texts = [part for part in parts if isinstance(part, Texts)]
    if not texts:
        return np.concatenate([np.asarray(part) for part in parts])
    offsets = np.cumsum([0, *(len(part.names) for part in texts)])
    codes = [part.codes + offset for part, offset in zip(texts, offsets, strict=False)]
    return Texts(tuple(name for part in texts for name in part.names), np.concatenate(codes))


def stacked(tables: Sequence[Columns]) -> Columns:
    """Return the rows of several tables. A column of numbers that one lacks is missing there."""
    if len(tables) == 1:
        return tables[0]
    names = dict.fromkeys(name for table in tables for name in table)
    return {
        name: _joined(
            [table[name] if name in table else np.full(length(table), np.nan) for table in tables]
        )
        for name in names
    }


def rows_at(table: Columns, positions: Ints) -> Columns:
    """Return some of a table's rows."""
    return {
        name: Texts(c.names, c.codes[positions]) if isinstance(c, Texts) else c[positions]
        for name, c in table.items()
    }


def length(table: Columns) -> int:
    """Return the number of rows."""
    return len(next(iter(table.values())))
