"""The result of `compare`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from posthoc.errors import InputError
from posthoc.model import frames
from posthoc.model.analyses import ComparisonModel
from posthoc.results.fit import SkewTFit
from posthoc.results.result import PathLike, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result[ComparisonModel]):
    """Estimates, intervals and adjusted p-values for one or more families of contrasts."""

    @property
    def groups(self) -> pd.DataFrame:
        """One row for each group or cell. Those that share a letter were not found to differ."""
        return frames.frame(self._model.groups)

    @property
    def methods_paragraph(self) -> str:
        """What was done, in words for a paper."""
        from posthoc.report.methods_paragraph import methods_paragraph

        return methods_paragraph(self._model)[0]

    @property
    def references(self) -> list[str]:
        """The full reference of each work that the methods paragraph cites."""
        from posthoc.report.methods_paragraph import methods_paragraph

        return methods_paragraph(self._model)[1]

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
    ) -> "Axes":
        """Draw the result and return the axes.

        Parameters
        ----------
        kind : str, optional
            "points", "forest", "interaction", "covariate", "shift", "volcano", "cloud",
            "ordering" or "fit". The default suits the design.
        ax : Axes or list of Axes, optional
            Where to draw. Strata get a panel each, and need as many.
        outcome : str, optional
            Which of several outcomes to draw.
        contrast : str, optional
            The pair for the cloud.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> from matplotlib.figure import Figure
        >>> result.plot(ax=Figure().add_subplot()).get_xlabel()
        'group'
        """
        from posthoc.plots.canvas import Canvas
        from posthoc.plots.drawing import draw

        return draw(self._model, kind, Canvas(ax), outcome, contrast)

    def annotate(
        self,
        ax: "Axes",
        style: str = "p",
        *,
        show: str = "rejected",
        outcome: str | None = None,
        stratum: object = None,
    ) -> "Axes":
        """Mark the comparisons on a plot that is already drawn, and return its axes.

        Groups are found by the labels on an axis and in the legend.

        Parameters
        ----------
        ax : Axes
            The plot.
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
        from posthoc.plots.annotate.annotating import annotate

        annotate(self._model, ax, style, show, outcome, stratum)
        return ax

    def to_html(self, path: PathLike | None = None) -> str:
        """The report as a web page that needs nothing but itself.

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
