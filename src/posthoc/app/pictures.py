"""A result's figure, and the form that adjusts it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from htmltools import Tag, TagAttrs, tags

from posthoc.app.controls import control, error_place, folded
from posthoc.app.fields import Answers, Field
from posthoc.app.form_answers import keywords_of
from posthoc.design.design import Factor
from posthoc.model.analyses import ComparisonModel
from posthoc.plots.arrangement import course_factor
from posthoc.plots.gallery import TITLES, FigureChoice, choice_from, figure_choices
from posthoc.plots.images import drawn, figure_bytes, page_svg
from posthoc.plots.kinds import MOST_PANELS, options_of
from posthoc.plots.look import Look
from posthoc.report.blocks import visible

_BARS = {"": "Interval", "sd": "SD", "sem": "SEM", "none": "None"}
_MARKS = {"": "As suits", "p": "p-values", "stars": "Stars", "letters": "Letters", "none": "None"}
_PALETTES = {"": "Standard", "grey": "Grey", "viridis": "Viridis", "Dark2": "Dark"}
_MENUS = (
    Field("bars", "Bars", "select", choices=_BARS),
    Field("marks", "Marks", "select", choices=_MARKS),
    Field("x", "Along the x axis", "select"),
    Field("palette", "Colours", "select", choices=_PALETTES),
)
_TYPED = (
    Field("xlabel", "Label of the x axis", "text"),
    Field("ylabel", "Label of the y axis", "text"),
    Field("width", "Width in mm", "number"),
    Field("height", "Height in mm", "number"),
)
_MOST_LEVELS = 30


def _sortable(model: ComparisonModel) -> list[Factor]:
    part = model.parts[0]
    return [
        f for f in part.factors if f != course_factor(part) and 1 < len(f.levels) <= _MOST_LEVELS
    ]


def _order(model: ComparisonModel, answers: Answers) -> list[str]:
    """Return the levels of those factors that the visitor has put in another order."""
    given = ((answers.get(f"order-{i}", []), f) for i, f in enumerate(_sortable(model)))
    return [level for levels, factor in given if levels != [*factor.levels] for level in levels]


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure as the page shows it, with the `answers` that asked for it."""

    answers: Answers
    choice: FigureChoice
    look: Look
    svg: bytes = b""
    caption: str = ""

    @classmethod
    def of(cls, model: ComparisonModel, answers: Answers) -> "Picture":
        """Draw it. The controls that its kind has no use for are hidden, and do not count."""
        choice = figure_choices(model, every=True)[int(answers.get("kind", ["0"])[0])]
        given = keywords_of((*_MENUS, *_TYPED), answers) | {"order": _order(model, answers) or None}
        look = Look(
            **{name: value for name, value in given.items() if name in options_of(choice.kind)},
            caption=False,
        )
        return cls(answers, choice, look)._with_image(model)

    @classmethod
    def from_arguments(cls, model: ComparisonModel, arguments: Mapping[str, Any]) -> "Picture":
        """Draw the figure that these arguments of `plot` ask for, and fill in the form to match."""
        choice, look = choice_from(model, {**arguments, "caption": False})
        choices = figure_choices(model, every=True)
        answers = {
            field.name: [str(arguments[field.name])]
            for field in (*_MENUS, *_TYPED)
            if field.name in arguments
        }
        answers["kind"] = [str(choices.index(choice))] if choice in choices else ["0"]
        for i, factor in enumerate(_sortable(model)):
            first = [level for level in map(str, look.order or ()) if level in factor.levels]
            answers[f"order-{i}"] = [*dict.fromkeys([*first, *factor.levels])]
        return cls(answers, choice, look)._with_image(model)

    def _with_image(self, model: ComparisonModel) -> "Picture":
        figure, caption = self._drawn(model)
        if self.choice.panels(model) > MOST_PANELS:
            caption += f" These are the first {MOST_PANELS} panels. The report has the others."
        return replace(self, svg=page_svg(figure), caption=caption)

    def _drawn(self, model: ComparisonModel) -> tuple[Any, str]:
        return drawn(self.choice.drawing(model, slice(MOST_PANELS)), self.look)

    def saved(self, model: ComparisonModel, form: str) -> bytes:
        """Return the figure as a file, without its caption."""
        return figure_bytes(self._drawn(model)[0], form)

    def arguments(self, model: ComparisonModel) -> dict[str, Any]:
        """Return the arguments of `plot` that draw this figure again."""
        several = self.choice.outcome and len(model.parts[0].outcomes) > 1
        look = {name: value for name, value in self.look.given.items() if name != "caption"}
        return {
            "kind": self.choice.kind,
            **({"outcome": self.choice.outcome} if several else {}),
            **look,
        }


def _orders(model: ComparisonModel, answers: Answers) -> Iterator[Tag]:
    """Yield, for each factor that can be sorted, its levels with buttons that move them up."""
    for i, factor in enumerate(_sortable(model)):
        lines = (
            tags.li(
                tags.input(type="hidden", name=f"order-{i}", value=level),
                tags.button(
                    {"data-up": True, "aria-label": f"Move {visible(level)} up"}, "↑", type="button"
                ),
                visible(level),
            )
            for level in answers.get(f"order-{i}") or factor.levels
        )
        legend = tags.legend(f"Order of {visible(factor.name)}")
        yield tags.fieldset({"data-field": "order"}, legend, tags.ol(*lines), class_="order")


def figure_form(model: ComparisonModel, answers: Answers, version: int) -> Tag | None:
    """Return the figure's controls. The script shows those that the chosen kind lists."""
    choices = figure_choices(model, every=True)
    factors = model.parts[0].factors
    if not choices:
        return None

    several = len({offered.outcome for offered in choices}) > 1
    kinds = []
    for number, offered in enumerate(choices):
        # With one factor, there is no choice of what lies along x.
        options = [name for name in options_of(offered.kind) if name != "x" or len(factors) > 1]
        title = TITLES[offered.kind]
        if several:
            title = visible(f"{offered.outcome or 'All outcomes'}: ") + title
        is_chosen = answers.get("kind") == [str(number)]
        attributes: TagAttrs = {"data-options": " ".join(options)}
        kinds.append(tags.option(attributes, title, value=number, selected=is_chosen))
    kind = tags.select(
        {"data-shiny-no-bind-input": True},
        *kinds,
        id="field-kind",
        name="kind",
        class_="form-select",
    )

    along = {"x": {"": "As suits"} | {factor.name: factor.name for factor in factors}}
    menus = [control(field, answers, along, ()) for field in _MENUS]
    typed = [control(field, answers, along, ()) for field in _TYPED]
    return tags.form(
        {"data-input": "look", "data-version": version, "aria-label": "Adjust the figure"},
        tags.div(
            {"data-field": "kind"},
            tags.label("Figure", **{"for": "field-kind"}),
            kind,
            class_="field",
        ),
        tags.div(*menus, class_="fields"),
        folded("Order, labels and size", [*_orders(model, answers), *typed]),
        error_place("look"),
    )
