"""What every result can do: print itself, and leave as a file."""

import copy
import os
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import pandas as pd

from posthoc.model import frames
from posthoc.model.analyses import AnyModel
from posthoc.report.writers.registry import report_bytes
from posthoc.results.disk import write_whole

Kind = TypeVar("Kind", bound=AnyModel)


@dataclass(frozen=True, repr=False, eq=False)
class Result(Generic[Kind]):
    """An immutable result. Each table is built afresh, so changing one changes nothing here."""

    _model: Kind

    @property
    def table(self) -> pd.DataFrame:
        """The results as a tidy table."""
        return frames.main_table(self._model)

    @property
    def settings(self) -> dict[str, Any]:
        """The options in force."""
        return copy.deepcopy(self._model.metadata.settings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader must know before relying on the table."""
        return self._model.metadata.warnings

    def to_json(self) -> str:
        """The result as JSON, which `posthoc.load` reads. It holds the analysed values too."""
        from posthoc.model.stored.dumping import to_json

        return to_json(self._model)

    def to_csv(self) -> str:
        """The table as CSV, in which no label can act as a spreadsheet formula."""
        from posthoc.report.writers.csv import to_csv

        return to_csv(self.table)

    def to_markdown(self) -> str:
        """The summary as Markdown."""
        from posthoc.report.printout import document_of

        return document_of(self._model).markdown()

    def to_latex(self, path: str | os.PathLike[str] | None = None) -> str:
        """The tables for booktabs, with their notes, also written to `path` if one is given."""
        content = report_bytes(self._model, ".tex")
        if path is not None:
            write_whole(path, content)
        return content.decode()

    def to_docx(self, path: str | os.PathLike[str]) -> None:
        """Write the report as a Word file, with tables that can be edited."""
        write_whole(path, report_bytes(self._model, ".docx"))

    def to_excel(self, path: str | os.PathLike[str]) -> None:
        """Write a workbook: the tables with numbers as numbers, the notes, and the settings."""
        write_whole(path, report_bytes(self._model, ".xlsx"))

    def __repr__(self) -> str:
        from posthoc.report.printout import document_of

        return document_of(self._model).text()

    def _repr_html_(self) -> str:
        from posthoc.report.printout import document_of

        return document_of(self._model).html()


def model_of(result: Result[Kind]) -> Kind:
    """A result's model, for the layers of this package that build on results."""
    return result._model
