"""`only=`: the levels that are to be analysed, and an account of the others."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from posthoc import limits
from posthoc.design.columns import Columns
from posthoc.design.level_order import find_level
from posthoc.design.roles import as_list
from posthoc.errors import InputError, about, in_words


def checked_choices(only: object) -> dict[Any, list[Any]]:
    """Return the chosen levels of each column, as lists."""
    if only is None:
        return {}
    if not isinstance(only, Mapping) or not all(as_list(levels) for levels in only.values()):
        raise InputError(
            "only takes the levels to keep in each column, as in {'diet': ['chow', 'fat']}.",
            option="only",
        )
    return {name: as_list(levels) for name, levels in only.items()}


def chosen_among(
    name: str, levels: Sequence[str], wanted: Sequence[Any]
) -> tuple[list[int], list[str]]:
    """Return the positions of the wanted levels, and a phrase for the others if there are any."""
    with about("only"):
        kept = sorted({find_level(level, levels) for level in wanted})
    others = [level for at, level in enumerate(levels) if at not in kept]
    return kept, [f"{name} {in_words(others, 12)}, by choice"] if others else []


def keep_rows(columns: Columns, choices: Mapping[Any, Sequence[Any]]) -> list[str]:
    """Narrow the table to the chosen levels, and return phrases for what that leaves out."""
    keep = np.ones(len(columns.frame), bool)
    left_out = []
    for name, wanted in choices.items():
        with about("only"):
            factor, codes = columns.factor(columns.find(name), most=limits.ROWS)
        kept, phrases = chosen_among(factor.name, factor.levels, wanted)
        left_out += phrases
        if (codes < 0).any():
            left_out.append(f"the rows with no {factor.name!r}")
        keep &= np.isin(codes, kept)
    if not keep.any():
        raise InputError("No row has all of the levels that only names.", option="only")
    columns.keep(keep)
    return left_out
