"""The same analyses written with other libraries, as quick as a careful user would make them."""

from itertools import combinations

import numpy as np
from scipy import optimize, stats

from posthoc.arrays import Floats


def differences(wide: Floats) -> Floats:
    """All pairwise difference scores: (contrasts, subjects)."""
    return np.array([a - b for a, b in combinations(wide.T, 2)])


def trimmed(x: Floats, axis: int = -1) -> Floats:
    return stats.trim_mean(x, 0.2, axis=axis)


def mom(x: Floats, axis: int = -1) -> Floats:
    distance = np.abs(x - np.median(x, axis=axis, keepdims=True))
    kept = distance <= 2.24 / 0.6745 * np.median(distance, axis=axis, keepdims=True)
    return (x * kept).sum(axis) / kept.sum(axis)


def scipy_percentile(wide: Floats, estimator: str, resamples: int) -> Floats:
    """Unadjusted p-values from one vectorised scipy.stats.bootstrap call."""
    statistic = {"trimmed": trimmed, "mom": mom}[estimator]
    starred = stats.bootstrap(
        (differences(wide),), statistic, n_resamples=resamples, axis=-1, method="percentile", rng=1
    ).bootstrap_distribution
    below = (starred < 0).mean(-1) + (starred == 0).mean(-1) / 2
    return 2 * np.minimum(below, 1 - below)


def _yuen(x: Floats) -> tuple[Floats, Floats, int]:
    n, ordered = x.shape[-1], np.sort(x)
    g = n // 5
    h = n - 2 * g
    winsorized = np.clip(ordered, ordered[..., g, None], ordered[..., -g - 1, None])
    return ordered[..., g : n - g].mean(-1), winsorized.var(-1) * n / (h * (h - 1)), h - 1


def floored_t(x: Floats, axis: int = -1) -> Floats:
    """The size of signflip's statistic for one sample of scores."""
    location, variance, _ = _yuen(np.moveaxis(x, axis, -1))
    floor = _yuen(np.abs(np.moveaxis(x, axis, -1)))[1]
    return np.round(np.abs(location) / np.sqrt(np.maximum(variance, floor)), 9)


def _step_down(observed: Floats, null: Floats) -> Floats:
    order = observed.argsort()
    reached = np.maximum.accumulate(null[order]) >= observed[order, None] - 1e-9
    p = np.empty(len(order))
    p[order] = np.maximum.accumulate(((reached.sum(1) + 1) / (null.shape[1] + 1))[::-1])[::-1]
    return p


def numpy_signflip_repeated(wide: Floats, resamples: int) -> tuple[Floats, float]:
    """signflip's adjusted p-values and interval multiplier, for more than 13 subjects."""
    rng, scores = np.random.default_rng(1), differences(wide)
    n = scores.shape[1]
    drawn = int(resamples * min(n / 110, 0.375))
    centre, floor = _yuen(scores)[0][:, None], _yuen(np.abs(scores))[1][:, None]

    def size(x: Floats, least: Floats | float = 0) -> Floats:
        location, variance, _ = _yuen(x)
        return np.abs(location) / np.sqrt(np.maximum(variance, least))

    signs = rng.choice([-1.0, 1.0], (resamples - drawn, n))
    boot = size((scores - centre)[:, rng.integers(n, size=(drawn, n))])
    null = np.hstack([size(scores[:, None] * signs, floor), boot])
    centred = np.hstack([size((scores - centre)[:, None] * signs), boot])
    return _step_down(size(scores[:, None], floor)[:, 0], null), np.quantile(centred.max(0), 0.95)


def numpy_signflip_independent(groups: list[Floats], resamples: int) -> tuple[Floats, float]:
    """The same for small, untied, independent groups."""
    rng = np.random.default_rng(1)
    i, j = np.triu_indices(len(groups), 1)

    def size(samples: list[Floats]) -> Floats:
        m, v, df = map(np.array, zip(*map(_yuen, samples), strict=True))
        welch = (v[i] + v[j]) ** 2 / (v[i] ** 2 / df[i, None] + v[j] ** 2 / df[j, None])
        square = (m[i] - m[j]) ** 2 / (v[i] + v[j])
        return (8 * welch + 1) / (8 * welch + 3) * np.sqrt(welch * np.log1p(square / welch))

    residuals = [x - trimmed(x) for x in groups]
    pool = np.concatenate([r / np.abs(r).mean() for r in residuals])
    pool -= trimmed(pool)
    null = size([np.abs(r).mean() * rng.choice(pool, (resamples, len(r))) for r in residuals])
    return _step_down(size([x[None] for x in groups])[:, 0], null), np.quantile(null.max(0), 0.95)


def scipy_skew_t(groups: list[Floats]) -> float:
    """The maximum of the skew-t log-likelihood that scipy.optimize.minimize finds."""
    y, k = np.concatenate(groups), len(groups)
    group = np.repeat(np.arange(k), [len(x) for x in groups])

    def negative(theta: Floats) -> float:
        z, shape, df = (y - theta[group]) / np.exp(theta[k]), theta[k + 1], np.exp(theta[k + 2])
        skew = stats.t.logcdf(shape * z * np.sqrt((df + 1) / (df + z * z)), df + 1)
        return -np.sum(np.log(2) + stats.t.logpdf(z, df) + skew - theta[k])

    start = [*map(np.median, groups), np.log(np.mean([x.std() for x in groups])), 0.5, np.log(5)]
    return -optimize.minimize(negative, start).fun
