"""Marginal distributions, each as a transformation of a standard normal variable."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.errors import InputError, not_found

Margin = Callable[[Floats], Floats]

_RATING = (0.1, 0.2, 0.4, 0.2, 0.1)
# Each name, with its default parameters.
_DEFAULTS: dict[str, tuple[float, ...]] = {
    "normal": (),
    "g-and-h": (0.5, 0.5),
    "lognormal": (1.0,),
    "exponential": (),
    "uniform": (),
    "contaminated": (0.1, 10.0),
    "skew-t": (1.0, 5.0),
    "rating": _RATING,
}
_EDGE = 8.0


@lru_cache(maxsize=64)
def _tabulated(name: str, first: float, second: float) -> Margin:
    """A monotone spline through a quantile function that is too slow to call directly."""
    from scipy.interpolate import PchipInterpolator

    if name == "skew-t":
        from posthoc.distributions.azzalini import skew_t

        z = np.linspace(-_EDGE, _EDGE, 801)
        tail = special.ndtr(-np.abs(z))
        x = np.where(z < 0, skew_t.ppf(tail, first, second), skew_t.isf(tail, first, second))
    else:
        half = np.sinh(np.linspace(0, np.arcsinh(_EDGE * max(second, 1)), 1000))
        scores = -special.ndtri(
            (1 - first) * special.ndtr(-half) + first * special.ndtr(-half / second)
        )
        half, scores = half[np.isfinite(scores)], scores[np.isfinite(scores)]
        x, z = np.r_[-half[:0:-1], half], np.r_[-scores[:0:-1], scores]
    spline = PchipInterpolator(z, np.arcsinh(x))
    return lambda values: np.sinh(spline(np.clip(values, z[0], z[-1])))


@dataclass(frozen=True)
class Shape:
    """A named distribution, multiplied by `spread`.

    A rating stays on its scale, so there the spread acts on the latent normal variable.
    """

    name: str
    parameters: tuple[float, ...]
    spread: float = 1.0

    @classmethod
    def parse(cls, text: object) -> "Shape":
        """From a name with optional parameters, such as "g-and-h:0.5,0"."""
        name, _, listed = str(text).partition(":")
        if name not in _DEFAULTS:
            raise not_found("distribution", name, _DEFAULTS)
        try:
            p = tuple(map(float, listed.split(","))) if listed else _DEFAULTS[name]
        except ValueError:
            p = (np.nan,)
        rules: dict[str, tuple[str, Callable[[], bool]]] = {
            "g-and-h": ("g and h ≥ 0", lambda: p[1] >= 0),
            "lognormal": ("a positive log standard deviation", lambda: p[0] > 0),
            "contaminated": ("a share and a positive scale", lambda: 0 < p[0] < 1 and p[1] > 0),
            "skew-t": ("a shape and df ≥ 0.5", lambda: p[1] >= 0.5),
            "rating": (
                "probabilities that add up to 1",
                lambda: min(p) > 0 and abs(sum(p) - 1) < 1e-9,
            ),
        }
        needs, holds = rules.get(name, ("no parameters", lambda: True))
        counted = len(p) > 1 if name == "rating" else len(p) == len(_DEFAULTS[name])
        if not (counted and np.isfinite(p).all() and holds()):
            raise InputError(f"The distribution {name!r} takes {needs}, not {text!r}.")
        return cls(name, p)

    def __call__(self, z: Floats) -> Floats:
        p = self.parameters
        match self.name:
            case "rating":
                cuts: Floats = special.ndtri(np.cumsum(p[:-1]))
                return 1.0 + cuts.searchsorted(self.spread * z)
            case "g-and-h":
                from posthoc.distributions.tukey_gh import transform

                x = transform(z, *p)
            case "lognormal":
                x = np.exp(p[0] * z)
            case "exponential":
                x = -special.log_ndtr(-z)
            case "uniform":
                x = special.ndtr(z)
            case "normal":
                x = z
            case _:
                x = _tabulated(self.name, *p)(z)
        return self.spread * x


@dataclass(frozen=True)
class Empirical:
    """A distribution shaped like a sample: its values joined up, or as they are if mostly tied."""

    ordered: tuple[float, ...]

    def __call__(self, z: Floats) -> Floats:
        x, n = np.array(self.ordered), len(self.ordered)
        if 2 * len(set(self.ordered)) <= n:
            return np.asarray(x[np.minimum(special.ndtr(z) * n, n - 1).astype(int)])
        at = special.ndtri((np.arange(n) + 0.625) / (n + 0.25))
        outer = max(1, n // 4)  # Each tail goes on at the slope of its outer quarter.
        below = (x[outer] - x[0]) / (at[outer] - at[0]) * np.minimum(z - at[0], 0)
        above = (x[-1] - x[-1 - outer]) / (at[-1] - at[-1 - outer]) * np.maximum(z - at[-1], 0)
        return np.asarray(np.interp(z, at, x) + below + above)
