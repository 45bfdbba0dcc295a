"""Whether a row of numbers repeats a statistic of the block above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Bools, Floats
from posthoc.readers.numbers import evidence, readings

_DIGITS = re.compile(r"[.,](\d+)(?:[eE]([+-]?\d+))?%?$|[eE]([+-]?\d+)$")


def _last_digit(text: str) -> float:
    """Return the worth of a written number's last digit."""
    found = _DIGITS.search(text)
    if not found:
        return 1.0
    decimals = len(found[1] or "")
    exponent = int(found[2] or found[3] or 0)
    power = exponent - decimals
    return 10.0 ** max(min(power, 300), -300)


@dataclass(frozen=True)
class Match:
    """The statistic that a row equals, in so many `columns` whose values vary."""

    name: str
    columns: int
    # Whether it has digits that the data lack, or is exact in three unrelated columns.
    striking: bool
    whole: bool  # Whether it has only whole numbers, which agree by chance far more often.


def _statistics(x: Floats) -> dict[str, list[Floats]]:
    """Return each name's forms. People divide by n and by n − 1 alike."""
    n = (~np.isnan(x)).sum(0) * 1.0
    mean = np.nansum(x, 0) / n
    sd = np.sqrt(np.nansum((x - mean) ** 2, 0) / (n - 1))
    spreads = [sd, sd * np.sqrt((n - 1) / n)]
    ordered = np.sort(x, 0)
    columns = np.arange(x.shape[1])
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
    }


def _unrelated(x: Floats, chosen: Bools) -> int:
    """Return how many of the chosen columns do not follow from others, as a percentage would."""
    if not chosen.any():
        return 0
    x = np.nan_to_num(x[:, chosen] - np.nanmean(x[:, chosen], 0))
    return int(np.linalg.matrix_rank(x / np.linalg.norm(x, axis=0), tol=0.02))


class Numbers:
    """The cells of some columns as (rows, columns), with NaN where there is no number."""

    def __init__(self, rows: Sequence[Sequence[str]], columns: Sequence[int]) -> None:
        cells = [row[c] for row in rows for c in columns]
        votes = evidence(cells[:2000])
        mark = "," if votes[","] > votes["."] else "."
        known = {
            cell: (readings(cell.removesuffix("%")).get(mark, np.nan), _last_digit(cell))
            for cell in set(cells)
        }
        both = np.array([known[cell] for cell in cells]).T.reshape(2, len(rows), len(columns))
        self.values: Floats = both[0]
        self._units = np.where(np.isnan(both[0]), np.nan, both[1])

    def match(
        self, row: int, block: Sequence[int], named: str = "", columns: slice = slice(None)
    ) -> Match | None:
        """Return the statistic of `block` that the row equals, in nearly all of its cells."""
        x = self.values[block, columns]
        value = self.values[row, columns]
        used = np.isfinite(value) & (np.isfinite(x).sum(0) >= 2)
        if not used.any():
            return None
        x = x[:, used]
        value = value[used]
        shown = self._units[row, columns][used]
        unit = np.fmin.reduce(self._units[block, columns][:, used], 0)
        statistics = _statistics(x)
        sd = statistics["standard deviation"][0]
        # Trailing zeros are dropped, so an unlabelled "1" need not mean anything from 0.5 to 1.5.
        rounding = shown if named else np.minimum(shown, np.maximum(unit, sd / 10))
        # A summary of the unrounded values differs a little, and has digits that the data lack.
        loose = np.where((shown < unit) & (sd > 20 * unit), np.minimum(unit, abs(value) / 25), 0)
        for name in [named] if named else statistics:
            gaps = np.abs(value - np.array(statistics.get(name, [np.inf * sd]))).min(0)
            equal = gaps <= np.maximum(rounding, loose) / 2 + 1e-12 * np.abs(value)
            if equal.mean() >= 0.8:
                exact = (gaps <= rounding / 2 + 1e-12 * np.abs(value)) & (sd > rounding / 1e6)
                # A match is striking if it is exact in several columns, where chance has no room.
                untied = ~(np.diff(np.sort(np.vstack([x, value]), 0), axis=0) == 0).any(0)
                striking = len(x) > 2 and (
                    _unrelated(x, exact & untied & (shown < unit)) >= 2
                    or _unrelated(x, exact & untied & (sd >= 30 * rounding)) >= 3
                )
                return Match(name, int((equal & (sd > 0)).sum()), striking, all(value % 1 == 0))
        return None
