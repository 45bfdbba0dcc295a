"""A finished analysis, and the files that it can become, alone or with others."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath
from typing import Any

import posthoc
from posthoc import progress
from posthoc.app import calls
from posthoc.app.pictures import Picture
from posthoc.app.sheets import Sheet
from posthoc.app.workbook import Data
from posthoc.errors import InputError, failure_reason
from posthoc.model.analyses import ComparisonModel
from posthoc.model.stored.restoring import blaming_the_file, from_json
from posthoc.plots.gallery import FigureChoice, figure_choices, illustrate
from posthoc.plots.look import Look
from posthoc.report.full_report import Chapter, Contents, contents
from posthoc.report.writers.docx import chapters_to_docx
from posthoc.report.writers.registry import FORMATS
from posthoc.report.writers.xlsx import chapters_to_excel
from posthoc.results.exporting import export, with_call
from posthoc.results.result import model_of

REPORTS, TABLES = (
    {form.name: form.title for form in FORMATS.values() if form.offered_as == kind}
    for kind in ("report", "table")
)
FIGURES = {"png": "PNG", "tiff": "TIFF", "svg": "SVG", "pdf": "PDF"}
TOGETHER = {"docx": chapters_to_docx, "xlsx": chapters_to_excel}


@dataclass(eq=False)
class Finished:
    """Only its `picture` changes. Without one, `undrawn` may say why."""

    sheet: Sheet
    keywords: Mapping[str, Any]
    model: ComparisonModel
    report: Contents
    picture: Picture | None = None
    undrawn: str = ""

    @classmethod
    def of(cls, sheet: Sheet, keywords: Mapping[str, Any]) -> "Finished":
        """Run the analysis."""
        assert sheet.table is not None
        model = model_of(posthoc.compare(sheet.table.data, **keywords, **sheet.codes))
        return cls(sheet, keywords, model, contents(model))._with_picture()

    @classmethod
    def stored(cls, data: Data) -> "Finished":
        """Open a result's JSON."""
        with blaming_the_file(data.name):
            model = from_json(data.content, data.name)
            report = contents(model) if isinstance(model, ComparisonModel) else None
        if not (report and isinstance(model, ComparisonModel)):
            raise InputError(f"{data.name} holds no comparison. Open it with posthoc show.")
        return cls(Sheet(data), {}, model, report)._with_picture()

    def _with_picture(self) -> "Finished":
        progress.report("Drawing", 0, 1)
        try:
            self.picture = Picture.of(self.model, {}) if figure_choices(self.model) else None
        except Exception as error:  # Whatever goes wrong, the page must show the numbers.
            self.undrawn = f"The figure could not be drawn. {failure_reason(error)}"
        return self

    @property
    def title(self) -> str:
        """Where its data are, and what was compared."""
        where = self.sheet.keywords.get("sheet") or PurePath(self.sheet.data.name).name
        return f"{where}: " * (not self.report.title.startswith(where)) + self.report.title

    @property
    def question(self) -> tuple[Data, str]:
        """Equal for two results that ask the same of the same file."""
        return self.sheet.data, calls.program(self.sheet, self.keywords, {})

    @property
    def _figure_arguments(self) -> dict[str, Any]:
        return self.picture.arguments(self.model) if self.picture else {}

    @property
    def command(self) -> str:
        """It gives the same numbers and the same figure."""
        return calls.command(self.sheet, self.keywords, self._figure_arguments)

    @property
    def program(self) -> str:
        """The same, in Python."""
        return calls.program(self.sheet, self.keywords, self._figure_arguments)

    @property
    def _quoting(self) -> ComparisonModel:
        """The model with the call that a report should quote. A stored one keeps its own."""
        call = self.program if self.command.startswith("#") else self.command
        return with_call(self.model, call if self.sheet.table else "")

    @property
    def _figure(self) -> tuple[FigureChoice, Look] | None:
        return (self.picture.choice, self.picture.look) if self.picture else None

    def chapter(self, number: int) -> Chapter:
        """Its part of a file with others."""
        return Chapter(
            f"{number}. {self.title}", self._quoting, partial(illustrate, first=self._figure)
        )

    def file(self, form: str) -> tuple[str, bytes]:
        """The name and the content of a download. The form "data" is the file that was read."""
        path = PurePath(self.sheet.data.name)
        if form == "data":
            return path.name, self.sheet.data.content
        if form in FIGURES and self.picture:
            return f"{path.stem}-{self.picture.choice.kind}.{form}", self.picture.saved(
                self.model, form
            )
        mark = codecs.BOM_UTF8 if form == "csv" else b""  # Without it, Excel garbles µ and ö.
        content = export(self._quoting, form, self._figure)
        return f"{path.stem}-result{FORMATS[form].extension}", mark + content


def together(results: Sequence[Finished], form: str) -> tuple[str, bytes]:
    """The name and the content of one file that holds them all."""
    return f"all-results.{form}", TOGETHER[form](
        [own.chapter(i) for i, own in enumerate(results, 1)]
    )
