"""Maximise the one-way skew-t likelihood by damped Newton steps, compiled.

The parameters are the k locations, the logarithms of the one or k scales, asinh λ and log ν.
Derivatives are analytic, except in ν: the t distribution function has no closed derivative there,
so the analytic terms are differenced.
"""

import math

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.distributions.likelihood import t_constant, terms
from posthoc.resampling.compiler import kernel

_STEP = 1e-3  # In log ν, for the central differences.
_ITERATIONS = 200
_GAIN = 1e-9  # A climb has converged when a full Newton step promises less than this.


@kernel
def penalty(shape: float, df: float) -> tuple[float, float, float]:
    """Q = c₁ log(1 + c₂ λ²) of Azzalini and Arellano-Valle (2013), with Q′ and Q″ in λ."""
    inverse = 1 / df
    e1 = (1 + 2 * inverse) * (1 + 3 * inverse) / (3 * (1 + inverse) ** 2)
    e2 = 0.2854166 * (1 + 4 / (df + 0.57721566))
    c1 = 1 / (4 * e2)
    c2 = e2 / e1
    grown = 1 + c2 * shape * shape
    q = c1 * math.log(grown)
    first_derivative = 2 * c1 * c2 * shape / grown
    second_derivative = 2 * c1 * c2 * (2 - grown) / grown**2
    return q, first_derivative, second_derivative


@kernel
def _evaluate(
    y: Floats, group: Ints, theta: Floats, penalised: bool, free_df: bool, slopes: Floats
) -> float:
    """Return the objective. `slopes` receives the Hessian's lower triangle, then the gradient."""
    size = len(theta)
    k = group[-1] + 1
    a = size - 2  # Where asinh λ stands among the parameters,
    d = size - 1  # and log ν.
    has_separate_scales = size > k + 3
    gradient = slopes[size]
    for i in range(size + 1):
        for j in range(size):
            slopes[i, j] = 0.0
    shape = math.sinh(theta[a])
    stretch = math.cosh(theta[a])  # dλ / d asinh λ, for the chain rule.
    value = 0.0

    # The sums are made at log ν, and if ν is free also a step to either side. `first` and `second`
    # are their weights in the central differences for the two derivatives.
    for side in range(3 if free_df else 1):
        df = math.exp(theta[d] + (0.0, _STEP, -_STEP)[side])
        first = (0.0, 0.5, -0.5)[side] / _STEP
        second = (-2.0, 1.0, 1.0)[side] / _STEP**2
        constant = t_constant(df)
        next_constant = t_constant(df + 1)
        total, by_shape, by_shape_twice = penalty(shape, df) if penalised else (0.0, 0.0, 0.0)
        total = -total
        by_shape = -by_shape
        by_shape_twice = -by_shape_twice

        for i in range(len(y)):
            m = group[i]  # Where this value's location stands among the parameters,
            s = k + m if has_separate_scales else k  # and its log scale.
            inverse = math.exp(-theta[s])
            z = (y[i] - theta[m]) * inverse
            f, fz, fa, fzz, fza, faa = terms(z, shape, df, constant, next_constant)
            total += f - theta[s]
            by_shape += fa
            by_shape_twice += faa
            slopes[d, m] -= first * fz * inverse
            slopes[d, s] -= first * fz * z
            if side == 0:
                gradient[m] -= fz * inverse
                gradient[s] -= z * fz + 1
                slopes[m, m] += fzz * inverse * inverse
                slopes[s, m] += (z * fzz + fz) * inverse
                slopes[s, s] += z * (z * fzz + fz)
                slopes[a, m] -= fza * inverse * stretch
                slopes[a, s] -= fza * z * stretch

        gradient[d] += first * total
        slopes[d, d] += second * total
        slopes[d, a] += first * by_shape * stretch
        if side == 0:
            value = total
            gradient[a] = by_shape * stretch
            slopes[a, a] = by_shape_twice * stretch * stretch + by_shape * shape
    return value


@kernel
def _solve(theta: Floats, bounds: Floats, slopes: Floats, damping: float, work: Floats) -> float:
    """Leave the damped Newton step in the last row of `work`, and return its predicted gain.

    A parameter that presses against its bound stays there. NaN: the damping is too small.
    """
    size = len(theta)
    gradient = slopes[size]
    step = work[size]
    gain = 0.0
    for i in range(size):  # Cholesky, with forward substitution; a held row has an infinite pivot.
        held = theta[i] <= bounds[0, i] if gradient[i] < 0 else theta[i] >= bounds[1, i]
        for j in range(i + 1):
            # The matrix is minus the Hessian, with the damping added to its diagonal.
            rest = -slopes[i, j] + (damping * (1 + abs(slopes[i, i])) if i == j else 0.0)
            for m in range(j):
                rest -= work[i, m] * work[j, m]
            if held:
                work[i, j] = np.inf if i == j else 0.0
            elif i != j:
                work[i, j] = rest / work[j, j]
            elif rest > 0:
                work[i, j] = math.sqrt(rest)
            else:
                return np.nan

        rest = gradient[i]
        for m in range(i):
            rest -= work[i, m] * step[m]
        step[i] = rest / work[i, i]
        gain += step[i] * step[i] / 2

    for i in range(size - 1, -1, -1):  # Back substitution.
        for m in range(i + 1, size):
            step[i] -= work[m, i] * step[m]
        step[i] /= work[i, i]
    return gain


@kernel
def climb(
    samples: Floats, group: Ints, starts: Floats, bounds: Floats, penalised: bool, out: Floats
) -> None:
    """Climb from each of (samples, starts, parameters), in place.

    `out` receives each climb's objective, or −∞ if it did not converge.
    """
    size = starts.shape[2]
    free_df = bounds[0, size - 1] < bounds[1, size - 1]
    slopes = np.empty((size + 1, size))
    trial_slopes = np.empty((size + 1, size))
    work = np.empty((size + 1, size))
    trial = np.empty(size)
    for r in range(len(samples)):
        for start in range(starts.shape[1]):
            theta = starts[r, start]
            damping = 0.01
            value = _evaluate(samples[r], group, theta, penalised, free_df, slopes)
            out[r, start] = -np.inf
            for _ in range(_ITERATIONS):
                gain = _solve(theta, bounds, slopes, damping, work)
                if gain < _GAIN and damping < 1e-4:
                    out[r, start] = value
                    break
                if gain < _GAIN:  # The damping alone may have made the step small.
                    damping /= 1000
                    continue

                # Try the step, shortened so that no scale, shape or df moves by more than 1.
                longest = 1.0
                reached = np.nan
                if gain >= 0:
                    for i in range(group[-1] + 1, size):
                        longest = max(longest, abs(work[size, i]))
                    for i in range(size):
                        moved = theta[i] + work[size, i] / longest
                        trial[i] = min(max(moved, bounds[0, i]), bounds[1, i])
                    reached = _evaluate(samples[r], group, trial, penalised, free_df, trial_slopes)

                # Keep a step that loses no more than rounding, and damp the next one less.
                if reached >= value - 1e-12 * len(group):
                    value = reached
                    slopes, trial_slopes = trial_slopes, slopes
                    damping /= 8
                    for i in range(size):
                        theta[i] = trial[i]
                else:
                    damping = max(4 * damping, 1e-5)
