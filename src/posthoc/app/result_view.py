"""The result pane: the conclusion and the figure, then warnings, tables and words for a paper."""

import base64
from collections.abc import Mapping, Sequence

from htmltools import HTML, Tag, TagChild, TagList, tags
from shiny import ui

from posthoc.app.page_result import FIGURES, REPORTS, TABLES, TOGETHER, PageResult
from posthoc.app.pictures import figure_form
from posthoc.app.problems import in_page_words
from posthoc.errors import counted
from posthoc.plots.gallery import TITLES
from posthoc.projects.analyses import EntryResult
from posthoc.report.blocks import visible
from posthoc.report.writers.html import blocks_html, sentence_html
from posthoc.results.shell import shell_name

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


def figure_view(done: PageResult, address: str) -> TagChild:
    """Return the figure as it has been adjusted."""
    if done.picture is None:
        return tags.p(visible(done.undrawn), class_="hint")
    image = base64.b64encode(done.picture.svg).decode()
    kind = done.picture.choice.kind
    return TagList(
        tags.img(src=f"data:image/svg+xml;base64,{image}", alt=TITLES[kind]),
        _links("Save the figure", FIGURES, address),
        _to_copy("caption", "caption", tags.p(visible(done.picture.caption), class_="hint")),
    )


def calls_view(done: PageResult, address: str) -> TagList:
    """Return what repeats the analysis and its figure."""
    data = done.sheet.data
    save = _links("The commands need the data in a file", {"data": visible(data.name)}, address)
    return TagList(
        tags.h3("The same result without this page"),
        None if data.saved else save,
        tags.p(f"The command is written for {shell_name()}.", class_="hint"),
        _to_copy("command", "command", tags.pre(done.command)),
        _to_copy("python", "Python call", tags.pre(done.program)),
    )


def list_view(results: Sequence[PageResult], shown: PageResult | None, address: str) -> TagChild:
    """Return the results of this visit, and the way to save them all."""
    if not results:
        return None
    options = [
        tags.option(f"{i + 1}. {visible(result.title)}", value=i, selected=result is shown)
        for i, result in enumerate(results)
    ]
    menu = tags.select(
        {"aria-label": "The results so far", "data-shiny-no-bind-input": True},
        tags.option(f"Overview of {counted(len(results), 'result')}", value=-1, selected=not shown),
        *options,
        id="result-menu",
        class_="form-select form-select-sm",
    )
    forms = {**(TOGETHER if len(results) > 1 else {}), "toml": "Project"}
    return TagList(
        menu,
        tags.button("Remove", id="remove", class_="link") if shown else None,
        _links(
            f"Save all {len(results)}" if results[1:] else "Save for later",
            forms,
            f"{address}&all=1",
        ),
    )


def overview(results: Sequence[PageResult], unanalysed: Sequence[EntryResult]) -> Tag:
    """Return a line for each result, which opens it, and for each table that has none."""
    lines = [
        tags.li(
            tags.button({"data-choose": at}, visible(result.analysis.title), class_="link"),
            visible(in_page_words(result.analysis.chapter().summary)),
        )
        for at, result in enumerate(results)
    ]
    lines += [
        tags.li(
            tags.strong(visible(each.title)), " ", visible(in_page_words(each.chapter().summary))
        )
        for each in unanalysed
    ]
    return tags.div(tags.h2("Overview"), tags.ol(*lines), id="overview")


def _sections(done: PageResult, part: str) -> list[TagChild]:
    """Return the sections as HTML. The blocks escape their own text."""
    return [
        TagList(
            tags.h4(visible(section.heading)) if section.heading else None,
            HTML(str(blocks_html(getattr(section, part)))),
        )
        for section in done.report.sections
    ]


def result_view(done: PageResult, address: str, version: int) -> TagList:
    """Return a result's pane.

    `address` is that of its downloads, and `version` that of its form.
    """
    report = done.report
    cautions = [tags.li(visible(in_page_words(text))) for text in report.warnings]
    footer = [
        TagList(tags.dt(head), tags.dd(visible(in_page_words(text))))
        for head, text in report.footer
    ]
    sentences = [tags.li(HTML(str(sentence_html(text)))) for text in report.sentences]
    references = [tags.p(text, class_="hint") for text in report.references]
    reminder = tags.a(f"Read the {counted(len(cautions), 'warning')} below.", href="#warnings")
    form = figure_form(done.model, done.picture.answers if done.picture else {}, version)
    return TagList(
        tags.div(
            tags.h2(visible(report.title), id="result-title", tabindex=-1),
            _links("Save the report", REPORTS, address),
            class_="title-row",
        ),
        ui.output_ui("outdated"),
        tags.div(
            {"role": "region", "aria-label": "Conclusion", "tabindex": 0},
            *_sections(done, "verdicts"),
            class_="conclusion",
        ),
        tags.p(reminder, class_="reminder") if cautions else None,
        tags.div(ui.output_ui("figure"), form, class_="figure-row"),
        tags.h3("Warnings", id="warnings") if cautions else None,
        tags.ul(*cautions, class_="caution") if cautions else None,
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
        ui.output_ui("calls"),
    )


def placeholder() -> Tag:
    """Return what the pane holds until there is a result."""
    steps = (
        "Bring a workbook, a Prism file or a table of text.",
        "Check how it was read, and answer its questions.",
        "Press Compare. The conclusion and the figure appear here.",
    )
    return tags.ol(*map(tags.li, steps), class_="placeholder-steps")
