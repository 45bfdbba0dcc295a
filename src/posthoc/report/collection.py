"""Several analyses as one report: a line for each, then each in turn, then what they share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

from posthoc import progress
from posthoc.errors import and_list, counted
from posthoc.model.analyses import ComparisonModel
from posthoc.report.blocks import Items
from posthoc.report.conclusions import in_one_line
from posthoc.report.footer import data_lines
from posthoc.report.full_report import Contents, Illustrate, Illustration, contents
from posthoc.report.methods_paragraph import methods_in_parts, sorted_entries

SEPARATE_ERROR_RATES = (
    "Each analysis has its own error rate. The p-values are adjusted within an analysis, and not "
    "across them, so the chance of a false finding somewhere grows with their number."
)


@dataclass(frozen=True)
class Chapter:
    """One analysis of a report, or a table that was left, with the reason."""

    title: str
    model: ComparisonModel | None
    illustrate: Illustrate | None = None
    cautions: tuple[str, ...] = ()  # Answers that were only assumed, and the like.
    reason: str = ""

    @property
    def summary(self) -> str:
        """Its conclusion, or why it has none."""
        if self.model is None:
            return f"Not analysed. {self.reason}"
        return " ".join([in_one_line(self.model), *self.cautions])


@dataclass(frozen=True)
class Collection:
    """The parts of the report, as plain text and tables."""

    title: str
    overview: list[tuple[str, str]]  # A numbered title and a summary for each table.
    chapters: list[tuple[str, Contents, list[Illustration]]]
    methods: list[tuple[str, str]]  # A name and a paragraph for each procedure.
    references: list[str]


def _numbered(chapters: Sequence[Chapter]) -> list[str]:
    return [f"{number}. {chapter.title}" for number, chapter in enumerate(chapters, 1)]


def overview_of(chapters: Sequence[Chapter]) -> Items:
    """Return the line for each table, for a terminal."""
    analysed = sum(chapter.model is not None for chapter in chapters)
    lines = (
        f"{title}: {c.summary}" for title, c in zip(_numbered(chapters), chapters, strict=True)
    )
    return Items(f"{analysed} of {counted(len(chapters), 'table')} analysed.", [*lines])


def _method_name(index: int) -> str:
    rounds, letter = divmod(index, len(ascii_uppercase))
    return f"method {ascii_uppercase[letter]}{rounds + 1 if rounds else ''}"


def collection_of(title: str, chapters: Sequence[Chapter], image_form: str | None) -> Collection:
    """Lay out the report. A procedure is described once, however many analyses used it."""
    users: dict[str, list[str]] = {}  # For each procedure's paragraph, the analyses' numbers.
    references: set[str] = set()
    laid_out = []
    titles = _numbered(chapters)
    for number, (heading, chapter) in enumerate(zip(titles, chapters, strict=True), 1):
        progress.report("Writing the report", number - 1, len(chapters))
        if (model := chapter.model) is None:
            continue
        methods = methods_in_parts(model)
        references.update(methods.references)
        pointers = []
        for whom, paragraph in methods.procedures:
            users.setdefault(paragraph, []).append(str(number))
            name = _method_name([*users].index(paragraph))
            pointers.append(f"{name} for {whom}" if whom else name)
        pointer = f" The tests follow {and_list(pointers)}, under “Methods”." if pointers else ""

        report = replace(
            contents(model),
            footer=data_lines(model.metadata),
            paragraph=methods.design + pointer,
            references=[],
        )
        figures = []
        if image_form and chapter.illustrate:
            figures = [*chapter.illustrate(model, image_form)]
        laid_out.append((heading, report, figures))

    shared = []
    for index, (paragraph, numbers) in enumerate(users.items()):
        numbers = [*dict.fromkeys(numbers)]
        which = f"{'analyses' if len(numbers) > 1 else 'analysis'} {and_list(numbers)}"
        name = _method_name(index)
        shared.append((f"{name[0].upper()}{name[1:]} ({which}).", paragraph))
    overview = [(heading, c.summary) for heading, c in zip(titles, chapters, strict=True)]
    return Collection(title, overview, laid_out, shared, sorted_entries(references))
