"""What every result can do: print itself, and leave as Markdown, CSV, JSON or HTML."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import pandas as pd

from posthoc.presentation import exports

if TYPE_CHECKING:
    from posthoc.presentation.document import Document


class Result(ABC):
    """An immutable result. Each table is built afresh, so changing one changes nothing here."""

    @property
    @abstractmethod
    def table(self) -> pd.DataFrame:
        """The results as a tidy table."""

    @property
    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """The options in force."""

    @property
    @abstractmethod
    def warnings(self) -> tuple[str, ...]:
        """What a reader must know before relying on the table."""

    @abstractmethod
    def _document(self) -> "Document":
        """The result laid out for reading."""

    @abstractmethod
    def _json_tables(self) -> dict[str, Any]:
        """The entries that stand between the settings and the warnings in JSON."""

    def to_json(self) -> str:
        """The result as JSON, with null for missing and infinite values."""
        head = {"schema": exports.SCHEMA, "settings": self.settings}
        return exports.to_json({**head, **self._json_tables(), "warnings": self.warnings})

    def to_csv(self) -> str:
        """The table as CSV, in which no label can act as a spreadsheet formula."""
        return exports.to_csv(self.table)

    def to_markdown(self) -> str:
        """The summary as Markdown."""
        return self._document().markdown()

    def __repr__(self) -> str:
        return self._document().text()

    def _repr_html_(self) -> str:
        return self._document().html()
