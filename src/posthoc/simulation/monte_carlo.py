"""From a scenario's sums to its rates, with their Monte Carlo errors."""

import math
from collections.abc import Iterator
from typing import Any

from posthoc.arrays import Floats
from posthoc.model.measures import MEASURES, RATE_COLUMNS
from posthoc.simulation.trials import SUMS, Scenario


def _efficiency(total: dict[str, float]) -> tuple[float, float]:
    """Return a ratio of two means, with its error by the delta method."""
    if not total["a"] > 0:
        return math.nan, math.nan
    ratio = total["b"] / total["a"]
    scatter = total["bb"] - 2 * ratio * total["ab"] + ratio * ratio * total["aa"]
    return ratio, math.sqrt(max(scatter, 0)) / total["a"]


def measures(scenario: Scenario, sums: Floats) -> Iterator[dict[str, Any]]:
    """Yield a row for each method, family and measure that is defined in this scenario."""
    tested = [
        (name, family.name)
        for name, request in scenario.requests.items()
        for family in request.families
    ]
    for (method, family), row_sums in zip(tested, sums.tolist(), strict=True):
        total = dict(zip(SUMS, row_sums, strict=True))
        for measure in MEASURES:
            if measure == "efficiency":
                value, error = _efficiency(total)
            else:
                value = total[measure] / total["runs"]
                error = math.sqrt(value * (1 - value) / total["runs"])
            if not math.isnan(value):
                row = (method, family, measure, value, error, int(total["runs"]))
                yield {**scenario.labels, **dict(zip(RATE_COLUMNS[1:], row, strict=True))}
