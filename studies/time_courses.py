"""The mixed model on growth curves with dropout, beside dropping the incomplete subjects."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import special

import posthoc

ROLES = {"value": "y*", "between": "group", "within": "time", "subject": "id", "effect_size": False}
SIZES = ((5, 3), (5, 10), (8, 6), (15, 10), (30, 5))  # Subjects a group, and times.


def covariance_of(kind: str, times: int) -> np.ndarray:
    """The spread rises fourfold, and the correlation decays."""
    t = np.linspace(0, 1, times)
    if kind == "own slopes":
        return 0.6 + 11 * np.outer(t, t) + np.diag(0.4 + 4 * t**2)
    return np.outer(1 + 3 * t, 1 + 3 * t) * 0.3 ** np.abs(t[:, None] - t)


def curves(seed: int, sizes: tuple[int, int], covariance: np.ndarray, count: int) -> np.ndarray:
    rng = np.random.default_rng([25, seed])
    return rng.multivariate_normal(np.zeros(len(covariance)), covariance, (count, sum(sizes)))


def with_dropout(y: np.ndarray, seed: int) -> np.ndarray:
    """About 30% leave before the end, and mostly those whose last value was high."""
    rng, times = np.random.default_rng([26, seed]), y.shape[-1]
    high = (y - y.mean((0, 1))) / y.std((0, 1))
    hazard = 2.2 * (1 - 0.7 ** (1 / (times - 1))) * special.ndtr(1.5 * high[..., :-1])
    gone = (rng.random(hazard.shape) < hazard).cumsum(-1) > 0
    return np.where(np.dstack([np.zeros(y.shape[:2], bool), gone]), np.nan, y)


def comparisons(y: np.ndarray, first: int, **keywords: object) -> pd.DataFrame:
    subject, time = np.indices(y.shape[1:]).reshape(2, -1)
    data = pd.DataFrame(y.reshape(len(y), -1).T).add_prefix("y").copy()
    data = data.assign(id=subject, time=time, group=np.where(subject < first, "a", "b"))
    return posthoc.compare(data, **ROLES, interval="none", **keywords).table


def _rates(y: np.ndarray, first: int) -> dict[str, float]:
    """The FWE of each family among the data sets that could be fitted, and the share that could
    not."""
    table = pd.concat(comparisons(y, first, method="mixed", simple=own) for own in ("group", None))
    found = table.dropna(subset="p_adj").groupby(["family", "outcome"], sort=False)["reject"].any()
    rates = found.astype(float).groupby("family", sort=False).mean()
    return rates.to_dict() | {"not fitted": 1 - found.index.levels[1].size / len(y)}


@cache
def levels(count: int = 1000) -> pd.DataFrame:
    """Two equal groups, then skewed values, then a small group with twice the spread."""
    rows = {}
    for seed, (n, times) in enumerate(SIZES):
        for kind in ("autoregressive", "own slopes"):
            y = with_dropout(curves(seed, (n, n), covariance_of(kind, times), count), seed)
            rows[kind, f"{n} and {n}", times] = _rates(y, n)
    covariance = covariance_of("autoregressive", 5)
    for seed, sizes in enumerate(((10, 10), (8, 16)), len(SIZES)):
        y, name = curves(seed, sizes, covariance, count), f"{sizes[0]} and {sizes[1]}"
        wider = y * np.repeat([2, 1], sizes)[:, None]
        rows["spreads of 2 to 1", name, 5] = _rates(with_dropout(wider, seed), sizes[0])
    skewed = np.exp(y / 5)
    skewed = with_dropout(skewed - np.exp(covariance.diagonal() / 50), seed)
    rows["lognormal", name, 5] = _rates(skewed, sizes[0])
    return pd.DataFrame(rows).T.rename_axis(["data", "subjects", "times"])


def bias_and_power(count: int = 500) -> pd.DataFrame:
    """At the last time, where the first group has gained 1.2 standard deviations."""
    rows = {}
    ways = {"mixed": {"method": "mixed"}, "dropping": {"method": "max-t"}}
    ways["available"] = {"method": "max-t", "incomplete": "available"}
    for seed, (n, times) in enumerate(((8, 6), (20, 5)), 10):
        y = curves(seed, (n, n), covariance_of("own slopes", times), count)
        y[:, :n] += np.linspace(0, 4.8, times)
        y = with_dropout(y, seed)
        for name, keywords in ways.items():
            last = comparisons(y, n, simple="group", **keywords).iloc[times - 1 :: times]
            bias = f"{last['estimate'].mean() / 4.8 - 1:+.0%}"
            rows[n, times, name] = {"bias": bias, "power": last["reject"].fillna(False).mean()}
    return pd.DataFrame(rows).T.rename_axis(["subjects a group", "times", "analysis"])


if __name__ == "__main__":
    print(levels().round(3).to_string())
