"""The one error for bad input, and the checks and phrases that its messages share."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real


class InputError(ValueError):
    """The data or the options cannot be analysed. The message gives the cause and a remedy."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Quote the first few items."""
    names = [repr(item) for item in items]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Phrase a count: "1 row", "2 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def not_found(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest names or else all of them."""
    names = list(known)
    folded = {candidate.casefold(): candidate for candidate in names}
    near = [folded[key] for key in difflib.get_close_matches(str(name).casefold(), folded)]
    remedy = f"Did you mean {listing(near)}?" if near else f"Choose from {listing(names, 20)}."
    return InputError(f"There is no {kind} {name!r}. {remedy}")


def one_of(option: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{option} must be one of {listing(choices, 20)}, not {value!r}.")


def between(option: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` if it is a number strictly between the bounds."""
    if isinstance(value, Real) and not isinstance(value, bool) and low < float(value) < high:
        return float(value)
    raise InputError(f"{option} must be a number between {low:g} and {high:g}, not {value!r}.")


def whole(option: str, value: object, low: int, high: float = math.inf) -> int:
    """Return `value` if it is a whole number within the bounds."""
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    span = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
    raise InputError(f"{option} must be a whole number {span}, not {value!r}.")


def flag(option: str, value: object) -> bool:
    """Return `value` if it is true or false. The text "False" would otherwise count as true."""
    if value in (True, False):
        return bool(value)
    raise InputError(f"{option} must be True or False, not {value!r}.")
