"""The figures that a report shows of a result."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from posthoc.errors import failure_reason
from posthoc.model.analyses import ComparisonModel
from posthoc.plots.images import Drawing, drawn, figure_bytes, page_svg
from posthoc.plots.kinds import draw, panels_of, suits, usual_kind
from posthoc.plots.look import Look
from posthoc.report.full_report import Illustration
from posthoc.report.sections import MOST_OUTCOMES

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
_PANELS_A_PAGE = 12
_MOST_PAGES = 10
_WITHOUT_PANELS = ("shift", "volcano")


class FigureChoice(NamedTuple):
    """The arguments of `draw` that choose a figure. Without an outcome, it shows them all."""

    kind: str
    outcome: str | None
    contrast: str | None = None

    def drawing(self, model: ComparisonModel, panels: slice = slice(None)) -> Drawing:
        """Return what draws it on a canvas."""
        panels = slice(None) if self.kind in _WITHOUT_PANELS else panels
        return partial(
            draw, model, self.kind, outcome=self.outcome, contrast=self.contrast, panels=panels
        )

    def panels(self, model: ComparisonModel) -> int:
        """Return how many panels it has."""
        return 1 if self.kind in _WITHOUT_PANELS else len(panels_of(model, self.outcome))


def figure_choices(model: ComparisonModel, every: bool = False) -> list[FigureChoice]:
    """Return the figures of a report, the usual one first, or `every` one that suits the result."""
    outcomes = model.parts[0].outcomes
    usual = usual_kind(model)
    if usual == "volcano":
        return [FigureChoice(usual, None)]
    if usual == "shift":
        return [
            FigureChoice(usual, outcome) for outcome in outcomes if suits(model, usual, outcome)
        ]

    asked = [kind for part in model.parts for p in part.procedures for kind in p.figures]
    others = ["points", "course", "covariate", "estimation"] if every else []
    kinds = [*dict.fromkeys([usual, *others, "forest", *asked])]
    if len(outcomes) == 1:
        choices = [FigureChoice(kind, outcomes[0]) for kind in kinds]
    elif every:
        choices = [FigureChoice(kind, outcome) for outcome in (None, *outcomes) for kind in kinds]
    else:
        few = len(outcomes) <= MOST_OUTCOMES
        choices = [FigureChoice(kind, None) for kind in (kinds if few else [usual])]
    return [choice for choice in choices if suits(model, choice.kind, choice.outcome)]


def choice_from(model: ComparisonModel, arguments: Mapping[str, Any]) -> tuple[FigureChoice, Look]:
    """Return the figure that these arguments of `plot` ask for."""
    options = {name: value for name, value in arguments.items() if name not in FigureChoice._fields}
    look = Look(**options)
    outcome = arguments.get("outcome")
    kind = arguments.get("kind") or usual_kind(model, outcome, look)
    outcomes = model.parts[0].outcomes
    if outcome is None and kind != "volcano" and (len(outcomes) == 1 or kind == "shift"):
        outcome = outcomes[0]
    return FigureChoice(kind, outcome, arguments.get("contrast")), look


def figure_from(model: ComparisonModel, arguments: Mapping[str, Any]) -> tuple[Figure, str]:
    """Return the figure for these arguments of `plot`, and its caption."""
    choice, look = choice_from(model, arguments)
    return drawn(choice.drawing(model), look)


def chosen_figure(
    model: ComparisonModel, arguments: Mapping[str, Any]
) -> tuple[FigureChoice, Look]:
    """Return the user's own choice, once it is known that it can be drawn."""
    choice, look = choice_from(model, arguments)
    drawn(choice.drawing(model, slice(_PANELS_A_PAGE)), look)
    return choice, look


def _pages(
    model: ComparisonModel, choice: FigureChoice, look: Look, form: str
) -> Iterator[Illustration]:
    """Yield one figure, on as many pages as its panels need."""
    count = choice.panels(model)
    for start in range(0, count, _PANELS_A_PAGE):
        if start == _MOST_PAGES * _PANELS_A_PAGE:
            yield Illustration(f"The other {count - start:,} panels are not drawn here.", b"")
            return
        drawing = choice.drawing(model, slice(start, start + _PANELS_A_PAGE))
        figure, caption = drawn(drawing, replace(look, caption=False))
        yield Illustration(
            caption, page_svg(figure) if form == "svg" else figure_bytes(figure, form)
        )


def _or_the_reason(
    name: str, pages: Callable[[], Iterable[Illustration]]
) -> Iterator[Illustration]:
    try:
        yield from pages()
    except Exception as error:  # Whatever goes wrong, the report must keep its numbers.
        yield Illustration(f"The {name} is left out. {failure_reason(error)}", b"")


def illustrate(
    model: ComparisonModel, form: str, first: tuple[FigureChoice, Look] | None = None
) -> Iterator[Illustration]:
    """Yield each figure, as a "png" or as an "svg" for a web page, or why it cannot be drawn."""
    looks = dict([first] if first else [])
    for choice in dict.fromkeys([*looks, *figure_choices(model)]):
        pages = partial(_pages, model, choice, looks.get(choice, Look()), form)
        yield from _or_the_reason(f"{choice.kind} plot", pages)


def illustrate_one(
    model: ComparisonModel, form: str, arguments: Mapping[str, Any]
) -> Iterator[Illustration]:
    """Yield only the figure that these arguments of `plot` ask for."""
    return _or_the_reason("figure", lambda: _pages(model, *choice_from(model, arguments), form))
