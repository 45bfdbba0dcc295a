"""A user's table, read one column at a time as numbers or as labels."""

import contextlib
import fnmatch
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from posthoc import limits
from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.design import Factor
from posthoc.design.input_data import InputTable
from posthoc.design.level_order import Ordering, normal, sorted_levels
from posthoc.errors import InputError, counted, listing, not_found
from posthoc.readers.grid import UNCALCULATED
from posthoc.readers.headings import is_unit_suffix
from posthoc.readers.numbers import (
    BEYOND_LIMIT,
    PLAIN,
    MissingCodes,
    cell_text,
    is_missing,
    parse,
    readings,
    widen,
)
from posthoc.readers.provenance import Provenance
from posthoc.readers.quantities import level_values

# Beyond so many columns, NumPy reads them as one block.
_MANY = 30
# Up to so many rows, plain Python finds the labels sooner than pandas does.
_SHORT = 200
_ANSWERS = {
    **dict.fromkeys(("no", "n", "false", "nein", "non", "nee"), 0),
    **dict.fromkeys(("yes", "y", "true", "ja", "oui", "sí", "si"), 1),
}


def _column_name(key: Hashable) -> str:
    if type(key) is str:
        return normal(key)
    return normal("_".join(map(cell_text, key)) if isinstance(key, tuple) else cell_text(key))


