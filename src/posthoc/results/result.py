"""What every result can do: print itself, and leave as a file."""

import copy
import os
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import pandas as pd

from posthoc.model import frames
from posthoc.model.analyses import Account
from posthoc.report.writers.registry import report_bytes
from posthoc.results.disk import write_whole

Kind = TypeVar("Kind", bound=Account)


@dataclass(frozen=True, repr=False, eq=False)
class Result(Generic[Kind]):
    """An immutable result. Each table is built afresh, so changing one changes nothing here."""

    _account: Kind

    @property
    def table(self) -> pd.DataFrame:
        """The results as a tidy table."""
        return frames.main_table(self._account)

    @property
    def settings(self) -> dict[str, Any]:
        """The options in force."""
        return copy.deepcopy(self._account.background.settings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader must know before relying on the table."""
        return self._account.background.warnings

    def to_json(self) -> str:
        """The result as JSON, which `posthoc.load` reads. It holds the analysed values too."""
        from posthoc.model.stored.dumping import to_json

        return to_json(self._account)

    def to_csv(self) -> str:
        """The table as CSV, in which no label can act as a spreadsheet formula."""
        from posthoc.report.writers.csv import to_csv

        return to_csv(self.table)

    def to_markdown(self) -> str:
        """The summary as Markdown."""
        from posthoc.report.printout import document_of

        return document_of(self._account).markdown()

    def to_latex(self, path: str | os.PathLike[str] | None = None) -> str:
        """The tables for booktabs, with their notes, also written to `path` if one is given."""
        content = report_bytes(self._account, ".tex")
        if path is not None:
            write_whole(path, content)
        return content.decode()

    def to_docx(self, path: str | os.PathLike[str]) -> None:
        """Write the report as a Word file, with tables that can be edited."""
        write_whole(path, report_bytes(self._account, ".docx"))

    def to_excel(self, path: str | os.PathLike[str]) -> None:
        """Write a workbook: the tables with numbers as numbers, the notes, and the settings."""
        write_whole(path, report_bytes(self._account, ".xlsx"))

    def __repr__(self) -> str:
        from posthoc.report.printout import document_of

        return document_of(self._account).text()

    def _repr_html_(self) -> str:
        from posthoc.report.printout import document_of

        return document_of(self._account).html()


def account_of(result: Result[Kind]) -> Kind:
    """A result's account, for the layers of this package that build on results."""
    return result._account
