"""The result of `compare`."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from posthoc.errors import InputError
from posthoc.model import frames
from posthoc.model.analyses import ComparisonModel
from posthoc.results.disk import write_whole
from posthoc.results.fit import SkewTFit
from posthoc.results.result import Result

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

        `kind` is "points", "forest", "interaction", "covariate", "shift", "volcano", "cloud",
        "ordering" or "fit"; the default suits the design. `outcome` chooses among many, and
        `contrast` names the pair for the cloud. Strata get a panel each: `ax` then takes as many
        axes, and the first is returned.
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

        Groups are found by the labels on an axis and in the legend. `style` is "p" or "stars" for
        brackets, or "letters". Brackets join the "rejected" pairs, or with `show` "all" of them.
        `outcome` and `stratum` say which of several the axes show, if they show only one.
        """
        from posthoc.plots.annotate.annotating import annotate

        annotate(self._model, ax, style, show, outcome, stratum)
        return ax

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """A self-contained report, also written to `path` if one is given."""
        from posthoc.report.writers.html import render

        page = render(self._model)
        if path is not None:
            write_whole(path, page.encode())
        return page
