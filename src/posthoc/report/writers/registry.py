"""A result as the bytes of a file, by the file's extension. Each writer loads only when used."""

from posthoc.errors import InputError
from posthoc.model.analyses import Account, ComparisonAccount

FOR_A_PAPER = (".docx", ".xlsx", ".tex")


def report_bytes(account: Account, extension: str) -> bytes:
    """Word, Excel or LaTeX. Any other extension gets the web page."""
    if extension == ".docx":
        from posthoc.report.writers.docx import to_docx

        return to_docx(account)
    if extension == ".xlsx":
        from posthoc.report.writers.xlsx import to_excel

        return to_excel(account)
    if extension == ".tex":
        from posthoc.report.writers.latex import to_latex

        return to_latex(account).encode()
    if not isinstance(account, ComparisonAccount):
        raise InputError("Only a comparison has an HTML report. Name a .docx, .xlsx or .tex file.")
    from posthoc.report.writers.html import render

    return render(account).encode()
