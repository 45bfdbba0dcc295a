"""The mean, spread and quartiles of each cell, which every referee asks for."""

from collections.abc import Sequence

import numpy as np

from posthoc.arrays import Floats
from posthoc.stats.pooled_means import scatter

DESCRIPTIVES = ("mean", "sd", "sem", "median", "q1", "q3")


def _of_group(cells: Floats) -> Floats:
    """Return one group's descriptives, of the shape (descriptives, outcomes, cells)."""
    outcomes, conditions, subjects = cells.shape
    if subjects:
        ordered = np.sort(cells.reshape(outcomes * conditions, subjects))
    else:
        ordered = np.full((outcomes * conditions, 1), np.nan)
    squares, n = scatter(ordered)
    has_gaps = n.min() < ordered.shape[-1]
    total = np.nansum(ordered, -1) if has_gaps else ordered.sum(-1)
    sd = np.sqrt(squares / np.where(n > 1, n - 1, np.nan))

    # The quantile q lies at the place q (n − 1) among the sorted values, counted from zero.
    places = (n - 1).clip(0)[:, None] * [0.5, 0.25, 0.75]
    below = np.take_along_axis(ordered, np.floor(places).astype(int), 1)
    above = np.take_along_axis(ordered, np.ceil(places).astype(int), 1)
    median, q1, q3 = (below + (above - below) * (places % 1)).T

    statistics = np.array([total / n, sd, sd / np.sqrt(n), median, q1, q3])
    return statistics.reshape(len(DESCRIPTIVES), outcomes, conditions)


def descriptives(groups: Sequence[Floats]) -> dict[str, Floats]:
    """Return a column for each descriptive, with an entry for each outcome and cell in turn."""
    columns = np.dstack([_of_group(group) for group in groups]).reshape(len(DESCRIPTIVES), -1)
    return dict(zip(DESCRIPTIVES, columns, strict=True))
