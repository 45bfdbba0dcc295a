"""Run a project's analyses. One that fails stops no other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from posthoc import progress
from posthoc.api.compare import compare
from posthoc.errors import InputError, failure_reason
from posthoc.model.analyses import ComparisonModel
from posthoc.projects.data_files import DataFiles, EntryData
from posthoc.projects.entry import Entry
from posthoc.readers.tables.table import (
    FACTORS,
    OpenQuestion,
    Table,
    findings_of,
    keywords_with,
    open_questions,
    questions_of,
)
from posthoc.report.collection import Chapter
from posthoc.report.full_report import Illustration
from posthoc.results.file_content import with_call, with_warnings
from posthoc.results.result import model_of
from posthoc.results.shell import as_flags, command_line

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class EntryResult:
    """What became of one entry: a model, or the reason why it has none."""

    entry: Entry
    title: str
    model: ComparisonModel | None = None
    source: EntryData | None = None
    keywords: Mapping[str, Any] = field(default_factory=dict)
    reason: str = ""
    # Whether it went wrong. A table that compares no groups is only left.
    failed: bool = False
    # The answers that were only assumed, and how the table has changed.
    cautions: tuple[str, ...] = ()

    def figure(self, caption: bool = False) -> "tuple[Figure, str]":
        """Return the figure that the entry asks for, and its caption."""
        from posthoc.plots.gallery import figure_from

        assert self.model is not None
        return figure_from(self.model, {"caption": caption, **self.entry.figure})

    def chapter(self) -> Chapter:
        """Return its part of a report."""
        if self.model is None:
            return Chapter(self.title, None, reason=self.reason)
        illustrate = partial(_illustrations, self.entry.figure)
        return Chapter(self.title, self.model, illustrate, self.cautions)


def _illustrations(
    figure: Mapping[str, Any], model: ComparisonModel, form: str
) -> Iterable[Illustration]:
    from posthoc.plots.gallery import illustrate_one

    return illustrate_one(model, form, figure)


def _still_assumed(entry: Entry, table: Table, keywords: Mapping[str, Any]) -> list[OpenQuestion]:
    """Return the table's questions that the entry leaves to the reader's own answer."""
    if not entry.assumed:
        return open_questions(table, entry.compare)

    def is_as_proposed(name: str) -> bool:
        return (keywords.get(name) or None) == (table.roles.get(name) or None)

    return [
        question
        for question in questions_of(table)
        if all(map(is_as_proposed, [*question.otherwise, *FACTORS]))
    ]


def _assumption(question: OpenQuestion) -> str:
    if "ratio" in question.otherwise:
        return "Fold changes were assumed to be wanted, and not differences."
    return (
        f"{question.question} The answer was assumed to be {'yes' if question.assumed else 'no'}."
    )


def _call(entry: Entry, source: EntryData) -> str:
    """Return the command that repeats one analysis."""
    table = {"table": source.number} if source.table else {}
    flags = as_flags({**source.keywords, **table, **entry.compare})
    return command_line(["posthoc", "compare", PurePath(entry.file).name, *flags])


def _analysed(entry: Entry, title: str, files: DataFiles) -> EntryResult:
    """Run one entry of a project, with a warning for each answer that is only assumed."""
    source = files.data_of(entry)
    table = source.table
    keywords = dict(entry.compare)
    cautions = list(source.changes)
    if table is not None:
        if not (table.roles or FACTORS & set(keywords) or "against" in keywords):
            return EntryResult(entry, title, reason=table.description)
        if findings_of(table).needs_mending and not {"missing", "method"} & set(keywords):
            raise InputError(table.description)
        if entry.fixed and entry.heading and len(findings_of(table).values) == 1:
            # The heading may have named the values, and it lies outside the range.
            keywords.pop("value", None)
        keywords = keywords_with(table, keywords)
        cautions += map(_assumption, _still_assumed(entry, table, keywords))

    model = model_of(compare(source.data, **keywords))
    model = with_warnings(with_call(model, _call(entry, source)), cautions)
    return EntryResult(
        entry,
        entry.title or model.metadata.title,
        model,
        source,
        keywords,
        cautions=tuple(cautions),
    )


def analyse_all(
    entries: Sequence[Entry], files: DataFiles, strict: bool = True
) -> list[EntryResult]:
    """Run each entry. If `strict`, a table that is no comparison counts as a failure too."""
    analyses = []
    for done, entry in enumerate(entries):
        title = entry.title or f"Analysis {done + 1}"
        progress.report("Analysing", done, len(entries))
        try:
            with progress.watched_by(None):
                analysis = _analysed(entry, title, files)
        except Exception as error:  # Whatever goes wrong, the other tables get their results.
            analysis = EntryResult(entry, title, reason=failure_reason(error), failed=True)
        analyses.append(replace(analysis, failed=True) if strict and analysis.reason else analysis)
    return analyses
