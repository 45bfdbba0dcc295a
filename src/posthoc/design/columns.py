"""A user's table, read one column at a time as numbers or as labels."""

import fnmatch
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from posthoc import limits
from posthoc.arrays import Floats, Ints
from posthoc.errors import InputError, counted, listing, not_found
from posthoc.reading.numbers import (
    PLAIN,
    MissingCodes,
    cell_text,
    is_missing,
    parse,
    readings,
    widen,
)
from posthoc.reading.source import Source

_NUMBER = re.compile(r"(\d+(?:\.\d+)?)")


def as_frame(data: Any) -> pd.DataFrame:
    """Accept a pandas, Polars or Arrow table, or a mapping of columns of any lengths."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, Mapping):
        columns = [_as_series(name, values) for name, values in data.items()]
        if not columns:
            raise InputError("The mapping is empty: give two or more samples.")
        frame = pd.concat(columns, axis=1)
        frame.columns = pd.Index(list(data), tupleize_cols=False)
        return frame
    library = type(data).__module__.partition(".")[0]
    if library == "polars" and hasattr(data, "get_columns"):
        return as_frame({column.name: _from_polars(column) for column in data.get_columns()})
    if library == "pyarrow" and hasattr(data, "column_names"):
        return pd.DataFrame(data.to_pandas())
    raise InputError(
        f"The data must be a table or a mapping of samples, not {type(data).__name__}. "
        "To load a file, use posthoc.read."
    )


def _as_series(name: object, values: Any) -> "pd.Series[Any]":
    try:
        if isinstance(values, str | Mapping) or np.ndim(values) != 1:
            raise ValueError
        return pd.Series(values).reset_index(drop=True)
    except (TypeError, ValueError):
        raise InputError(f"The sample {name!r} must be a flat sequence of values.") from None


def _from_polars(column: Any) -> Any:
    if type(column.dtype).__name__ == "Enum":
        return pd.Categorical(column.to_list(), column.dtype.categories.to_list())
    return column.to_numpy()


def _column_name(key: Hashable) -> str:
    return "_".join(map(cell_text, key)) if isinstance(key, tuple) else cell_text(key)


def _folded(text: str) -> str:
    if text.isascii():
        return "".join(text.lower().split())
    visible = (c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf")
    return "".join("".join(visible).casefold().split())


def natural_key(label: str) -> tuple[Any, ...]:
    """Sort numbers by value, and text with 2 before 10."""
    if number := readings(label):
        return 0, next(iter(number.values())), label
    parts = _NUMBER.split(label.casefold())
    return 1, [float(part) if i % 2 else part for i, part in enumerate(parts)], label


def lookalikes(labels: Iterable[str], owner: str) -> list[str]:
    """Warn of labels that may be one label typed in two ways."""
    alike = defaultdict(list)
    for label in labels:
        plain = label.replace(".", "", 1).isdecimal() and len(label) < 16
        alike[float(label) if plain else _folded(label)].append(label)
    return [
        f"{listing(group)} in {owner} differ only in case, spaces or zeros, and are kept apart. "
        "If they mean the same, correct the data."
        for group in alike.values()
        if len(group) > 1
    ]


class Columns:
    """Finds columns by name and converts them, noting everything that it sets aside."""

    def __init__(self, data: Any, missing: object) -> None:
        frame = as_frame(data)
        self.padding = [0] * frame.shape[1]
        if isinstance(data, Mapping):
            self.padding = [len(frame) - len(values) for values in data.values()]
        limits.check(len(frame), limits.ROWS, "rows", "Analyse a sample of them.")
        self.frame, self.source, self.codes = frame, Source.of(frame.attrs), MissingCodes(missing)
        if self.source.decimal or self.source.missing or len(self.source.runs) > 1:
            self.frame = pd.DataFrame(frame)  # pandas would copy the record for every column.
        self._keys = frame.columns.tolist()
        self.names = [_column_name(key) for key in self._keys]
        self._positions = defaultdict(list)
        for position, name in enumerate(self.names):
            self._positions[name].append(position)
        self._missing: dict[str, Counter[str]] = defaultdict(Counter)
        self.dropped: list[str] = []
        self.warnings: list[str] = []

    def find(self, name: Hashable) -> int:
        """The position of a column, despite case and spaces where that is unambiguous."""
        text = _column_name(name)
        found = self._positions.get(text) or [
            i for i, candidate in enumerate(self.names) if _folded(candidate) == _folded(text)
        ]
        if not found:
            guessed = f" Guessed: {'; '.join(self.source.guesses)}." * bool(self.source.guesses)
            raise InputError(f"{not_found('column', text, self.names)}{guessed}")
        if len(found) > 1:
            raise InputError(
                f"The name {text!r} fits columns {listing(i + 1 for i in found)}. Rename one of "
                "them or, if the header has two rows, say so with --header (header=)."
            )
        return found[0]

    def find_all(self, names: Sequence[Hashable], taken: Sequence[int] = ()) -> list[int]:
        """As `find`; a pattern such as "gene*" stands for the fitting columns not yet `taken`."""
        positions = []
        for name in names:
            fitting = []
            if isinstance(name, str) and name not in self._positions and set(name) & set("*?"):
                fitting = [c for c in self.names if fnmatch.fnmatchcase(c.lower(), name.lower())]
            expanded = [i for i in map(self.find, fitting) if i not in taken]
            positions += expanded or [self.find(name)]
        return positions

    def row(self, position: int) -> str:
        """Name the row at a position."""
        return self.source.row(self.frame.index[position])

    def _series(self, position: int) -> "pd.Series[Any]":
        if self.frame.columns.is_unique:  # The quicker way.
            return self.frame[self._keys[position]]
        return self.frame.iloc[:, position]

    def read_as_missing(self) -> list[str]:
        """How often each spelling or code stood for a missing value, in the columns used."""
        items = []
        for spelling, counts in self._missing.items():
            where = listing(counts, 3)
            items.append(
                f"{counted(counts.total(), 'cell')} of {where} with {spelling!r} as missing"
            )
        return items

    def numbers(self, position: int) -> Floats:
        """A column as floats, with NaN for missing. Any other text, or infinity, is an error."""
        series, name = self._series(position), self.names[position]
        spellings: Counter[str] = Counter()
        if series.dtype.kind not in "fiub":
            values = self._text_as_numbers(series, name, spellings)
        elif series.dtype.kind == "f" and getattr(series.dtype, "itemsize", 8) < 8:
            values = widen(series.to_numpy(np.float32, na_value=np.nan))
        elif isinstance(series.dtype, np.dtype):
            values = np.array(series.values, dtype=float)
        else:
            values = series.to_numpy(float, copy=True, na_value=np.nan)
        spellings += self.codes.blank(values)
        largest = np.fmax.reduce(np.abs(values), initial=0)
        if largest > limits.MAGNITUDE or 0 < largest < 1 / limits.MAGNITUDE:
            at = int(np.nanargmax(np.abs(values)))
            remedy = "Correct it." if np.isinf(largest) else "Change the unit of measurement."
            raise InputError(f"Column {name!r}, {self.row(at)}, holds {values[at]:g}. {remedy}")
        for spelling, count in [*spellings.items(), *self.source.missing.get(name, {}).items()]:
            self._missing[spelling][name] += count
        return values

    def _text_as_numbers(
        self, series: "pd.Series[Any]", name: str, spellings: Counter[str]
    ) -> Floats:
        absent, labelled = series.isna().tolist(), self.source.codes.get(name, {})
        cells = [
            "" if gone else cell_text(int(cell) if isinstance(cell, bool) else cell).strip()
            for cell, gone in zip(series.tolist(), absent, strict=True)
        ]
        if labelled:
            cells = [cell_text(labelled.get(cell, cell)) for cell in cells]
        if self.codes.texts:
            spellings.update(cell for cell in cells if cell in self.codes.texts)
            cells = ["" if cell in self.codes.texts else cell for cell in cells]
        parsed = parse(cells, self.source.decimal.get(name, PLAIN))
        if parsed.bad is not None:
            raise InputError(
                f"Column {name!r}, {self.row(parsed.bad)}, holds {cells[parsed.bad][:60]!r}, "
                f"{parsed.reason}."
            )
        spellings.update(parsed.spellings)
        return parsed.values

    def labels(self, position: int, factor: bool = True) -> tuple[Ints, list[str]]:
        """Each row's level (−1 for none) and the levels in order. Subjects are not a `factor`."""
        series, name = self._series(position), self.names[position]
        codes, uniques = pd.factorize(series)
        if factor:
            limits.check(
                len(uniques),
                limits.GROUPS,
                f"levels of {name!r}",
                "If it identifies subjects or holds measurements, it is not the factor.",
            )
        texts = [cell_text(value) for value in uniques.tolist()]
        if len(set(texts)) < len(texts):
            twice = Counter(texts).most_common(1)[0][0]
            raise InputError(f"Column {name!r} holds {twice!r} both as a number and as text.")
        declared = self.codes.texts if factor else set()
        order = [i for i, text in enumerate(texts) if text.strip() and text not in declared]
        if factor and isinstance(series.dtype, pd.CategoricalDtype):
            ranks = series.dtype.categories.get_indexer(
                pd.Index(list(uniques), tupleize_cols=False)
            )
            order.sort(key=lambda i: ranks[i])
        elif factor:
            order.sort(key=lambda i: natural_key(texts[i]))
        recode = np.full(len(texts) + 1, -1)
        recode[order] = np.arange(len(order))
        return recode[codes], [texts[i] for i in order]

    def check_levels(self, levels: Sequence[str], name: str) -> None:
        """Warn of levels in use that may not be what they seem."""
        self.warnings += lookalikes(levels, repr(name))
        self.warnings += [
            f"{level!r} in {name!r} is treated as a level. If it marks a missing value, say so "
            "with --missing (missing=)."
            for level in levels
            if is_missing(level) and level.casefold() not in ("none", "-")
        ]
