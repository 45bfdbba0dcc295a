"""The report: one HTML page that needs nothing but itself."""

import base64
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from posthoc.errors import InputError
from posthoc.model.analyses import AnyModel, ComparisonModel
from posthoc.report.blocks import Block, laid_out, visible
from posthoc.report.full_report import Illustrate, contents, with_symbols

_STYLES = {"": Markup("{}"), "italic": Markup("<i>{}</i>"), "subscript": Markup("<sub>{}</sub>")}


def blocks_html(blocks: Sequence[Block]) -> Markup:
    """The blocks escape their own text."""
    return Markup("".join(block.html() for block in laid_out(blocks)))


def sentence_html(sentence: str) -> Markup:
    """A result sentence with its symbols in italics."""
    return Markup().join(_STYLES[how].format(text) for text, how in with_symbols(sentence) if text)


def to_html(model: AnyModel, illustrate: Illustrate) -> str:
    """The page. Its figures are images, which cannot run scripts or restyle it."""
    if not isinstance(model, ComparisonModel):
        raise InputError("Only a comparison has an HTML report. Name a .docx, .xlsx or .tex file.")
    environment = Environment(
        loader=PackageLoader("posthoc.report.writers", ""),
        autoescape=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    environment.filters.update(blocks=blocks_html, sentence=sentence_html)
    report = contents(model)
    images = [(t, base64.b64encode(image).decode()) for t, image in illustrate(model, "svg")]
    check = Markup(report.sensitivity.html()) if report.sensitivity else None
    template = environment.get_template("report.html")
    return template.render(vars(report), figures=images, sensitivity=check)
