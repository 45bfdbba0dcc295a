"""A finished analysis as the content of a file, with its figures where the format has any."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from posthoc.model.analyses import AnyModel, ComparisonModel
from posthoc.report.writers.registry import FORMATS

Kind = TypeVar("Kind", bound=AnyModel)


def _illustrate(model: ComparisonModel, form: str, first: Any = None) -> Any:
    from posthoc.plots.gallery import illustrate

    return illustrate(model, form, first)


def export(model: AnyModel, form: str, figure: Any = None) -> bytes:
    """Return a result in the named format. A report leads with `figure`, a choice and its look."""
    return FORMATS[form].write(model, partial(_illustrate, first=figure))


def with_call(model: Kind, call: str) -> Kind:
    """Return the model with the call that its report is to quote, such as a command."""
    return replace(model, metadata=replace(model.metadata, call=call)) if call else model


def with_warnings(model: Kind, texts: Sequence[str]) -> Kind:
    """Return the model with further warnings, which come first."""
    metadata = replace(
        model.metadata,
        general_warnings=(*texts, *model.metadata.general_warnings),
        warnings=(*texts, *model.metadata.warnings),
    )
    return replace(model, metadata=metadata)
