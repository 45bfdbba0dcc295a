"""Tail areas of the studentised range and of Dunnett's statistic.

Each is a tail area under known variance, averaged over the distribution of the estimated scale.
SciPy's range takes milliseconds a value and its Dunnett test is randomised, so both are
integrated here.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from posthoc.arrays import Floats

Tail = Callable[[Floats], Floats]

_FARTHEST = 36.0
_Z = np.linspace(-9, 45, 901)
_WEIGHTS = np.exp(-(_Z**2) / 2) / np.sqrt(2 * np.pi) * (_Z[1] - _Z[0])
_STEPS = np.linspace(-1, 1, 161)
_VALUES_AT_ONCE = 4096
_GRID = np.linspace(0, 1, 12)
_REFINEMENTS = 6


def _tabulated(tail: Tail, start: float) -> Tail:
    """Return a spline through the logarithm of a tail area."""
    from scipy.interpolate import CubicSpline

    points = np.arange(start, _FARTHEST + 0.01, 0.025)
    spline = CubicSpline(points, np.log(tail(points[:, None])))
    return lambda w: np.where(w > _FARTHEST, 0, np.exp(spline(np.clip(w, start, _FARTHEST))))


@lru_cache(maxsize=256)
def normal_range(k: int) -> Tail:
    """P(range of k standard normals > w), by integrating over the largest."""

    def tail(w: Floats) -> Floats:
        top = special.ndtr(_Z)
        outside = np.minimum(special.ndtr(_Z - w) / top, 1 - 1e-16)
        return np.asarray(-np.expm1((k - 1) * np.log1p(-outside)) @ (k * top ** (k - 1) * _WEIGHTS))

    return _tabulated(tail, 0.0)


@lru_cache(maxsize=32)
def normal_dunnett(shares: tuple[float, ...], two_sided: bool) -> Tail:
    """P(max Z > w) or P(max |Z| > w), where each Z has a share of its variance from the control."""

    def tail(w: Floats) -> Floats:
        # Given the control's value z, the statistics are independent. The nodes for z are those of
        # _Z from zero, which is its entry 150, and their mirror images.
        z = np.concatenate([-_Z[:150:-1], _Z[150:]])
        weights = np.r_[_WEIGHTS[:150:-1], _WEIGHTS[150:]]
        inside = np.zeros((len(w), len(z)))
        for share, count in zip(*np.unique(shares, return_counts=True), strict=True):
            common = np.sqrt(share) * z
            separate = np.sqrt(1 - share)
            beyond = special.ndtr((common - w) / separate)
            if two_sided:
                beyond += special.ndtr((-common - w) / separate)
            inside += count * np.log1p(-np.minimum(beyond, 1 - 1e-16))
        return np.asarray(-np.expm1(inside) @ weights)

    return _tabulated(tail, 0.0 if two_sided else -9.0)


def studentized_tail(tail: Tail, q: Floats, df: Floats) -> Floats:
    """Return the mean of tail(q·s), where df·s² is chi-squared: a trapezoid rule in log s."""
    q, df = np.broadcast_arrays(q, df)
    out = np.empty(q.size)
    for start in range(0, q.size, _VALUES_AT_ONCE):
        part = slice(start, start + _VALUES_AT_ONCE)
        x = q.ravel()[part, None]
        nu = df.ravel()[part, None]
        known = np.isinf(nu)
        nu = np.where(known, 1e6, nu)  # A stand-in: a known variance needs no integral.

        # A large q draws the integrand's mass towards small s; sinh spreads the nodes from there.
        peak = -0.5 * np.log1p(np.maximum(x, 0) ** 2 / (2 * nu))
        width = 1 / np.sqrt(2 * nu)
        reach = np.arcsinh(12 + 40 / np.sqrt(nu))
        u = peak + width * np.sinh(reach * _STEPS)

        # The density of u = log s, times the width that each node stands for.
        log_density = nu * (u - np.expm1(2 * u) / 2) + nu / 2 * (np.log(nu / 2) - 1)
        density = 2 * np.exp(log_density - special.gammaln(nu / 2))
        weights = density * width * reach * np.cosh(reach * _STEPS) * (_STEPS[1] - _STEPS[0])
        mixed = (tail(x * np.exp(u)) * weights).sum(-1, keepdims=True)
        out[part] = np.where(known, tail(x), mixed)[:, 0]
    return np.minimum(out.reshape(q.shape), 1)


def _roots(tail: Tail, alpha: float, df: Floats) -> Floats:
    """Return the arcsinh of the critical value for each df.

    Ever finer grids bracket it, and a secant ends the search.
    """
    low = np.full(len(df), -3.0)
    high = np.full(len(df), 40.0)
    rows = np.arange(len(df))
    for _ in range(_REFINEMENTS):
        u = low[:, None] + (high - low)[:, None] * _GRID
        excess = np.log(studentized_tail(tail, np.sinh(u), df[:, None]).clip(1e-300) / alpha)
        at = (excess > 0).sum(-1).clip(1, len(_GRID) - 1)
        low = u[rows, at - 1]
        high = u[rows, at]
        above = excess[rows, at - 1]
        below = excess[rows, at]
    return np.asarray(low + (high - low) * above / (above - below))


def studentized_point(tail: Tail, alpha: float, df: Floats) -> Floats:
    """Return the value exceeded with chance alpha, found at a few df and interpolated in 1/df."""
    usable = df >= 1 - 1e-9
    nodes = np.unique(1 / df[usable])
    if not len(nodes):
        return np.full(df.shape, np.nan)
    spread = len(nodes) > 24
    if spread:
        nodes = nodes[0] + np.ptp(nodes) * np.sin(np.linspace(0, np.pi / 2, 24)) ** 2
    roots = _roots(tail, alpha, 1 / nodes)
    inverse = np.where(usable, 1 / df, np.nan)
    if spread:
        from scipy.interpolate import BarycentricInterpolator

        return np.asarray(np.sinh(BarycentricInterpolator(nodes, roots, rng=0)(inverse)))
    return np.where(usable, np.sinh(np.interp(inverse, nodes, roots)), np.nan)


def range_tail(q: Floats, k: int, df: Floats) -> Floats:
    """P(studentised range of k means > q)."""
    return studentized_tail(normal_range(k), q, df)
