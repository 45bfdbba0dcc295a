"""The one error for bad input, and the checks and phrases that its messages share."""

import difflib
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral, Real


class InputError(ValueError):
    """The data or the options cannot be analysed. The message gives the cause and a remedy.

    Attributes
    ----------
    option : str or None
        The keyword that would mend it, if there is one.

    Examples
    --------
    >>> import posthoc
    >>> try:
    ...     posthoc.compare([[1, 2, 3], [4, 5, 6]], alpha=5)
    ... except posthoc.InputError as error:
    ...     print(error.option)
    alpha
    """

    def __init__(self, *args: object, option: str | None = None) -> None:
        super().__init__(*args)
        self.option = option


@contextmanager
def about(option: str | None) -> Iterator[None]:
    """Give this option to an enclosed error that has none."""
    try:
        yield
    except InputError as error:
        error.option = error.option or option
        raise


def failure_reason(error: Exception) -> str:
    """Return why a figure or another optional part failed, even for a fault of posthoc's own."""
    if isinstance(error, InputError):
        return str(error)
    return f"This is a fault in posthoc; please report it ({type(error).__name__}: {error})."


def _unfit(option: str, demand: str, value: object) -> InputError:
    """Return the error for a bad value. `option` is a keyword, or a phrase for something else."""
    keyword = option if option.isidentifier() else None
    return InputError(f"{option} must be {demand}, not {value!r}.", option=keyword)


def listing(items: Iterable[object], most: int = 8) -> str:
    """Quote the first few items."""
    names = [repr(item) for item in items]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def and_list(items: Sequence[str]) -> str:
    """Return items as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def told_apart(label: str) -> str:
    """Return a label for a list. One with a comma of its own goes in brackets."""
    return f"({label})" if ", " in label else label


def in_words(labels: Sequence[str], most: int = 6) -> str:
    """Return labels as "a, b and c", or as "a, b and 9 more"."""
    if len(labels) > 1:
        labels = [told_apart(label) for label in labels]
    if len(labels) > most:
        labels = [*labels[: most - 2], f"{len(labels) - most + 2:,} more"]
    return and_list(labels)


def counted(count: int, noun: str) -> str:
    """Phrase a count: "1 row", "2 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def not_found(
    kind: str, name: object, known: Iterable[str], option: str | None = None
) -> InputError:
    """Return the error for a misspelt name, with the nearest names or else all of them."""
    names = list(known)
    folded = {candidate.casefold(): candidate for candidate in names}
    near = [folded[key] for key in difflib.get_close_matches(str(name).casefold(), folded)]
    remedy = f"Did you mean {listing(near)}?" if near else f"Choose from {listing(names, 20)}."
    return InputError(f"There is no {kind} {name!r}. {remedy}", option=option)


def one_of(option: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    raise _unfit(option, f"one of {listing(choices, 20)}", value)


def between(option: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` if it is a number strictly between the bounds."""
    if isinstance(value, Real) and not isinstance(value, bool) and low < float(value) < high:
        return float(value)
    raise _unfit(option, f"a number between {low:g} and {high:g}", value)


def whole(option: str, value: object, low: int, high: float = math.inf) -> int:
    """Return `value` if it is a whole number within the bounds."""
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    span = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
    raise _unfit(option, f"a whole number {span}", value)


def flag(option: str, value: object) -> bool:
    """Return `value` if it is true or false. The text "False" would otherwise count as true."""
    if value in (True, False):
        return bool(value)
    raise _unfit(option, "True or False", value)
