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
    "yes-no": (0.5,),
    "counts": (2.0,),
    "zeros": (0.6,),
    "rounded": (0.5,),
    "ceiling": (0.5,),
}
# These keep their values on their own scale.
_STEPPED = ("rating", "yes-no", "counts", "zeros", "rounded", "ceiling")
# Quantiles are tabulated out to so many standard deviations of the normal variable.
_EDGE = 8.0


@lru_cache(maxsize=64)
def _tabulated(name: str, first: float, second: float) -> Margin:
    """Return a monotone spline through a quantile function that is too slow to call directly."""
    from scipy.interpolate import PchipInterpolator

    if name == "skew-t":
        from posthoc.distributions.azzalini import skew_t

        z = np.linspace(-_EDGE, _EDGE, 801)
        tail = special.ndtr(-np.abs(z))
        x = np.where(z < 0, skew_t.ppf(tail, first, second), skew_t.isf(tail, first, second))
    else:
        # The contaminated normal has a share `first` of values that are `second` times as wide.
        # It is symmetric, so find the normal score of each positive value, and mirror both.
        half = np.sinh(np.linspace(0, np.arcsinh(_EDGE * max(second, 1)), 1000))
        scores = -special.ndtri(
            (1 - first) * special.ndtr(-half) + first * special.ndtr(-half / second)
        )
        half = half[np.isfinite(scores)]
        scores = scores[np.isfinite(scores)]
        x = np.r_[-half[:0:-1], half]
        z = np.r_[-scores[:0:-1], scores]
    # On the scale of arcsinh, even heavy tails are nearly straight.
    spline = PchipInterpolator(z, np.arcsinh(x))
    return lambda values: np.sinh(spline(np.clip(values, z[0], z[-1])))


@dataclass(frozen=True)
class Shape:
    """A named distribution, multiplied by `spread`.

    A rating or a count stays on its scale, so there the spread acts on the normal variable behind
    it. `latent` is added to that variable.
    """

    name: str
    parameters: tuple[float, ...]
    spread: float = 1.0
    latent: float = 0.0

    @classmethod
    def parse(cls, text: object) -> "Shape":
        """Return the shape for a name with optional parameters, such as "g-and-h:0.5,0"."""
        name, _, listed = str(text).partition(":")
        if name not in _DEFAULTS:
            raise not_found("distribution", name, _DEFAULTS)
        try:
            p = tuple(map(float, listed.split(","))) if listed else _DEFAULTS[name]
        except ValueError:
            p = (np.nan,)

        # What each distribution's parameters p must be, in words and as a check.
        rules: dict[str, tuple[str, Callable[[], bool]]] = {
            "g-and-h": ("g and h ≥ 0", lambda: p[1] >= 0),
            "lognormal": ("a positive log standard deviation", lambda: p[0] > 0),
            "contaminated": ("a share and a positive scale", lambda: 0 < p[0] < 1 and p[1] > 0),
            "skew-t": ("a shape and df ≥ 0.5", lambda: p[1] >= 0.5),
            "yes-no": ("the chance of a yes", lambda: 0 < p[0] < 1),
            "counts": ("a mean of at most 1000", lambda: 0 < p[0] <= 1000),
            "zeros": ("the share of zeros", lambda: 0 < p[0] < 1),
            "rounded": ("a positive step", lambda: p[0] > 0),
            "ceiling": ("the height of the ceiling", lambda: True),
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

    @property
    def stepped(self) -> bool:
        """Whether values are tied, so that adding a constant would take them off their scale."""
        return self.name in _STEPPED

    def _on_scale(self, z: Floats) -> Floats:
        """Return normal values as those of a scale with steps or a ceiling."""
        p = self.parameters
        match self.name:
            case "rating":
                return np.asarray(1.0 + special.ndtri(np.cumsum(p[:-1])).searchsorted(z))
            case "yes-no":
                return np.asarray(1.0 * (z > -special.ndtri(p[0])))
            case "counts":
                # Poisson's distribution function, out to ten standard deviations.
                below = special.pdtr(np.arange(int(p[0] + 10 * p[0] ** 0.5 + 20)), p[0])
                return np.asarray(1.0 * special.ndtri(below).searchsorted(z))
            case "zeros":  # The rest are geometric counts with a mean of about 5.
                return np.asarray(np.ceil(-4.5 * (special.log_ndtr(-z) - np.log1p(-p[0]))).clip(0))
            case "rounded":
                return np.asarray(np.round(z / p[0]) * p[0])
        return np.minimum(z, p[0])

    def __call__(self, z: Floats) -> Floats:
        """Return the values of this shape that have the same ranks as the normal values `z`."""
        if self.stepped:
            return self._on_scale(self.spread * z + self.latent)
        p = self.parameters
        z = z + self.latent
        match self.name:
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
    stepped: bool = False

    def __call__(self, z: Floats) -> Floats:
        """Return the sample's quantiles at these normal deviates. Tied values stay steps."""
        x = np.array(self.ordered)
        n = len(self.ordered)
        if self.stepped or 2 * len(set(self.ordered)) <= n:
            return np.asarray(x[np.minimum(special.ndtr(z) * n, n - 1).astype(int)])

        at = special.ndtri((np.arange(n) + 0.625) / (n + 0.25))  # Blom's normal scores.
        outer = max(1, n // 4)  # Each tail goes on at the slope of its outer quarter.
        below = (x[outer] - x[0]) / (at[outer] - at[0]) * np.minimum(z - at[0], 0)
        above = (x[-1] - x[-1 - outer]) / (at[-1] - at[-1 - outer]) * np.maximum(z - at[-1], 0)
        return np.asarray(np.interp(z, at, x) + below + above)
