"""From the tallies of a resampled maximum to adjusted p-values and intervals."""

from dataclasses import replace

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem
from posthoc.multiplicity.logic import Stages, logical_stages
from posthoc.multiplicity.step_down import Tally, critical_value, running_maximum
from posthoc.stats.flags import Note
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum
from posthoc.stats.sides import limits_around


def must_keep(options: Options) -> bool:
    """Return whether counts are not enough, and every replicate is needed."""
    return options.logic or options.interval in ("pointwise", "stepwise")


def _critical_values(threshold: Floats, null: Tally, options: Options) -> Floats:
    """Return the intervals' critical values: of the maximum, of each step's, or of each row."""
    stepwise = options.interval == "stepwise" and options.adjust == "step-down"
    if null.kept is None or not (stepwise or options.interval == "pointwise"):
        return critical_value(null.maxima, options.alpha)[:, None]
    kept = null.kept
    if stepwise:
        place = np.arange(len(kept))[:, None], threshold.argsort()
        kept = np.empty_like(kept)
        kept[place] = np.maximum.accumulate(null.kept[place], axis=1)
    return critical_value(kept, options.alpha)


def apply_logic(
    test: Tally, threshold: Floats, pairs: Ints, every_stage: bool
) -> tuple[Stages, Ints]:
    """Return every outcome's stages, and a note where p_adj rests on a search cut short."""
    assert test.kept is not None
    each = [
        logical_stages(null, bar, pairs, stepped, every_stage)
        for null, bar, stepped in zip(test.kept, threshold, test.stepped, strict=True)
    ]
    counts = np.array([s.counts for s in each])
    exact = np.array([s.exact for s in each])
    bounded = running_maximum(counts, threshold) > running_maximum(counts * exact, threshold)
    return Stages(counts, exact, np.array([s.patterns for s in each])), Note.UPPER_BOUND * bounded


def decide(
    problem: Problem,
    options: Options,
    partial: Inference,
    maxima: ResampledMaximum,
    test: Tally,
    interval: Tally,
) -> Inference:
    """Fill in the p-values and intervals of `partial` from the tallies of the two nulls."""
    threshold = maxima.threshold
    notes = partial.notes.copy()
    pairs = problem.family.pairs
    notes |= Note.LOST_RESAMPLES * (test.lost + interval.lost > 0)
    counts = test.stepped if options.adjust == "step-down" else maxima.single_step()
    if options.logic and pairs is not None:
        stages, bounded = apply_logic(test, threshold, pairs, every_stage=False)
        counts = stages.counts
        notes = notes | bounded
    p_adj = maxima.proportion(running_maximum(counts, threshold))
    margin = maxima.margin(_critical_values(threshold, interval, options))
    low, high = limits_around(partial.estimate, margin)
    return replace(
        partial,
        p_raw=maxima.proportion(test.alone),
        p_adj=p_adj,
        low=low,
        high=high,
        notes=notes | maxima.notes(p_adj, options.alpha),
        maxima=maxima,
    )


def undecided(
    estimate: Floats, notes: Ints, se: Floats | None, statistic: Floats, df: Floats | None = None
) -> Inference:
    """Return the observed half of an Inference, for `decide` to complete."""
    blank = np.full_like(estimate, np.nan)
    return Inference(
        estimate=estimate,
        p_raw=blank,
        p_adj=blank,
        low=blank,
        high=blank,
        notes=notes,
        se=se,
        statistic=statistic,
        df=df,
    )
