"""The mixed model and the moderated t test with separate variances, in scenarios drawn at random.

Neither procedure has a constant that was chosen on these scenarios, or on any others.
"""

from functools import cache

import numpy as np
import pandas as pd
from time_courses import comparisons, covariance_of, curves, with_dropout

import posthoc


def _any_rejected(table: pd.DataFrame) -> pd.Series:
    """Return, for each data set that could be fitted, whether some comparison was rejected."""
    return table.dropna(subset="p_adj").groupby("outcome")["reject"].any().astype(float)


@cache
def mixed_levels(scenarios: int = 12, count: int = 1000) -> pd.DataFrame:
    """Return the FWE of the groups at each time. In every other row the small group is wider."""
    rng = np.random.default_rng(3401)
    rows = []
    for number in range(scenarios):
        smaller = 5 if number < 4 else int(rng.integers(5, 13))
        sizes = smaller, int(rng.integers(smaller, 2 * smaller + 3))
        times = int(rng.integers(3, 9))
        ratio = 3 if number < 4 else round(rng.uniform(1.5, 3), 1)
        spreads = (ratio, 1) if number % 2 == 0 else (1, ratio)
        kind = str(rng.choice(["autoregressive", "own slopes"]))
        y = curves(3402 + number, sizes, covariance_of(kind, times), count)
        y = with_dropout(y * np.repeat(spreads, sizes)[:, None], 3402 + number)

        row = {"subjects": "{} and {}".format(*sizes), "spreads": "{:g} to {:g}".format(*spreads)}
        row |= {"times": times, "data": kind}
        for variance in ("pooled", "separate"):
            table = comparisons(y, smaller, method="mixed", variance=variance, simple="group")
            found = _any_rejected(table)
            row[variance] = found.mean()
        rows.append(row | {"not fitted": 1 - len(found) / count})
    return pd.DataFrame(rows).set_index(["subjects", "spreads", "times", "data"])


def mixed_power(count: int = 600) -> pd.DataFrame:
    """Return the chance of finding a growing difference at some time, with equal spreads."""
    rows = {}
    for seed, (sizes, times, gain) in enumerate(
        [((5, 5), 4, 8), ((6, 12), 6, 6), ((10, 10), 5, 5)], 3420
    ):
        y = curves(seed, sizes, covariance_of("autoregressive", times), count)
        y[:, : sizes[0]] += np.linspace(0, gain, times)
        y = with_dropout(y, seed)
        row = {}
        for variance in ("pooled", "separate"):
            table = comparisons(y, sizes[0], method="mixed", variance=variance, simple="group")
            row[variance] = _any_rejected(table).sum() / count
        rows["{} and {}".format(*sizes), times] = row | {
            "share kept": row["separate"] / row["pooled"]
        }
    return pd.DataFrame(rows).T.rename_axis(["subjects", "times"])


def _screen(
    rng: np.random.Generator, sizes: tuple[int, int], ratio: float, outcomes: int
) -> dict[str, float]:
    """Return the share of false discoveries and the power in a screen that is one tenth real."""
    spreads = np.repeat([ratio, 1], sizes)[:, None] * np.sqrt(4 / rng.chisquare(4, outcomes))
    real = np.arange(outcomes) < outcomes // 10
    values = rng.normal(size=spreads.shape) * spreads
    values[: sizes[0], real] += 4 * np.sqrt(ratio**2 / sizes[0] + 1 / sizes[1]) * spreads[-1, real]
    data = pd.DataFrame(values).add_prefix("y").copy().assign(group=np.repeat(["a", "b"], sizes))
    rates = {}
    for variance in ("pooled", "separate"):
        found = posthoc.compare(
            data,
            value="y*",
            between="group",
            method="moderated-t",
            variance=variance,
            error_rate="fdr",
            effect_size=False,
        ).table.reject.to_numpy(bool)
        rates[f"FDR, {variance}"] = found[~real].sum() / max(found.sum(), 1)
        rates[f"power, {variance}"] = found[real].mean()
    return dict(sorted(rates.items()))


def screen_rates() -> pd.DataFrame:
    """Return the false discovery rate and the power, at 30 outcomes and at 2,000."""
    rng = np.random.default_rng(3430)
    designs = [((3, 3), 2), ((3, 7), 2), ((4, 10), 2), ((7, 3), 2), ((3, 3), 1), ((4, 10), 1)]
    rows = {}
    for outcomes, count in ((30, 1000), (2000, 40)):
        for sizes, ratio in designs:
            each = [_screen(rng, sizes, ratio, outcomes) for _ in range(count)]
            rows[outcomes, "{} and {}".format(*sizes), f"{ratio} to 1"] = pd.DataFrame(each).mean()
    return pd.DataFrame(rows).T.rename_axis(["outcomes", "samples", "spreads"])
