"""The report: one HTML page that needs nothing but itself."""

import base64
import re
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader
from markupsafe import Markup, escape

from posthoc.errors import InputError
from posthoc.presentation.canvas import figure_bytes
from posthoc.presentation.document import Block, Items, visible
from posthoc.presentation.plots import draw, obstacle
from posthoc.presentation.prose import methods_paragraph, result_sentences
from posthoc.presentation.summary import MOST_OUTCOMES, sections
from posthoc.results.base import Result

if TYPE_CHECKING:
    from posthoc.results.comparison import Comparison

_MOST_SENTENCES = 60
_FIGURES = {
    "interaction": "The cells' estimates",
    "points": "The data and the estimates",
    "forest": "The differences and their intervals",
    "ordering": "The groups in order",
    "cloud": "Bootstrap estimates for the first pair",
    "fit": "The fitted distribution",
}
_ONLY_FOR = {"ordering": ("johnsson",), "cloud": ("percentile", "percentile-adjusted")}
_SYMBOL = re.compile(r"(?<=, )(t(?=\(\d| = )|(?:adjusted )?p(?= [=<&])|(?:dR|d|g)(?= = ))")


def _html(blocks: list[Block]) -> Markup:
    """The blocks escape their own text."""
    return Markup("".join((Items(b, []) if isinstance(b, str) else b).html() for b in blocks))


def _italic_symbols(sentence: str) -> Markup:
    def mark(found: re.Match[str]) -> str:
        *words, symbol = found[0].split()
        return " ".join([*words, f"<i>{symbol[0]}</i>" + "<sub>R</sub>" * (symbol == "dR")])

    return Markup(_SYMBOL.sub(mark, escape(visible(sentence))))


def _figures(result: "Comparison") -> Iterator[tuple[str, str]]:
    """Each figure's title and image. As an image, it cannot run scripts or restyle the page."""
    record = result._record
    outcomes, method = record.design.outcomes, record.method.name
    for outcome, name in enumerate(outcomes if len(outcomes) <= MOST_OUTCOMES else ()):
        for kind, title in _FIGURES.items():
            if obstacle(result, kind, outcome) or method not in _ONLY_FOR.get(kind, (method,)):
                continue
            try:
                image = figure_bytes(
                    partial(draw, result, kind, None, outcome), "svg", browser_fonts=True
                )
            except InputError:  # Too few values for this figure; the row's note says so.
                continue
            yield title + f" for {name}" * (len(outcomes) > 1), base64.b64encode(image).decode()


def render(result: "Comparison", sensitivity: Result | None = None) -> str:
    """The page, with the sensitivity view if one is given."""
    record, table = result._record, result.table
    paragraph, references = methods_paragraph(record, result._exact_flips)
    omitted = max(0, len(table) - _MOST_SENTENCES)
    chosen = table.sort_values("p_adj", kind="stable").head(_MOST_SENTENCES).sort_index()
    sentences = [
        f"{outcome}: " * (len(record.design.outcomes) > 1) + sentence
        for outcome, rows in chosen.groupby("outcome", sort=False)
        for sentence in result_sentences(record, rows)
    ]
    environment = Environment(
        loader=PackageLoader("posthoc.presentation", ""),
        autoescape=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    return environment.get_template("report.html").render(
        title=record.title,
        sections=[
            (name, _html(verdicts), _html(tables)) for name, verdicts, tables in sections(result)
        ],
        warnings=result.warnings,
        figures=list(_figures(result)),
        footer=result._footer(),
        sensitivity=sensitivity and Markup(sensitivity._repr_html_()),
        paragraph=paragraph,
        references=references,
        sentences=[_italic_symbols(sentence) for sentence in sentences],
        omitted=omitted,
        call=record.call,
        settings=record.settings(),
    )
