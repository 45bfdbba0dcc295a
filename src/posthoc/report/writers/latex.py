"""A result's tables in LaTeX, for the booktabs package."""

import re

from posthoc.model.analyses import AnyModel
from posthoc.report.blocks import Document, Items, TextTable, laid_out
from posthoc.report.printout import document_of, with_check
from posthoc.report.writers.latex_characters import escaped

# A table of more rows must break across pages.
_ROWS_ON_A_PAGE = 40
_MINUS = re.compile(r"(?<!\w)-(?=\d|inf)")


def _cell(text: str, numeric: bool) -> str:
    if not numeric:
        return escaped(text.strip())
    figure = re.sub(r"\binf\b", "∞", _MINUS.sub("−", text.strip()))
    return escaped(figure.removesuffix("*")) + (r"\rlap{*}" if figure.endswith("*") else "")


def _table(table: TextTable, caption: str) -> str:
    """Return a booktabs table, or a longtable if it needs several pages."""
    (header, *body), align = table.filled()
    head = [r"\toprule", " & ".join(escaped(name.strip()) for name in header) + r" \\", r"\midrule"]
    rows = [
        " & ".join(_cell(cell, side == "r") for cell, side in zip(row, align, strict=True)) + r" \\"
        for row in body
    ]
    title = rf"\caption{{{escaped(caption)}}}"
    if len(rows) > _ROWS_ON_A_PAGE:
        start = [
            rf"{{\small\begin{{longtable}}{{{align}}}",
            rf"{title} \\",
            *head,
            r"\endfirsthead",
        ]
        return "\n".join([*start, *head, r"\endhead", *rows, r"\bottomrule", r"\end{longtable}}"])
    start = [r"\begin{table}[htbp]", r"\centering\small", title, rf"\begin{{tabular}}{{{align}}}"]
    return "\n".join([*start, *head, *rows, r"\bottomrule", r"\end{tabular}", r"\end{table}"])


def _items(block: Items) -> str:
    items = [rf"\item {escaped(item)}" for item in block.items]
    listed = [r"\begin{itemize}", *items, r"\end{itemize}"] if items else []
    return "\n".join([escaped(block.lead), *listed]).strip()


def _document(document: Document) -> list[str]:
    blocks = [
        _items(block) if isinstance(block, Items) else _table(block, block.caption(document.title))
        for block in laid_out(document.blocks)
    ]
    notes = [*document.footer, *(("Warning", text) for text in document.warnings)]
    lines = [rf"\textit{{{escaped(head)}:}} {escaped(text)}" for head, text in notes]
    return [*blocks, "\n".join([r"{\footnotesize\noindent", *lines, r"\par}"])]


def to_latex(model: AnyModel) -> str:
    """Return a fragment for `\\input`: the conclusions, the tables, and what was done."""
    documents = [document_of(each, brief=False) for each in with_check(model)]
    body = "\n\n".join(part for document in documents for part in _document(document))
    packages = "booktabs,longtable" if r"\begin{longtable}" in body else "booktabs"
    return f"% The preamble needs \\usepackage{{{packages}}}\n\n{body}\n"
