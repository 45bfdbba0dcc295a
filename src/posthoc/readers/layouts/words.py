"""What a cell or a heading says about the table that it stands in."""

import re
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache

from posthoc.readers.grid import UNCALCULATED
from posthoc.readers.layouts.column_kinds import SUBJECT, any_word, says
from posthoc.readers.numbers import is_missing, readings
from posthoc.readers.quantities import level_values, quantity_of

TIME = any_word(
    *("time", "timepoint", "day", "week", "wk", "month", "hour", "h", "hr", "min", "minute"),
    *("sec", "second", "dpi", "visit", "session", "passage", "cycle", "age"),
)
DOSE = any_word("dose", "dosage", "conc", "concentration", "dilution", "[µμunm]M", "[µμunm]g/\\w+")
BASELINE = re.compile(r"(pre|before|base(line)?|basal|initial)\b.*", re.I)
_LATER = re.compile(r"(post|after|final|follow[\W_]?(up)?)\b.*", re.I)
_OCCASION = re.compile(r"(t|d|w|m|p|e|zt|zeitgeber|time|timepoint|visit|session|trial) ", re.I)
_REPLICATE = re.compile(
    r"rep(licate)?|r|n|no|m|s|y|sample|well|value|exp(eriment)?|trial|run|#|(bio|tech)\W*rep", re.I
)
_NUMBERED = re.compile(
    r"(.*?)[\s_\-.:#]*(?:\b(?:rep|n|no)\W?)?(?:\(\s*#?\d+\s*\)|#?\d+[a-z]?)", re.I | re.S
)
_CENSORED = re.compile(
    r"[<>≤≥]=? ?[\d.,]+|n\.? ?d\.?|bdl|lo[dq]|<lo[dq]|undetermined|#[A-Z/0]+[!?]", re.I
)


class Cell(Enum):
    """A `GAP` stands where a value would, as "NA" and "<0.5" do."""

    BLANK, NUMBER, GAP, TEXT = range(4)


@lru_cache(maxsize=2**16)
def kind_of_cell(text: str) -> Cell:
    """A starred number counts as a number, as does a formula that was never calculated."""
    if not text:
        return Cell.BLANK
    if readings(text.removesuffix("*")) or text.startswith(UNCALCULATED):
        return Cell.NUMBER
    return Cell.GAP if is_missing(text) or _CENSORED.fullmatch(text) else Cell.TEXT


def is_number(text: str) -> bool:
    """See `kind_of_cell`."""
    return kind_of_cell(text) is Cell.NUMBER


def is_text(text: str) -> bool:
    """Neither a value nor something that stands for one."""
    return kind_of_cell(text) is Cell.TEXT


def number(text: str) -> float:
    """The value of a cell, for judging a layout only: it may mistake the decimal mark."""
    return next(iter(readings(text.removesuffix("*")).values()), float("nan"))


def tidy(text: str) -> str:
    """On one line, with ordinary digits and letters in place of full-width ones."""
    narrow = (chr(ord(c) - 0xFEE0) if "！" <= c <= "～" else c for c in text)
    return " ".join("".join(narrow).split())


def names_an_axis(heading: str) -> bool:
    """Whether it names times or doses, as "Day" does and "Day 3" does not."""
    return (says(TIME, heading) or says(DOSE, heading)) and not are_occasions([heading])


def are_occasions(labels: Sequence[str]) -> bool:
    """Whether all are numbers, times, doses, dates, or words such as "before" and "after"."""
    rest = [x for x in dict.fromkeys(labels) if not (BASELINE.fullmatch(x) or _LATER.fullmatch(x))]
    found = [quantity_of(label) for label in rest]
    if not all(found):
        return len(rest) > 1 and level_values(rest) is not None
    kinds = {quantity[0] for quantity in found if quantity and (quantity[0] or quantity[1])}
    return len(kinds) <= 1 and all(
        kind in ("", "time") or kind[0] == " " or _OCCASION.fullmatch(kind) for kind in kinds
    )


def stem(label: str) -> str:
    """A sample's label without its number, as "KO_drug" of "KO_drug3" and "WT" of "WT (2)"."""
    if not (found := _NUMBERED.fullmatch(label)):
        return label
    return found[1] + "-" * found[1].endswith("/")  # The second allele of -/- is no hyphen.


def count_up(labels: Sequence[str]) -> bool:
    """Whether they are 1, 2, 3, perhaps starting again."""
    values = [*map(number, labels)]
    return 2 in values and all(b in (1, a + 1) for a, b in zip([0, *values], values, strict=False))


def are_replicates(labels: Sequence[str]) -> bool:
    """Whether these headings only count the replicates, as "Rep 1" and "mouse 2" do."""
    stems = {stem(label) for label in labels}
    if not any(labels) or count_up(labels):
        return True
    word = min(stems)
    return len(stems) == 1 and bool(
        _REPLICATE.fullmatch(word)
        or says(SUBJECT, word)
        or not (word or any(map(is_number, labels)))
    )


def _run_on(labels: Sequence[str]) -> bool:
    """Whether their numbers are those of samples: consecutive, or long enough to be ear tags."""
    numbers = sorted({int(re.findall(r"\d+", label)[-1][:9]) for label in labels})
    return numbers[0] > 100 or numbers[-1] - numbers[0] < 1.5 * len(numbers)


def groups_in(labels: Sequence[str], headings: bool = False) -> list[str] | None:
    """Each sample's group, if labels such as "Control-1" and "KO 2" name two groups or more.

    CD4 and CD8 are no replicates of CD, nor are the `headings` "Drug 10" and "Drug 20" of Drug.
    """
    stems = [stem(label) for label in labels]
    if any(own in ("", label) for own, label in zip(stems, labels, strict=True)):
        return None
    spelt = {own.casefold(): own for own in reversed(stems)}
    stems, members = [spelt[own.casefold()] for own in stems], dict[str, list[str]]()
    for own, label in dict.fromkeys(zip(stems, labels, strict=True)):
        members.setdefault(own, []).append(label)
    fitting = sum(
        len(own) > 1 and (_run_on(own) or not (headings or own[0][len(name)].isdecimal()))
        for name, own in members.items()
    )
    return stems if len(members) > 1 and 4 * fitting >= 3 * len(members) else None
