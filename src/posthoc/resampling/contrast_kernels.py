"""Kernels that turn each group's replicates into replicates of the contrasts.

`pieces` has the shape (groups, planes, outcomes, scores, resamples). Contrast l adds up
weight[l, p] times score[l, p] of group[l, p]. `out` has the shape (outcomes, contrasts, resamples).
"""

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.resampling.compiler import inlined, kernel

_MANTISSA = 2**52  # Adding this to the bits of a float doubles it.
_ROOT_HALF = 0x3FE6A09E667F3BCD  # The bits of √½.
_LOG_2 = 0.6931471805599453


@inlined
def _log1p(x: float) -> float:
    """Return log(1 + x) for x ≥ 0, in arithmetic that vectorises.

    Its relative error is below 1e-13.
    """
    # Write 1 + x as 2^power · (1 + excess), with 1 + excess between √½ and √2.
    bits = np.float64(1.0 + x).view(np.int64)
    power = (bits - _ROOT_HALF) >> 52
    excess = np.int64(bits - power * _MANTISSA).view(np.float64) - 1.0 if power else x

    # log(1 + excess) = 2 (s + s³/3 + s⁵/5 + …), with s = excess / (2 + excess).
    s = excess / (2.0 + excess)
    q = s * s
    tail = 1 / 9 + q * (1 / 11 + q * (1 / 13 + q * (1 / 15)))
    series = 1 + q * (1 / 3 + q * (1 / 5 + q * (1 / 7 + q * tail)))
    return float(2 * s * series + np.int32(power) * _LOG_2)


@kernel
def add_pieces(pieces: Floats, group: Ints, score: Ints, weight: Floats, out: Floats) -> None:
    """Write the contrasts' estimates, which are weighted sums of the pieces, to `out`."""
    for r in range(out.shape[0]):
        for c in range(out.shape[1]):
            row = out[r, c]
            for p in range(weight.shape[1]):
                location = pieces[group[c, p], 0, r, score[c, p]]
                w = weight[c, p]
                for b in range(len(row)):
                    row[b] = (row[b] if p else 0.0) + w * location[b]


@kernel
def studentise(
    pieces: Floats,
    group: Ints,
    score: Ints,
    weight: Floats,
    terms: Floats,
    bounds: Floats,
    without_spread: float,
    welch: bool,
    out: Floats,
) -> None:
    """Divide the estimates in `out`, less their centres, by their standard errors.

    `terms` holds each piece's error factor and degrees of freedom: (2, outcomes, contrasts,
    pieces). `bounds` holds each contrast's centre, resolution and least standard error: (3,
    outcomes, contrasts). A nonzero estimate with no error becomes ±`without_spread`. With `welch`,
    t goes to a normal deviate through its Welch degrees of freedom.
    """
    lanes = out.shape[2]
    variance = np.empty(lanes)
    squares = np.empty(lanes)
    for r in range(out.shape[0]):
        for c in range(out.shape[1]):
            centre = bounds[0, r, c]
            tiny = bounds[1, r, c]
            least = bounds[2, r, c]
            unit = 1.0 / tiny  # Working in units of the resolution keeps fourth powers in range.

            # Add up the pieces' variances, and the denominator of Welch's formula.
            for p in range(weight.shape[1]):
                error = pieces[group[c, p], 1, r, score[c, p]]
                factor = weight[c, p] * terms[0, r, c, p] * unit
                share = 1.0 / terms[1, r, c, p]
                for b in range(lanes):
                    part = (factor * error[b]) ** 2
                    variance[b] = (variance[b] if p else 0.0) + part
                    squares[b] = (squares[b] if p else 0.0) + part * part * share

            # An estimate or an error within the resolution, which is now 1, counts as zero.
            row = out[r, c]
            floor = (least * unit) ** 2
            for b in range(lanes):
                estimate = (row[b] - centre) * unit
                total = floor if variance[b] < floor else variance[b]
                flat = np.copysign(without_spread, estimate)
                t = flat if total <= 1.0 else estimate / np.sqrt(total)
                row[b] = 0.0 if abs(estimate) <= 1.0 else t
            if not welch:
                continue

            # z = (8ν + 1) / (8ν + 3) · √(ν log(1 + t²/ν)), as in `normal_from_t`.
            for b in range(lanes):
                t = row[b]
                inverse_df = squares[b] / (variance[b] * variance[b])
                logarithm = _log1p(t * t * inverse_df)
                z = (8 + inverse_df) / (8 + 3 * inverse_df) * np.sqrt(logarithm / inverse_df)
                row[b] = np.copysign(z, t) if 0.0 < abs(t) < np.inf else t


def normal_from_t(t: Floats, df: Floats) -> Floats:
    """Wallace's approximation to the normal deviate with the tail area of t.

    Any increasing map would give a valid test. This one is close, quick and has an inverse.
    """
    return np.asarray(np.sign(t) * (8 * df + 1) / (8 * df + 3) * np.sqrt(df * np.log1p(t * t / df)))


def t_from_normal(z: Floats, df: Floats) -> Floats:
    """Return the inverse of `normal_from_t`."""
    plain = z * (8 * df + 3) / (8 * df + 1)
    return np.asarray(np.sign(z) * np.sqrt(df * np.expm1(plain * plain / df)))
