"""The order of a factor's levels: by the values of their labels, or as the user says."""

import datetime
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from posthoc.errors import InputError, listing, not_found
from posthoc.readers.numbers import cell_text, readings
from posthoc.readers.quantities import quantity_of

Order = Sequence[Any] | Mapping[Any, Sequence[Any]] | None

_DIGITS = re.compile(r"(\d+(?:\.\d+)?)")


def _natural_key(label: str) -> tuple[Any, ...]:
    if number := readings(label):
        return 0, next(iter(number.values())), label
    parts = _DIGITS.split(label.casefold())
    return 1, [float(part) if i % 2 else part for i, part in enumerate(parts)], label


def sorted_levels(labels: Sequence[str], values: Sequence[float] | None) -> list[int]:
    """Return the order of levels: by value, or else by name with 2 before 10.

    Amounts among other labels, such as "500 nM" and "1 µM", are ordered among themselves.
    """
    if values is not None:
        return sorted(range(len(labels)), key=values.__getitem__)
    order = sorted(range(len(labels)), key=lambda i: _natural_key(labels[i]))

    # The amounts of each kind change places only with each other.
    kinds: dict[str, dict[int, float]] = {}
    for i in order:
        if quantity := quantity_of(labels[i]):
            kind, value, unit = quantity
            kinds.setdefault(kind, {})[i] = value * unit
    for amounts in kinds.values():
        places = [place for place, i in enumerate(order) if i in amounts]
        for place, i in zip(places, sorted(amounts, key=amounts.__getitem__), strict=True):
            order[place] = i
    return order


def normal(text: str) -> str:
    """Return one form for the two ways in which Unicode can write an accented letter.

    Half of a surrogate pair, which no file can hold, is spelt out.
    """
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.encode(errors="backslashreplace").decode())


def locate(label: object, levels: Sequence[str]) -> int | None:
    """Return the position of a level that a user names, if there is one."""
    texts = [cell_text(label)]
    if isinstance(label, tuple):
        texts.insert(0, ", ".join(map(cell_text, label)))
    elif isinstance(label, datetime.date | np.datetime64):
        texts.append(str(pd.Timestamp(label)))
    elif isinstance(label, datetime.timedelta | np.timedelta64):
        texts.append(str(pd.Timedelta(label)))
    texts += [texts[-1].removesuffix(" 00:00:00"), f"{texts[-1]} 00:00:00"]
    return next((levels.index(text) for text in map(normal, texts) if text in levels), None)


def find_level(label: object, levels: Sequence[str]) -> int:
    """Return the position of a level that a user names. One that is not there is an error."""
    if (found := locate(label, levels)) is None:
        text = ", ".join(map(cell_text, label)) if isinstance(label, tuple) else cell_text(label)
        raise not_found("group", text, levels)
    return found


class Ordering:
    """The user's `order`. One flat list orders every column whose levels it names."""

    def __init__(self, order: Order) -> None:
        has_an_order = hasattr(order, "__iter__") and not isinstance(order, str | set | frozenset)
        if order is not None and not has_an_order:
            raise InputError(
                "order takes a list of levels, or a mapping of factors to such lists.",
                option="order",
            )
        if isinstance(order, Mapping):
            self._named = {cell_text(k): list(v) for k, v in order.items()}
        else:
            self._named = {}
        self._flat = [] if order is None or isinstance(order, Mapping) else list(order)
        self._unused = set(range(len(self._flat)))
        self._seen: list[str] = []
        self._columns: list[str] = []

    @property
    def is_given(self) -> bool:
        """Whether the user ordered anything."""
        return bool(self._named or self._flat)

    def of(self, name: str, levels: Sequence[str], complete: bool = True) -> list[Any] | None:
        """Return the entries that order this column, which may also name levels that it lacks."""
        self._seen += levels
        self._columns.append(name)
        entries = self._named.get(name, self._flat)
        places = [locate(entry, levels) for entry in entries]
        absent = [level for i, level in enumerate(levels) if i not in places]
        if name not in self._named and absent:
            # It may be about another factor that shares a label with this one.
            return None
        if absent:
            raise InputError(
                f"order leaves out {listing(absent)} of {name!r}: name every level.", option="order"
            )
        if name not in self._named:
            self._unused -= {
                i for i, place in enumerate(places) if place is not None or not complete
            }
        elif complete and None in places:
            find_level(entries[places.index(None)], levels)  # This refuses the unknown entry.
        return entries

    def positions(self, name: str, levels: Sequence[str]) -> list[int] | None:
        """Return the levels' positions in the user's order, if there is one for this factor."""
        places = (locate(entry, levels) for entry in self.of(name, levels) or ())
        return [place for place in dict.fromkeys(places) if place is not None] or None

    def check_used(self) -> None:
        """Refuse an order that has ordered nothing."""
        if unknown := [name for name in self._named if name not in self._columns]:
            raise not_found("factor", unknown[0], self._columns, option="order")
        for i in sorted(self._unused):
            find_level(self._flat[i], self._seen)  # This refuses an entry that is no level.
        if self._unused:
            rest = [
                level for level in self._seen if all(locate(e, [level]) is None for e in self._flat)
            ]
            raise InputError(
                f"order must name every level of a factor, and leaves out {listing(rest)}.",
                option="order",
            )
