"""Each cell's own interval, for the bars of a figure."""

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.resampler import Resampler, evaluate
from posthoc.estimators.trimming import Median
from posthoc.resampling.draws import Bootstrap, stream_key

_RESAMPLES = 384


def proportion_limits(yes: Ints, n: Ints, tail: Floats | float) -> tuple[Floats, Floats]:
    """Return Clopper and Pearson's (1934) limits, which leave the chance `tail` on each side."""
    low = np.where(yes > 0, special.betaincinv(yes, n - yes + 1, tail), 0)
    high = np.where(yes < n, special.betaincinv(yes + 1, n - yes, 1 - tail), 1)
    return low, high


def _median_margins(cells: Floats, alpha: float) -> Floats:
    """To the order statistics that the sign test gives. Too few values have none."""
    ordered, n = np.sort(cells), (~np.isnan(cells)).sum(-1, keepdims=True)
    ranks = np.arange(cells.shape[-1])
    rank = (special.bdtr(np.minimum(ranks, n), n, 0.5) <= alpha / 2).sum(-1, keepdims=True) - 1
    places = np.concatenate([rank, (n - 1) // 2, n // 2, n - 1 - rank], axis=-1)
    low, *middle, high = np.moveaxis(
        np.take_along_axis(ordered, places.clip(0, len(ranks) - 1), -1), -1, 0
    )
    median = np.mean(middle, axis=0)
    return np.where(rank < 0, np.nan, np.stack([median - low, high - median], axis=-1))


def cell_margins(
    cells: Floats, estimator: Estimator, alpha: float, seed: int, stream: int
) -> Floats:
    """How far each interval reaches below and above its estimate: (outcomes, cells, 2).

    It is a t interval, with the bootstrap's standard error if the estimator has no formula.
    """
    n = (~np.isnan(cells)).sum(-1)
    if cells.shape[-1] < estimator.minimum:
        return np.full((*n.shape, 2), np.nan)
    if isinstance(estimator, Median):
        return _median_margins(cells, alpha)
    if estimator.has_error:
        error, df = evaluate(estimator, cells, 2)[1], estimator.degrees_of_freedom(n)
    else:
        draws = Bootstrap(stream_key(seed, stream, "cells"), *[cells.shape[-1]] * 2)
        starred = Resampler(estimator, cells, draws).planes(draws.counts(range(_RESAMPLES)), 1)
        error, df = starred[0].std(-1, ddof=1), n - 1
    return np.repeat((-special.stdtrit(df, alpha / 2) * error)[..., None], 2, axis=-1)
