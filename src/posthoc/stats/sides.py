"""What one-sided and two-sided tests share."""

import numpy as np
from scipy import special

from posthoc.arrays import Floats


def extremity(statistic: Floats, side: int) -> Floats:
    """Return a statistic turned so that large values speak for the alternative.

    `side` is the sign of the difference under the alternative, or 0 for either.
    """
    return side * statistic if side else np.abs(statistic)


def limits_around(estimate: Floats, margin: Floats) -> tuple[Floats, Floats]:
    """Return a symmetric interval."""
    return estimate - margin, estimate + margin


def tail_count(side: int) -> int:
    """Return how many tails the level is shared between."""
    return 1 if side else 2


def student_p(t: Floats, df: Floats | float, side: int) -> Floats:
    """Return the p-value of a t statistic, for the given alternative."""
    return np.asarray(tail_count(side) * special.stdtr(df, -extremity(t, side)))
