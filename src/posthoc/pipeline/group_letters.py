"""Which groups get letters, in what order, and why not where letters would mislead."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.model.analyses import ContrastLabel
from posthoc.model.procedure import Question
from posthoc.model.tidy import Texts
from posthoc.stats.letters import compact_letters

# Each obstacle has its position here as its code.
_OBSTACLES = (
    None,
    "No letters are given, because a one-sided test cannot show which groups are alike.",
    "No letters are given, because some pairs could not be compared.",
    "No letters are given, because the test cannot reach alpha for some pairs.",
)
_NO_OBSTACLE, _ONE_SIDED, _UNTESTED, _POWERLESS = range(len(_OBSTACLES))
_cached_letters = lru_cache(maxsize=1024)(compact_letters)


@dataclass(frozen=True)
class Lettering:
    """Columns with an entry for each outcome and group. Place 0 is the highest."""

    letters: Texts
    places: Ints
    obstacles: Texts


def _sets(rows: Sequence[ContrastLabel], count: int) -> list[tuple[list[int], list[int]]]:
    """Return the cells and the rows of each set in which all pairs are compared.

    There are none unless such sets cover all `count` cells.
    """
    by_setting: dict[object, list[int]] = {}
    for number, row in enumerate(rows):
        if row.cells is None:
            return []
        by_setting.setdefault(row.where, []).append(number)
    sets = []
    for numbers in by_setting.values():
        cells = sorted({cell for number in numbers for cell in rows[number].cells or ()})
        if len(numbers) != math.comb(len(cells), 2):
            return []
        sets.append((cells, numbers))
    covered = sum(len(cells) for cells, _ in sets)
    return sets if covered == count else []


def _places(estimates: Floats, claims: Sequence[tuple[int, int]]) -> Ints:
    """Return each group's place from the top: by its estimate, unless the tests say otherwise.

    A claim is a pair of groups, (higher, lower).
    """
    wins = np.zeros(len(estimates))
    if not all(estimates[higher] > estimates[lower] for higher, lower in claims):
        np.add.at(wins, np.array(claims), [1, -1])
    return np.lexsort((-estimates, -wins)).argsort()


def _claims(
    rows: Sequence[ContrastLabel], rejected: Bools, directions: Ints
) -> dict[int, tuple[int, int]]:
    """Return the higher and the lower cell of each of one outcome's rejected rows."""
    claims = {}
    for row in np.flatnonzero(rejected).tolist():
        cells = rows[row].cells
        assert cells is not None
        claims[row] = cells if directions[row] > 0 else (cells[1], cells[0])
    return claims


def _letters_of_set(
    cells: list[int], claims: list[tuple[int, int]], places: Ints
) -> dict[int, str]:
    """Return the letters of one set's cells. The highest cell gets "a"."""
    from_the_top = sorted(cells, key=lambda cell: places[cell])
    rank = {cell: position for position, cell in enumerate(from_the_top)}
    apart = sorted((min(rank[a], rank[b]), max(rank[a], rank[b])) for a, b in claims)
    return dict(zip(from_the_top, _cached_letters(len(cells), tuple(apart)), strict=True))


def lettered(
    rows: Sequence[ContrastLabel],
    estimates: Floats,
    p: Floats,
    directions: Ints,
    powerless: Bools,
    question: Question,
) -> Lettering:
    """Return the letters. `estimates` is (outcomes, groups), and other arrays (outcomes, rows)."""
    sets = _sets(rows, estimates.shape[1]) if question.margin is None else []
    places = (-estimates).argsort(kind="stable").argsort()  # 0 for the highest.
    obstacles = np.full(len(p), _NO_OBSTACLE)
    code_of: dict[str | None, int] = {None: 0, "a": 1}
    codes = np.full(estimates.shape, code_of[None])

    if sets:
        obstacles[powerless.any(-1)] = _POWERLESS
        obstacles[np.isnan(p).any(-1)] = _UNTESTED
        if question.side:
            obstacles[:] = _ONE_SIDED

        gets_letters = obstacles == _NO_OBSTACLE
        codes[gets_letters] = code_of["a"]  # That is all there is to it, unless some pair differs.
        rejected = p <= question.alpha
        for outcome in np.flatnonzero(gets_letters & rejected.any(-1)).tolist():
            claims = _claims(rows, rejected[outcome], directions[outcome])
            places[outcome] = _places(estimates[outcome], [*claims.values()])
            for cells, set_rows in sets:
                of_set = [claims[row] for row in set_rows if row in claims]
                for cell, letters in _letters_of_set(cells, of_set, places[outcome]).items():
                    codes[outcome, cell] = code_of.setdefault(letters, len(code_of))

    reasons = Texts(_OBSTACLES, obstacles.repeat(estimates.shape[1]))
    return Lettering(Texts(tuple(code_of), codes.ravel()), places.ravel(), reasons)
