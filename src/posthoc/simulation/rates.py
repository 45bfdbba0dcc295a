"""The result of `simulate` and `calibrate`: rates with their Monte Carlo errors."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from posthoc.arrays import Floats
from posthoc.presentation.document import Block, Document, Table
from posthoc.results.base import Result
from posthoc.simulation.trials import SUMS, Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each measure's column heading and meaning.
MEASURES = {
    "fwe": ("FWE", "familywise error rate: any true null rejected."),
    "directional": ("Sign", "any real difference declared in the wrong direction."),
    "any_power": ("Any", "power to find at least one real difference."),
    "all_power": ("All", "power to find every real difference."),
    "coverage": ("Cover", "all intervals hold their true values."),
    "failures": ("Fail", "some comparison could not be made."),
    "efficiency": ("Eff", "the mean's squared error over the estimator's."),
}
_NOT_SETTINGS = ("scenario", "method", "family", "measure", "value", "mc_error", "replications")


def _efficiency(total: dict[str, float]) -> tuple[float, float]:
    """A ratio of two means, with its error by the delta method."""
    if not total["a"] > 0:
        return math.nan, math.nan
    ratio = total["b"] / total["a"]
    scatter = total["bb"] - 2 * ratio * total["ab"] + ratio * ratio * total["aa"]
    return ratio, math.sqrt(max(scatter, 0)) / total["a"]


def measures(scenario: Scenario, sums: Floats) -> Iterator[dict[str, Any]]:
    """A row for each method, family and measure that is defined in this scenario."""
    tested = [
        (name, family.name) for name, plan in scenario.plans.items() for family in plan.families
    ]
    for (method, family), own in zip(tested, sums.tolist(), strict=True):
        total = dict(zip(SUMS, own, strict=True))
        for measure in MEASURES:
            if measure == "efficiency":
                value, error = _efficiency(total)
            else:
                value = total[measure] / total["runs"]
                error = math.sqrt(value * (1 - value) / total["runs"])
            if not math.isnan(value):
                row = (method, family, measure, value, error, int(total["runs"]))
                yield {**scenario.labels, **dict(zip(_NOT_SETTINGS[1:], row, strict=True))}


@dataclass(frozen=True, repr=False, eq=False)
class Rates(Result):
    """How methods behaved in simulated data."""

    _title: str
    _rows: list[dict[str, Any]]
    _settings: dict[str, Any]
    _warnings: tuple[str, ...] = ()
    _remarks: tuple[tuple[str, str], ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """One row for each scenario, method, family and measure."""
        return pd.DataFrame(self._rows)

    @property
    def settings(self) -> dict[str, Any]:
        return copy.deepcopy(self._settings)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._warnings

    def _scenario_labels(self, varying: bool = False) -> dict[int, str]:
        """Each scenario in words, or only what sets it apart."""
        table = self.table.drop_duplicates("scenario").set_index("scenario")
        names = [
            c
            for c in table.columns
            if c not in _NOT_SETTINGS and (not varying or table[c].nunique() > 1)
        ]
        return {
            int(str(number)): "; ".join(f"{name} {row[name]}" for name in names if row[name])
            for number, row in table.iterrows()
        }

    def _document(self) -> Document:
        table, labels = self.table, self._scenario_labels()
        blocks: list[Block] = []
        for scenario, rows in table.groupby("scenario"):
            names = rows["method"] + (", " + rows["family"] if rows["family"].nunique() > 1 else "")
            shown = [
                m for m in MEASURES if m == "fwe" or rows.loc[rows["measure"] == m, "value"].any()
            ]
            cells = {name: dict.fromkeys(shown, "") for name in names}
            for name, row in zip(names, rows.to_dict("records"), strict=True):
                digits = 2 if row["measure"] == "efficiency" else 3
                both = f"{row['value']:.{digits}f}±{row['mc_error']:.{digits}f}"
                cells[name][row["measure"]] = both.removeprefix("0").replace("±0", "±")
            body = [[name, *(own[m] for m in shown)] for name, own in cells.items()]
            title = f"{labels[int(str(scenario))]}; {rows['replications'].max():,} data sets"
            blocks.append(
                Table(
                    title,
                    ["method", *(MEASURES[m][0] for m in shown)],
                    body,
                    "l" + "r" * len(shown),
                )
            )
        used = [MEASURES[m] for m in MEASURES if (table["measure"] == m).any()]
        footer = [
            *used,
            ("±", "one Monte Carlo standard error. A column of zeros is left out."),
            *self._remarks,
        ]
        return Document(self._title, blocks, footer, self._warnings)

    def _json_tables(self) -> dict[str, Any]:
        return {"rates": self.table}

    def plot(self, measure: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw one measure, "fwe" by default, for every scenario and method. Return the axes."""
        from posthoc.presentation.rate_plot import draw_rates

        return draw_rates(self, measure, ax)
