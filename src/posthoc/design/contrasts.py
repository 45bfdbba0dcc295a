"""Families of labelled contrasts.

Every contrast is a weighted sum of pieces. A piece is one group's value of one score, and a score
is a weighted sum of a subject's cells. One-way and two-way designs differ only in these weights.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import numpy as np

from posthoc import limits
from posthoc.arrays import Floats, Ints
from posthoc.design.layout import Design, Factor
from posthoc.errors import InputError, between, not_found
from posthoc.reading.numbers import cell_text

Contrasts = str | Sequence[Sequence[Any]] | Mapping[Any, Mapping[Any, float]] | None
_Weights = tuple[tuple[int, float], ...]

_SAME: _Weights = ((0, 1.0),)


@dataclass(frozen=True)
class Contrast:
    """One row of a result. Each piece is (group, weight, the score's weights by cell)."""

    family: str
    label: str
    pieces: tuple[tuple[int, float, _Weights], ...]
    sides: tuple[str, str] | tuple[None, None] = (None, None)
    pair: tuple[int, int] | None = None  # The two levels, where the family has only one factor.
    cells: tuple[int, int] | None = None  # The two cells, if it is the difference of two.
    factor: str = ""  # Whose levels the sides are, in a design with several factors.
    where: tuple[tuple[str, str], ...] = ()  # The factors that are held at one level.
    # For free weights, the sum of the positive ones: between groups, and within subjects.
    span: tuple[float, float] = (1.0, 1.0)


@dataclass(frozen=True)
class Family:
    """Contrasts whose error rate is controlled together."""

    contrasts: tuple[Contrast, ...]
    scores: Floats  # (scores, cells)
    # (contrasts, pieces). Short rows repeat their first piece with a weight of zero.
    group: Ints
    score: Ints
    weight: Floats
    # (contrasts, 2), if the contrasts are all the pairs of one set of levels.
    pairs: Ints | None
    labels: list[str]  # Of the design's cells.

    @classmethod
    def of(cls, contrasts: Sequence[Contrast], design: Design) -> "Family":
        """Pack contrasts into arrays, with each distinct score once."""
        limits.check(len(contrasts), limits.CONTRASTS, "contrasts", "Name fewer, or a control.")
        numbers: dict[_Weights, int] = {}
        width = max(len(contrast.pieces) for contrast in contrasts)
        rows = []
        for contrast in contrasts:
            row = [(g, numbers.setdefault(s, len(numbers)), w) for g, w, s in contrast.pieces]
            rows.append(row + [(*row[0][:2], 0.0)] * (width - len(row)))
        scores = np.zeros((len(numbers), design.shape[1]))
        for weights, number in numbers.items():
            for cell, weight in weights:
                scores[number, cell] = weight
        group, score, weight_array = np.array(rows).transpose(2, 0, 1).copy()
        pairs = [contrast.pair for contrast in contrasts if contrast.pair]
        levels = 1 + max(map(max, pairs), default=0)
        complete = len(pairs) == len(contrasts) == levels * (levels - 1) // 2
        complete &= len({contrast.family for contrast in contrasts}) == 1
        found = np.array(pairs) if complete else None
        arrays = scores, group.astype(int), score.astype(int), weight_array
        return cls(tuple(contrasts), *arrays, found, design.labels)

    @property
    def name(self) -> str:
        """The name of the family's first contrast's family."""
        return self.contrasts[0].family

    def spans(self, marginal: bool) -> Floats:
        """By how much each contrast's weights exceed those of a plain difference.

        Weights within subjects scale the spread of difference scores alike, and so cancel there.
        """
        spans = (contrast.span for contrast in self.contrasts)
        return np.array([between * within if marginal else between for between, within in spans])

    def dense(self, groups: int) -> Floats:
        """The weights by cell: (contrasts, groups, cells)."""
        out = np.zeros((len(self.weight), groups, self.scores.shape[1]))
        rows = np.arange(len(out))[:, None]
        np.add.at(out, (rows, self.group), self.weight[..., None] * self.scores[self.score])
        return out


def find_level(label: object, levels: Sequence[str]) -> int:
    """The position of a group that a user names."""
    text = ", ".join(map(cell_text, label)) if isinstance(label, tuple) else cell_text(label)
    if text not in levels:
        raise not_found("group", text, levels)
    return levels.index(text)


def _crossed(
    design: Design, by_factor: Sequence[_Weights]
) -> tuple[tuple[int, float, _Weights], ...]:
    """The pieces of a product of one set of weights for each factor."""
    sides = {False: _SAME, True: _SAME}
    for factor, weights in zip(design.factors, by_factor, strict=True):
        size, before = len(factor.levels), sides[factor.within]
        sides[factor.within] = tuple((i * size + j, v * w) for i, v in before for j, w in weights)
    return tuple((group, weight, sides[True]) for group, weight in sides[False])


def _by_cell(design: Design, weights: _Weights) -> tuple[tuple[int, float, _Weights], ...]:
    """The pieces of free weights on the cells of all groups."""
    groups, cells = design.shape
    if groups == 1:
        return ((0, 1.0, weights),)
    if cells == 1:
        return tuple((group, weight, _SAME) for group, weight in weights)
    pieces = []
    for group in range(groups):
        if own := sorted((i % cells, w) for i, w in weights if i // cells == group):
            sign = 1.0 if own[0][1] > 0 else -1.0
            pieces.append((group, sign, tuple((cell, sign * w) for cell, w in own)))
    return tuple(pieces)


def _pairs(levels: Sequence[str], kind: str | None, control: str | None) -> list[tuple[int, int]]:
    if control in levels:
        base = levels.index(control)
        return [(i, base) for i in range(len(levels)) if i != base]
    if kind == "successive":
        return [(i, i + 1) for i in range(len(levels) - 1)]
    return list(combinations(range(len(levels)), 2))


def _difference(pair: tuple[int, int]) -> _Weights:
    return (pair[0], 1.0), (pair[1], -1.0)


def _cell_pairs(design: Design, name: str, pairs: list[tuple[int, int]]) -> list[Contrast]:
    labels = design.labels
    shown = labels if len(design.factors) == 1 else [f"({label})" for label in labels]
    return [
        Contrast(
            name,
            f"{shown[i]} - {shown[j]}",
            _by_cell(design, _difference((i, j))),
            (labels[i], labels[j]),
            pair=(i, j),
            cells=(i, j),
        )
        for i, j in pairs
    ]


def _listed(design: Design, contrasts: Any) -> list[tuple[int, int]]:
    pairs, labels, seen = [], design.labels, set()
    for pair in contrasts:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"A listed contrast is a pair of group labels, not {pair!r}.")
        i, j = (find_level(label, labels) for label in pair)
        if i == j or frozenset((i, j)) in seen:
            raise InputError(f"The pair {tuple(pair)!r} repeats a group or an earlier pair.")
        seen.add(frozenset((i, j)))
        pairs.append((i, j))
    return pairs


def _named(design: Design, family: str, name: object, given: Any) -> Contrast:
    if not isinstance(given, Mapping):
        raise InputError(f"The contrast {name!r} must map group labels to weights.")
    labels = design.labels
    numbers = {
        find_level(label, labels): between(f"A weight of {name!r}", w) for label, w in given.items()
    }
    weights = tuple((i, w) for i, w in sorted(numbers.items()) if w)
    total = sum(w for _, w in weights)
    if not weights or abs(total) > 1e-9 * max(abs(w) for _, w in weights):
        raise InputError(
            f"The weights of {name!r} must add up to zero and not all be zero; their sum is "
            f"{total:g}. Write a third as 1/3, not 0.33."
        )
    span = sum(w for _, w in weights if w > 0)
    return Contrast(
        family,
        str(name),
        _by_cell(design, weights),
        span=(1.0, span) if design.repeated else (span, 1.0),
    )


def _effect(
    design: Design, factor: Factor, pairs: list[tuple[int, int]], at: int | None
) -> list[Contrast]:
    """One factor's pairs, averaged over the other factor or `at` one of its levels."""
    other = next(f for f in design.factors if f is not factor)
    over = tuple((i, 1 / len(other.levels)) for i in range(len(other.levels)))
    name, suffix = factor.name, ""
    where: tuple[tuple[str, str], ...] = ()
    if at is not None:
        name, suffix, over = f"{name} at each {other.name}", f" at {other.levels[at]}", ((at, 1.0),)
        where = ((other.name, other.levels[at]),)
    return [
        Contrast(
            name,
            f"{factor.levels[i]} - {factor.levels[j]}{suffix}",
            _crossed(
                design, [_difference((i, j)) if f is factor else over for f in design.factors]
            ),
            (factor.levels[i], factor.levels[j]),
            pair=(i, j) if at is None else None,
            factor=factor.name,
            where=where,
        )
        for i, j in pairs
    ]


def _factorial(
    design: Design, kind: str | None, control: str | None, simple: str | None
) -> list[list[Contrast]]:
    a, b = design.factors
    pairs = {f.name: _pairs(f.levels, kind, control) for f in design.factors}
    if simple is not None:
        if simple not in pairs:
            raise not_found("factor", simple, pairs)
        factor, other = (a, b) if simple == a.name else (b, a)
        if control is not None and control not in factor.levels:
            raise InputError(f"The control {control!r} is not a level of {simple!r}.")
        effects = (_effect(design, factor, pairs[simple], at) for at in range(len(other.levels)))
        return [[contrast for effect in effects for contrast in effect]]
    tetrads = [
        Contrast(
            f"{a.name}:{b.name}",
            f"({a.levels[i]} - {a.levels[j]}) x ({b.levels[k]} - {b.levels[m]})",
            _crossed(design, [_difference((i, j)), _difference((k, m))]),
        )
        for (i, j), (k, m) in product(pairs[a.name], pairs[b.name])
    ]
    return [
        _effect(design, a, pairs[a.name], None),
        _effect(design, b, pairs[b.name], None),
        tetrads,
    ]


def build_families(
    design: Design,
    contrasts: Contrasts = None,
    control: object = None,
    simple: str | None = None,
    together: bool = False,
) -> list[Family]:
    """The families that the arguments of the same names in `compare` ask for."""
    name, two_way = ":".join(f.name for f in design.factors), len(design.factors) == 2
    if not two_way and (simple is not None or together):
        raise InputError("simple and across_families apply only to a design with two factors.")
    if control is not None and contrasts is not None:
        raise InputError("Give either control or contrasts, not both.")
    kind = contrasts if isinstance(contrasts, str) else None
    if kind is not None and kind not in (kinds := ("pairs", "successive", "cells")):
        raise not_found("set of contrasts", kind, kinds)
    base = None
    if control is not None:
        levels = [level for factor in design.factors for level in factor.levels]
        base = levels[find_level(control, levels)]
    if two_way and (contrasts is None or kind in ("pairs", "successive")):
        families = _factorial(design, kind, base, simple)
    elif simple is not None:
        raise InputError("simple does not apply to contrasts that name their own cells.")
    elif contrasts is None or kind:
        families = [_cell_pairs(design, name, _pairs(design.labels, kind, base))]
    elif isinstance(contrasts, Mapping):
        families = [[_named(design, name, *item) for item in contrasts.items()]]
    elif hasattr(contrasts, "__iter__"):
        families = [_cell_pairs(design, name, _listed(design, contrasts))]
    else:
        raise InputError("contrasts takes a name, a list of pairs or a mapping of weights.")
    if not families[0]:
        raise InputError("contrasts is empty.")
    if together and len(families) == 1:
        raise InputError("across_families does not apply: these contrasts form a single family.")
    if together:
        families = [[contrast for family in families for contrast in family]]
    return [Family.of(family, design) for family in families]
