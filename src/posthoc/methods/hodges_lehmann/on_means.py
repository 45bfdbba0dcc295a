"""The t test that stands in where a contrast's samples are too small for ranks."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.stats.sides import limits_around, student_p, tail_count


class OnMeans:
    """Welch's test of two samples, or Student's of one. Each is (outcomes, values).

    It has the pooled floor of `max-t` beside a sample over twice as large, or if `floor` is set.
    """

    drawn = approximate = False

    def __init__(self, samples: Sequence[Floats], resolution: Floats, floor: bool) -> None:
        x = samples[0]
        y = samples[1] if len(samples) == 2 else np.zeros((len(resolution), 1))

        # Welch's standard error and degrees of freedom.
        n = np.array([[sample.shape[-1]] for sample in samples])
        variances = np.array([sample.var(-1, ddof=1) for sample in samples])
        squared_errors = variances / n
        self.estimate = x.mean(-1) - y.mean(-1)
        self.se = np.sqrt(squared_errors.sum(0))
        self.df = squared_errors.sum(0) ** 2 / (squared_errors**2 / (n - 1)).sum(0)

        # Equal sizes give the same standard error either way, and so need no floor.
        largest_unfloored = n.min() if floor else 2 * n.min()
        self.floored = bool(n.max() > largest_unfloored)
        if self.floored:
            pooled_df = int(n.sum()) - 2
            pooled_variance = ((n - 1) * variances).sum(0) / pooled_df
            pooled_se = np.sqrt(pooled_variance * (1 / n).sum())
            pooled_p = student_p(self.estimate / pooled_se, pooled_df, 0)
            is_stricter = pooled_p > student_p(self.estimate / self.se, self.df, 0)
            self.se = np.where(is_stricter, pooled_se, self.se)
            self.df = np.where(is_stricter, pooled_df, self.df)

        self.statistic = self.estimate / self.se
        self.no_spread = self.se <= resolution

        # P(X > Y) + ½ P(X = Y), over all pairs of values.
        differences = x[:, :, None] - y[:, None]
        signs = np.sign(differences) * (np.abs(differences) > resolution[:, None, None])
        self.probability = (1 + signs.mean((1, 2))) / 2

    def p_value(self, side: int) -> Floats:
        """Return the p-value for equal means."""
        return student_p(self.statistic, self.df, side)

    def limits(self, levels: Floats, side: int) -> Floats:
        """Return the limits at each outcome's level: (2, outcomes)."""
        margin = -special.stdtrit(self.df, levels / tail_count(side)) * self.se
        return np.array(limits_around(self.estimate, margin))
