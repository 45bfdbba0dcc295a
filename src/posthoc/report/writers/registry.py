"""The output formats. A new one needs a module beside this file, and an entry here.

The command line, the page and `save` follow from the entries. A writer loads only when it is used.
"""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import PurePath
from typing import Any, cast

from posthoc.errors import InputError


@dataclass(frozen=True)
class Format:
    """`writer` is "module:function". It takes a model and gives text or bytes."""

    name: str
    title: str
    extension: str
    writer: str
    # What the page offers it as: a "table", a "report", or nothing.
    offered_as: str = ""
    binary: bool = False
    illustrated: bool = False  # Whether the writer also takes a function that draws the figures.
    # Whether a file's extension is enough to choose it, with --output and --report.
    by_extension: bool = False
    # Whether it is read as it stands, so that a terminal should get its warnings apart from it.
    prose: bool = False
    # The function beside `writer` that takes a title and several analyses, if there is one.
    collector: str = ""

    def _call(self, function: str, *arguments: Any) -> bytes:
        module = import_module(f"posthoc.{self.writer.partition(':')[0]}")
        content = getattr(module, function)(*arguments)
        return cast(bytes, content if self.binary else content.encode())

    def write(self, model: Any, illustrate: Callable[..., Any]) -> bytes:
        """Return the content of the file."""
        arguments = (model, illustrate) if self.illustrated else (model,)
        return self._call(self.writer.partition(":")[2], *arguments)

    def write_collection(self, title: str, chapters: Sequence[Any]) -> bytes:
        """Return one file that holds several analyses."""
        return self._call(self.collector, title, chapters)


_FORMATS = (
    Format("text", "Text", ".txt", "report.writers.text:to_text", prose=True),
    Format("markdown", "Markdown", ".md", "report.writers.text:to_markdown", prose=True),
    Format(
        "docx",
        "Word",
        ".docx",
        "report.writers.docx:to_docx",
        "report",
        binary=True,
        illustrated=True,
        by_extension=True,
        collector="collection_to_docx",
    ),
    Format(
        "html",
        "Web page",
        ".html",
        "report.writers.html:to_html",
        "report",
        illustrated=True,
        collector="collection_to_html",
    ),
    Format("json", "JSON", ".json", "model.stored.json_writer:to_json", "report"),
    Format(
        "xlsx",
        "Excel",
        ".xlsx",
        "report.writers.xlsx:to_excel",
        "table",
        collector="collection_to_excel",
        binary=True,
        by_extension=True,
    ),
    Format("csv", "CSV", ".csv", "report.writers.csv:to_csv", "table"),
    Format("latex", "LaTeX", ".tex", "report.writers.latex:to_latex", "table", by_extension=True),
)
FORMATS = {form.name: form for form in _FORMATS}


def format_of(path: str | os.PathLike[str] | None) -> Format | None:
    """Return the format that a file's name promises, if it is one of ours."""
    extension = PurePath(path or "").suffix.lower()
    return next((form for form in _FORMATS if form.extension == extension), None)


def collection_format(path: str | os.PathLike[str]) -> Format:
    """Return the format that a name promises, which must be one that holds several analyses."""
    form = format_of(path)
    if form is None or not form.collector:
        endings = ", ".join(each.extension for each in _FORMATS if each.collector)
        raise InputError(
            f"A report of several analyses needs a name that ends in {endings}.", option="path"
        )
    return form
