"""What the methods that resample the largest statistic share: p-values and intervals."""

from dataclasses import dataclass, replace

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.problem import Problem
from posthoc.inference.answers import Inference, Note, limits_around, made, turned
from posthoc.inference.options import Options
from posthoc.multiplicity.logic import Stages, logical_stages
from posthoc.multiplicity.step_down import Tally, critical_value, running_maximum
from posthoc.resampling.combining import t_from_normal


def thresholds(statistic: Floats, slack: Floats, notes: Ints, side: int) -> Floats:
    """What a resampled statistic must reach to count as at least as extreme.

    `slack` is the rounding error of the estimate, in the statistic's units.
    """
    extreme = turned(statistic, side)
    bar = extreme - (1e-10 + slack) * (1 + np.abs(extreme))
    return np.where(made(notes), np.where(np.isinf(extreme), extreme, bar), np.nan)


def must_keep(options: Options) -> bool:
    """Whether counts are not enough, and every replicate is needed."""
    return options.logic or options.interval in ("pointwise", "stepwise")


def borderline(p: Floats, resamples: int, alpha: float) -> Bools:
    """Whether a resampled proportion is within two standard errors of alpha."""
    return np.asarray(np.abs(p - alpha) < 2 * np.sqrt(alpha * (1 - alpha) / resamples))


@dataclass(frozen=True)
class Maxima:
    """A family's statistics and the null distributions of their maximum."""

    threshold: Floats  # (outcomes, contrasts)
    test: Floats  # (outcomes or 1, resamples)
    interval: Floats  # The same for the intervals, whose null may be another.
    unit: Floats  # What a statistic of 1 is on the scale of the estimates.
    welch_df: Floats | None = None  # If the statistics are on the normal scale.
    exact: bool = False  # Whether the resamples are all that there are, the data among them.

    def proportion(self, counts: Ints) -> Floats:
        """A p-value from a count. The data count as one resample, so it is never zero."""
        size = self.test.shape[-1]
        return np.asarray(np.maximum(counts, 1) / size if self.exact else (counts + 1) / (size + 1))

    def single_step(self) -> Ints:
        """How often the maximum reaches each threshold."""
        ordered = np.broadcast_to(np.sort(self.test), (len(self.threshold), self.test.shape[-1]))
        below = [row.searchsorted(bar) for row, bar in zip(ordered, self.threshold, strict=True)]
        return np.asarray(self.test.shape[-1] - np.array(below))

    def margin(self, critical: Floats) -> Floats:
        """The intervals' half-widths for critical values of the statistic."""
        t = critical if self.welch_df is None else t_from_normal(critical, self.welch_df)
        return np.where(self.unit > 0, t * self.unit, np.nan)

    def notes(self, p_adj: Floats, alpha: float) -> Ints:
        """Say where the resamples are too few to reach alpha, or to settle the decision."""
        size = self.test.shape[-1]
        if self.exact:
            return np.zeros(p_adj.shape, int)
        if 1 / (size + 1) > alpha:
            return np.full(p_adj.shape, Note.FEW_RESAMPLES)
        return np.asarray(Note.BORDERLINE * borderline(p_adj, size, alpha))


def _critical_values(threshold: Floats, null: Tally, options: Options) -> Floats:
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
    """Every outcome's stages, and a note where p_adj rests on a search that was cut short."""
    assert test.kept is not None
    each = [
        logical_stages(null, bar, pairs, stepped, every_stage)
        for null, bar, stepped in zip(test.kept, threshold, test.stepped, strict=True)
    ]
    counts, exact = np.array([s.counts for s in each]), np.array([s.exact for s in each])
    bounded = running_maximum(counts, threshold) > running_maximum(counts * exact, threshold)
    return Stages(counts, exact, np.array([s.patterns for s in each])), Note.UPPER_BOUND * bounded


def decide(
    problem: Problem,
    options: Options,
    partial: Inference,
    maxima: Maxima,
    test: Tally,
    interval: Tally,
) -> Inference:
    """Fill in the p-values and intervals of `partial` from the tallies of the two nulls."""
    threshold, notes, pairs = maxima.threshold, partial.notes.copy(), problem.family.pairs
    notes |= Note.LOST_RESAMPLES * (test.lost + interval.lost > 0)
    counts = test.stepped if options.adjust == "step-down" else maxima.single_step()
    if options.logic and pairs is not None:
        stages, bounded = apply_logic(test, threshold, pairs, every_stage=False)
        counts, notes = stages.counts, notes | bounded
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
    """The observed half of an Inference, for `decide` to complete."""
    blank = np.full_like(estimate, np.nan)
    return Inference(estimate, blank, blank, blank, blank, notes, se, statistic, df)
