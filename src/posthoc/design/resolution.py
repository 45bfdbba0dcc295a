"""Values that are equal on paper, though rounding error parts them."""

import numpy as np

from posthoc.arrays import LONG, Floats, ascending

# Results closer than this share of the values' size are equal but for rounding.
ROUNDING_ERROR = 16 * np.finfo(float).eps


LEAST_RESOLUTION = 1e-300


def resolution_of(values: Floats) -> Floats:
    """Return each sample's rounding error, from its bulk: an outlier does not move it."""
    sizes = np.fmax(np.abs(values), 0)
    n = values.shape[-1]
    if not n:
        return np.zeros(sizes.shape[:-1])
    place = 3 * (n - 1) // 4
    if n >= LONG:
        sizes.partition(place)
    else:
        sizes.sort()
    bulk = sizes[..., place]
    return ROUNDING_ERROR * (bulk if bulk.all() else np.where(bulk > 0, bulk, sizes.max(-1)))


def merge_ties(values: Floats, resolution: Floats) -> Floats:
    """Make the values of each sample that are equal on paper equal in floating point."""
    ordered = ascending(values)
    gaps = ordered[..., 1:] - ordered[..., :-1]
    close = gaps <= resolution[..., None]
    if not (close & (gaps > 0)).any():
        return values
    positions = np.arange(values.shape[-1])
    follows = np.concatenate([np.zeros_like(close[..., :1]), close], axis=-1)
    first = np.maximum.accumulate(np.where(follows, 0, positions), axis=-1)
    leaders = np.take_along_axis(ordered, first, -1)
    merged = np.empty_like(values)
    # A long chain of close values is not a tie.
    near = np.where(ordered - leaders <= resolution[..., None], leaders, ordered)
    np.put_along_axis(merged, values.argsort(), near, -1)
    return merged
