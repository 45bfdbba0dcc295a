"""The figures that a report shows of a result."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from posthoc.errors import InputError
from posthoc.model.analyses import ComparisonModel
from posthoc.plots.drawing import draw, suits
from posthoc.plots.images import Drawing, figure_bytes, page_svg
from posthoc.report.full_report import Illustration
from posthoc.report.sections import MOST_OUTCOMES

_USUAL = {
    "shift": "The differences across the quantiles",
    "covariate": "The data against the covariate, with each group's line",
    "interaction": "The estimate in each cell of the design",
    "points": "The data and the estimates",
    "forest": "The comparisons and their intervals",
}


# These are drawn for the procedures that ask for them.
_SPECIAL = {
    "ordering": "The groups in order",
    "cloud": "Bootstrap estimates for the first pair",
    "fit": "The fitted distribution",
}


class FigureChoice(NamedTuple):
    """A figure's title, and the arguments of `draw`."""

    title: str
    kind: str
    outcome: str | None

    def drawing(self, model: ComparisonModel) -> Drawing:
        """What draws it on a canvas."""
        return partial(draw, model, self.kind, outcome=self.outcome)


def figure_choices(model: ComparisonModel) -> list[FigureChoice]:
    """The figures that suit the result."""
    outcomes = model.parts[0].outcomes
    if len(outcomes) > MOST_OUTCOMES:
        return [FigureChoice("Every outcome's estimate and p-value", "volcano", None)]
    asked = {kind for part in model.parts for p in part.procedures for kind in p.figures}
    titles = _USUAL | {kind: title for kind, title in _SPECIAL.items() if kind in asked}
    if model.parts[0].quantile is not None:
        titles = {"shift": titles["shift"]}
    return [
        FigureChoice(f"{title} for {outcome}" if len(outcomes) > 1 else title, kind, outcome)
        for outcome in outcomes
        for kind, title in titles.items()
        if suits(model, kind, outcome)
    ]


def illustrate(model: ComparisonModel, form: str) -> Iterator[Illustration]:
    """Each figure that can be drawn, as a "png" or as an "svg" for a web page."""
    for choice in figure_choices(model):
        with suppress(InputError):  # It needs values that are absent, or too many panels.
            drawing = choice.drawing(model)
            yield Illustration(
                choice.title, page_svg(drawing) if form == "svg" else figure_bytes(drawing, form)
            )
