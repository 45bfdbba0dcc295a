"""The third step: the conclusion and the figure, then warnings, tables and words for a paper."""

import base64
from collections.abc import Mapping

from htmltools import HTML, Tag, TagChild, TagList, tags
from shiny import ui

from posthoc.app.finished import FIGURES, REPORTS, TABLES, Finished
from posthoc.app.problems import in_page_words
from posthoc.errors import InputError
from posthoc.plots.images import page_svg
from posthoc.report.blocks import visible
from posthoc.report.writers.html import blocks_html, sentence_html

_BUTTON = "btn btn-sm btn-outline-primary"


def _links(title: str, forms: Mapping[str, str], address: str) -> Tag:
    links = (
        tags.a(name, href=f"{address}&form={form}", download=True, class_=_BUTTON)
        for form, name in forms.items()
    )
    lead = tags.span(f"{title}:")
    return tags.div({"role": "group", "aria-label": title}, lead, *links, class_="buttons")


def _to_copy(name: str, what: str, text: Tag) -> TagList:
    text.attrs["id"] = name
    return TagList(text, tags.button({"data-copy": name}, f"Copy the {what}", class_=_BUTTON))


def figure_view(done: Finished, number: int, address: str) -> TagChild:
    """One figure, with its downloads."""
    choice = done.figures[number]
    try:
        image = base64.b64encode(page_svg(choice.drawing(done.model))).decode()
    except InputError as error:
        return tags.p(visible(str(error)), class_="hint")
    picture = tags.img(src=f"data:image/svg+xml;base64,{image}", alt=visible(choice.title))
    return TagList(picture, _links("Save the figure", FIGURES, f"{address}&figure={number}"))


def _figures(done: Finished) -> TagChild:
    options = [tags.option(visible(own.title), value=i) for i, own in enumerate(done.figures)]
    menu = tags.select(
        {"aria-label": "Figure", "data-shiny-no-bind-input": True},
        *options,
        id="figure-menu",
        class_="form-select",
    )
    return TagList(menu if len(options) > 1 else None, ui.output_ui("figure")) if options else None


def _sections(done: Finished, part: str) -> list[TagChild]:
    """The blocks escape their own text."""
    return [
        TagList(
            tags.h4(visible(section.heading)) if section.heading else None,
            HTML(str(blocks_html(getattr(section, part)))),
        )
        for section in done.report.sections
    ]


def _reproducing(done: Finished, address: str) -> TagList:
    data = done.sheet.data
    save = _links("The commands need the data in a file", {"data": visible(data.name)}, address)
    return TagList(
        tags.h3("The same numbers without this page"),
        None if data.saved else save,
        _to_copy("command", "command", tags.pre(done.report.call)),
        _to_copy("python", "Python call", tags.pre(done.python)),
    )


def result_view(done: Finished, address: str) -> TagList:
    """`address` is that of the downloads."""
    report = done.report
    cautions = [tags.li(visible(in_page_words(text))) for text in report.warnings]
    footer = [
        TagList(tags.dt(head), tags.dd(visible(in_page_words(text))))
        for head, text in report.footer
    ]
    sentences = [tags.li(HTML(str(sentence_html(text)))) for text in report.sentences]
    references = [tags.p(text, class_="hint") for text in report.references]
    return TagList(
        tags.h2("3. The result", id="result-title", tabindex=-1),
        ui.output_ui("outdated"),
        tags.p(visible(report.title), class_="hint"),
        tags.div(*_sections(done, "verdicts"), class_="conclusion"),
        _figures(done),
        TagList(tags.h3("Warnings"), tags.ul(*cautions, class_="caution")) if cautions else None,
        tags.h3("Tables"),
        tags.div(*_sections(done, "tables"), class_="tables"),
        _links("Save the table", TABLES, address),
        tags.dl(*footer),
        tags.h3("Methods paragraph"),
        _to_copy(
            "paragraph", "paragraph", tags.div(tags.p(visible(report.paragraph)), *references)
        ),
        tags.details(
            tags.summary("A sentence for each comparison"), tags.ul(*sentences), report.omitted
        ),
        tags.h3("The whole report"),
        _links("Save the report", REPORTS, address),
        _reproducing(done, address),
    )
