"""Tukey's g-and-h distribution, a transformed normal: g sets its skewness and h its tails."""

from typing import Any

import numpy as np
from scipy import special, stats
from scipy.optimize.elementwise import find_root

from posthoc.arrays import Bools, Floats


def transform(z: Floats, g: Floats | float, h: Floats | float) -> Floats:
    """Return (exp(g z) − 1) / g · exp(h z² / 2), or its limit z · exp(h z² / 2) where g is zero."""
    with np.errstate(over="ignore"):
        return np.asarray(z * special.exprel(g * z) * np.exp(h * z * z / 2))


def _normal_score(x: Floats, g: Floats, h: Floats) -> Floats:
    x, g, h = np.broadcast_arrays(x, g, h)
    found = find_root(
        lambda z, x, g, h: np.arcsinh(np.clip(transform(z, g, h), -1e300, 1e300)) - np.arcsinh(x),
        (-38.0, 38.0),
        args=(x, g, h),
        tolerances={"xatol": 1e-14},
    )
    return np.where(found.success, found.x, np.copysign(np.inf, x))


class GAndH(stats.rv_continuous):  # type: ignore[misc]
    """The g-and-h distribution, with h ≥ 0. ``g=0, h=0`` is the standard normal."""

    def _argcheck(self, g: Floats, h: Floats) -> Bools:
        return np.isfinite(g + h) & (h >= 0)

    def _pdf(self, x: Floats, g: Floats, h: Floats) -> Floats:
        z = _normal_score(x, g, h)
        inside = np.isfinite(z)
        z = np.where(inside, z, 0)
        slope = np.exp(g * z + h * z * z / 2) + h * z * transform(z, g, h)
        return np.asarray(inside * stats.norm.pdf(z) / slope)

    def _cdf(self, x: Floats, g: Floats, h: Floats) -> Floats:
        return np.asarray(special.ndtr(_normal_score(x, g, h)))

    def _sf(self, x: Floats, g: Floats, h: Floats) -> Floats:
        return np.asarray(special.ndtr(-_normal_score(x, g, h)))

    def _ppf(self, q: Floats, g: Floats, h: Floats) -> Floats:
        return transform(special.ndtri(q), g, h)

    def _rvs(self, g: Floats, h: Floats, size: Any = None, random_state: Any = None) -> Floats:
        return transform(random_state.standard_normal(size), g, h)


g_and_h = GAndH(name="g_and_h", shapes="g, h")
