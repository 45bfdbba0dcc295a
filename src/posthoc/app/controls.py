"""Fields as plain HTML controls. The script sends a whole form at once, so that what runs is
always what is on the screen."""

from collections.abc import Collection, Iterable, Mapping

from htmltools import Tag, TagAttrs, TagChild, tags

from posthoc.app.fields import Answers, Field
from posthoc.report.blocks import visible

_FEW_TICKS = 4

Choices = Mapping[str, Mapping[str, str]]


def error_place(name: str) -> Tag:
    """Return where a control's error appears."""
    return tags.div(id=f"error-{name}", class_="problem", role="alert")


def _ticks(field: Field, choices: Mapping[str, str], given: list[str]) -> Tag:
    """Return the boxes. Those of levels start ticked, and answer with the ones that are not."""
    kind = "radio" if field.kind == "radio" else "checkbox"
    inverted = field.kind == "levels"
    boxes = (
        tags.label(
            tags.input(
                {"data-inverted": inverted},
                type=kind,
                name=field.name,
                value=value,
                checked=(value in given) != inverted,
            ),
            visible(text),
        )
        for value, text in choices.items()
    )
    return tags.div(*boxes, class_="ticks")


def _entry(field: Field, choices: Mapping[str, str], given: list[str]) -> Tag:
    """Return the menu, the box of lines or the box of text in which a field is answered."""
    common: TagAttrs = {
        "id": f"field-{field.name}",
        "name": field.name,
        "aria-describedby": f"hint-{field.name} error-{field.name}",
        "data-shiny-no-bind-input": True,
    }
    if field.kind in ("select", "yes-no"):
        options = (
            tags.option(visible(text), value=value, selected=value in given)
            for value, text in choices.items()
        )
        return tags.select(common, *options, class_="form-select")
    if field.kind == "lines":
        return tags.textarea(common, "".join(given), rows=2, class_="form-control")
    return tags.input(common, type="text", value="".join(given), class_="form-control")


def control(field: Field, answers: Answers, choices: Choices, shown: Collection[str]) -> Tag:
    """Return a field with its label, its hint and a place for an error."""
    options = choices.get(field.name, field.choices)
    given = answers.get(field.name, [])
    hint = tags.div(field.hint, id=f"hint-{field.name}", class_="hint")
    parts: list[TagChild]
    if field.kind in ("radio", "several", "levels"):
        clear = tags.button({"data-clear": field.name}, "Untick all", type="button", class_="link")
        ticks = (
            _ticks(field, options, given),
            clear if len(given) > _FEW_TICKS and field.kind == "several" else None,
        )
        parts = [tags.fieldset(tags.legend(field.label), hint, *ticks)]
    elif field.kind == "tick":
        parts = [_ticks(field, {"True": field.label}, given)]
    else:
        label = tags.label(field.label, **{"for": f"field-{field.name}"})
        parts = [label, _entry(field, options, given), hint]
    attributes: TagAttrs = {"data-field": field.name, "hidden": field.name not in shown}
    return tags.div(attributes, *parts, error_place(field.name), class_=f"field {field.kind}")


def folded(title: str, fields: Iterable[Tag], opened: bool = False) -> Tag:
    """Controls behind a title."""
    return tags.details(tags.summary(title), tags.div(*fields, class_="fields"), open=opened)
