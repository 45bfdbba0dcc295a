"""Levels and families of comparisons, as a sentence would name them."""

import re
from collections.abc import Sequence

from posthoc.design.design import PLACEHOLDERS, Factor
from posthoc.errors import and_list, told_apart
from posthoc.readers.numbers import readings

Place = tuple[tuple[str, str], ...]  # Each factor that is held at one level, with that level.

# The word that goes before a numbered unit of the calendar: "on day 4", "in week 2".
_PREPOSITIONS = {"day": "on", "week": "in", "month": "in", "year": "in"}


def level_name(factor: str, level: str) -> str:
    """Return a level's name. A bare number needs that of its factor before it."""
    return f"{factor} {level}" if factor and readings(level) else told_apart(level)


def _at(factor: str, levels: Sequence[str]) -> str:
    """Return where a comparison was made, as "on days 4 and 8" or "at tissue = liver"."""
    names = and_list([told_apart(level) for level in levels])
    if all(readings(level) for level in levels):
        unit = factor.casefold().removesuffix("s")
        if unit in _PREPOSITIONS:
            return f"{_PREPOSITIONS[unit]} {unit}{'s' if len(levels) > 1 else ''} {names}"
        return f"at {factor} {names}"
    return f"in {names}" if factor in PLACEHOLDERS else f"at {factor} = {names}"


def at_levels(held: Place, factor: str, levels: Sequence[str]) -> str:
    """Return the end of a sentence, such as " at dose 10, on days 4 and 8".

    The factors of `held` have one level each, and `factor` has all of `levels`.
    """
    phrases = [_at(name, [level]) for name, level in held]
    if levels:
        phrases.append(_at(factor, levels))
    return f" {', '.join(phrases)}" if phrases else ""


def family_title(family: str, factors: Sequence[Factor]) -> str:
    """Return a family's label for a heading, with unnamed factors named by their levels."""
    titles = {factor.name: factor.title for factor in factors}
    names = "|".join(map(re.escape, sorted(titles, key=len, reverse=True)))
    pattern = rf"(?<!\w)({names})(?!\w)(:?)"
    return re.sub(pattern, lambda found: titles[found[1]] + (" × " if found[2] else ""), family)
