"""The output formats. A new one needs a module beside this file, and an entry here.

The command line, the page and `save` follow from the entries. A writer loads only when it is used.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import PurePath
from typing import Any, cast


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

    def write(self, model: Any, illustrate: Callable[..., Any]) -> bytes:
        """The content of the file."""
        module, _, function = self.writer.partition(":")
        writer = getattr(import_module(f"posthoc.{module}"), function)
        content = writer(model, illustrate) if self.illustrated else writer(model)
        return cast(bytes, content if self.binary else content.encode())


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
    ),
    Format("html", "Web page", ".html", "report.writers.html:to_html", "report", illustrated=True),
    Format("json", "JSON", ".json", "model.stored.dumping:to_json", "report"),
    Format(
        "xlsx",
        "Excel",
        ".xlsx",
        "report.writers.xlsx:to_excel",
        "table",
        binary=True,
        by_extension=True,
    ),
    Format("csv", "CSV", ".csv", "report.writers.csv:to_csv", "table"),
    Format("latex", "LaTeX", ".tex", "report.writers.latex:to_latex", "table", by_extension=True),
)
FORMATS = {form.name: form for form in _FORMATS}


def format_of(path: str | os.PathLike[str] | None) -> Format | None:
    """The format that a file's name promises, if it is one of ours."""
    extension = PurePath(path or "").suffix.lower()
    return next((form for form in _FORMATS if form.extension == extension), None)
