"""The report: one HTML page that needs nothing but itself."""

import base64
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from posthoc.errors import InputError
from posthoc.model.analyses import AnyModel, ComparisonModel
from posthoc.report.blocks import Block, laid_out, visible
from posthoc.report.collection import SEPARATE_ERROR_RATES, Chapter, collection_of
from posthoc.report.full_report import Illustrate, contents, with_symbols

_STYLES = {"": Markup("{}"), "italic": Markup("<i>{}</i>"), "subscript": Markup("<sub>{}</sub>")}


def blocks_html(blocks: Sequence[Block]) -> Markup:
    """Return the blocks as HTML. They escape their own text."""
    return Markup("".join(block.html() for block in laid_out(blocks)))


def sentence_html(sentence: str) -> Markup:
    """Return a result sentence with its symbols in italics."""
    return Markup().join(_STYLES[how].format(text) for text, how in with_symbols(sentence) if text)


def _page(**parts: object) -> str:
    """Fill the template. Its figures are images, which cannot run scripts or restyle the page."""
    environment = Environment(
        loader=PackageLoader("posthoc.report.writers", ""),
        autoescape=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    environment.filters.update(
        blocks=blocks_html,
        sentence=sentence_html,
        document=lambda document: Markup(document.html()),
        base64=lambda image: base64.b64encode(image).decode(),
    )
    return environment.get_template("report.html").render(parts)


def to_html(model: AnyModel, illustrate: Illustrate) -> str:
    """Return the report of one comparison."""
    if not isinstance(model, ComparisonModel):
        raise InputError("Only a comparison has an HTML report. Name a .docx, .xlsx or .tex file.")
    report = contents(model)
    return _page(title=report.title, report=report, figures=[*illustrate(model, "svg")])


def collection_to_html(title: str, chapters: Sequence[Chapter]) -> str:
    """Return the report of several analyses."""
    collection = collection_of(title, chapters, "svg")
    return _page(title=title, collection=collection, error_rates=SEPARATE_ERROR_RATES)
