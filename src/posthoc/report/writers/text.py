"""The summary as plain text and as Markdown, with the check of its sensitivity if it has one."""

from posthoc.model.analyses import AnyModel
from posthoc.report.printout import document_of, with_check


def to_text(model: AnyModel) -> str:
    """Return a result as text, for a terminal of 80 columns."""
    return "\n\n".join(document_of(each).text() for each in with_check(model))


def to_markdown(model: AnyModel) -> str:
    """Return a result as Markdown, for a manuscript or an issue tracker."""
    return "\n\n".join(document_of(each).markdown() for each in with_check(model))
