"""What a method works on: one family of contrasts on one batch of outcomes."""

from dataclasses import dataclass, replace

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.batches import Batch
from posthoc.design.contrasts import Family
from posthoc.design.resolution import LEAST_RESOLUTION, ROUNDING_ERROR, merge_ties, resolution_of


def scores_of(cells: Floats, weights: Floats) -> Floats:
    """Return each subject's weighted sums of cells, missing only where a cell that counts is."""
    absent = np.isnan(cells)
    if not absent.any():
        return weights @ cells
    return np.where(np.abs(weights) @ absent > 0, np.nan, weights @ np.where(absent, 0, cells))


def _without_empty_cells(cells: Floats, present: Ints, scores: Floats) -> tuple[Floats, Ints]:
    """Return the cells with zeros in the empty ones, and the number of subjects behind each score.

    An empty cell costs the scores that need it, and its NaNs must not spoil the others.
    """
    empty = present == 0
    if empty.any():
        has_other_cells = ~empty.all(1)[:, None, None]
        cells = np.where(empty[..., None] & has_other_cells, 0, cells)
    needs_an_empty_cell = empty @ np.abs(scores).T > 0
    return cells, np.where(needs_an_empty_cell, 0, present.max(1)[:, None])


@dataclass(frozen=True)
class Problem:
    """Samples to estimate locations from, and how those locations make up the contrasts."""

    batch: Batch
    family: Family
    # For each group, what the estimator is applied to: (outcomes, columns, subjects).
    columns: tuple[Floats, ...]
    # For marginal scores, the weights that turn the cells' locations into the scores'.
    mixing: Floats | None
    # (outcomes, contrasts): a difference below this is rounding error.
    resolution: Floats
    # (outcomes, contrasts, pieces): the subjects behind each piece.
    sizes: Ints
    shift: float = 0.0  # By how much the contrast was moved, so that it differs from the batch's.

    @classmethod
    def of(cls, batch: Batch, family: Family, marginal: bool) -> "Problem":
        """Form the scores, unless locations are to be `marginal`: found first, then combined."""
        repeated = family.scores.shape[1] > 1
        uses_scores = repeated and not marginal
        columns = []
        resolutions = []
        sizes = []
        for cells in batch.groups:
            rounding = resolution_of(cells)
            if family.against is not None:
                cells = cells - family.against
                rounding = rounding + ROUNDING_ERROR * abs(family.against)
            resolution = rounding @ np.abs(family.scores).T if repeated else rounding
            if uses_scores:
                cells = scores_of(cells, family.scores)
                rounding = resolution
            present = (~np.isnan(cells)).sum(-1)
            if marginal:
                cells, present = _without_empty_cells(cells, present, family.scores)

            if uses_scores or family.against is not None:
                # Sign flips compare the scores' sizes, so those must be tied as on paper too.
                cells = np.copysign(merge_ties(np.abs(cells), rounding), cells)
                columns.append(np.where(np.abs(cells) <= rounding[..., None], 0, cells))
            else:
                columns.append(merge_ties(cells, rounding))
            resolutions.append(resolution)
            sizes.append(present)

        pieces = (slice(None), family.group, family.score)
        of_pieces = np.array(resolutions).swapaxes(0, 1)[pieces]
        of_contrasts = (of_pieces * np.abs(family.weight)).sum(-1)
        return cls(
            batch,
            family,
            tuple(columns),
            mixing=family.scores if repeated and marginal else None,
            resolution=np.maximum(of_contrasts, LEAST_RESOLUTION),
            sizes=np.array(sizes).swapaxes(0, 1)[pieces],
        )

    @property
    def shape(self) -> tuple[int, int]:
        """The number of outcomes and of contrasts."""
        return len(self.resolution), len(self.family.weight)

    @property
    def one_sample(self) -> bool:
        """Whether each contrast is the location of one sample of difference scores."""
        return len(self.columns) == 1 and self.mixing is None

    @property
    def sides(self) -> Ints:
        """How many subjects stand on the positive and on the negative side of each contrast."""
        family = self.family
        signs = np.array([family.scores > 0, family.scores < 0]).sum(-1) > 0
        rises, falls = signs[:, family.score]
        up = family.weight > 0
        down = family.weight < 0
        sides = np.array([(up & rises) | (down & falls), (up & falls) | (down & rises)])
        return np.moveaxis((sides[:, None] * self.sizes).sum(-1), 0, -1)

    def alone(self, row: int, shift: float) -> "Problem":
        """Return one contrast by itself, on data that are moved so that it grows by `shift`."""
        family = self.family.only(row)
        columns = list(self.columns)
        if self.mixing is None:
            columns = [x[:, np.unique(self.family.score[row])] for x in columns]
            moves = np.zeros((len(columns), len(family.scores)))
            np.add.at(moves, (family.group[0], family.score[0]), family.weight[0])
        else:
            moves = family.dense(len(columns))[0]
        # The smallest moves that add up to the shift are proportional to the weights.
        moves *= shift / (moves**2).sum()
        return replace(
            self,
            family=family,
            columns=tuple(x + move[:, None] for x, move in zip(columns, moves, strict=True)),
            mixing=None if self.mixing is None else family.scores,
            resolution=self.resolution[:, row : row + 1] + ROUNDING_ERROR * abs(shift),
            sizes=self.sizes[:, row : row + 1],
            shift=shift,
        )

    def by_piece(self, values: Floats) -> Floats:
        """Rearrange values from (groups, outcomes, scores) to (outcomes, contrasts, pieces)."""
        return values.swapaxes(0, 1)[:, self.family.group, self.family.score]
