"""The resampled distribution of a family's largest statistic."""

from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.resampling.contrast_kernels import t_from_normal
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.sides import extremity


def thresholds(statistic: Floats, slack: Floats, notes: Ints, side: int) -> Floats:
    """Return what a resampled statistic must reach to count as at least as extreme.

    `slack` is the rounding error of the estimate, in the statistic's units.
    """
    extreme = extremity(statistic, side)
    bar = extreme - (1e-10 + slack) * (1 + np.abs(extreme))
    return np.where(is_tested(notes), np.where(np.isinf(extreme), extreme, bar), np.nan)


def borderline(p: Floats, resamples: int, alpha: float) -> Bools:
    """Return whether a resampled proportion is within two standard errors of alpha."""
    return np.asarray(np.abs(p - alpha) < 2 * np.sqrt(alpha * (1 - alpha) / resamples))


@dataclass(frozen=True)
class ResampledMaximum:
    """A family's statistics and the null distributions of their maximum."""

    threshold: Floats  # (outcomes, contrasts)
    test: Floats  # (outcomes or 1, resamples)
    interval: Floats  # The same for the intervals, whose null may be another.
    unit: Floats  # What a statistic of 1 is on the scale of the estimates.
    welch_df: Floats | None = None  # If the statistics are on the normal scale.
    exact: bool = False  # Whether the resamples are all that there are, the data among them.

    def proportion(self, counts: Ints) -> Floats:
        """Return a p-value from a count. The data count as one resample, so it is never zero."""
        size = self.test.shape[-1]
        return np.asarray(np.maximum(counts, 1) / size if self.exact else (counts + 1) / (size + 1))

    def single_step(self) -> Ints:
        """Return how often the maximum reaches each threshold."""
        ordered = np.broadcast_to(np.sort(self.test), (len(self.threshold), self.test.shape[-1]))
        below = [row.searchsorted(bar) for row, bar in zip(ordered, self.threshold, strict=True)]
        return np.asarray(self.test.shape[-1] - np.array(below))

    def margin(self, critical: Floats) -> Floats:
        """Return the intervals' half-widths for critical values of the statistic."""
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
