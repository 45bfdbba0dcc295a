"""Azzalini's skew t as a SciPy distribution."""

from typing import Any

import numpy as np
from scipy import special, stats
from scipy.optimize.elementwise import find_root

from posthoc.arrays import Bools, Floats
from posthoc.distributions.likelihood import NORMAL_DF, log_densities, random_skew_t

# A tanh-sinh rule on (0, 1): its nodes crowd both ends, where the integrand below can be steep.
_STEPS = np.linspace(-3.2, 3.2, 321)
_NODES = special.expit(np.pi * np.sinh(_STEPS))
_WEIGHTS = np.pi * np.cosh(_STEPS) * _NODES * _NODES[::-1] * (_STEPS[1] - _STEPS[0])


def _short_tail(x: Floats, a: Floats, df: Floats) -> Floats:
    """F(−|x|) for shape |a|: (1/π) ∫ (1 + x² / (ν sin² φ))^(−ν/2) dφ from 0 to arccot |a|."""
    end = np.arctan2(1, np.abs(a))
    nu = np.minimum(df, 1e6 * NORMAL_DF)
    total = np.zeros(x.shape)
    with np.errstate(over="ignore"):
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            total += weight * np.exp(-nu / 2 * np.log1p((x / np.sin(end * node)) ** 2 / nu))
    return np.asarray(total * end / np.pi)


def _lower_tail(x: Floats, a: Floats, df: Floats) -> Floats:
    """Return the distribution function, from terms that never cancel. |X| is distributed as |t|."""
    x, a, df = np.broadcast_arrays(x, a, df)
    short = _short_tail(x, a, df)
    symmetric = special.stdtr(df, -np.abs(x))
    return np.where(a < 0, 2 * symmetric - short, short) + np.where(x > 0, 1 - 2 * symmetric, 0)


def _lower_quantile(q: Floats, a: Floats, df: Floats) -> Floats:
    """Return a quantile at or below the median, which lies between those of −|t| and |t|."""
    bracket = np.arcsinh(special.stdtrit(df, q / 2)) - 0.1, np.arcsinh(special.stdtrit(df, 0.8))
    with np.errstate(over="ignore"):
        found = find_root(
            lambda u, q, a, df: _lower_tail(np.sinh(u), a, df) / q - 1,
            bracket,
            args=(q, a, df),
            tolerances={"xatol": 1e-15, "fatol": 1e-14},
        )
    return np.asarray(np.sinh(found.x))


class SkewT(stats.rv_continuous):  # type: ignore[misc]
    """Azzalini's skew t, with shape `a` (λ) and `df` (ν) degrees of freedom.

    The density is 2 t(x; ν) T(λ x √((ν + 1) / (ν + x²)); ν + 1). With ``a=0`` it is Student's t,
    and with ``df=inf`` the skew normal. `loc` is not the centre unless ``a=0``.

    Examples
    --------
    >>> round(float(skew_t.cdf(0, a=0.74, df=7.02)), 4)
    0.2972
    """

    def _argcheck(self, a: Floats, df: Floats) -> Bools:
        return np.isfinite(a) & (df > 0)

    def _logpdf(self, x: Floats, a: Floats, df: Floats) -> Floats:
        arrays = np.broadcast_arrays(x, a, df)
        z, shape, nu = (np.array(array, dtype=float).ravel() for array in arrays)
        out = np.empty(len(z))
        log_densities(z, shape, nu, out)
        return out.reshape(arrays[0].shape)

    def _pdf(self, x: Floats, a: Floats, df: Floats) -> Floats:
        return np.exp(self._logpdf(x, a, df))

    def _cdf(self, x: Floats, a: Floats, df: Floats) -> Floats:
        return _lower_tail(x, a, df)

    def _sf(self, x: Floats, a: Floats, df: Floats) -> Floats:
        return _lower_tail(-x, -a, df)

    def _ppf(self, q: Floats, a: Floats, df: Floats) -> Floats:
        sign = np.where(q > 0.5, -1, 1)
        return np.asarray(sign * _lower_quantile(np.minimum(q, 1 - q), sign * a, df))

    def _isf(self, q: Floats, a: Floats, df: Floats) -> Floats:
        return -self._ppf(q, -a, df)

    def _rvs(self, a: Floats, df: Floats, size: Any = None, random_state: Any = None) -> Floats:
        return random_skew_t(random_state, a, df, size)

    def _munp(self, n: int, a: Floats, df: Floats) -> Floats:
        """Return a skew-normal moment times E(χ²/ν)^(−n/2); it exists only for n < ν."""
        nu = np.where(df > n, np.minimum(df, 1e6 * NORMAL_DF), np.nan)
        scaled = (nu / 2) ** (n / 2) / special.poch((nu - n) / 2, n / 2)
        moment = stats.skewnorm.moment(n, a) * scaled
        return np.where(df > n, moment, np.nan if n % 2 else np.inf)

    def _stats(self, a: Floats, df: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the mean, variance, skewness and excess kurtosis, from the raw moments."""
        mean, second, third, fourth = (self._munp(n, a, df) for n in range(1, 5))
        variance = second - mean**2
        with np.errstate(invalid="ignore"):
            skewness = (third - 3 * mean * second + 2 * mean**3) / variance**1.5
            central = fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4
            return mean, variance, skewness, central / variance**2 - 3


skew_t = SkewT(name="skew_t", shapes="a, df")
