"""Rom's (1990) critical values at any level, and their inverse."""

from functools import lru_cache

import numpy as np

from posthoc.arrays import Floats, Ints

# Terms of the recursion fall off like 1/m!, so later ones do not reach the last digit.
_TERMS = 80
# i·d_i rises to its limit so slowly that past this many tests it is held constant. That is
# conservative, by less than 1e-5 of the value at the .05 level.
_LARGEST = 4096
_LEVELS = np.sin(np.linspace(0, np.pi / 2, 400)) ** 2
_NODES = np.arange(6)


def _recursion(alpha: Floats, tests: int) -> Floats:
    """d_i = (Σ_{j<i} α^j − Σ_{m=2}^{i−1} C(i, m) d_{i−m+1}^m) / i, one row for each i."""
    d = np.empty((tests, len(alpha)))
    d[0] = alpha
    powers = np.zeros_like(alpha)
    for i in range(2, tests + 1):
        powers = alpha * (1 + powers)
        m = np.arange(1, min(i, _TERMS))
        binomials = np.cumprod((i + 1 - m) / m)
        d[i - 1] = (powers - binomials[1:] @ d[i - m[1:]] ** m[1:, None]) / i
    return d


def critical_values(alpha: float, tests: int) -> Floats:
    """d_1 ... d_tests, where d_i applies to the i-th largest p-value."""
    ranks = np.arange(1, tests + 1)
    held = np.minimum(ranks, _LARGEST)
    return np.asarray(_recursion(np.array([alpha]), held[-1])[held - 1, 0] * (held / ranks))


@lru_cache(maxsize=4)
def _table(tests: int) -> tuple[Floats, Floats]:
    """i·d_i on a grid of levels, and the level's ratio to it."""
    scaled = _recursion(_LEVELS, tests) * np.arange(1, tests + 1)[:, None]
    return scaled, np.divide(_LEVELS, scaled, out=np.ones_like(scaled), where=scaled > 0)


def smallest_levels(p: Floats, ranks: Ints) -> Floats:
    """Return the α at which each p equals d_rank(α), from the six nearest levels."""
    rows = np.minimum(ranks, _LARGEST) - 1
    scaled, ratio = _table(1 << int(rows.max()).bit_length())
    x = p * ranks

    # Lifting each row above the one before lets one search serve them all.
    lifted = (scaled + 16 * np.arange(len(scaled))[:, None]).ravel()
    inside = np.minimum(x, scaled[rows, -1])
    position = lifted.searchsorted(inside + 16 * rows) - rows * len(_LEVELS)

    # Interpolate by a polynomial through the three levels on each side.
    near = (rows[..., None], np.clip(position - 3, 0, len(_LEVELS) - 6)[..., None] + _NODES)
    nodes = scaled[near]
    values = ratio[near]
    for step in range(1, 6):  # Neville's scheme.
        left = nodes[..., :-step]
        right = nodes[..., step:]
        values = values[..., :-1] + np.diff(values) * (inside[..., None] - left) / (right - left)
    return np.asarray(x * values[..., 0])
