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

Order = Sequence[Any] | Mapping[Any, Sequence[Any]] | None

_DIGITS = re.compile(r"(\d+(?:\.\d+)?)")
# A number between words. A hyphen after a letter or digit joins them, and is no sign.
_QUANTITY = re.compile(r"(\D*?)((?<![^\W_])[-+−])?(\d+(?:[.,]\d+)?)(\D*)")
_SECONDS = {
    name: size
    for size, names in {
        1e-3: "ms",
        1: "s sec second",
        60: "min minute",
        3600: "h hr hour",
        86400: "d day",
        604800: "w wk week",
        2629800: "mo month",
        31557600: "y yr year",
    }.items()
    for name in names.split()
}
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1, "k": 1e3}
_METRIC = re.compile(r"([pnuµμmk]?)((?:M|mol|g|[lL]|m|Hz|Gy|V|U)(?:/\w+)?)")
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}.*|.*\b[A-Za-z]{3,9}\.?[ ,-]+(\d\d?,? )?\d{4}")
_DATE_FORMS = (
    *("ISO8601", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y"),
    *("%Y/%m/%d", "%d-%m-%Y", "%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"),
    *("%b %Y", "%B %Y"),
)


def _quantity(label: str) -> tuple[str, float, float] | None:
    """What a label measures, its number, and the size of its unit."""
    if number := readings(label):
        return "", next(iter(number.values())), 1.0
    if not (found := _QUANTITY.fullmatch(label)):
        return None
    before, after = found[1].strip(" _"), found[4].strip(" _")
    value = float(found[3].replace(",", ".")) * (-1 if found[2] in ("-", "−") else 1)
    # One letter before a number, as in "S1" or "D2", names a thing more often than a time.
    word = (after if not before else before if len(before) > 1 and not after else "").casefold()
    if size := _SECONDS.get(word) or _SECONDS.get(word.removesuffix("s") if len(word) > 2 else ""):
        return "time", value, size
    if metric := _METRIC.fullmatch(after):
        return f"{before.casefold()} {metric[2]}", value, _PREFIXES[metric[1]]
    return f"{before} {after}".casefold(), value, 1.0


def _dates(labels: Sequence[str]) -> list[float] | None:
    """Days from the first, if all are dates and every way to read them gives one order."""
    if not all(map(_DATE.fullmatch, labels)):
        return None
    each = (pd.to_datetime(list(labels), format=f, errors="coerce", utc=True) for f in _DATE_FORMS)
    days = [((d - d.min()) / pd.Timedelta(days=1)).to_numpy() for d in each if d.notna().all()]
    agree = days and all((reading.argsort() == days[0].argsort()).all() for reading in days)
    return days[0].tolist() if agree else None


def level_values(labels: Sequence[str], originals: Sequence[Any] = ()) -> list[float] | None:
    """A number for each level, if all are numbers, dates, durations or amounts of one kind."""
    if originals and all(isinstance(x, datetime.timedelta) for x in originals):
        return [x.total_seconds() / 86400 for x in originals]
    found = [quantity for label in labels if (quantity := _quantity(label))]
    kinds = {kind for kind, value, _ in found if kind or value}  # A bare zero fits any unit.
    if len(found) < len(labels) or len(kinds) > 1:
        return _dates(labels)
    unit = min((size for _, value, size in found if value), default=1)
    values = [value * size / unit for _, value, size in found]
    return values if len(set(values)) == len(values) else None


def _natural_key(label: str) -> tuple[Any, ...]:
    if number := readings(label):
        return 0, next(iter(number.values())), label
    parts = _DIGITS.split(label.casefold())
    return 1, [float(part) if i % 2 else part for i, part in enumerate(parts)], label


def sorted_levels(labels: Sequence[str], values: Sequence[float] | None) -> list[int]:
    """By value, or else by name with 2 before 10. Amounts among other labels keep their order."""
    if values is not None:
        return sorted(range(len(labels)), key=values.__getitem__)
    order = sorted(range(len(labels)), key=lambda i: _natural_key(labels[i]))
    kinds: dict[str, list[tuple[float, int, int]]] = {}
    for place, i in enumerate(order):
        if quantity := _quantity(labels[i]):
            kinds.setdefault(quantity[0], []).append((quantity[1] * quantity[2], place, i))
    for amounts in kinds.values():
        for (_, place, _), (_, _, i) in zip(amounts, sorted(amounts), strict=True):
            order[place] = i
    return order


def normal(text: str) -> str:
    """One form for the two ways in which Unicode can write an accented letter."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def locate(label: object, levels: Sequence[str]) -> int | None:
    """The position of a level that a user names, if there is one."""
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
    """As `locate`, but a level that is not there is an error."""
    if (found := locate(label, levels)) is None:
        text = ", ".join(map(cell_text, label)) if isinstance(label, tuple) else cell_text(label)
        raise not_found("group", text, levels)
    return found


class Ordering:
    """The user's `order`. One flat list orders every column whose levels it names."""

    def __init__(self, order: Order) -> None:
        if isinstance(order, str | set | frozenset) or not (
            order is None or hasattr(order, "__iter__")
        ):
            raise InputError(
                "order takes a list of levels, or a mapping of factors to such lists.",
                option="order",
            )
        self._named = (
            {cell_text(k): list(v) for k, v in order.items()} if isinstance(order, Mapping) else {}
        )
        self._flat = [] if order is None or isinstance(order, Mapping) else list(order)
        self._unused, self._seen = set(range(len(self._flat))), list[str]()
        self._columns: list[str] = []

    def of(self, name: str, levels: Sequence[str], complete: bool = True) -> list[Any] | None:
        """The entries that order this column, which may also name levels that it lacks."""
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
            find_level(entries[places.index(None)], levels)
        return entries

    def positions(self, name: str, levels: Sequence[str]) -> list[int] | None:
        """The levels' positions in the user's order, if there is one for this factor."""
        places = (locate(entry, levels) for entry in self.of(name, levels) or ())
        return [place for place in dict.fromkeys(places) if place is not None] or None

    def check_used(self) -> None:
        """Refuse an order that has ordered nothing."""
        if unknown := [name for name in self._named if name not in self._columns]:
            raise not_found("factor", unknown[0], self._columns, option="order")
        for i in sorted(self._unused):
            find_level(self._flat[i], self._seen)
        if self._unused:
            rest = [
                level for level in self._seen if all(locate(e, [level]) is None for e in self._flat)
            ]
            raise InputError(
                f"order must name every level of a factor, and leaves out {listing(rest)}.",
                option="order",
            )
