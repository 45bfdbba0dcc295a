"""A result as the bytes of a file, by the file's extension. Each writer loads only when used."""

from posthoc.errors import InputError
from posthoc.model.analyses import AnyModel, ComparisonModel

FOR_A_PAPER = (".docx", ".xlsx", ".tex")


def report_bytes(model: AnyModel, extension: str) -> bytes:
    """Word, Excel or LaTeX. Any other extension gets the web page."""
    if extension == ".docx":
        from posthoc.report.writers.docx import to_docx

        return to_docx(model)
    if extension == ".xlsx":
        from posthoc.report.writers.xlsx import to_excel

        return to_excel(model)
    if extension == ".tex":
        from posthoc.report.writers.latex import to_latex

        return to_latex(model).encode()
    if not isinstance(model, ComparisonModel):
        raise InputError("Only a comparison has an HTML report. Name a .docx, .xlsx or .tex file.")
    from posthoc.report.writers.html import render

    return render(model).encode()
