"""Each cell's own estimate, and its interval for the figures that show one."""

from dataclasses import replace

import numpy as np

from posthoc.design.batches import Batch
from posthoc.estimators.resampler import evaluate
from posthoc.stats.cell_intervals import cell_margins
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options


def with_cells(inference: Inference, batch: Batch, options: Options, intervals: bool) -> Inference:
    """Add what the method did not find on its way."""
    if inference.locations is None:
        cells = [evaluate(options.estimator, group)[0] for group in batch.groups]
        inference = replace(inference, locations=np.hstack(cells))
    if intervals and inference.location_margins is None:
        streams = zip(batch.groups, batch.streams, strict=True)
        margins = np.hstack(
            [
                cell_margins(group, options.estimator, options.alpha, options.seed, stream)
                for group, stream in streams
            ]
        )
        inference = replace(inference, location_margins=margins)
    return inference
