"""The parts of the page that never change."""

from htmltools import HTMLDependency, Tag, tags
from shiny import ui

from posthoc.app.controls import error_place
from posthoc.app.sheets import EXAMPLES
from posthoc.version import __version__

# Shiny's scripts for controls that the page lacks. An empty later version replaces each.
_UNUSED = (
    "ionrangeslider",
    "strftime",
    "bootstrap-datepicker",
    "selectize",
    "shiny-busy-indicators",
)


def _bringing() -> Tag:
    examples = (
        tags.button({"data-example": name}, title, class_="btn btn-sm btn-outline-secondary")
        for name, title in EXAMPLES.items()
    )
    paste = tags.textarea(
        {"data-shiny-no-bind-input": True},
        id="paste",
        rows=2,
        placeholder="Copy the cells with their header, and paste them here",
        class_="form-control",
    )
    return tags.div(
        tags.div(
            ui.input_file("upload", "Drop a file on this page, or choose one", width="100%"),
            tags.div(tags.label("Or paste from a spreadsheet", **{"for": "paste"}), paste),
            class_="fields",
        ),
        tags.div(tags.span("Or try an example:"), *examples, class_="buttons"),
        error_place("data"),
    )


def page() -> Tag:
    """The three steps."""
    status = tags.div(
        tags.span(id="status-text", role="status"),
        tags.progress({"aria-labelledby": "status-text"}, id="status-bar"),
        tags.button("Cancel", id="cancel", class_="btn btn-outline-secondary"),
        id="status",
        hidden=True,
    )
    stopped = "posthoc has stopped. Start it again with “posthoc app”, and use the page that opens."
    return ui.page_fixed(
        ui.head_content(
            tags.link(rel="icon", href="data:,"),
            tags.link(rel="stylesheet", href="page.css"),
            tags.script(src="page.js", defer=True),
        ),
        *(HTMLDependency(name, "9999") for name in _UNUSED),
        tags.div(stopped, id="stopped", class_="caution", role="alert", hidden=True),
        tags.header(
            tags.h1("posthoc"),
            tags.p("Which groups differ, and by how much? Your data stay on this computer."),
        ),
        tags.main(
            tags.section(
                tags.h2("1. Your data"), _bringing(), *map(ui.output_ui, ("where", "sheet"))
            ),
            tags.section(ui.output_ui("questions"), status),
            tags.section(ui.output_ui("result")),
        ),
        tags.footer(f"posthoc {__version__}", class_="hint"),
        title="posthoc",
        lang="en",
    )
