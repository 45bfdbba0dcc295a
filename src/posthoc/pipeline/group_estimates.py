"""Each cell's own estimate, and its interval for the figures that show one."""

from dataclasses import replace

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.batches import Batch
from posthoc.estimators.resampler import Resampler, evaluate
from posthoc.resampling.draws import Bootstrap, stream_key
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options

_RESAMPLES = 384


def _margins(cells: Floats, stream: int, options: Options) -> Floats:
    """A t interval, with the bootstrap's standard error if the estimator has no formula."""
    estimator, n = options.estimator, (~np.isnan(cells)).sum(-1)
    if cells.shape[-1] < estimator.minimum:
        return np.full(n.shape, np.nan)
    if estimator.has_error:
        error, df = evaluate(estimator, cells, 2)[1], estimator.degrees_of_freedom(n)
    else:
        draws = Bootstrap(stream_key(options.seed, stream, "cells"), *[cells.shape[-1]] * 2)
        starred = Resampler(estimator, cells, draws).planes(draws.counts(range(_RESAMPLES)), 1)
        error, df = starred[0].std(-1, ddof=1), n - 1
    return np.asarray(-special.stdtrit(df, options.alpha / 2) * error)


def with_cells(inference: Inference, batch: Batch, options: Options, intervals: bool) -> Inference:
    """Add what the method did not find on its way."""
    if inference.locations is None:
        cells = [evaluate(options.estimator, group)[0] for group in batch.groups]
        inference = replace(inference, locations=np.hstack(cells))
    if intervals and inference.location_margins is None:
        streams = zip(batch.groups, batch.streams, strict=True)
        margins = np.hstack([_margins(group, stream, options) for group, stream in streams])
        inference = replace(inference, location_margins=margins)
    return inference
