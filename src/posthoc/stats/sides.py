"""What one-sided and two-sided tests share."""

import numpy as np

from posthoc.arrays import Floats


def extremity(statistic: Floats, side: int) -> Floats:
    """A statistic with large values extreme, for the given alternative."""
    return side * statistic if side else np.abs(statistic)


def limits_around(estimate: Floats, margin: Floats) -> tuple[Floats, Floats]:
    """A symmetric interval."""
    return estimate - margin, estimate + margin
