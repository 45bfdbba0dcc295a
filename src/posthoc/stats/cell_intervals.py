"""Each cell's own interval, for the bars of a figure."""

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.resampler import Resampler, evaluate
from posthoc.estimators.trimming import Median
from posthoc.resampling.draws import Bootstrap, stream_key

_RESAMPLES = 384  # Enough for a standard error within about 4%, which a figure cannot show.


def proportion_limits(yes: Ints, n: Ints, tail: Floats | float) -> tuple[Floats, Floats]:
    """Return Clopper and Pearson's (1934) limits, which leave the chance `tail` on each side."""
    low = np.where(yes > 0, special.betaincinv(yes, n - yes + 1, tail), 0)
    high = np.where(yes < n, special.betaincinv(yes + 1, n - yes, 1 - tail), 1)
    return low, high


def _median_margins(cells: Floats, alpha: float) -> Floats:
    """Return the distances from each median to the sign test's limits, or NaN if it has none."""
    ordered = np.sort(cells)
    n = (~np.isnan(cells)).sum(-1, keepdims=True)
    width = cells.shape[-1]

    # The number of values below the true median is binomial, with a chance of one half.
    chances = special.bdtr(np.minimum(np.arange(width), n), n, 0.5)
    rank = (chances <= alpha / 2).sum(-1, keepdims=True) - 1
    places = np.concatenate([rank, (n - 1) // 2, n // 2, n - 1 - rank], axis=-1)
    values = np.take_along_axis(ordered, places.clip(0, width - 1), -1)
    low, lower_middle, upper_middle, high = np.moveaxis(values, -1, 0)
    median = (lower_middle + upper_middle) / 2
    return np.where(rank < 0, np.nan, np.stack([median - low, high - median], axis=-1))


def cell_margins(
    cells: Floats, estimator: Estimator, alpha: float, seed: int, stream: int
) -> Floats:
    """Return how far each interval reaches below and above its estimate: (outcomes, cells, 2).

    It is a t interval, with the bootstrap's standard error if the estimator has no formula.
    """
    n = (~np.isnan(cells)).sum(-1)
    if cells.shape[-1] < estimator.minimum:
        return np.full((*n.shape, 2), np.nan)
    if isinstance(estimator, Median):
        return _median_margins(cells, alpha)
    if estimator.has_error:
        error = evaluate(estimator, cells, 2)[1]
        df = estimator.degrees_of_freedom(n)
    else:
        subjects = cells.shape[-1]
        draws = Bootstrap(stream_key(seed, stream, "cells"), subjects, subjects)
        starred = Resampler(estimator, cells, draws).planes(draws.counts(range(_RESAMPLES)), 1)
        error = starred[0].std(-1, ddof=1)
        df = n - 1
    return np.repeat((-special.stdtrit(df, alpha / 2) * error)[..., None], 2, axis=-1)