def _folded(text: str) -> str:
    """Return a text without its case, its spaces and its invisible characters."""
    if text.isascii():
        return "".join(text.lower().split())
    visible = (c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf")
    return "".join("".join(visible).casefold().split())


def lookalikes(labels: Iterable[str], owner: str) -> list[str]:
    """Warn of labels that may be one label typed in two ways."""
    alike = defaultdict(list)
    for label in labels:
        plain = label.replace(".", "", 1).isdecimal() and len(label) < 16
        alike[float(label) if plain else _folded(label).rstrip(".,;:")].append(label)
    return [
        f"{listing(group)} in {owner} differ only in case, spaces, zeros or closing punctuation, "
        "and are kept apart. If they mean the same, correct the data."
        for group in alike.values()
        if len(group) > 1
    ]


def _factorised(series: "pd.Series[Any]") -> tuple[Ints, list[Any]]:
    """Return codes and labels as `pandas.factorize` does, but sooner for a short column of text."""
    if len(series) <= _SHORT and series.dtype.kind == "O":
        cells = np.asarray(series.array).tolist()
        numbers: dict[str, int] = {}
        if set(map(type, cells)) == {str}:
            return np.array([numbers.setdefault(cell, len(numbers)) for cell in cells]), [*numbers]
    codes, uniques = pd.factorize(series)
    return codes, uniques.tolist()


class Columns:
    """Finds columns by name and converts them, noting everything that it sets aside."""

    def __init__(self, table: InputTable, missing: object, ordering: Ordering) -> None:
        frame = table.frame
        self.ordering = ordering
        self.padding = table.padding or [0] * frame.shape[1]
        self.is_frame = not table.padding
        limits.check(len(frame), limits.ROWS, "rows", "Analyse a sample of them.")
        self.frame = frame
        self.source = Provenance.of(frame.attrs).for_rows(len(frame))
        self.codes = MissingCodes(missing)
        if frame.attrs:
            self.frame = pd.DataFrame(frame)  # pandas would copy the attributes for every column.
        self._keys = frame.columns.tolist()
        plain = set(map(type, self._keys)) == {str} and "".join(self._keys).isascii()
        self.names: list[str] = list(self._keys if plain else map(_column_name, self._keys))
        self._positions = dict(zip(self.names, range(len(self.names)), strict=True))
        counts = Counter(self.names if len(self._positions) < len(self.names) else ())
        self._repeated = {name for name, count in counts.items() if count > 1}
        self._missing: dict[str, Counter[str]] = defaultdict(Counter)
        self.ranked = False  # Whether only the values' order counts.
        # The limits in cells such as "<0.5", each after whether the value lies below it.
        self.limits: set[tuple[bool, str]] = set()
        self._taken: dict[int, pd.Series[Any]] = {}
        self.codings: list[str] = []  # The numbers that words were taken for.
        self.warnings = [*table.warnings, *self.source.warnings]

    def find(self, name: Hashable) -> int:
        """Return the position of a column, despite case and spaces where that is unambiguous."""
        text = _column_name(name)
        if text in self._positions and text not in self._repeated:
            return self._positions[text]

        found = [i for i, candidate in enumerate(self.names) if candidate == text]
        if not found:
            found = [i for i, other in enumerate(self.names) if _folded(other) == _folded(text)]
        if not found:  # The name without the unit that a second header row added to it.
            found = [
                i
                for i, name in enumerate(self.names)
                if name.startswith(text) and is_unit_suffix(name[len(text) :])
            ]

        levels = [_column_name(level) for level in self.frame.index.names if level is not None]
        if not found and text in levels:
            return self._from_index(text)
        if not found:  # A name among the first column's cells shows that the header lies lower.
            in_a_cell = bool(self.names) and text in self._series(0).head(100_000).astype(str).array
            raise InputError(
                f"{not_found('column', text, self.names + levels)}{self.source.advice(in_a_cell)}"
            )
        if len(found) > 1:
            raise InputError(
                f"The name {text!r} fits columns {listing(i + 1 for i in found)}. Rename one of "
                "them or, if the header has two rows, say so with --header (header=)."
                + self.source.several_tables(),
                option="header",
            )
        return found[0]

    def _from_index(self, name: str) -> int:
        """Add a named level of the index as a column."""
        index = self.frame.index
        level = index.get_level_values([*map(_column_name, index.names)].index(name))
        self.frame = self.frame.copy(deep=False)
        self.frame.insert(len(self._keys), name, level.array, allow_duplicates=True)
        self._positions[name] = len(self._keys)
        self._keys = self.frame.columns.tolist()
        self.padding = [*self.padding, 0]
        self.names.append(name)
        return len(self.names) - 1

    def find_all(self, names: Sequence[Hashable], taken: Sequence[int] = ()) -> list[int]:
        """Return the positions of columns. A pattern such as "gene*" fits those not yet `taken`."""
        if not self._repeated and set(map(type, names)) == {str}:  # Quick, for thousands of names.
            with contextlib.suppress(KeyError):
                return [self._positions[name] for name in names]  # type: ignore[index]

        barred = set(taken)
        if self.source.transposed:  # Its first column holds the samples' names.
            barred.add(0)
        positions = []
        for name in names:
            fitting = []
            if isinstance(name, str) and name not in self._positions and set(name) & set("*?"):
                fits = re.compile(fnmatch.translate(name), re.I).match
                fitting = [
                    i for i, other in enumerate(self.names) if fits(other) and i not in barred
                ]
            if self._repeated:
                for i in fitting:
                    self.find(self.names[i])  # This refuses a name that two columns have.
            positions += fitting or [self.find(name)]
        return positions

    def keep(self, rows: Bools) -> None:
        """Narrow the table to some of its rows, which keep their names."""
        self.frame = self.frame[rows]
        self._taken.clear()

    def row(self, position: int) -> str:
        """Name the row at a position."""
        return self.source.row(self.frame.index[position])

    def _series(self, position: int) -> "pd.Series[Any]":
        if position not in self._taken:
            # By its name is the quicker way.
            unique = not self._repeated and self.frame.columns.is_unique
            column = self.frame[self._keys[position]] if unique else self.frame.iloc[:, position]
            self._taken[position] = column
        return self._taken[position]

    def read_as_missing(self) -> list[str]:
        """Return phrases for the rows that were no data, and for the codes read as missing."""
        items = list(self.source.dropped)
        for spelling, counts in self._missing.items():
            where = listing(counts, 3)
            items.append(
                f"{counted(counts.total(), 'cell')} of {where} with {spelling!r} as missing"
            )
        return items

    def numbers(self, position: int) -> Floats:
        """Return a column as floats, with NaN for missing.

        Any other text, or infinity, is an error.
        """
        series = self._series(position)
        name = self.names[position]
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

        # Refuse sizes that the arithmetic cannot hold. Values such as ">9" stand as infinite.
        checked = values
        if self.limits and series.dtype.kind not in "fiub":
            checked = values[np.isfinite(values)]
        largest = np.fmax.reduce(np.abs(checked), initial=0)
        if largest > limits.MAGNITUDE or 0 < largest < 1 / limits.MAGNITUDE:
            at = int(np.nanargmax(np.abs(values)))
            remedy = "Correct it." if np.isinf(largest) else "Change the unit of measurement."
            raise InputError(f"Column {name!r}, {self.row(at)}, holds {values[at]:g}. {remedy}")

        for spelling, count in [*spellings.items(), *self.source.missing.get(name, {}).items()]:
            self._missing[spelling][name] += count
        return values

    def many_numbers(self, positions: Sequence[int]) -> tuple[Floats, dict[int, InputError]]:
        """Several columns as (columns, rows), and the reason for each that could not be read."""
        values = np.full((len(positions), len(self.frame)), np.nan)
        unreadable = {}
        rest = np.arange(len(positions))
        if len(positions) > _MANY:  # Take the plain columns as one block.
            at = np.array(positions)
            dtypes = self.frame.dtypes.to_numpy()[at]
            plain = (dtypes == np.dtype(float)) | (dtypes == np.dtype(int))
            values[plain] = self.frame.iloc[:, at[plain]].to_numpy(float).T
            largest = np.fmax.reduce(np.abs(values), axis=1, initial=0)
            plain &= largest <= limits.MAGNITUDE
            plain &= (largest >= 1 / limits.MAGNITUDE) | (largest == 0)
            if self.codes.numbers:
                plain &= ~np.isin(values, [*self.codes.numbers]).any(1)
            if self.source.missing:
                plain &= [self.names[i] not in self.source.missing for i in positions]
            rest = np.flatnonzero(~plain)

        for i in rest.tolist():
            position = positions[i]
            try:
                values[i] = self.numbers(position)
            except InputError as error:
                values[i] = np.nan
                unreadable[i] = error
        return values, unreadable

    def _text_as_numbers(
        self, series: "pd.Series[Any]", name: str, spellings: Counter[str]
    ) -> Floats:
        """Return a column of text as numbers, and count each spelling of missing in `spellings`."""
        absent = series.isna().tolist()
        labelled = self.source.codes.get(name, {})

        # True and False count as 1 and 0.
        given = [int(cell) if isinstance(cell, bool) else cell for cell in series.tolist()]
        cells = [
            "" if gone else cell_text(x).strip() for x, gone in zip(given, absent, strict=True)
        ]
        if labelled:
            cells = [cell_text(labelled.get(cell, cell)) for cell in cells]
        if self.codes.texts:
            spellings.update(cell for cell in cells if cell in self.codes.texts)
            cells = ["" if cell in self.codes.texts else cell for cell in cells]
        mark = self.source.decimal.get(name, PLAIN)

        # For ranks, "<0.5" lies below every measured value, and ">9" above.
        beyond = [BEYOND_LIMIT.fullmatch(cell) if self.ranked else None for cell in cells]
        measured = ["" if found else cell for cell, found in zip(cells, beyond, strict=True)]
        parsed = parse(measured, mark)
        if parsed.bad is not None:
            self._refuse_uncalculated(name, cells)
            way = self.source.several_tables()
            if not way and "header" in self.source.options and parsed.option != "method":
                way = " If that row is no data, see --first-row, --last-row and --cells."
            if not any(map(readings, cells[:200])):
                way += (
                    " For two answers, list no and then yes with --order (order=). For more "
                    "ordered categories, add method 'brunner-munzel'."
                )
            raise InputError(
                f"Column {name!r}, {self.row(parsed.bad)}, holds {cells[parsed.bad][:60]!r}, "
                f"{parsed.reason}.{way}",
                option=parsed.option,
            )

        for row, found in enumerate(beyond):
            if found:
                is_below = found[1] in "<≤"
                self.limits.add((is_below, found[2]))
                parsed.values[row] = -np.inf if is_below else np.inf
        spellings.update(parsed.spellings)
        return parsed.values

    def _refuse_uncalculated(self, name: str, cells: Sequence[str]) -> None:
        places = [
            cell.removeprefix(UNCALCULATED) for cell in cells if cell.startswith(UNCALCULATED)
        ]
        if places:
            first = next(i for i, cell in enumerate(cells) if cell.startswith(UNCALCULATED))
            raise InputError(
                f"Column {name!r}, {self.row(first)}, holds {cells[first]!r}: "
                f"{counted(len(places), 'formula')} ({', '.join(places[:12])}) "
                f"{'was' if len(places) == 1 else 'were'} never calculated. Open the file in a "
                "spreadsheet, recalculate it and save it."
            )

    def _distinct(self, position: int) -> tuple[Ints, list[str], list[Any]]:
        """Return each row's label (−1 for none), the labels, and the values that they stand for."""
        series = self._series(position)
        name = self.names[position]
        try:
            codes, originals = _factorised(series)
        except TypeError:
            raise InputError(
                f"Column {name!r} holds lists or other collections. Give each row one label."
            ) from None

        texts = [cell_text(value) for value in originals]
        if len(set(texts)) < len(texts):
            twice = Counter(texts).most_common(1)[0][0]
            raise InputError(f"Column {name!r} holds {twice!r} both as a number and as text.")
        if any(text.startswith(UNCALCULATED) for text in texts):
            self._refuse_uncalculated(name, series.astype(object).map(str).tolist())

        # Spellings of one label are merged into the first. The others are left blank.
        first: dict[str, int] = {}
        merged = [first.setdefault(normal(text), i) for i, text in enumerate(texts)]
        if len(first) < len(texts):
            codes = np.array([*merged, -1])[codes]
        labels = [normal(text) if merged[i] == i else "" for i, text in enumerate(texts)]
        return codes, labels, originals

    def subjects(self, position: int, combined: bool) -> tuple[Ints, list[str]]:
        """Return each row's subject (−1 for none) and their labels.

        If a subject's rows are to be `combined`, a label such as NA is no subject, because its rows
        would be averaged as if they were one.
        """
        codes, texts, _ = self._distinct(position)
        name = self.names[position]
        kept = [i for i, text in enumerate(texts) if text.strip()]
        for i in [i for i in kept if not texts[i][-1].isdecimal() and is_missing(texts[i])]:
            if combined or texts[i] in self.codes.texts:
                kept.remove(i)
                self.warnings.append(f"{texts[i]!r} in {name!r} is read as no subject.")
            else:
                self.warnings.append(
                    f"{texts[i]!r} in {name!r} is treated as a subject. If it marks a missing "
                    "one, say so with --missing (missing=)."
                )
        return _recoded(codes, len(texts), kept), [texts[i] for i in kept]

    def factor(
        self, position: int, within: bool = False, most: int = limits.GROUPS
    ) -> tuple[Factor, Ints]:
        """Return a column as levels in order, and each row's level (−1 for none)."""
        codes, texts, originals = self._distinct(position)
        name = self.names[position]
        remedy = "If it identifies subjects or holds measurements, it is not the factor."
        if within:
            remedy += (
                " If it holds times, compare each subject's --curve (curve=), such as its slope."
            )
        limits.check(len(texts), most, f"levels of {name!r}", remedy)
        kept = [i for i, text in enumerate(texts) if text.strip() and text not in self.codes.texts]
        labels = [texts[i] for i in kept]
        values = level_values(labels, [originals[i] for i in kept]) if kept else None

        # The order is the user's, or else that of a categorical column, or else a sorted one.
        order = self.ordering.positions(name, labels)
        dtype = self._series(position).dtype
        alphabetical = order is None and values is None
        if order is None and isinstance(dtype, pd.CategoricalDtype):
            ranks = dtype.categories.get_indexer(
                pd.Index([originals[i] for i in kept], tupleize_cols=False)
            )
            order = ranks.argsort().tolist()
            by_name = [labels[i] for i in order] == sorted(labels)
            alphabetical = alphabetical and by_name and not dtype.ordered
        elif order is None:
            order = sorted_levels(labels, values)

        spacing = None if values is None else tuple(values[i] for i in order)
        factor = Factor(name, tuple(labels[i] for i in order), within, spacing, alphabetical)
        return factor, _recoded(codes, len(texts), [kept[i] for i in order])

    def yes_and_no(self, positions: Sequence[int]) -> Floats | None:
        """Return columns of two words as 0 and 1, if the words or `order` say which is yes."""
        name = self.names[positions[0]]
        if self._series(positions[0]).dtype.kind in "fiub" or name in self.source.codes:
            return None
        columns = []
        for position in positions:
            codes, texts, _ = self._distinct(position)
            words = [text for text in texts if not (is_missing(text) or text in self.codes.texts)]
            if not 0 < len(words) <= 2 or any(map(readings, words)):
                return None

            coding = {word: _ANSWERS.get(word.casefold()) for word in words}
            if None in coding.values() or self.ordering.is_given:
                ordered = [*map(cell_text, self.ordering.of(name, words, complete=False) or ())]
                if len(ordered) == 2:
                    coding = {word: ordered.index(word) for word in words}
            if None in coding.values():
                return None

            # A row without a label has the code −1, and so takes the last entry.
            columns.append(np.array([*map(coding.get, texts), None], float)[codes])
            self.codings += [f"{word!r} counts as {number}" for word, number in coding.items()]
        return np.array(columns)

    def categories(self, positions: Sequence[int]) -> tuple[Floats, tuple[str, ...]] | None:
        """Return columns of ordered categories as 1, 2, ..., with the categories, or else None."""
        series = [self._series(position) for position in positions]
        name = self.names[positions[0]]
        if all(column.dtype.kind in "fiub" for column in series) or name in self.source.codes:
            return None

        # "None" is a category here, as in none, mild and severe.
        each = [self._distinct(position)[:2] for position in positions]
        seen = dict.fromkeys(text for _, texts in each for text in texts)
        labels = [
            t
            for t in seen
            if t not in self.codes.texts and (t.casefold() == "none" or not is_missing(t))
        ]
        others = [label for label in labels if not (readings(label) or is_missing(label))]
        if not others:
            return None

        # The order is the user's, or that of an ordered categorical column.
        dtype = series[0].dtype
        scale = self.ordering.of(name, labels, complete=False)
        if scale is None and isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
            scale = dtype.categories.tolist()
        if scale is None and all(map(BEYOND_LIMIT.fullmatch, others)):
            return None  # These are numbers, of which some lie beyond a limit of detection.
        steps = [normal(cell_text(step)) for step in scale or ()]
        if not steps or set(labels) - set(steps):
            raise InputError(
                f"Column {name!r} holds the categories {listing(labels)}. List them from the "
                "lowest to the highest with --order (order=).",
                option="order",
            )

        columns = []
        for codes, texts in each:
            numbers = [steps.index(text) + 1 if text in labels else np.nan for text in texts]
            # A row without a label has the code −1, and so takes the last entry.
            columns.append(np.array([*numbers, np.nan])[codes])
        return np.array(columns), tuple(steps)


def _recoded(codes: Ints, count: int, order: list[int]) -> Ints:
    """Return the codes renumbered to follow `order`, with −1 for those that it leaves out."""
    recode = np.full(count + 1, -1)
    recode[order] = np.arange(len(order))
    return recode[codes]


def doubtful_levels(levels: Sequence[str], name: str) -> list[str]:
    """Warn of levels in use that may not be what they seem."""
    return lookalikes(levels, repr(name)) + [
        f"{level!r} in {name!r} is treated as a level. If it marks a missing value, say so "
        "with --missing (missing=)."
        for level in levels
        if is_missing(level) and level.casefold() not in ("none", "-")
    ]
