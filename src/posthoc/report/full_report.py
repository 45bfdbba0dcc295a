"""What a report holds, whichever format it is written in."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from posthoc.errors import InputError
from posthoc.model.analyses import ComparisonModel
from posthoc.model.tidy import length
from posthoc.model.views import strongest
from posthoc.plots.drawing import draw, suits
from posthoc.plots.images import Drawing
from posthoc.report.blocks import Document, visible
from posthoc.report.footer import Lines, footer
from posthoc.report.methods_paragraph import methods_paragraph
from posthoc.report.printout import document_of
from posthoc.report.sections import MOST_OUTCOMES, Section, sections
from posthoc.report.sentences import result_sentences

_MOST_SENTENCES = 60
_USUAL = {
    "shift": "The differences across the quantiles",
    "covariate": "The data against the covariate, with each group's line",
    "interaction": "The estimate in each cell of the design",
    "points": "The data and the estimates",
    "forest": "The comparisons and their intervals",
}
# These are drawn for the procedures that ask for them.
_SPECIAL = {
    "ordering": "The groups in order",
    "cloud": "Bootstrap estimates for the first pair",
    "fit": "The fitted distribution",
}
_SYMBOL = re.compile(
    r"(?:(?<=, )|(?<=, adjusted ))([tz](?=\(\d| = )|p(?= [=<>])|(?:dR|d|g|δ)(?= = ))"
)


@dataclass(frozen=True)
class Contents:
    """A report's parts, as plain text and tables."""

    title: str
    sections: list[Section]
    warnings: tuple[str, ...]
    footer: Lines
    sensitivity: Document | None
    paragraph: str
    references: list[str]
    sentences: list[str]
    omitted: str  # What to say of the rows without a sentence.
    call: str
    made_with: str


def contents(model: ComparisonModel) -> Contents:
    """Everything but the figures."""
    metadata, omitted = model.metadata, length(model.comparisons) - _MOST_SENTENCES
    seed = metadata.settings["seed"]
    return Contents(
        metadata.title,
        sections(model),
        metadata.warnings,
        footer(model),
        document_of(model.check) if model.check else None,
        *methods_paragraph(model),
        result_sentences(strongest(model, _MOST_SENTENCES, in_order=True)),
        f"{omitted:,} comparisons with larger p-values have no sentence here."
        if omitted > 0
        else "",
        metadata.call or "The stored result does not record the call.",
        f"posthoc {metadata.settings['version']}{'' if seed is None else f', seed {seed}'}.",
    )


class FigureChoice(NamedTuple):
    """A figure's title, and the arguments of `draw`."""

    title: str
    kind: str
    outcome: str | None

    def drawing(self, model: ComparisonModel) -> Drawing:
        """What draws it on a canvas."""
        return partial(draw, model, self.kind, outcome=self.outcome)


def figure_choices(model: ComparisonModel) -> list[FigureChoice]:
    """The figures that suit the result."""
    outcomes = model.parts[0].outcomes
    if len(outcomes) > MOST_OUTCOMES:
        return [FigureChoice("Every outcome's estimate and p-value", "volcano", None)]
    asked = {kind for part in model.parts for p in part.procedures for kind in p.figures}
    titles = _USUAL | {kind: title for kind, title in _SPECIAL.items() if kind in asked}
    if model.parts[0].quantile is not None:
        titles = {"shift": titles["shift"]}
    return [
        FigureChoice(f"{title} for {outcome}" if len(outcomes) > 1 else title, kind, outcome)
        for outcome in outcomes
        for kind, title in titles.items()
        if suits(model, kind, outcome)
    ]


def figures(
    model: ComparisonModel, to_image: Callable[[Drawing], bytes]
) -> Iterator[tuple[str, bytes]]:
    """The title and image of each figure that can be drawn."""
    for choice in figure_choices(model):
        with suppress(InputError):  # It needs values that are absent, or too many panels.
            yield choice.title, to_image(choice.drawing(model))


def with_symbols(sentence: str) -> Iterator[tuple[str, str]]:
    """A sentence in pieces, each with its style: "", "italic" or "subscript"."""
    for i, piece in enumerate(_SYMBOL.split(visible(sentence))):
        if i % 2:
            yield piece[0], "italic"
            yield piece[1:], "subscript"
        else:
            yield piece, ""
