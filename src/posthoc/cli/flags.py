"""The flags, most of them made from the library's table of keywords."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, make_dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any, Literal

from cyclopts import Parameter

from posthoc.errors import InputError
from posthoc.pipeline.keywords import KEYWORDS, WITH_TABLES, Keyword
from posthoc.report.writers.registry import FORMATS

Several = Annotated[list[str] | None, Parameter(consume_multiple=True)]
Label = Annotated[str | None, Parameter(allow_leading_hyphen=True)]


def _whole(token: Any) -> int:
    """Refuse a fraction, which the parser would round: 9.999 may be somebody's 9,999."""
    with suppress(ValueError):
        return int(token.value, 0)
    with suppress(ValueError):
        if (number := Fraction(token.value)).denominator == 1 and not _GROUPED.fullmatch(
            token.value
        ):
            return int(number)
    raise InputError(
        f"{token.keyword} needs a whole number without separators, not {token.value!r}."
    )


Whole = Annotated[int | None, Parameter(converter=lambda _, tokens: _whole(tokens[-1]))]
_WHOLE_NUMBERS = Parameter(
    converter=lambda _, tokens: [*map(_whole, tokens)], consume_multiple=True
)
_LISTS_OF_LABELS = ("--order", "--groups", "--repeated", "--missing", "--plot-order")
# The words of one --only travel as one value. No argument can hold this character.
_BETWEEN_WORDS = "\0"
_GROUPED = re.compile(r"\d+\.000")


def given(*groups: Any) -> dict[str, Any]:
    """Return the flags that were used, by name."""
    values = ((f.name, getattr(group, f.name)) for group in groups if group for f in fields(group))
    return {name: value for name, value in values if value is not None}


_TYPES: dict[str, Any] = {
    "text": str | None,
    "label": Label,
    "several": Several,
    "levels": Annotated[list[str] | None, Parameter(allow_leading_hyphen=True)],
    "flag": bool | None,
    "number": float | None,
    "numbers": Annotated[list[float] | None, Parameter(consume_multiple=True)],
    "whole": Whole,
    "wholes": Annotated[list[int] | None, _WHOLE_NUMBERS],
}


def _field(keyword: Keyword) -> tuple[str, Any, None]:
    parameter = Parameter(
        name=keyword.spellings or keyword.flag,
        negative=f"--no-{keyword.flag[2:]}" if keyword.negative else (),
        help=keyword.help,
        group=keyword.group,
    )
    return keyword.name, Annotated[_TYPES[keyword.kind], parameter], None


def _flags(chosen: Callable[[Keyword], bool]) -> Any:
    declared = [_field(keyword) for keyword in KEYWORDS.values() if chosen(keyword)]
    flags = make_dataclass("Flags", declared, kw_only=True)
    flags.__module__ = __name__  # The parser does not look into a class of the standard library.
    return Parameter(name="*")(flags)


def _of_command(command: str) -> Any:
    return _flags(lambda keyword: command in keyword.commands and keyword.group != "File")


if TYPE_CHECKING:
    Reading = Any
    TablesFlags = Any
    CompareFlags = Any
    OmnibusFlags = Any
    CalibrateFlags = Any
    FormatName = str
else:
    Reading = _flags(lambda keyword: keyword.group == "File")
    TablesFlags = _flags(lambda keyword: keyword.name in WITH_TABLES)
    CompareFlags, OmnibusFlags, CalibrateFlags = map(
        _of_command, ("compare", "omnibus", "calibrate")
    )
    FormatName = Literal[tuple(FORMATS)]


@Parameter(name="*", group="Method")
@dataclass(kw_only=True)
class ListedContrasts:
    pair: Annotated[list[tuple[str, str]] | None, Parameter(allow_leading_hyphen=True)] = None
    """Two groups to compare. Repeat for more pairs."""
    weights: list[str] | None = None
    """A named contrast, as 'name: a=1; b=-1/2; c=-1/2'. Repeatable."""


