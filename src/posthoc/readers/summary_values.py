"""Whether a row of numbers repeats a statistic of the block above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Bools, Floats
from posthoc.readers.numbers import evidence, readings

_DIGITS = re.compile(r"[.,](\d+)(?:[eE]([+-]?\d+))?%?$|[eE]([+-]?\d+)$")
_NEARLY_ALL = 0.8  # The share of its cells in which a row must match. One in five may be a slip.
# Data are finely rounded if their spread is so many times their last digit.
_FINE = 20
# A match is rare by chance if the spread is so many times the tolerance.
_PRECISE = 30
# A summary of unrounded values is off by less than one part in so many.
_CLOSE = 25
# Columns that differ by less than this share of their variation follow from each other.
_RELATED = 0.02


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
    lower_middle = ordered[(n - 1).astype(int) // 2, columns]
    upper_middle = ordered[n.astype(int) // 2, columns]
    return {
        "mean": [mean],
        "standard deviation": spreads,
        "standard error": [sd / np.sqrt(n), sd / np.sqrt(n - 1), spreads[1] / np.sqrt(n)],
        "count": [n],
        "sum": [mean * n],
        "median": [(lower_middle + upper_middle) / 2],
        "coefficient of variation": [scale * s / mean for s in spreads for scale in (1, 100)],
        "variance": [s * s for s in spreads],
    }


def _unrelated(x: Floats, chosen: Bools) -> int:
    """Return how many of the chosen columns do not follow from others, as a percentage would."""
    if not chosen.any():
        return 0
    x = np.nan_to_num(x[:, chosen] - np.nanmean(x[:, chosen], 0))
    return int(np.linalg.matrix_rank(x / np.linalg.norm(x, axis=0), tol=_RELATED))


def _all_differ(x: Floats) -> Bools:
    """Return a mask of the columns in which no value occurs twice."""
    steps = np.diff(np.sort(x, 0), axis=0)
    return np.asarray((steps != 0).all(0))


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
        pairs = np.array([known[cell] for cell in cells])
        values, last_digits = pairs.T.reshape(2, len(rows), len(columns))
        self.values: Floats = values
        self._last_digits = np.where(np.isnan(values), np.nan, last_digits)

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
        statistics = _statistics(x)
        sd = statistics["standard deviation"][0]

        # How far a summary may be off depends on the last digit of the row, and that of the data.
        digit = self._last_digits[row, columns][used]
        data_digit = np.fmin.reduce(self._last_digits[block, columns][:, used], 0)
        has_more_digits = digit < data_digit
        rounding = digit
        if not named:
            # Trailing zeros are dropped, so a bare "1" need not mean anything from 0.5 to 1.5.
            rounding = np.minimum(digit, np.maximum(data_digit, sd / 10))
        # A summary of the unrounded values differs a little, and has digits that the data lack.
        of_unrounded = has_more_digits & (sd > _FINE * data_digit)
        loose = np.where(of_unrounded, np.minimum(data_digit, abs(value) / _CLOSE), 0)
        noise = 1e-12 * np.abs(value)

        for name in statistics:
            if named and name != named:
                continue
            gaps = np.abs(value - np.array(statistics[name])).min(0)
            equal = gaps <= np.maximum(rounding, loose) / 2 + noise
            if equal.mean() < _NEARLY_ALL:
                continue

            # A match is striking if it is exact in several columns, where chance has no room.
            exact = (gaps <= rounding / 2 + noise) & (sd > rounding / 1e6)
            exact &= _all_differ(np.vstack([x, value]))
            by_its_digits = _unrelated(x, exact & has_more_digits) >= 2
            by_its_precision = _unrelated(x, exact & (sd >= _PRECISE * rounding)) >= 3
            striking = len(x) > 2 and (by_its_digits or by_its_precision)
            return Match(name, int((equal & (sd > 0)).sum()), striking, all(value % 1 == 0))
        return None
