"""The result of `simulate` and `calibrate`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from posthoc.account.accounts import RatesAccount
from posthoc.results.base import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Rates(Result[RatesAccount]):
    """How methods behaved in simulated data: a row for each scenario, method and measure."""

    def plot(self, measure: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw one measure, "fwe" by default, for every scenario and method. Return the axes."""
        from posthoc.presentation.canvas import Canvas
        from posthoc.presentation.rate_plot import draw_rates

        return draw_rates(self._account, measure, Canvas(ax))
