"""What a figure's legend says beside its marks: what is shown, n, the test and the adjustment."""

from collections.abc import Sequence

from posthoc.errors import and_list
from posthoc.methods.own_rules import MEANS_WHERE_TOO_SMALL
from posthoc.model.views import View
from posthoc.report.conclusions import margin_words

_MOST_NAMED = 6


def _sizes(views: Sequence[View]) -> str:
    cells = [cell for view in views for cell in view.cells if cell.n]
    sizes, first = sorted({cell.n for cell in cells}), views[0]
    units = (
        "subjects" if first.part.factors[-1].within or first.model.metadata.combined else "values"
    )
    units = "blocks" if first.model.metadata.combined.endswith("blocks") else units
    if len(sizes) > 1 and len(views) == 1 and len(cells) <= _MOST_NAMED:
        return f"n = {and_list([f'{cell.n:,} ({cell.label})' for cell in cells])} {units}."
    span = " to ".join(dict.fromkeys(f"{n:,}" for n in (sizes[0], sizes[-1]))) if sizes else "0"
    where = (
        ""
        if len(first.cells) == 1
        else " in each cell"
        if len(first.part.factors) > 1
        else " in each group"
    )
    return (
        f"n = {span} "
        f"{units}{where * (len(first.part.factors) > 1 or not first.part.factors[0].within)}."
    )


def _test(views: Sequence[View]) -> str:
    question = views[0].question
    tested = [view for view in views if any(line.tested for line in view.lines)] or views
    tests = and_list([*dict.fromkeys(f"the {view.procedure.description}" for view in tested)])
    sides = "one-sided" if question.side else "two-sided"
    sides = sides if question.margin is None else margin_words(question).test
    adjustments = [*dict.fromkeys(filter(None, (view.procedure.adjustment for view in tested)))]
    adjusted = f"were adjusted {' or '.join(adjustments)}" if adjustments else "were not adjusted"
    scale = ", on the logarithms" * (question.scale == "ratio")
    mixed = any(MEANS_WHERE_TOO_SMALL.name in view.procedure.own_rules for view in tested)
    others = f" However, {MEANS_WHERE_TOO_SMALL.action}." * mixed
    return f"The p-values ({sides}) come from {tests}{scale}, and {adjusted}.{others}"


def background(views: Sequence[View], subject: str = "") -> list[str]:
    """The opening sentence, and those that follow the key to the marks."""
    first, factors = views[0], and_list([factor.name for factor in views[0].part.factors])
    subject = subject or ("The values" if first.outcome == "value" else first.outcome)
    by = f", for each {first.part.by}" if first.part.by else ""
    return [f"{subject} by {factors}{by}.", _sizes(views), _test(views)]
