"""Error rates that hold over all outcomes, strata or quantiles at once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.model.scope import Scope
from posthoc.multiplicity.adjustment import adjust_rows
from posthoc.multiplicity.step_down import critical_value
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum
from posthoc.stats.separate_tests import adjust_resampled
from posthoc.stats.sides import limits_around


def joint_maximum(inference: Inference, maxima: ResampledMaximum, options: Options) -> Inference:
    """Refer every row to the largest statistic of all outcomes."""
    p_adj = maxima.proportion(maxima.single_step())
    notes = (inference.notes & ~Note.BORDERLINE) | maxima.notes(p_adj, options.alpha)
    low = inference.low
    high = inference.high
    if options.interval == "simultaneous":
        margin = maxima.margin(critical_value(maxima.interval, options.alpha))
        low, high = limits_around(inference.estimate, margin)
    return replace(inference, p_adj=p_adj, low=low, high=high, notes=notes)


def _adjusted(p: Floats, resamples: Floats, rule: str, alpha: float) -> tuple[Floats, Ints]:
    """Return adjusted p-values and notes. `resamples` is infinite where p has no random error."""
    if np.isinf(resamples).all():
        return adjust_rows(p, rule), np.zeros(p.shape, int)
    p_adj, chance = adjust_resampled(p, resamples, 2, rule, alpha)
    return p_adj, chance | Note.FEW_RESAMPLES * ((p <= 2 / (resamples + 1)) & (p_adj > alpha))


def pooled(
    inferences: Sequence[Inference], resamples: Sequence[Floats], scope: Scope, alpha: float
) -> list[Inference]:
    """Adjust the raw p-values of one family in every part together.

    `resamples` holds, for each part, the number behind each outcome's p-values.
    """
    raw = [
        np.where(is_tested(inference.notes), inference.p_raw, np.nan) for inference in inferences
    ]
    p = np.hstack(raw)
    counts = np.hstack(
        [np.broadcast_to(n[:, None], x.shape) for n, x in zip(resamples, raw, strict=True)]
    )

    # Each row of this shape is adjusted as one family.
    shape = (1, p.size) if scope.over_outcomes else p.shape
    p_adj, chance = _adjusted(p.reshape(shape), counts.reshape(shape), scope.pooling, alpha)

    # Hand each part its own p-values, with new notes on those that are borderline.
    ends = np.cumsum([x.shape[1] for x in raw])[:-1]
    parts = (np.hsplit(array.reshape(p.shape), ends) for array in (p_adj, chance))
    return [
        replace(inference, p_adj=adjusted, notes=inference.notes & ~Note.BORDERLINE | notes)
        for inference, adjusted, notes in zip(inferences, *parts, strict=True)
    ]
