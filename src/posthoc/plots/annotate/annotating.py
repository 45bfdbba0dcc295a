"""`Comparison.annotate`: a result's decisions on the user's own plot."""

import warnings
from collections.abc import Sequence
from itertools import product

from matplotlib.axes import Axes

from posthoc.errors import InputError, listing, not_found, one_of
from posthoc.model.analyses import ComparisonModel
from posthoc.model.views import ComparisonRow, View, all_views
from posthoc.plots.annotate.brackets import Tag, draw_tags
from posthoc.plots.annotate.locating import Name, locate
from posthoc.plots.annotate.marks import marks_on
from posthoc.readers.numbers import cell_text
from posthoc.report.digits import p_label

# The groups that a text is about, and the text. It is empty where nothing is to be drawn.
_Entry = tuple[tuple[Name, ...], str]

_STARS = (0.01, 0.001)


def _views(model: ComparisonModel, outcome: str | None, stratum: object) -> list[View]:
    if len({part.quantile for part in model.parts}) > 1:
        raise InputError("Each pair has a p-value for every quantile. Draw plot('shift') instead.")
    views, level = all_views(model), cell_text(stratum)
    if outcome is not None:
        if outcome not in model.parts[0].outcomes:
            raise not_found("outcome", outcome, model.parts[0].outcomes)
        views = [view for view in views if view.outcome == outcome]
    if stratum is not None:
        if not model.parts[0].by:
            raise InputError("stratum applies only to a result with by.")
        if level not in (strata := [part.stratum for part in model.parts]):
            raise not_found("stratum", level, strata)
        views = [view for view in views if view.part.stratum == level]
    return views


def _setting(view: View, views: Sequence[View]) -> Name:
    """The stratum and the outcome, where the axes must show several."""
    strata = [view.part.stratum] if views[0].part is not views[-1].part else []
    return (*strata, *([view.outcome] if views[0].index != views[-1].index else []))


def _cells(view: View) -> list[Name]:
    return list(product(*(factor.levels for factor in view.part.factors)))


def _groups(line: ComparisonRow) -> tuple[Name, ...]:
    """The pair that a row compares, or the one group that it tests. Other contrasts have none."""
    row, cells, labels = line.row, _cells(line.view), line.view.part.labels
    if row.cells:
        return tuple(cells[i] for i in row.cells)
    if row.factor and not row.where:
        return tuple((side,) for side in row.sides if side is not None)
    first, second = row.sides
    return (cells[labels.index(first)],) if second is None and first in labels else ()


def _text(line: ComparisonRow, style: str) -> str:
    question = line.view.question
    if not line.tested:
        return "not tested"
    if style == "stars":
        return "*" * (1 + sum(line.p_adj <= p for p in _STARS)) if line.reject else "ns"
    if question.margin is None:
        return p_label(line.p_adj)
    kind = "equivalence" if question.alternative == "equivalent" else "non-inferiority"
    return f"{kind} {p_label(line.p_adj)}"


def _letters(views: Sequence[View]) -> list[_Entry]:
    for view in views:
        if not any(cell.letters for cell in view.cells):
            raise InputError(
                view.no_letters
                or "Letters need all pairs. With several factors, use simple or contrasts 'cells'."
            )
    return [
        (((*_setting(view, views), *name),), cell.letters)
        for view in views
        for name, cell in zip(_cells(view), view.cells, strict=True)
        if cell.letters
    ]


def _brackets(
    views: Sequence[View], lines: Sequence[ComparisonRow], style: str, show: str
) -> list[_Entry]:
    return [
        (
            tuple((*_setting(line.view, views), *name) for name in _groups(line)),
            _text(line, style) if line.reject or show == "all" or not line.tested else "",
        )
        for line in lines
    ]


def _draw(ax: Axes, entries: Sequence[_Entry]) -> None:
    names = [*dict.fromkeys(name for groups, _ in entries for name in groups)]
    along, places = locate(ax, marks_on(ax), names)
    spans = [([places[name] for name in groups], text) for groups, text in entries if text]
    if spans:
        draw_tags(along, [Tag(min(ends), max(ends), text) for ends, text in spans])


def annotate(
    model: ComparisonModel,
    ax: Axes,
    style: str,
    show: str,
    outcome: str | None,
    stratum: object,
) -> None:
    """Draw the brackets or letters. With several factors, draw the family that the axes show."""
    if not isinstance(ax, Axes):
        raise InputError(f"annotate needs Matplotlib axes, not {type(ax).__name__}.")
    one_of("style", style, ("p", "stars", "letters"))
    one_of("show", show, ("rejected",) if style == "letters" else ("rejected", "all"))
    if style == "stars" and model.question.margin is not None:
        raise InputError("Stars would be read as differences, and this tests a margin. Use 'p'.")
    views = _views(model, outcome, stratum)
    ax.figure.figure.draw_without_rendering()  # Layouts and swarms settle only when drawn.
    if style == "letters":
        _draw(ax, _letters(views))
        return
    lines = [line for view in views for line in view.lines]
    families: dict[str, list[ComparisonRow]] = {}
    for line in filter(_groups, lines):
        families.setdefault(line.row.family, []).append(line)
    if not families:
        raise InputError("These contrasts are no pairs of groups. Draw plot('forest') instead.")
    named = (family for family in families.values() if _on_an_axis(ax, family[0]))
    chosen = next(named, next(iter(families.values())))
    _draw(ax, _brackets(views, chosen, style, show))
    drawn = set(map(id, chosen))
    if left := [line.row.label for line in lines if line.reject and id(line) not in drawn]:
        message = f"No bracket on these axes can show {listing(left)}, which the test rejects."
        warnings.warn(message, stacklevel=3)


def _on_an_axis(ax: Axes, line: ComparisonRow) -> bool:
    labels = (*ax.get_xticklabels(), *ax.get_yticklabels())
    return line.row.sides[0] in [label.get_text() for label in labels]
