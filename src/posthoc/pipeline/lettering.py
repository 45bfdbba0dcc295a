"""Which groups get letters, in what order, and why not where letters would mislead."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.model.analyses import ContrastLabel
from posthoc.model.procedure import Question
from posthoc.model.tidy import Texts
from posthoc.stats.letters import compact_letters

_OBSTACLES = (
    None,
    "No letters are given, because a one-sided test cannot show which groups are alike.",
    "No letters are given, because some pairs could not be compared.",
    "No letters are given, because the test cannot reach alpha for some pairs.",
)
_cached_letters = lru_cache(maxsize=1024)(compact_letters)


@dataclass(frozen=True)
class Lettering:
    """Columns with an entry for each outcome and group. Place 0 is the highest."""

    letters: Texts
    places: Ints
    obstacles: Texts


def _sets(rows: Sequence[ContrastLabel], count: int) -> list[tuple[list[int], list[int]]]:
    """The cells and the rows of each set in which all pairs are compared, if those cover all."""
    by_setting: dict[object, list[int]] = {}
    for number, row in enumerate(rows):
        if row.cells is None:
            return []
        by_setting.setdefault(row.where, []).append(number)
    sets = [
        (sorted({cell for number in numbers for cell in rows[number].cells or ()}), numbers)
        for numbers in by_setting.values()
    ]
    complete = all(2 * len(numbers) == len(cells) * (len(cells) - 1) for cells, numbers in sets)
    return sets if complete and sum(len(cells) for cells, _ in sets) == count else []


def _places(estimates: Floats, claims: Sequence[tuple[int, int]]) -> Ints:
    """By the estimates, unless the tests say otherwise. A claim is (higher, lower)."""
    wins = np.zeros(len(estimates))
    if not all(estimates[higher] > estimates[lower] for higher, lower in claims):
        np.add.at(wins, np.array(claims), [1, -1])
    return np.lexsort((-estimates, -wins)).argsort()


def lettered(
    rows: Sequence[ContrastLabel],
    estimates: Floats,
    p: Floats,
    directions: Ints,
    powerless: Bools,
    question: Question,
) -> Lettering:
    """`estimates` is (outcomes, groups), and the other arrays are (outcomes, rows)."""
    sets = _sets(rows, estimates.shape[1]) if question.margin is None else []
    places = (-estimates).argsort(kind="stable").argsort()
    obstacles, codes = np.zeros(len(p), int), np.zeros(estimates.shape, int)
    names: dict[str | None, int] = {None: 0, "a": 1}
    if sets:
        obstacles[powerless.any(-1)] = 3
        obstacles[np.isnan(p).any(-1)] = 2
        obstacles[:] = 1 if question.side else obstacles
        codes[obstacles == 0], rejected = 1, p <= question.alpha
        for outcome in np.flatnonzero(rejected.any(-1) & (obstacles == 0)).tolist():
            claims = {}
            for row in np.flatnonzero(rejected[outcome]).tolist():
                first, second = rows[row].cells or (0, 0)
                claims[row] = (first, second) if directions[outcome, row] > 0 else (second, first)
            places[outcome] = place = _places(estimates[outcome], [*claims.values()])
            for cells, numbers in sets:
                rank = {cell: i for i, cell in enumerate(sorted(cells, key=place.__getitem__))}
                pairs = (
                    sorted(map(rank.__getitem__, claims[row])) for row in numbers if row in claims
                )
                letters = _cached_letters(len(cells), tuple(sorted((i, j) for i, j in pairs)))
                for cell, i in rank.items():
                    codes[outcome, cell] = names.setdefault(letters[i], len(names))
    reasons = Texts(_OBSTACLES, obstacles.repeat(estimates.shape[1]))
    return Lettering(Texts(tuple(names), codes.ravel()), places.ravel(), reasons)
