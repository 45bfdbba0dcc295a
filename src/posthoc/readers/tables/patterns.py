"""The patterns by which the numbers of a design differ from measurements."""

import math

import numpy as np
import pandas as pd

from posthoc.arrays import Floats, Ints

# Fewer rows than this show no design by their numbers alone, and so many show any.
LEAST_LONG = 12
_SAMPLE = 2000
# A balanced design is still seen as one when it has lost this share of its rows.
MOST_LOST = 0.1
# How often numbers in runs, and in a cycle, change, as a share of how often shuffled ones would.
# Runs of three rows change at a third of their rows. These were chosen on R's example data.
_IN_RUNS = 0.4
_IN_A_CYCLE = 0.1
_LEAST_VARIED = 0.4
# A level of a cycle lasts at most so many rows.
_LONGEST_RUN = 12
# In a rising cycle, this share of the changes is to the next level, or back to the first.
_IN_TURN = 0.85
# A pattern is believed if chance would make it at most this often.
_RARE = 0.001


def is_progression(values: Floats) -> bool:
    """Return whether the values advance by a constant step or factor, as an axis does."""
    steps = np.diff(values)
    if len(values) < 5 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    if np.ptp(steps) <= 0.02 * np.abs(steps).mean():
        return True
    return bool((values > 0).all() and np.ptp(np.diff(np.log(values))) < 0.01)


def is_set_by_design(values: Floats) -> bool:
    """Return whether the values run one way or come several times each, as measurements do not."""
    counts = np.unique(values, return_counts=True)[1]
    steps = np.diff(values[values != 0])  # A control of zero may stand at either end.
    return bool(counts.min() > 1 or (steps >= 0).all() or (steps <= 0).all())


def is_counter(values: Floats) -> bool:
    """Return whether whole numbers count the rows, perhaps shuffled or with gaps."""
    if len(values) < 5 or (values % 1).any() or len(np.unique(values)) < len(values):
        return False
    steps = np.diff(values)
    return bool(np.ptp(values) == len(values) - 1 or ((steps > 0).all() and np.median(steps) == 1))


def are_even(sizes: Ints, cells: int) -> bool:
    """Return whether so many cells of a design were equally large, before a few rows were lost."""
    planned = cells * sizes.max()
    return bool(planned - sizes.sum() <= MOST_LOST * planned)


def fills_levels_evenly(values: Floats) -> bool:
    """Return whether each number comes equally often, as in a design and hardly ever in data."""
    counts = np.unique(values, return_counts=True)[1]
    if len(counts) < 2 or counts.min() < 2 or (len(counts) == 2 and len(values) < 8):
        return False
    return are_even(counts, len(counts))


def _come_in_turn(values: Floats | Ints) -> bool:
    """Return whether the levels rise and start again, though a row may be lost."""
    levels, ranks = np.unique(values, return_inverse=True)
    steps = np.diff(ranks) % len(levels)
    changes = steps[steps > 0]
    # Shuffled numbers change to the next level once in len(levels) - 1 times.
    chance = float(max(len(levels) - 1, 1)) ** -len(changes)
    if chance > _RARE or len(changes) < 1.5 * len(levels):
        return False
    return bool(np.mean(changes == 1) >= _IN_TURN)


def follows_the_rows(values: Floats | Ints) -> bool:
    """Return whether numbers come in runs or in a cycle, as those of a design do.

    Measurements that tie do so at random, unless most are one number, such as zero.
    """
    values = values[:_SAMPLE]
    counts = np.unique(values, return_counts=True)[1]
    if len(values) < LEAST_LONG or np.isnan(values).any() or np.median(counts) < 2:
        return False
    chance_of_a_change = 1 - ((counts / len(values)) ** 2).sum()
    if chance_of_a_change < _LEAST_VARIED:
        return False
    # A lag of one finds runs, and a longer one finds cycles.
    lags = range(1, min(len(counts) * _LONGEST_RUN, len(values) // 2) + 1)
    changes = [(values[lag:] != values[:-lag]).mean() for lag in lags]
    in_runs = counts.min() > 1 and changes[0] <= _IN_RUNS * chance_of_a_change
    in_a_cycle = min(changes) <= _IN_A_CYCLE * chance_of_a_change
    return bool(in_runs or in_a_cycle or _come_in_turn(values))


def are_correlated(values: Floats) -> bool:
    """Return whether some two columns rise and fall together, as independent groups do not.

    Spearman's r of n independent pairs is nearly normal, with the variance 1 / (n - 1).
    """
    rows = values[np.isfinite(values).all(1)][:_SAMPLE]
    # Sorted groups rise together too.
    is_sorted = (np.diff(rows, axis=0) >= 0).all(0) | (np.diff(rows, axis=0) <= 0).all(0)
    if len(rows) < LEAST_LONG or np.count_nonzero(~is_sorted) < 2:
        return False
    r = pd.DataFrame(rows[:, ~is_sorted]).corr("spearman").to_numpy()
    pairs = r[np.triu_indices_from(r, 1)]
    z = np.abs(pairs).max() * np.sqrt(len(rows) - 1)
    p = math.erfc(z / math.sqrt(2))
    return len(pairs) * p < _RARE
