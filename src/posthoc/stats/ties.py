"""Data with few distinct values, such as ratings: how to tell them, and how to studentise them."""

from collections.abc import Sequence

import numpy as np

from posthoc.arrays import Bools, Floats, Ints, ascending
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.trimming import TrimmedMean

# Any large sample of rounded values repeats itself, yet its steps can be too small to matter.
_LEAST_EQUAL_PAIRS = 0.1
_BANDS = 4096


def _equal_pairs(repeats: Bools) -> Ints:
    """Return how many pairs of a sorted sample are equal, given which values repeat the last."""
    place = np.arange(1, repeats.shape[-1] + 1)
    start_of_run = np.maximum.accumulate(place * ~repeats, axis=-1)
    return np.asarray((place - start_of_run).sum(-1))


def heavily_tied(samples: Sequence[Floats]) -> Bools:
    """Return the outcomes in which half of the values repeat, and a tenth of pairs are equal.

    Values are compared within their own sample; each array is (outcomes, samples, subjects).
    """
    ordered = [ascending(x) for x in samples]
    repeats = [x[..., 1:] == x[..., :-1] for x in ordered]
    sizes = [(~np.isnan(x)).sum(-1) for x in ordered]
    repeated_values = sum(repeat.sum((1, 2)) for repeat in repeats)
    repeats_often = np.asarray(2 * repeated_values >= sum(n.sum(1) for n in sizes))
    if not repeats_often.any():
        return repeats_often

    equal = sum(_equal_pairs(repeat).sum(1) for repeat in repeats)
    pairs = sum((n * (n - 1) // 2).sum(1) for n in sizes)
    return np.asarray(repeats_often & (equal > 0) & (equal >= _LEAST_EQUAL_PAIRS * pairs))


def has_ties(samples: Sequence[Floats]) -> bool:
    """Return whether any sample repeats a value."""
    return any((np.diff(ascending(x)) == 0).any() for x in samples)


def pooled_ties(values: Floats) -> tuple[Floats, Floats]:
    """Return each row's share of equal pairs, and of values at its commoner extreme."""
    ordered = np.sort(values)
    n = (~np.isnan(values)).sum(-1)
    repeats = ordered[:, 1:] == ordered[:, :-1]
    equal, piled = np.zeros((2, len(values)))
    tied_rows = np.flatnonzero(repeats.any(-1))
    if len(tied_rows):
        tied = ordered[tied_rows]
        equal[tied_rows] = _equal_pairs(repeats[tied_rows])
        at_floor = (tied == tied[:, :1]).sum(-1)
        at_ceiling = (tied == np.fmax.reduce(tied, -1, keepdims=True)).sum(-1)
        piled[tied_rows] = np.maximum(at_floor, at_ceiling)
    pairs = n * (n - 1) / 2
    return equal / np.maximum(pairs, 1), piled / np.maximum(n, 1)


def thinly_spread(values: Floats, share: float) -> bool:
    """Return whether no narrow band holds this share of a row. That is quicker than sorting."""
    for row in values:
        low = row.min()
        width = np.ptp(row)
        if not 0 < width < np.inf:
            return False
        if np.bincount(((row - low) * (_BANDS / width)).astype(int)).max() >= share * len(row):
            return False
    return True


def two_valued(groups: Sequence[Floats]) -> tuple[Bools, Floats, Floats]:
    """Return whether each outcome has no more than two values, and its least and its greatest."""
    values = np.concatenate([x.reshape(len(x), x.shape[1] * x.shape[2]) for x in groups], axis=-1)
    least = np.fmin.reduce(values, -1, initial=np.inf)
    most = np.fmax.reduce(values, -1, initial=-np.inf)
    slack = (1e-9 * (most - least))[:, None]
    between = (values > least[:, None] + slack) & (values < most[:, None] - slack)
    return ~between.any(-1), least, most


def zeros_and_ones(groups: Sequence[Floats]) -> Bools:
    """Return which outcomes are coded as yes and no, with no value but 0 and 1."""
    coded = [(np.isin(group, (0, 1)) | np.isnan(group)).all((1, 2)) for group in groups]
    return np.asarray(np.all(coded, axis=0))


def half_trimmed(estimator: Estimator, n: int) -> Estimator:
    """Return a trimmed mean with its trimming halved, to one value at least. Others stay.

    When a trimming point crosses a step, the trimmed mean jumps just as its own standard error
    collapses. Resampling cannot mimic that, and this estimator's standard error does not follow.
    """
    if not isinstance(estimator, TrimmedMean) or estimator.ignored(n) <= 1:
        return estimator
    return TrimmedMean(max(estimator.proportion / 2, 1 / n))
