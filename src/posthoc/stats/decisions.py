"""The last step of every method: blank what was not tested, and reconcile tests and intervals."""

from dataclasses import replace

import numpy as np

from posthoc.arrays import Floats
from posthoc.stats.flags import NOT_TESTED, Note, is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options


def signed_evidence(inference: Inference) -> Floats:
    """Return values whose signs are those that the tests point to."""
    if inference.direction is not None:
        return inference.direction
    return inference.estimate if inference.statistic is None else inference.statistic


def _to_the_null(low: Floats, high: Floats, options: Options) -> tuple[Floats, Floats]:
    """Return the intervals, widened where needed until they touch the null hypothesis."""
    if options.margin is None:
        return np.minimum(low, 0), np.maximum(high, 0)
    margin = options.margin
    side = options.side
    inside = ((low > -margin) | (side < 0)) & ((high < margin) | (side > 0))
    # A test of equivalence has two ends to choose from, and takes the nearer.
    downwards = np.asarray(side > 0 if side else low + high < 0)
    wider_low = np.where(inside & downwards, -margin, low)
    wider_high = np.where(inside & ~downwards, margin, high)
    return wider_low, wider_high


def conclude(inference: Inference, options: Options) -> Inference:
    """Blank the rows that were not tested, and make the intervals agree with the tests."""
    tested = is_tested(inference.notes)
    notes = inference.notes & ~(Note.COVERS_ZERO | Note.EXTENDED)
    p_raw = np.where(tested, np.minimum(inference.p_raw, 1), np.nan)
    p_adj = np.minimum(np.maximum(inference.p_adj, p_raw), 1)
    rejected = p_adj <= options.alpha

    has_limits = ~np.isnan(inference.low) & np.isfinite(inference.estimate)
    shown = tested & has_limits & (options.interval != "none")
    low = np.where(shown, -np.inf if options.side < 0 else inference.low, np.nan)
    high = np.where(shown, np.inf if options.side > 0 else inference.high, np.nan)
    if options.interval == "simultaneous":
        # An interval must not claim what the test did not. Widening it keeps its coverage.
        wider_low, wider_high = _to_the_null(low, high, options)
        excludes_null = (wider_low < low) | (wider_high > high)
        low = np.where(rejected, low, wider_low)
        high = np.where(rejected, high, wider_high)
        notes |= Note.EXTENDED * (excludes_null & ~rejected)
        notes |= Note.COVERS_ZERO * (rejected & shown & ~excludes_null)
    notes |= Note.UNBOUNDED * ((low == -np.inf) & (high == np.inf))
    direction = np.where(tested, options.side or np.sign(signed_evidence(inference)), 0)
    if options.margin is None:
        notes |= Note.OTHER_WAY * (rejected & (direction * inference.estimate <= 0))

    def tested_only(values: Floats | None) -> Floats | None:
        return None if values is None else np.where(tested, values, np.nan)

    effects = inference.effects
    return replace(
        inference,
        direction=direction,
        p_raw=p_raw,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=np.where(tested, notes, notes & NOT_TESTED),
        se=tested_only(inference.se),
        statistic=tested_only(inference.statistic),
        df=tested_only(inference.df),
        probability=tested_only(inference.probability),
        effects=None if effects is None else np.where(tested[..., None], effects, np.nan),
    )
