"""How strongly a row of numbers looks like a summary of the values above it."""

import re
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Floats

_DIGITS = re.compile(r"[.,](\d+)(?:[eE]([+-]?\d+))?%?$|[eE]([+-]?\d+)$")


def last_digit(text: str) -> float:
    """The worth of a written number's last digit."""
    found = _DIGITS.search(text)
    power = int(found[2] or found[3] or 0) - len(found[1] or "") if found else 0
    return 10.0 ** max(min(power, 300), -300)


@dataclass(frozen=True)
class Numbers:
    """Cells as (rows, columns), with NaN where there is no number, and each one's last digit."""

    values: Floats
    units: Floats


@dataclass(frozen=True)
class Match:
    """What a row equals, and the chance that a row of data would do so."""

    name: str
    chance: float
    # Whether it rests on one number, with no more digits than the data have.
    slight: bool = False


def _statistics(x: Floats) -> dict[str, list[Floats]]:
    """Each name's forms. People divide by n and by n − 1 alike."""
    n = (~np.isnan(x)).sum(0) * 1.0
    mean = np.nansum(x, 0) / n
    sd = np.sqrt(np.nansum((x - mean) ** 2, 0) / (n - 1))
    spreads = [sd, sd * np.sqrt((n - 1) / n)]
    ordered, columns = np.sort(x, 0), np.arange(x.shape[1])
    middle = [ordered[(n + step).astype(int) // 2 % len(x), columns] for step in (-1, 0)]
    return {
        "mean": [mean],
        "standard deviation": spreads,
        "standard error": [sd / np.sqrt(n), sd / np.sqrt(n - 1), spreads[1] / np.sqrt(n)],
        "count": [n],
        "sum": [mean * n],
        "median": [(middle[0] + middle[1]) / 2],
        "coefficient of variation": [scale * s / mean for s in spreads for scale in (1, 100)],
        "variance": [s * s for s in spreads],
        "minimum": [ordered[0]],
        "maximum": [ordered[(n - 1).astype(int), columns]],
    }


def best_match(data: Numbers, row: Numbers, label: str | None) -> Match | None:
    """The statistic of `data` that one `row` equals, in nearly all the cells that it has.

    The statistic that its `label` names, if any, comes first, and may be rounded coarsely.
    """
    used = np.isfinite(row.values[0]) & ((data.values == data.values).sum(0) >= 2)
    if not used.any():
        return None
    x, value, shown = data.values[:, used], row.values[0, used], row.units[0, used]
    unit, statistics = np.fmin.reduce(data.units[:, used], 0), _statistics(x)
    (mean,), (sd, _), (n,) = (statistics[name] for name in ("mean", "standard deviation", "count"))
    # Trailing zeros are dropped, so "1" need not mean anything from 0.5 to 1.5.
    rounding = np.minimum(shown, np.maximum(unit, sd / 10))
    # How often a value lands on a given number: a heavy-tailed density times the grid's step.
    density = 0.4 / sd / (1 + ((value - mean) / sd) ** 2 / 2) ** 1.5
    chances = np.where(sd > 0, np.minimum(density * np.minimum(shown, unit), 1), 1)
    repeats = (x == value).sum(0) / n
    best = None
    for name, forms in statistics.items():
        gaps = np.abs(value - np.array(forms)).min(0)
        exact = gaps <= (shown if name == label else rounding) / 2 + 1e-12 * np.abs(value)
        # A summary of the unrounded values differs a little, and has digits that the data lack.
        near = (
            (shown < unit) & (gaps <= np.minimum(unit / 2, 0.02 * np.abs(value))) & (sd > 20 * unit)
        )
        if (exact | near).mean() < 0.8:
            continue
        own = np.where(exact, np.maximum(chances, repeats), np.where(near, density * unit / 10, 10))
        # Columns of real data move together, so each further match counts for less.
        chance = float(np.prod(np.sort(own) ** np.where(np.arange(len(own)), 0.75, 1)))
        chance = 1.0 if name in ("minimum", "maximum") else chance
        if name == label:
            return Match(name, chance)
        if best is None or chance < best.chance:
            best = Match(name, chance, len(value) == 1 and shown[0] >= unit[0])
    return best
