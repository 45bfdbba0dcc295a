"""What the methods that yield one p-value per contrast share."""

from dataclasses import replace

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.multiplicity.adjustment import ADJUSTMENTS, adjust_rows, stepwise_levels
from posthoc.stats.flags import Note
from posthoc.stats.options import Options


def interval_levels(p: Floats, options: Options) -> Floats:
    """Return the probability outside each interval limit.

    Only α/L for all L tests is simultaneous.
    """
    rule = {"simultaneous": "bonferroni", "stepwise": options.adjust}.get(options.interval)
    return stepwise_levels(p, rule or "none", options.alpha) / options.tails


def adjust_resampled(
    p: Floats, resamples: Ints | Floats, tails: int, rule: str, alpha: float
) -> tuple[Floats, Ints]:
    """Adjust resampled p-values, noting the decisions that Monte Carlo error could change."""
    error = 2 * np.sqrt(p * (tails - p) / resamples)
    versions = np.concatenate([p, np.maximum(p - error, 0), np.minimum(p + error, 1)])
    p_adj, lucky, unlucky = adjust_rows(versions, rule).reshape(3, *p.shape)
    return p_adj, Note.BORDERLINE * ((lucky <= alpha) & (unlucky > alpha))


# The adjustments of the tests on a largest statistic, and what stands for them in separate tests.
_STAND_INS = {"step-down": "holm", "single-step": "bonferroni"}
HOLM_FIRST = ("holm", *(name for name in ADJUSTMENTS if name != "holm"), *_STAND_INS)


def with_stand_ins(options: Options, *_: object) -> Options:
    """Replace the default's adjustments on a maximum by those that suit separate tests."""
    return replace(options, adjust=_STAND_INS.get(str(options.adjust), options.adjust))
