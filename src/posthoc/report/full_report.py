"""What a report holds, whichever format it is written in."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from posthoc.model.analyses import ComparisonModel
from posthoc.model.procedure import as_warnings
from posthoc.model.tidy import length
from posthoc.model.views import strongest
from posthoc.report.blocks import Document, visible
from posthoc.report.footer import Lines, footer
from posthoc.report.methods_paragraph import methods_paragraph
from posthoc.report.printout import document_of
from posthoc.report.sections import Section, sections
from posthoc.report.sentences import result_sentences

_MOST_SENTENCES = 60
_SYMBOL = re.compile(
    r"(?:(?<=, )|(?<=, adjusted ))([tz](?=\(\d| = )|p(?= [=<>])|(?:dR|d|g|δ)(?= = ))"
)


class Illustration(NamedTuple):
    """A figure's caption and its image, or why there is none and no bytes."""

    caption: str
    image: bytes


# Draws a result's figures in the image format that it is given.
Illustrate = Callable[[ComparisonModel, str], Iterable[Illustration]]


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
    """Return everything that a report holds but its figures."""
    metadata = model.metadata
    omitted = length(model.comparisons) - _MOST_SENTENCES
    seed = metadata.settings["seed"]
    in_the_footer = as_warnings(metadata.dropped)
    omission = f"{omitted:,} comparisons with larger p-values have no sentence here."
    with_seed = "" if seed is None else f", seed {seed}"
    return Contents(
        metadata.title,
        sections(model),
        tuple(text for text in metadata.warnings if text not in in_the_footer),
        footer(model),
        document_of(model.check) if model.check else None,
        *methods_paragraph(model),
        result_sentences(strongest(model, _MOST_SENTENCES, in_order=True)),
        omission if omitted > 0 else "",
        metadata.call or "The stored result does not record the call.",
        f"posthoc {metadata.settings['version']}{with_seed}.",
    )


def with_symbols(sentence: str) -> Iterator[tuple[str, str]]:
    """Yield a sentence in pieces, each with its style: "", "italic" or "subscript"."""
    for i, piece in enumerate(_SYMBOL.split(visible(sentence))):
        if i % 2:
            yield piece[0], "italic"
            yield piece[1:], "subscript"
        else:
            yield piece, ""
