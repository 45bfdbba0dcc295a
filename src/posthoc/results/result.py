"""What every result can do: print itself, and leave as a file."""

import copy
import os
from dataclasses import dataclass
from typing import Any, Generic

import pandas as pd

from posthoc.errors import InputError
from posthoc.model import frames
from posthoc.report.writers.registry import FORMATS, format_of
from posthoc.results.disk import write_whole
from posthoc.results.file_content import Kind, export

PathLike = str | os.PathLike[str]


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

    @property
    def _full_model(self) -> Kind:
        """The model with anything that only reports and stored results need."""
        return self._model

    def _export(self, form: str, path: PathLike | None) -> bytes:
        content = export(self._model if form == "csv" else self._full_model, form)
        if path is not None:
            write_whole(path, content)
        return content

    def save(self, path: PathLike) -> None:
        """Write the result in the format that the file's name promises.

        Parameters
        ----------
        path : path
            It ends in .docx, .html, .xlsx, .csv, .tex, .json, .md or .txt.

        Returns
        -------
        None

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result.save(f"{folder}/result.json")
        ...     posthoc.load(f"{folder}/result.json").table.contrast.tolist()
        ['a - b']
        """
        if (form := format_of(path)) is None:
            endings = ", ".join(known.extension for known in FORMATS.values())
            raise InputError(f"The name of the file must end in one of {endings}.", option="path")
        self._export(form.name, path)

    def to_json(self, path: PathLike | None = None) -> str:
        """Return the result as JSON, which `posthoc.load` reads. It holds the analysed values too.

        Parameters
        ----------
        path : path, optional
            A file to write it to.

        Returns
        -------
        str
            The JSON.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> result.to_json().splitlines()[1]
        '  "schema": 1,'
        """
        return self._export("json", path).decode()

    def to_csv(self, path: PathLike | None = None) -> str:
        """Return the table as CSV, in which no label can act as a spreadsheet formula.

        Parameters
        ----------
        path : path, optional
            A file to write it to.

        Returns
        -------
        str
            The CSV.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> result.to_csv().split(",")[:3]
        ['outcome', 'family', 'contrast']
        """
        return self._export("csv", path).decode()

    def to_markdown(self, path: PathLike | None = None) -> str:
        """Return the summary as Markdown.

        Parameters
        ----------
        path : path, optional
            A file to write it to.

        Returns
        -------
        str
            The Markdown.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> result.to_markdown().splitlines()[0]
        '### 2 independent groups'
        """
        return self._export("markdown", path).decode()

    def to_latex(self, path: PathLike | None = None) -> str:
        """Return the tables for booktabs, with their notes.

        Parameters
        ----------
        path : path, optional
            A file to write it to.

        Returns
        -------
        str
            A fragment of LaTeX.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> "booktabs" in result.to_latex()
        True
        """
        return self._export("latex", path).decode()

    def to_docx(self, path: PathLike | None = None) -> bytes | None:
        """Return the report as a Word file, with tables that can be edited.

        Parameters
        ----------
        path : path, optional
            A file to write it to.

        Returns
        -------
        bytes or None
            The content, unless a path is given.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> result.to_docx()[:2]
        b'PK'
        """
        content = self._export("docx", path)
        return content if path is None else None

    def to_excel(self, path: PathLike | None = None) -> bytes | None:
        """Return a workbook: the tables with numbers as numbers, the notes, and the settings.

        Parameters
        ----------
        path : path, optional
            A file to write it to.

        Returns
        -------
        bytes or None
            The content, unless a path is given.

        Examples
        --------
        >>> import posthoc
        >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
        >>> result.to_excel()[:2]
        b'PK'
        """
        content = self._export("xlsx", path)
        return content if path is None else None

    def __repr__(self) -> str:
        from posthoc.report.printout import document_of

        return document_of(self._model).text()

    def _repr_html_(self) -> str:
        from posthoc.report.printout import document_of

        return document_of(self._model).html()


def model_of(result: Result[Kind]) -> Kind:
    """Return a result's model, for the layers of this package that build on results."""
    return result._full_model
