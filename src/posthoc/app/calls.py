"""The command and the Python program that repeat an analysis and its figure."""

from collections.abc import Mapping
from typing import Any

from posthoc.app.sheets import Sheet
from posthoc.readers.tables.table import Table, keywords_with
from posthoc.results.shell import as_flags, command_line

_FIGURE = "figure.pdf"


def _arguments(keywords: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in keywords.items())


def _meaning(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return keywords in one form: a name as a list of one, and no flag that is off."""
    given = {name: value for name, value in keywords.items() if value is not False}
    return {name: value if isinstance(value, list) else [value] for name, value in given.items()}


def _beyond(table: Table, keywords: Mapping[str, Any]) -> dict[str, Any] | None:
    """Return what must be added to --table to give these keywords, if anything can."""
    wanted = _meaning(keywords)
    proposed = _meaning(table.roles)
    every = ({"ratio": False} if "ratio" in proposed else {}) | dict(keywords)
    changed = {
        name: value for name, value in every.items() if wanted.get(name) != proposed.get(name)
    }
    return next((x for x in (changed, every) if _meaning(keywords_with(table, x)) == wanted), None)


def _figure_flags(figure: Mapping[str, Any]) -> list[str]:
    """Return the flags that save this figure. Its `order` has a flag apart from the analysis's."""
    figure = {name: value for name, value in figure.items() if name != "caption"}
    renamed = {"plot_order" if name == "order" else name: value for name, value in figure.items()}
    return ["--plot", _FIGURE, *as_flags(renamed), "--no-caption"] if figure else []


def command(sheet: Sheet, keywords: Mapping[str, Any], figure: Mapping[str, Any]) -> str:
    """Return the command. `figure` holds the arguments of `plot`."""
    if sheet.is_a_result:
        return command_line(["posthoc", "show", sheet.data.name, *_figure_flags(figure)])
    added = _beyond(sheet.proposed, keywords) if sheet.proposed and sheet.number else keywords
    if added is None:
        return "# No command gives this table these roles. Use the Python call."
    table = {"table": sheet.number} if sheet.number else {}
    flags = as_flags({**sheet.keywords, **table, **added, **sheet.codes})
    return command_line(["posthoc", "compare", sheet.data.name, *flags, *_figure_flags(figure)])


def program(sheet: Sheet, keywords: Mapping[str, Any], figure: Mapping[str, Any]) -> str:
    """Return the Python program that repeats the analysis and its figure."""
    file = ", ".join(filter(None, [repr(sheet.data.name), _arguments(sheet.keywords)]))
    data = f"tables({file})[{sheet.number - 1}].data" if sheet.number else f"read({file})"
    lines = [
        f"data = posthoc.{data}",
        f"result = posthoc.compare(data, {_arguments({**keywords, **sheet.codes})})",
    ]
    if sheet.is_a_result:
        lines = [f"result = posthoc.load({file})"]
    drawing = f"result.plot({_arguments({**figure, 'caption': False})}).figure.savefig({_FIGURE!r})"
    return "\n".join(["import posthoc", *lines, "print(result)", *[drawing] * bool(figure)])
