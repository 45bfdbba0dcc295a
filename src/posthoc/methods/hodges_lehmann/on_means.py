"""The t test that stands in where a contrast's samples are too small for ranks."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.stats.sides import extremity, limits_around


class OnMeans:
    """Welch's test of two samples, or Student's of one. Each is (outcomes, values).

    It has the pooled floor of `max-t` beside a sample over twice as large, or if `floor` is set.
    """

    drawn = approximate = False

    def __init__(self, samples: Sequence[Floats], resolution: Floats, floor: bool) -> None:
        x, y = samples[0], samples[1] if len(samples) == 2 else np.zeros((len(resolution), 1))
        parts = [
            (sample.var(-1, ddof=1) / sample.shape[-1], sample.shape[-1] - 1) for sample in samples
        ]
        variance = np.sum([part for part, _ in parts], axis=0)
        self.estimate, self.se = x.mean(-1) - y.mean(-1), np.sqrt(variance)
        self.df = variance**2 / np.sum([part**2 / df for part, df in parts], axis=0)
        small, large = sorted([x.shape[-1], y.shape[-1]])
        self.floored = len(samples) == 2 and large > (small if floor else 2 * small)
        if self.floored:
            df = small + large - 2
            pooled = np.sum([part * own * (own + 1) for part, own in parts], axis=0) / df
            se, size = np.sqrt(pooled * (1 / small + 1 / large)), np.abs(self.estimate)
            stricter = special.stdtr(df, -size / se) > special.stdtr(self.df, -size / self.se)
            self.se, self.df = np.where(stricter, se, self.se), np.where(stricter, df, self.df)
        self.statistic, self.no_spread = self.estimate / self.se, self.se <= resolution
        differences = x[:, :, None] - y[:, None]
        signs = np.sign(differences) * (np.abs(differences) > resolution[:, None, None])
        self.probability = (1 + signs.mean((1, 2))) / 2

    def p_value(self, side: int) -> Floats:
        """For equal means."""
        return np.asarray(
            (1 if side else 2) * special.stdtr(self.df, -extremity(self.statistic, side))
        )

    def limits(self, levels: Floats, side: int) -> Floats:
        """At each outcome's level: (2, outcomes)."""
        margin = -special.stdtrit(self.df, levels / (1 if side else 2)) * self.se
        return np.array(limits_around(self.estimate, margin))
