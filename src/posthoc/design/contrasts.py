"""Families of labelled contrasts.

Every contrast is a weighted sum of pieces. A piece is one group's value of one score, and a score
is a weighted sum of a subject's cells. Designs differ only in these weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from posthoc import limits
from posthoc.arrays import Floats, Ints
from posthoc.design.design import Design
from posthoc.design.terms import Weights

_SAME: Weights = ((0, 1.0),)  # The weights that take a single level as it is.


@dataclass(frozen=True)
class Contrast:
    """One row of a result. Each piece is (group, weight, the score's weights by cell)."""

    family: str
    label: str
    pieces: tuple[tuple[int, float, Weights], ...]
    sides: tuple[str | None, str | None] = (None, None)
    pair: tuple[int, int] | None = None  # The two levels, where the family has only one factor.
    cells: tuple[int, int] | None = None  # The two cells, if it is the difference of two.
    factor: str = ""  # Whose levels the sides are, in a design with several factors.
    effect: bool = False  # Whether it belongs to a main effect, an interaction or simple effects.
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
    against: float | None = None  # The constant to subtract, if each row is one cell on its own.

    @classmethod
    def of(cls, contrasts: Sequence[Contrast], design: Design) -> "Family":
        """Pack contrasts into arrays, with each distinct score once."""
        limits.check(len(contrasts), limits.CONTRASTS, "contrasts", "Name fewer, or a control.")

        # Each piece is (group, score, weight). Pieces of no weight pad the shorter contrasts.
        numbers: dict[Weights, int] = {}
        width = max(len(contrast.pieces) for contrast in contrasts)
        rows = []
        for contrast in contrasts:
            row = [(g, numbers.setdefault(s, len(numbers)), w) for g, w, s in contrast.pieces]
            padding = (*row[0][:2], 0.0)
            rows.append(row + [padding] * (width - len(row)))
        scores = np.zeros((len(numbers), design.shape[1]))
        for weights, number in numbers.items():
            for cell, weight in weights:
                scores[number, cell] = weight
        group, score, weight_array = np.array(rows).transpose(2, 0, 1).copy()

        # The pairs are kept only if they are all the pairs of one set of levels.
        pairs = [contrast.pair for contrast in contrasts if contrast.pair]
        levels = 1 + max(map(max, pairs), default=0)
        complete = len(pairs) == len(contrasts) == levels * (levels - 1) // 2
        complete &= len({contrast.family for contrast in contrasts}) == 1
        return cls(
            tuple(contrasts),
            scores,
            group.astype(int),
            score.astype(int),
            weight_array,
            np.array(pairs) if complete else None,
            design.labels,
        )

    @property
    def name(self) -> str:
        """The name of the family's first contrast's family."""
        return self.contrasts[0].family

    def spans(self, marginal: bool) -> Floats:
        """Return by how much each contrast's weights exceed those of a plain difference.

        Weights within subjects scale the spread of difference scores alike, and so cancel there.
        """
        spans = (contrast.span for contrast in self.contrasts)
        return np.array([between * within if marginal else between for between, within in spans])

    def only(self, row: int) -> "Family":
        """Return one contrast as a family of its own."""
        scores, score = np.unique(self.score[row], return_inverse=True)
        return replace(
            self,
            contrasts=(self.contrasts[row],),
            scores=self.scores[scores],
            group=self.group[row : row + 1],
            score=score[None],
            weight=self.weight[row : row + 1],
            pairs=None,
        )

    def dense(self, groups: int) -> Floats:
        """Return the weights by cell: (contrasts, groups, cells)."""
        out = np.zeros((len(self.weight), groups, self.scores.shape[1]))
        rows = np.arange(len(out))[:, None]
        np.add.at(out, (rows, self.group), self.weight[..., None] * self.scores[self.score])
        return out


def _kronecker(outer: Weights, inner: Weights, inner_size: int) -> Weights:
    """Return the Kronecker product of two sets of weights."""
    return tuple((i * inner_size + j, v * w) for i, v in outer for j, w in inner)


def crossed(design: Design, by_factor: Sequence[Weights]) -> tuple[tuple[int, float, Weights], ...]:
    """Return the pieces of a product of one set of weights for each factor."""
    on_groups = on_cells = _SAME
    for factor, weights in zip(design.factors, by_factor, strict=True):
        if factor.within:
            on_cells = _kronecker(on_cells, weights, len(factor.levels))
        else:
            on_groups = _kronecker(on_groups, weights, len(factor.levels))
    return tuple((group, weight, on_cells) for group, weight in on_groups)


def by_cell(design: Design, weights: Weights) -> tuple[tuple[int, float, Weights], ...]:
    """Return the pieces of free weights on the cells of all groups."""
    groups, cells = design.shape
    if groups == 1:
        return ((0, 1.0, weights),)
    if cells == 1:
        return tuple((group, weight, _SAME) for group, weight in weights)
    pieces = []
    for group in range(groups):
        in_group = sorted((i % cells, w) for i, w in weights if i // cells == group)
        if in_group:
            # A score starts with a positive weight, so that it and its negative are one score.
            sign = 1.0 if in_group[0][1] > 0 else -1.0
            pieces.append((group, sign, tuple((cell, sign * w) for cell, w in in_group)))
    return tuple(pieces)
