"""A finished analysis, the calls that repeat it, and the files that it can become."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import posthoc
from posthoc.app.sheets import Sheet
from posthoc.model.analyses import ComparisonModel
from posthoc.plots.gallery import FigureChoice, figure_choices
from posthoc.plots.images import drawn, figure_bytes
from posthoc.report.full_report import Contents, contents
from posthoc.report.shell import as_flags, command_line
from posthoc.report.writers.registry import FORMATS
from posthoc.results.exporting import export, with_call
from posthoc.results.result import model_of

REPORTS, TABLES = (
    {form.name: form.title for form in FORMATS.values() if form.offered_as == kind}
    for kind in ("report", "table")
)
FIGURES = {"png": "PNG", "svg": "SVG", "pdf": "PDF"}


def _arguments(keywords: Mapping[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in keywords.items())


@dataclass(frozen=True, eq=False)
class Finished:
    """The model quotes the command that gives the same numbers."""

    sheet: Sheet
    keywords: Mapping[str, Any]
    model: ComparisonModel
    report: Contents
    figures: list[FigureChoice]  # The usual one first.

    @classmethod
    def of(cls, sheet: Sheet, keywords: Mapping[str, Any]) -> "Finished":
        """Run the analysis."""
        model = model_of(posthoc.compare(sheet.frame, **keywords, **sheet.codes))
        flags = as_flags({**keywords, **sheet.codes, **sheet.keywords})
        command = command_line(["posthoc", "compare", sheet.data.name, *flags])
        model = with_call(model, command)
        return cls(sheet, keywords, model, contents(model), figure_choices(model))

    @property
    def python(self) -> str:
        """The program that gives the same numbers."""
        return (
            "import posthoc\n"
            f"data = posthoc.read({self.sheet.data.name!r}{_arguments(self.sheet.keywords)})\n"
            f"result = posthoc.compare(data{_arguments({**self.keywords, **self.sheet.codes})})\n"
            "print(result)"
        )

    def file(self, form: str, figure: int) -> tuple[str, bytes]:
        """The name and the content of a download. The form "data" is the file that was read."""
        path = PurePath(self.sheet.data.name)
        if form == "data":
            return path.name, self.sheet.data.content
        if form in FIGURES:
            choice = self.figures[figure]
            content = figure_bytes(drawn(choice.drawing(self.model), None)[0], form)
            return f"{path.stem}-{choice.kind}.{form}", content
        mark = codecs.BOM_UTF8 if form == "csv" else b""  # Without it, Excel garbles µ and ö.
        return f"{path.stem}-result{FORMATS[form].extension}", mark + export(self.model, form)
