"""Data with few distinct values, such as ratings: how to tell them, and how to studentise them."""

from collections.abc import Sequence

import numpy as np

from posthoc.arrays import Bools, Floats
from posthoc.estimators.base import Estimator
from posthoc.estimators.trimming import TrimmedMean

# Any large sample of rounded values repeats itself, yet its steps can be too small to matter.
_LEAST_EQUAL_PAIRS = 0.1


def heavily_tied(samples: Sequence[Floats]) -> Bools:
    """For each outcome, whether half of the values repeat another and a tenth of pairs are equal.

    Values are compared within their own sample; each array is (outcomes, samples, subjects).
    """
    ordered = [np.sort(x) for x in samples]
    repeats = [x[..., 1:] == x[..., :-1] for x in ordered]
    sizes = [(x == x).sum(-1) for x in ordered]
    often = np.asarray(2 * sum(r.sum((1, 2)) for r in repeats) >= sum(n.sum(1) for n in sizes))
    if not often.any():
        return often
    equal = 0
    for repeat in repeats:
        place = np.arange(1, repeat.shape[-1] + 1)
        equal += (place - np.maximum.accumulate(place * ~repeat, axis=-1)).sum((1, 2))
    pairs = sum((n * (n - 1) // 2).sum(1) for n in sizes)
    return np.asarray(often & (equal >= _LEAST_EQUAL_PAIRS * pairs))


def steadier(estimator: Estimator, n: int) -> Estimator:
    """A trimmed mean with its trimming halved, but not below one value. Others stay as they are.

    When a trimming point crosses a step, the trimmed mean jumps just as its own standard error
    collapses. Resampling cannot mimic that, and this estimator's standard error does not follow.
    """
    if not isinstance(estimator, TrimmedMean) or estimator.ignored(n) <= 1:
        return estimator
    return TrimmedMean(max(estimator.proportion / 2, 1 / n))
