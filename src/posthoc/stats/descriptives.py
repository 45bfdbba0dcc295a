"""The mean, spread and quartiles of each cell, which every referee asks for."""

from collections.abc import Sequence

import numpy as np

from posthoc.arrays import Floats
from posthoc.stats.pooled_means import scatter

DESCRIPTIVES = ("mean", "sd", "sem", "median", "q1", "q3")


def _of_group(cells: Floats) -> Floats:
    ordered = np.sort(
        cells.reshape(cells.shape[0] * cells.shape[1], -1)
        if cells.size
        else np.full((cells.shape[0] * cells.shape[1], 1), np.nan)
    )
    squares, n = scatter(ordered)
    sd, places = (
        np.sqrt(squares / np.where(n > 1, n - 1, np.nan)),
        (n - 1).clip(0)[:, None] * [0.5, 0.25, 0.75],
    )
    low, high = (np.take_along_axis(ordered, f(places).astype(int), 1) for f in (np.floor, np.ceil))
    mean = (ordered.sum(-1) if n.min() == ordered.shape[-1] else np.nansum(ordered, -1)) / n
    return np.array([mean, sd, sd / np.sqrt(n), *(low + (high - low) * (places % 1)).T]).reshape(
        6, *cells.shape[:2]
    )


def descriptives(groups: Sequence[Floats]) -> dict[str, Floats]:
    """For each outcome and cell in turn. The quartiles interpolate, as spreadsheets' do."""
    return dict(zip(DESCRIPTIVES, np.dstack([*map(_of_group, groups)]).reshape(6, -1), strict=True))
