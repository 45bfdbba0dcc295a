"""The figures that a report shows of a result."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from posthoc.errors import failure_reason
from posthoc.model.analyses import ComparisonModel
from posthoc.plots.drawing import draw, suits, usual_kind
from posthoc.plots.images import Drawing, drawn, figure_bytes, page_svg
from posthoc.plots.look import Look
from posthoc.report.full_report import Illustration

TITLES = {
    "points": "Every value, with the estimates",
    "course": "The course of each group",
    "curves": "The time courses, beside the numbers compared",
    "covariate": "The values against the covariate",
    "shift": "The differences across the quantiles",
    "volcano": "Every outcome's estimate and p-value",
    "forest": "The comparisons and their intervals",
    "estimation": "The values beside their differences",
    "ordering": "The groups in order",
    "cloud": "Bootstrap estimates for the first pair",
    "fit": "The fitted distribution",
}
_PANELS_A_PAGE, _MOST_PAGES = 12, 10


class FigureChoice(NamedTuple):
    """The arguments of `draw` that choose a figure."""

    kind: str
    outcome: str | None

    def drawing(self, model: ComparisonModel, parts: slice = slice(None)) -> Drawing:
        """What draws it on a canvas."""
        return partial(draw, model, self.kind, outcome=self.outcome, parts=parts)


def figure_choices(model: ComparisonModel, every: bool = False) -> list[FigureChoice]:
    """The figures of a report, the usual one first, or `every` one that suits the result."""
    outcomes, usual = model.parts[0].outcomes, usual_kind(model)
    if usual == "volcano":
        return [FigureChoice(usual, None)]
    asked = [kind for part in model.parts for p in part.procedures for kind in p.figures]
    others = ["points", "course", "covariate", "estimation"] if every else []
    kinds = [usual] if usual == "shift" else dict.fromkeys([usual, *others, "forest", *asked])
    return [
        FigureChoice(kind, outcome)
        for outcome in outcomes
        for kind in kinds
        if suits(model, kind, outcome)
    ]


def chosen_figure(
    model: ComparisonModel, kind: str | None, outcome: str | None, options: Mapping[str, Any]
) -> tuple[FigureChoice, Look]:
    """The user's own choice, once it is known that it can be drawn."""
    look = Look(**options)
    choice = FigureChoice(
        kind or usual_kind(model, outcome, look), outcome or figure_choices(model)[0].outcome
    )
    drawn(choice.drawing(model, slice(_PANELS_A_PAGE)), look)
    return choice, look


def illustrate(
    model: ComparisonModel, form: str, first: tuple[FigureChoice, Look] | None = None
) -> Iterator[Illustration]:
    """Each figure, as a "png" or as an "svg" for a web page. One that cannot be drawn says why."""
    looks = dict([first] if first else [])
    for choice in dict.fromkeys([*looks, *figure_choices(model)]):
        count = 1 if choice.kind in ("shift", "volcano") else len(model.parts)
        for start in range(0, count, _PANELS_A_PAGE):
            if start == _MOST_PAGES * _PANELS_A_PAGE:
                yield Illustration(f"The other {count - start:,} strata have no figure here.", b"")
                break
            parts = slice(start, start + _PANELS_A_PAGE) if count > 1 else slice(None)
            look = replace(looks.get(choice, Look()), caption=False)
            try:
                figure, caption = drawn(choice.drawing(model, parts), look)
                image = page_svg(figure) if form == "svg" else figure_bytes(figure, form)
            except Exception as error:  # Whatever goes wrong, the report must keep its numbers.
                caption = f"The {choice.kind} plot is left out. {failure_reason(error)}"
                image = b""
            yield Illustration(caption, image)
