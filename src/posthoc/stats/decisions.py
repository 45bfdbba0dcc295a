"""The last step of every method: blank what was not tested, and reconcile tests and intervals."""

from dataclasses import replace

import numpy as np

from posthoc.arrays import Floats
from posthoc.stats.flags import NOT_TESTED, Note, is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options


def signed_evidence(inference: Inference) -> Floats:
    """Values whose signs are those that the tests point to."""
    if inference.direction is not None:
        return inference.direction
    return inference.estimate if inference.statistic is None else inference.statistic


def _to_the_null(low: Floats, high: Floats, options: Options) -> tuple[Floats, Floats]:
    """The intervals, widened where needed until they touch the null hypothesis."""
    if options.margin is None:
        return np.minimum(low, 0), np.maximum(high, 0)
    margin, side = options.margin, options.side
    inside = ((low > -margin) | (side < 0)) & ((high < margin) | (side > 0))
    downwards = side > 0 if side else low + high < 0
    return np.where(inside & downwards, -margin, low), np.where(
        inside & np.logical_not(downwards), margin, high
    )


def conclude(inference: Inference, options: Options) -> Inference:
    """The rules that every method shares: blank what was not made, and reconcile the intervals."""
    ok, notes = is_tested(inference.notes), inference.notes & ~(Note.COVERS_ZERO | Note.EXTENDED)
    p_raw = np.where(ok, np.minimum(inference.p_raw, 1), np.nan)
    p_adj = np.minimum(np.maximum(inference.p_adj, p_raw), 1)
    shown = ok & (options.interval != "none") & ~np.isnan(inference.low + 0 * inference.estimate)
    low = np.where(shown, -np.inf if options.side < 0 else inference.low, np.nan)
    high = np.where(shown, np.inf if options.side > 0 else inference.high, np.nan)
    rejected = p_adj <= options.alpha
    if options.interval == "simultaneous":
        # An interval must not claim what the test did not. Widening it keeps its coverage.
        wider_low, wider_high = _to_the_null(low, high, options)
        claims = (wider_low < low) | (wider_high > high)
        low, high = np.where(rejected, low, wider_low), np.where(rejected, high, wider_high)
        notes |= Note.EXTENDED * (claims & ~rejected) | Note.COVERS_ZERO * (
            rejected & shown & ~claims
        )
    notes |= Note.UNBOUNDED * ((low == -np.inf) & (high == np.inf))
    direction = np.where(ok, options.side or np.sign(signed_evidence(inference)), 0)
    if options.margin is None:
        notes |= Note.OTHER_WAY * (rejected & (direction * inference.estimate <= 0))

    def tested_only(values: Floats | None) -> Floats | None:
        return None if values is None else np.where(ok, values, np.nan)

    effects = inference.effects
    return replace(
        inference,
        direction=direction,
        p_raw=p_raw,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=np.where(ok, notes, notes & NOT_TESTED),
        se=tested_only(inference.se),
        statistic=tested_only(inference.statistic),
        df=tested_only(inference.df),
        probability=tested_only(inference.probability),
        effects=None if effects is None else np.where(ok[..., None], effects, np.nan),
    )
