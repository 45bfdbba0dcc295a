"""Data with few distinct values, such as ratings: how to tell them, and how to studentise them."""

from collections.abc import Sequence

import numpy as np

from posthoc.arrays import Bools, Floats, ascending
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.trimming import TrimmedMean

# Any large sample of rounded values repeats itself, yet its steps can be too small to matter.
_LEAST_EQUAL_PAIRS = 0.1
_BANDS = 4096


def heavily_tied(samples: Sequence[Floats]) -> Bools:
    """For each outcome, whether half of the values repeat another and a tenth of pairs are equal.

    Values are compared within their own sample; each array is (outcomes, samples, subjects).
    """
    ordered = [ascending(x) for x in samples]
    repeats = [x[..., 1:] == x[..., :-1] for x in ordered]
    sizes = [(~np.isnan(x)).sum(-1) for x in ordered]
    often = np.asarray(2 * sum(r.sum((1, 2)) for r in repeats) >= sum(n.sum(1) for n in sizes))
    if not often.any():
        return often
    equal = 0
    for repeat in repeats:
        place = np.arange(1, repeat.shape[-1] + 1)
        equal += (place - np.maximum.accumulate(place * ~repeat, axis=-1)).sum((1, 2))
    pairs = sum((n * (n - 1) // 2).sum(1) for n in sizes)
    return np.asarray(often & (equal > 0) & (equal >= _LEAST_EQUAL_PAIRS * pairs))


def has_ties(samples: Sequence[Floats]) -> bool:
    """Whether any sample repeats a value."""
    return any((np.diff(ascending(x)) == 0).any() for x in samples)


def pooled_ties(values: Floats) -> tuple[Floats, Floats]:
    """For each row: the share of pairs that are equal, and of values at the commoner extreme."""
    ordered, n = np.sort(values), (~np.isnan(values)).sum(-1)
    repeat, equal = ordered[:, 1:] == ordered[:, :-1], np.zeros(len(values))
    piled, some = equal.copy(), np.flatnonzero(repeat.any(-1))
    if len(some):
        place, ordered = np.arange(1, values.shape[-1]), ordered[some]
        equal[some] = (place - np.maximum.accumulate(place * ~repeat[some], axis=-1)).sum(-1)
        ends = ordered[:, :1], np.fmax.reduce(ordered, -1, keepdims=True)
        piled[some] = np.maximum(*((ordered == end).sum(-1) for end in ends))
    return equal / np.maximum(n * (n - 1) / 2, 1), piled / np.maximum(n, 1)


def thinly_spread(values: Floats, share: float) -> bool:
    """Whether no narrow band holds this share of any row, which is quicker to see than its ties."""
    for row in values:
        low, width = row.min(), np.ptp(row)
        if not 0 < width < np.inf:
            return False
        if np.bincount(((row - low) * (_BANDS / width)).astype(int)).max() >= share * len(row):
            return False
    return True


def two_valued(groups: Sequence[Floats]) -> tuple[Bools, Floats, Floats]:
    """Whether each outcome has no more than two values, and its least and its greatest."""
    values = np.concatenate([x.reshape(len(x), x.shape[1] * x.shape[2]) for x in groups], axis=-1)
    least, most = (
        np.fmin.reduce(values, -1, initial=np.inf),
        np.fmax.reduce(values, -1, initial=-np.inf),
    )
    slack = (1e-9 * (most - least))[:, None]
    between = (values > least[:, None] + slack) & (values < most[:, None] - slack)
    return ~between.any(-1), least, most


def zeros_and_ones(groups: Sequence[Floats]) -> Bools:
    """Return which outcomes are coded as yes and no, with no value but 0 and 1."""
    coded = [(np.isin(group, (0, 1)) | np.isnan(group)).all((1, 2)) for group in groups]
    return np.asarray(np.all(coded, axis=0))


def half_trimmed(estimator: Estimator, n: int) -> Estimator:
    """A trimmed mean with its trimming halved, but not below one value. Others stay as they are.

    When a trimming point crosses a step, the trimmed mean jumps just as its own standard error
    collapses. Resampling cannot mimic that, and this estimator's standard error does not follow.
    """
    if not isinstance(estimator, TrimmedMean) or estimator.ignored(n) <= 1:
        return estimator
    return TrimmedMean(max(estimator.proportion / 2, 1 / n))
