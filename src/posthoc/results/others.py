"""The results of `omnibus`, `sensitivity`, `simulate` and `calibrate`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from posthoc.model.analyses import OmnibusModel, RatesModel, SensitivityModel
from posthoc.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Omnibus(Result[OmnibusModel]):
    """One test for each factor, and one for each interaction."""

    @property
    def methods_paragraph(self) -> str:
        """What was done, in words for a paper."""
        from posthoc.report.methods_paragraph import omnibus_paragraph

        return omnibus_paragraph(self._model)[0]

    @property
    def references(self) -> list[str]:
        """The full reference of each work that the methods paragraph cites."""
        from posthoc.report.methods_paragraph import omnibus_paragraph

        return omnibus_paragraph(self._model)[1]


@dataclass(frozen=True, repr=False, eq=False)
class Sensitivity(Result[SensitivityModel]):
    """The same contrasts under several methods, with whether the analyses agree."""


@dataclass(frozen=True, repr=False, eq=False)
class Rates(Result[RatesModel]):
    """How methods behaved in simulated data: a row for each scenario, method and measure."""

    def plot(self, measure: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw one measure, "fwe" by default, for every scenario and method.

        Parameters
        ----------
        measure : str, optional
            One of those in the table.
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import posthoc
        >>> from matplotlib.figure import Figure
        >>> study = {"methods": {"t": {"method": "t"}}, "grid": [{"levels": 2, "sizes": 10}]}
        >>> posthoc.simulate(study).plot(ax=Figure().add_subplot()).get_xlabel()
        'familywise error rate'
        """
        from posthoc.plots.canvas import Canvas
        from posthoc.plots.simulated_rates import draw_rates

        return draw_rates(self._model, measure, Canvas(ax))
