"""A finished analysis, and the files that it can become, alone or with others."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any

import posthoc
from posthoc import progress
from posthoc.app import calls
from posthoc.app.pictures import Picture
from posthoc.app.sheets import Sheet
from posthoc.app.workbook import InputFile
from posthoc.errors import InputError, failure_reason
from posthoc.model.analyses import ComparisonModel
from posthoc.plots.gallery import figure_choices
from posthoc.projects.analyses import EntryResult
from posthoc.projects.project_file import to_toml
from posthoc.report.full_report import Contents, contents
from posthoc.report.writers.registry import FORMATS
from posthoc.results.file_content import export, with_call
from posthoc.results.json_reader import blaming_the_file, from_json
from posthoc.results.result import model_of

REPORTS = {form.name: form.title for form in FORMATS.values() if form.offered_as == "report"}
TABLES = {form.name: form.title for form in FORMATS.values() if form.offered_as == "table"}
FIGURES = {"png": "PNG", "tiff": "TIFF", "svg": "SVG", "pdf": "PDF"}
TOGETHER = {form.name: form.title for form in FORMATS.values() if form.collector}


@dataclass(eq=False)
class PageResult:
    """An analysis that has run, with its figure. Without a `picture`, `undrawn` may say why."""

    sheet: Sheet
    analysis: EntryResult
    picture: Picture | None = None
    undrawn: str = ""

    @classmethod
    def of(cls, sheet: Sheet, keywords: Mapping[str, Any]) -> "PageResult":
        """Run the analysis."""
        assert sheet.table is not None
        model = model_of(posthoc.compare(sheet.table.data, **keywords, **sheet.codes))
        entry = sheet.entry(keywords)
        return cls(sheet, EntryResult(entry, entry.title, model, keywords=keywords)).drawn()

    @classmethod
    def from_project(cls, analysis: EntryResult, data: InputFile) -> "PageResult":
        """Take over an analysis that has run. Its figure waits until it is shown."""
        assert analysis.source is not None
        return cls(Sheet.of_entry(data, analysis.source), analysis)

    @classmethod
    def stored(cls, data: InputFile) -> "PageResult":
        """Open a result's JSON."""
        with blaming_the_file(data.name):
            model = from_json(data.content, data.name)
            if not isinstance(model, ComparisonModel):
                raise InputError(f"{data.name} holds no comparison. Open it with posthoc show.")
            contents(model)  # A damaged file fails here, and not on the page.
        sheet = Sheet(data)
        return cls(sheet, EntryResult(sheet.entry({}), PurePath(data.name).name, model)).drawn()

    @property
    def model(self) -> ComparisonModel:
        """Its numbers."""
        assert self.analysis.model is not None
        return self.analysis.model

    @cached_property
    def report(self) -> Contents:
        """Its words and tables."""
        return contents(self.model)

    def drawn(self) -> "PageResult":
        """Make what the page shows of it, if that has not been done."""
        progress.report("Drawing", 0, 1)
        _ = self.report
        try:
            if not (self.picture or self.undrawn) and figure_choices(self.model):
                self.picture = Picture.from_arguments(self.model, self.analysis.entry.figure)
        except Exception as error:  # Whatever goes wrong, the page must show the numbers.
            self.undrawn = f"The figure could not be drawn. {failure_reason(error)}"
        return self

    @property
    def title(self) -> str:
        """Where its data are, and what was compared."""
        return f"{self.analysis.title} – {self.model.metadata.title}"

    @property
    def table_key(self) -> tuple[str, object, object]:
        """Equal for two results of the same table of a file."""
        return self.analysis.entry.file, *self.sheet.place

    @property
    def _figure_arguments(self) -> dict[str, Any]:
        if self.picture is None:
            return dict(self.analysis.entry.figure)
        return self.picture.arguments(self.model)

    @property
    def command(self) -> str:
        """It gives the same numbers and the same figure."""
        return calls.command(self.sheet, self.analysis.keywords, self._figure_arguments)

    @property
    def program(self) -> str:
        """The same, in Python."""
        return calls.program(self.sheet, self.analysis.keywords, self._figure_arguments)

    def replaces(self, other: "PageResult") -> bool:
        """Return whether it asks the same of the same table, or corrects a proposed reading."""
        same_question = self.analysis.keywords == other.analysis.keywords
        was_proposed = other.analysis.source is not None
        return self.table_key == other.table_key and (same_question or was_proposed)

    @property
    def current(self) -> EntryResult:
        """The analysis with the figure as it has been adjusted, and the call to quote."""
        call = self.program if self.command.startswith("#") else self.command
        return replace(
            self.analysis,
            entry=replace(self.analysis.entry, figure=self._figure_arguments),
            model=with_call(self.model, "" if self.sheet.is_a_result else call),
        )

    def file(self, form: str) -> tuple[str, bytes]:
        """Return the name and the content of a download. "data" is the file that was read."""
        path = PurePath(self.sheet.data.name)
        picture = self.picture
        if form == "data":
            return path.name, self.sheet.data.content
        if form in FIGURES and picture:
            return f"{path.stem}-{picture.choice.kind}.{form}", picture.saved(self.model, form)
        mark = codecs.BOM_UTF8 if form == "csv" else b""  # Without it, Excel garbles µ and ö.
        figure = (picture.choice, picture.look) if picture else None
        content = export(self.current.model or self.model, form, figure)
        return f"{path.stem}-result{FORMATS[form].extension}", mark + content


def together(
    results: Sequence[PageResult], unanalysed: Sequence[EntryResult], form: str
) -> tuple[str, bytes]:
    """Return the name and the content of one file that holds them all. "toml" is the project."""
    names = [*dict.fromkeys(PurePath(result.sheet.data.name).name for result in results)]
    if form == "toml":
        entries = [result.current.entry for result in results if not result.sheet.is_a_result]
        entries += [
            analysis.entry for analysis in unanalysed if analysis.failed and analysis.entry.compare
        ]
        if not entries:
            raise InputError("A project needs analyses of data, and these are stored results.")
        project = to_toml([(entry, ()) for entry in entries])
        return f"{PurePath(names[0]).stem}.toml", project.encode()

    analyses = [*(result.current for result in results), *unanalysed]
    chapters = [analysis.chapter() for analysis in analyses]
    content = FORMATS[form].write_collection(", ".join(names), chapters)
    return f"all-results{FORMATS[form].extension}", content
