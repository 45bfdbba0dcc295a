"""The flags, in groups that the commands share. Their names are the library's keywords."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from posthoc.errors import InputError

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
_LISTS_OF_LABELS = ("--order", "--groups", "--repeated", "--missing")
_GROUPED = re.compile(r"\d+\.000")


def given(*groups: Any) -> dict[str, Any]:
    """The flags that were used, by name."""
    values = ((f.name, getattr(group, f.name)) for group in groups if group for f in fields(group))
    return {name: value for name, value in values if value is not None}


@Parameter(name="*", group="Columns")
@dataclass(kw_only=True)
class Columns:
    value: Several = None
    """Long data: the measurement. Several names, or a pattern, for many outcomes."""
    between: Several = None
    """The factors that split the subjects."""
    within: Several = None
    """The factors that every subject is measured under."""
    subject: str | None = None
    """The column that says whose value each row is."""
    repeated: Several = None
    """Wide data: a column for each repeated condition."""
    groups: Several = None
    """Wide data: a column for each independent group."""
    blocks: Several = None
    """Blocks, plates or days to adjust for."""
    covariates: Several = None
    """Numeric columns to adjust for, such as a baseline."""
    by: str | None = None
    """Make a separate analysis for each level of this column."""
    order: Several = None
    """The levels in order. List those of several factors one after another."""
    aggregate: str | None = None
    """mean or median: combine a subject's rows for one cell."""
    nested: bool | None = None
    """Subject numbers restart in each group."""
    missing: Several = None
    """Further codes for a missing value, such as 9999."""
    incomplete: str | None = None
    """drop (default) subjects who lack a cell, or use those available."""


@Parameter(name="*", group="File")
@dataclass(kw_only=True)
class Reading:
    sheet: str | None = None
    """A sheet's name, or its position from 1."""
    encoding: str | None = None
    """Such as utf-8 or cp1252."""
    separator: str | None = None
    """One character, tab or whitespace."""
    decimal: str | None = None
    """The decimal mark: . or ,"""
    header: Annotated[list[int] | None, _WHOLE_NUMBERS] = None
    """The header's row or rows, from 1; 0 for none."""
    cells: str | None = None
    """The range that holds the table, such as A7:B23."""
    transpose: bool | None = None
    """The variables are in rows."""
    fill_down: Several = None
    """Labels are written once a block: in these columns or, without names, in all."""
    first_row: Whole = None
    """The first row of data."""
    last_row: Whole = None
    """The last row of data."""


@Parameter(name="*", group="Method")
@dataclass(kw_only=True)
class Common:
    estimator: str | None = None
    """trimmed, trimmed:0.1, mean, median, quantile, harrell-davis:0.25, mom, onestep, huber,
    wave or skew-t."""
    scores: str | None = None
    """Repeated measures: differences or marginal."""
    simple: str | None = None
    """Compare this factor at each combination of the others."""
    ratio: bool | None = None
    """Analyse logarithms, and report fold changes."""
    alpha: float | None = None
    """The level (default 0.05)."""
    n_resamples: Annotated[Whole, Parameter(name=["--resamples", "--n-resamples"])] = None
    """How many resamples (default 9999)."""
    rng: Annotated[str | None, Parameter(name="--seed")] = None
    """A whole number (default 0), or random."""


@Parameter(name="*", group="Method")
@dataclass(kw_only=True)
class Comparing:
    contrasts: str | None = None
    """pairs (default), successive, trend, average or cells."""
    control: Label = None
    """Compare each group with this one."""
    pair: Annotated[list[tuple[str, str]] | None, Parameter(allow_leading_hyphen=True)] = None
    """Two groups to compare. Repeat for more pairs."""
    weights: list[str] | None = None
    """A named contrast, as 'name: a=1; b=-1/2; c=-1/2'. Repeatable."""
    adjust: str | None = None
    """step-down, single-step; or rom, hochberg, holm, bonferroni, fdr, none."""
    across_families: bool | None = None
    """Adjust over main effects, interactions and strata together."""
    logic: Annotated[bool | None, Parameter(negative="--no-logic")] = None
    """Use the logical structure of all pairs."""
    alternative: str | None = None
    """two-sided (default), less, greater or equivalent."""
    margin: float | None = None
    """The largest unimportant difference, for equivalence or non-inferiority."""
    against: float | None = None
    """Test each group against this constant."""
    quantiles: Annotated[list[float] | None, Parameter(consume_multiple=True)] = None
    """Compare these quantiles, such as 0.25 0.5 0.75."""
    mid_p: bool | None = None
    """permutation: count rearrangements that tie with the data as one half."""
    interval: str | None = None
    """simultaneous (default), pointwise, stepwise or none."""
    variance: str | None = None
    """max-t: separate (default), larger (never below the pooled one), pooled or hc2."""
    shape: float | None = None
    """modified-t: fix the skew-t shape."""
    df: float | None = None
    """modified-t: fix the degrees of freedom."""
    scale: str | None = None
    """modified-t: common (default) or separate."""
    penalty: Annotated[bool | None, Parameter(negative="--no-penalty")] = None
    """modified-t: penalise the shape (default), or plain maximum likelihood."""


@Parameter(name="*", group="Output")
@dataclass(kw_only=True)
class Output:
    format: Literal["text", "csv", "json", "markdown", "latex"] | None = None
    """How to write the result (default text)."""
    output: str | None = None
    """Write the result to this file instead of standard output. A name that ends in .docx, .xlsx
    or .tex needs no --format."""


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


def keywords(*groups: Any, **others: Any) -> dict[str, Any]:
    """The library's keywords for these flags."""
    found = given(*groups) | {name: value for name, value in others.items() if value is not None}
    if sum(name in found for name in ("contrasts", "pair", "weights")) > 1:
        raise InputError("Give only one of --contrasts, --pair and --weights.")
    if "pair" in found:
        found["contrasts"] = found.pop("pair")
    if weights := found.pop("weights", None):
        found["contrasts"] = dict(map(_weights, weights))
        if len(found["contrasts"]) < len(weights):
            raise InputError("Each --weights needs a name of its own.")
    if (seed := found.get("rng")) is not None:
        found["rng"] = None if seed == "random" else int(seed) if seed.isdecimal() else seed
    return found


def with_hyphens(arguments: Sequence[str]) -> list[str]:
    """Attach a label such as -Dox or -80C to its list's flag, so that it is not taken for one."""
    words: list[str] = []
    flag, attaching = "", False
    for word, following in zip(arguments, [*arguments[1:], "--"], strict=False):
        if word == "--fill-down" and following.startswith("--"):
            word = "--fill-down="
        if word.startswith("--") or word == "-h":
            flag, attaching = word, False
        elif flag in _LISTS_OF_LABELS and (attaching or (word.startswith("-") and word != "-")):
            words = words[:-1] if words[-1] == flag else words
            word, attaching = f"{flag}={word}", True
        words.append(word)
    return words
