"""The parts of the page that never change."""

from htmltools import HTMLDependency, Tag, tags
from shiny import ui

from posthoc.app.controls import error_place
from posthoc.app.workbook import EXAMPLES
from posthoc.version import __version__

# Shiny's scripts for controls that the page lacks. An empty later version replaces each.
_UNUSED = (
    "ionrangeslider",
    "strftime",
    "bootstrap-datepicker",
    "selectize",
    "shiny-busy-indicators",
)


def _data_sources() -> Tag:
    """Return the ways to bring data: a file, pasted cells, or an example."""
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
    return tags.details(
        tags.summary("Open data, a project or a stored result"),
        ui.input_file(
            "upload", "Drop a file on this page, or choose one", multiple=True, width="100%"
        ),
        tags.label("Or paste from a spreadsheet", **{"for": "paste"}),
        paste,
        tags.div(tags.span("Or try an example:"), *examples, class_="buttons"),
        id="bringing",
        open=True,
    )


def _running() -> Tag:
    """Return the button and the progress, which stay in view."""
    status = tags.div(
        tags.span(id="status-text", role="status"),
        tags.progress({"aria-labelledby": "status-text"}, id="status-bar"),
        tags.button("Cancel", id="cancel", class_="btn btn-sm btn-outline-secondary"),
        id="status",
        hidden=True,
    )
    compare = tags.button(
        "Compare", id="compare", form="answers-form", class_="btn btn-primary", hidden=True
    )
    return tags.div(error_place("run"), compare, status, class_="running")


def page() -> Tag:
    """Return the page, with one pane for the data and the questions, and one for the result."""
    stopped = "posthoc has stopped. Start it again with “posthoc app”, and use the page that opens."
    table = map(ui.output_ui, ("file", "tables", "sheet", "questions", "where"))
    data = tags.div(
        _data_sources(), error_place("data"), tags.div(*table, id="open-table"), class_="scrolling"
    )
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="icon", href="data:,"),
            tags.link(rel="stylesheet", href="page.css"),
            tags.script(src="page.js", defer=True),
        ),
        *(HTMLDependency(name, "9999") for name in _UNUSED),
        tags.div(stopped, id="stopped", class_="caution", role="alert", hidden=True),
        tags.header(
            tags.h1("posthoc"),
            tags.p("Which groups differ, and by how much?"),
            tags.p(f"Your data stay on this computer. Version {__version__}", class_="aside"),
            tags.button("Clear everything", id="clear", class_="link"),
        ),
        tags.main(
            tags.section({"aria-label": "Data and questions"}, data, _running(), id="data-pane"),
            tags.section(
                {"aria-label": "Result"},
                ui.output_ui("results"),
                tags.div(ui.output_ui("result"), class_="scrolling"),
                id="result-pane",
            ),
        ),
        title="posthoc",
        lang="en",
    )
