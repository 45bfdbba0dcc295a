"""The result of `compare`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from posthoc.errors import InputError
from posthoc.model import frames
from posthoc.model.analyses import ComparisonModel
from posthoc.pipeline.overall_tests import overall_tests
from posthoc.pipeline.plan import Plan
from posthoc.results.fit import SkewTFit
from posthoc.results.result import PathLike, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


Plot = TypeVar("Plot")


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result[ComparisonModel]):
    """Estimates, intervals and adjusted p-values for one or more families of contrasts."""

    # If there are overall tests to be run beside the comparisons, their plan.
    _plan: Plan | None = None

    @cached_property
    def _full_model(self) -> ComparisonModel:
        """The model with the overall tests, which take as long again, and so wait until needed."""
        if self._plan is None:
            return self._model
        with np.errstate(all="ignore"):
            overall, no_overall = overall_tests(self._plan)
        return replace(self._model, overall=overall, no_overall=no_overall)

    def __reduce__(self) -> tuple[type["Comparison"], tuple[ComparisonModel]]:
        return Comparison, (self._full_model,)  # A plan cannot be pickled.

    @property
    def groups(self) -> pd.DataFrame:
        """One row for each group or cell. Those that share a letter were not found to differ."""
        return frames.frame(self._model.groups)

    @property
    def methods_paragraph(self) -> str:
        """What was done, in words for a paper."""
        from posthoc.report.methods_paragraph import methods_paragraph

        return methods_paragraph(self._full_model)[0]

    @property
    def references(self) -> list[str]:
        """The full reference of each work that the methods paragraph cites."""
        from posthoc.report.methods_paragraph import methods_paragraph

        return methods_paragraph(self._full_model)[1]

    @property
    def stages(self) -> pd.DataFrame | None:
        """For method "johnsson": each stage's p-value without and with the logical structure."""
        stages = self._model.stages
        return None if stages is None else frames.frame(stages)

    @property
    def fits(self) -> tuple[SkewTFit | None, ...]:
        """For method "modified-t": the skew-t fit for each outcome."""
        parts = self._model.parts
        every = (fit for part in parts for fit in part.fits or [None] * len(part.outcomes))
        return tuple(SkewTFit(**vars(fit)) if fit else None for fit in every)

    @property
    def fit(self) -> SkewTFit | None:
        """For method "modified-t" and one outcome: the skew-t fit."""
        fits = self.fits
        if len(fits) > 1 and any(fits):
            raise InputError("There are several outcomes: use fits, which holds one for each.")
        return fits[0]

    def plot(
        self,
        kind: str | None = None,
        ax: "Axes | Sequence[Axes] | None" = None,
        outcome: str | None = None,
        contrast: str | None = None,
        *,
        bars: str | None = None,
        marks: str | None = None,
        x: str | None = None,
        order: Sequence[Any] | None = None,
        palette: str | Sequence[Any] | None = None,
        width: float | None = None,
        height: float | None = None,
        xlabel: str | None = None,
        ylabel: str | None = None,
        caption: bool = True,
    ) -> "Axes":
        """Draw the result at a journal's size, and return the axes.

        Parameters
        ----------
        kind : str, optional
            "points", "course", "curves", "estimation", "forest", "covariate", "shift", "volcano",
            "cloud", "ordering" or "fit". The default suits the design. "interaction" is "course".
        ax : Axes or list of Axes, optional
            Where to draw. Strata and outcomes get a panel each, and need as many.
        outcome : str, optional
            Which of several outcomes to draw. By default, up to 24 get a panel each.
        contrast : str, optional
            The pair for the cloud.
        bars : {"ci", "sd", "sem", "none"}, optional
            The first is each estimate's own confidence interval. "sd" and "sem" go with the mean.
        marks : {"p", "stars", "letters", "none"}, optional
            How the tests are marked. By default, their number decides.
        x : str, optional
            The factor along the x axis.
        order : list, optional
            Levels in the order in which to draw them. It changes no comparison.
        palette : str or list of colours, optional
            "colour-blind", "grey", or the name of a Matplotlib colour map.
        width, height : float, optional
            In millimetres. A journal's column is about 89 wide.
        xlabel, ylabel : str, optional
            The axes' labels.
        caption : bool
            Whether to print the caption under the figure. `caption()` gives it as text.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> from matplotlib.figure import Figure
        >>> result.plot(ax=Figure().add_subplot(), bars="sd").get_ylabel()
        'value'
        """
        from posthoc.plots.canvas import Canvas
        from posthoc.plots.images import DRAWING
        from posthoc.plots.kinds import draw
        from posthoc.plots.look import Look

        look = Look(bars, marks, x, order, palette, width, height, xlabel, ylabel, caption)
        with DRAWING:
            return draw(self._model, kind, Canvas(ax, look=look), outcome, contrast)

    def caption(self, kind: str | None = None, **options: Any) -> str:
        """Return the figure's legend: what the points and bars are, n, the test and the adjustment.

        Parameters
        ----------
        kind : str, optional
            As in `plot`.
        **options
            The other arguments that `plot` was given, since they change what the figure shows.

        Returns
        -------
        str

        Examples
        --------
        >>> import posthoc
        >>> "mean ± SD" in posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]}).caption(bars="sd")
        True
        """
        from posthoc.plots.images import drawn
        from posthoc.plots.kinds import draw
        from posthoc.plots.look import Look

        chosen = {name: options.pop(name, None) for name in ("outcome", "contrast")}
        return drawn(partial(draw, self._model, kind, **chosen), Look(**options))[1]

    def annotate(
        self,
        ax: Plot,
        style: str = "p",
        *,
        show: str = "rejected",
        outcome: str | None = None,
        stratum: object = None,
    ) -> Plot:
        """Mark the comparisons on a plot that is already drawn, and return its axes.

        Groups are found by the labels on an axis and in the legend. Where two factors have the same
        labels, the axis's label or the legend's title must name its factor.

        Parameters
        ----------
        ax : Axes, or a seaborn grid
            The plot. Each panel of a grid gets the comparisons of the level in its title.
        style : {"p", "stars", "letters"}
            What to mark. The first two are drawn on brackets.
        show : {"rejected", "all"}
            Which pairs get a bracket.
        outcome, stratum : optional
            Which of several the axes show, if they show only one.

        Returns
        -------
        matplotlib.axes.Axes
            The same axes.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> from matplotlib.figure import Figure
        >>> ax = Figure().add_subplot()
        >>> _ = ax.bar(["a", "b"], result.groups.estimate)
        >>> [text.get_text() for text in result.annotate(ax, "stars").texts]
        ['*']
        """
        from posthoc.plots.annotate.annotations import annotate

        annotate(self._model, ax, style, show, outcome, stratum)
        return ax

    def to_html(self, path: PathLike | None = None) -> str:
        """Return the report as a web page that needs nothing but itself.

        Parameters
        ----------
        path : path, optional
            A file to write it to.

        Returns
        -------
        str
            The HTML.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> result.to_html()[:15]
        '<!DOCTYPE html>'
        """
        return self._export("html", path).decode()