@Parameter(name="*", group="Output")
@dataclass(kw_only=True)
class Output:
    format: FormatName | None = None
    """How to write the result (default text)."""
    output: str | None = None
    """Write the result to this file instead of standard output. A name that ends in .docx, .xlsx
    or .tex needs no --format."""


@Parameter(name="*", group="Figure")
@dataclass(kw_only=True)
class LookFlags:
    bars: str | None = None
    """ci (default), sd, sem or none."""
    marks: str | None = None
    """p, stars, letters or none."""
    x: Annotated[str | None, Parameter(name="--x")] = None
    """The factor along the x axis."""
    order: Annotated[list[str] | None, Parameter(name="--plot-order", consume_multiple=True)] = None
    """Levels in the order in which to draw them."""
    palette: Several = None
    """colour-blind (default), grey, a Matplotlib colour map, or several colours."""
    width: float | None = None
    """In millimetres; a journal's column is about 89."""
    height: float | None = None
    """In millimetres."""
    xlabel: Label = None
    """The label of the x axis."""
    ylabel: Label = None
    """The label of the y axis."""
    caption: Annotated[bool | None, Parameter(negative="--no-caption")] = None
    """Print the caption under the figure (default), or only in the terminal."""


def _weights(text: str) -> tuple[str, dict[str, float]]:
    name, _, terms = text.partition(":")
    try:
        parts = [term.rpartition("=") for term in terms.split(";")]
        weights = {label.strip(): float(Fraction(weight.strip())) for label, _, weight in parts}
    except (ValueError, ZeroDivisionError):
        raise InputError(f"Write --weights as 'name: a=1; b=-1/2; c=-1/2', not {text!r}.") from None
    if len(weights) < len(parts):
        raise InputError(f"A group appears twice in --weights {text!r}.")
    return name.strip(), weights


def _levels_by_column(lists: list[str]) -> dict[str, list[str]]:
    chosen: dict[str, list[str]] = {}
    for column, *levels in (text.split(_BETWEEN_WORDS) for text in lists):
        if not levels:
            raise InputError("--only needs a column and its levels, as in --only diet chow fat.")
        chosen.setdefault(column, []).extend(levels)
    return chosen


def keywords(*groups: Any, **others: Any) -> dict[str, Any]:
    """Return the library's keywords for these flags."""
    found = given(*groups) | {name: value for name, value in others.items() if value is not None}

    # Three flags are ways to give the keyword `contrasts`.
    if sum(name in found for name in ("contrasts", "pair", "weights")) > 1:
        raise InputError("Give only one of --contrasts, --pair and --weights.")
    if "pair" in found:
        found["contrasts"] = found.pop("pair")
    if weights := found.pop("weights", None):
        found["contrasts"] = dict(map(_weights, weights))
        if len(found["contrasts"]) < len(weights):
            raise InputError("Each --weights needs a name of its own.")

    if "only" in found:
        found["only"] = _levels_by_column(found["only"])

    seed = found.get("rng", "")
    if seed == "random":
        found["rng"] = None
    elif seed.isdecimal():
        found["rng"] = int(seed)
    return found


def with_hyphens(arguments: Sequence[str]) -> list[str]:
    """Attach a label such as -Dox or -80C to its list's flag, so that it is not taken for one."""
    words: list[str] = []
    flag = ""  # The latest flag.
    attaching = False  # Whether one of its values has been attached, so that the rest must be.
    for word, following in zip(arguments, [*arguments[1:], "--"], strict=False):
        if word == "--fill-down" and following.startswith("--"):  # It names no column.
            word = "--fill-down="
        if word.startswith("--") or word == "-h":
            flag = word
            attaching = False
        elif flag == "--only":  # A column and its levels travel as one word.
            words[-1] += f"{_BETWEEN_WORDS if attaching else '='}{word}"
            attaching = True
            continue
        elif flag in _LISTS_OF_LABELS and (attaching or (word.startswith("-") and word != "-")):
            if words[-1] == flag:
                words.pop()
            word = f"{flag}={word}"
            attaching = True
        words.append(word)
    return words
