"""The skew-t log density and its derivatives, compiled: Celik (2022), equations (4) and (14)."""

import math

import numpy as np

from posthoc.arrays import Floats
from posthoc.resampling.compiler import kernel

# Past this many degrees of freedom, the t distribution is the normal one to within rounding error.
NORMAL_DF = 1e10


@kernel
def t_constant(df: float) -> float:
    """Return the logarithm of the t density at zero."""
    if df > 1e3:  # The two log gammas would cancel, so use Stirling's series.
        return -0.5 * math.log(2 * math.pi) - 1 / (4 * df) + 1 / (24 * df**3)
    return math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - 0.5 * math.log(df * math.pi)


@kernel
def _beta_fraction(a: float, b: float, x: float) -> float:
    """Return the continued fraction of the incomplete beta function, by its recurrences.

    Each pass adds an even and an odd term. `above / below` is the value after the even term, and
    `top / bottom` that after the odd one.
    """
    above = 1.0
    below = 1.0
    top = 1.0
    bottom = 1.0 - (a + b) * x / (a + 1)
    value = 1 / bottom
    for m in range(1, 500):
        shared = x / ((a + 2 * m - 1) * (a + 2 * m) * (a + 2 * m + 1))
        even = m * (b - m) * (a + 2 * m + 1) * shared
        odd = -(a + m) * (a + b + m) * (a + 2 * m - 1) * shared
        above = top + even * above
        below = bottom + even * below
        top = above + odd * top
        bottom = below + odd * bottom
        before = value
        scale = 1 / bottom
        value = top * scale
        if abs(value - before) <= 2e-15 * abs(value):
            break

        # Rescale all four, so that they cannot overflow.
        above = above * scale
        below = below * scale
        top = value
        bottom = 1.0
    return value


@kernel
def _log_t_cdf(w: float, df: float, constant: float) -> tuple[float, float]:
    """log T(w) and the ratio t(w) / T(w), accurate however far into the lower tail."""
    if df > NORMAL_DF:
        log_density = constant - w * w / 2
        if w > -30:
            log_cdf = math.log(0.5 * math.erfc(-w / math.sqrt(2.0)))
        else:  # erfc would underflow, so use the asymptotic series of Mills' ratio.
            u = 1 / (w * w)
            log_cdf = log_density + math.log((1 - u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u)))) / -w)
        return log_cdf, math.exp(log_density - log_cdf)
    log_density = constant - (df + 1) / 2 * math.log1p(w * w / df)
    # T is an incomplete beta function. Its continued fraction converges quickly on this side of
    # the beta density's bulk, and that of its complement on the other.
    x = df / (df + w * w)
    if x < (df + 2) / (df + 5):
        mills = abs(w) / df * _beta_fraction(df / 2, 0.5, x)
        if w < 0:
            return log_density + math.log(mills), 1 / mills
        density = math.exp(log_density)
        cdf = 1 - density * mills
    else:
        density = math.exp(log_density)
        cdf = 0.5 + density * w * _beta_fraction(0.5, df / 2, w * w / (df + w * w))
    return math.log(cdf), density / cdf


@kernel
def terms(
    z: float, shape: float, df: float, constant: float, next_constant: float
) -> tuple[float, float, float, float, float, float]:
    """Return the standard log density f, then f_z, f_λ, f_zz, f_zλ and f_λλ.

    The constants are `t_constant` of df and df + 1.
    """
    inverse = 1 / df
    damping = 1 / (1 + z * z * inverse)
    weight = (1 + inverse) * damping  # (ν + 1) / (ν + z²)
    # The density is 2 t(z) T(w), with w = λ r, where T has ν + 1 degrees of freedom.
    r = z * math.sqrt(weight)
    slope = math.sqrt(weight) * damping  # dr / dz
    w = shape * r
    log_cdf, hazard = _log_t_cdf(w, df + 1, next_constant)
    # `hazard` is the first derivative of log T at w, and `bend` the second.
    bend = -hazard * (w * (1 + 2 * inverse) / (1 + (1 + w * w) * inverse) + hazard)
    symmetric = -z * z / 2 if df > NORMAL_DF else -(df + 1) / 2 * math.log1p(z * z * inverse)
    curve = -3 * z * slope * damping * inverse  # d²r / dz²
    return (
        math.log(2.0) + constant + symmetric + log_cdf,
        -weight * z + hazard * shape * slope,
        hazard * r,
        -weight * (2 * damping - 1) + shape * (bend * shape * slope * slope + hazard * curve),
        slope * (bend * w + hazard),
        bend * r * r,
    )


@kernel
def log_densities(z: Floats, shape: Floats, df: Floats, out: Floats) -> None:
    """Write the standard log density of each element to `out`."""
    for i in range(len(z)):
        x = min(max(z[i], -1e150), 1e150)  # Beyond, z² overflows and the tail is a power law.
        out[i] = terms(x, shape[i], df[i], t_constant(df[i]), t_constant(df[i] + 1))[0]
        if abs(z[i]) > 1e150:
            out[i] -= (df[i] + 1) * math.log(z[i] / x)


@kernel
def location_variance(shape: float, df: float, own_scale: bool) -> float:
    """Return n times the variance of a fitted location at unit scale.

    It is the inverse of the Fisher information. With `own_scale`, the group's scale is estimated
    along with the location.
    """
    constant = t_constant(df)
    next_constant = t_constant(df + 1)

    # The expected products of the scores are integrated by the trapezoid rule, on nodes that
    # sinh spreads out to ±10,000. They are dense near zero, where a skewed density is steep.
    unit = 1 / max(1.0, abs(shape))
    spacing = 0.2
    steps = int(math.asinh(1e4 / unit) / spacing)
    location = cross = scale = 0.0
    for step in range(-steps, steps + 1):
        z = unit * math.sinh(spacing * step)
        f, fz, _, _, _, _ = terms(z, shape, df, constant, next_constant)
        mass = math.exp(f) * unit * spacing * math.cosh(spacing * step)
        location += mass * fz * fz
        cross += mass * fz * (1 + z * fz)
        scale += mass * (1 + z * fz) ** 2
    if own_scale:
        return 1 / (location - cross * cross / scale)
    return 1 / location


def random_skew_t(
    rng: np.random.Generator, shape: Floats | float, df: Floats | float, size: tuple[int, ...]
) -> Floats:
    """Standard skew-t draws: a skew-normal variable over the root of an independent χ²/ν."""
    folded = np.abs(rng.standard_normal(size))
    free = rng.standard_normal(size)
    finite = np.minimum(df, 1e300)
    normal = (shape * folded + free) / np.hypot(1, shape)
    return np.asarray(normal / np.sqrt(rng.chisquare(finite, size) / finite))
