"""Labels that are numbers, durations, amounts or dates."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from posthoc.readers.numbers import readings

# A number between words. A hyphen after a letter or digit joins them, and is no sign.
_QUANTITY = re.compile(r"(\D*?)((?<![^\W_])[-+−])?(\d+(?:[.,]\d+)?)(\D*)")
# The spellings of each unit, by its length in seconds. The last is its name.
_UNITS_OF_TIME = {
    1e-3: "ms millisecond",
    1: "s sec second",
    60: "min minute",
    3600: "h hr hour",
    86400: "d day",
    604800: "w wk week",
    2629800: "mo month",
    31557600: "y yr year",
}
_SECONDS = {name: size for size, names in _UNITS_OF_TIME.items() for name in names.split()}
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1, "k": 1e3}
_METRIC = re.compile(r"([pnuµμmk]?)((?:M|mol|g|[lL]|m|Hz|Gy|V|U)(?:/\w+)?)")
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}.*|.*\b[A-Za-z]{3,9}\.?[ ,-]+(\d\d?,? )?\d{4}")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE_FORMS = (
    *("ISO8601", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y"),
    *("%Y/%m/%d", "%d-%m-%Y", "%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"),
    *("%b %Y", "%B %Y"),
)


def _singular(word: str) -> str:
    """Return "day" of "days", but "ms" of "ms"."""
    return word.removesuffix("s") if len(word) > 2 else word


def quantity_of(label: str) -> tuple[str, float, float] | None:
    """Return what a label measures, its number, and the size of its unit."""
    if number := readings(label):
        return "", next(iter(number.values())), 1.0
    if not (found := _QUANTITY.fullmatch(label)):
        return None

    before = found[1].strip(" _")
    after = found[4].strip(" _")
    value = float(found[3].replace(",", ".")) * (-1 if found[2] in ("-", "−") else 1)
    # One letter before a number, as in "S1" or "D2", names a thing more often than a time.
    word = "" if len(before) == 1 or (before and after) else (before or after).casefold()
    if size := _SECONDS.get(word) or _SECONDS.get(_singular(word)):
        return "time", value, size
    if metric := _METRIC.fullmatch(after):
        return f"{before.casefold()} {metric[2]}", value, _PREFIXES[metric[1]]
    return f"{before} {after}".casefold(), value, 1.0


def are_dates(labels: Sequence[str]) -> bool:
    """Return whether all labels have the form of dates."""
    return all(map(_DATE.fullmatch, labels))


def _dates(labels: Sequence[str]) -> list[float] | None:
    """Days from the first, if all are dates and every way to read them gives one order."""
    if not are_dates(labels):
        return None
    days = []  # For each form that all the labels fit.
    for form in _DATE_FORMS:
        dates = pd.to_datetime(list(labels), format=form, errors="coerce", utc=True)
        if dates.notna().all():
            days.append(((dates - dates.min()) / pd.Timedelta(days=1)).to_numpy())
    orders = {tuple(each.argsort()) for each in days}
    return days[0].tolist() if len(orders) == 1 else None


def level_values(labels: Sequence[str], originals: Sequence[Any] = ()) -> list[float] | None:
    """Return a number for each level, if all are numbers, dates, durations or like amounts."""
    if originals and all(isinstance(x, datetime.timedelta) for x in originals):
        return [x.total_seconds() / 86400 for x in originals]
    found = [quantity for label in labels if (quantity := quantity_of(label))]
    kinds = {kind for kind, value, _ in found if kind or value}  # A bare zero fits any unit.
    if len(found) < len(labels) or len(kinds) > 1:
        return _dates(labels)

    # Express them all in the smallest unit that occurs.
    unit = min((size for _, value, size in found if value), default=1)
    values = [value * size / unit for _, value, size in found]
    return values if len(set(values)) == len(values) else None


def by_the_calendar(labels: Sequence[str]) -> list[str]:
    """Return names of months in turn, from the first that is given. Other labels stay as given."""
    months = [label[:3].casefold() for label in labels]
    if not set(months) <= set(_MONTHS):
        return [*labels]
    start = _MONTHS.index(months[0])
    in_turn = _MONTHS[start:] + _MONTHS[:start]
    return sorted(labels, key=lambda label: in_turn.index(label[:3].casefold()))


def unit_of_time(name: str, labels: Sequence[str]) -> str:
    """Return the unit of `level_values`, such as "day", if the labels or their name say it."""
    quantities = filter(None, map(quantity_of, labels))
    sizes = [size for kind, value, size in quantities if kind == "time" and value]
    if not sizes and are_dates(labels):
        return "day"
    words = map(_singular, re.findall(r"[^\W\d_]+", name.casefold()))
    # One letter, as in "Time (h)", is a unit only after another word.
    named = [_SECONDS[w] for at, w in enumerate(words) if w in _SECONDS and (at or len(w) > 1)]
    if not sizes and len(set(named)) != 1:
        return ""
    return _UNITS_OF_TIME[min(sizes or named)].split()[-1]
