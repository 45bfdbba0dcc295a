"""`Comparison.annotate`: a result's decisions on the user's own plot."""

import re
import warnings
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from posthoc.errors import InputError, listing, not_found, one_of
from posthoc.model.analyses import ComparisonModel
from posthoc.model.views import ComparisonRow, View, all_views
from posthoc.plots.annotate.brackets import Tag, draw_tags, mark_text
from posthoc.plots.annotate.direction import matches
from posthoc.plots.annotate.placements import Name, Placing, check_apart, not_found_on, placings
from posthoc.readers.numbers import cell_text

_OUTCOME = "outcome"
# A group, as the level that it has of each factor, and its stratum and outcome.
_Group = dict[str, str]
# seaborn titles a panel as "sex = f | day = 3".
_FACET_TITLE = re.compile(r"(?:^| \| )(.+?) = (.+?)(?= \| |$)")


class _Entry(NamedTuple):
    """A text about one or two groups. It is empty where nothing is to be drawn."""

    groups: tuple[_Group, ...]
    text: str
    line: ComparisonRow | None = None


def _views(model: ComparisonModel, outcome: str | None, stratum: object) -> list[View]:
    """Return the views of the outcome and the stratum that the user named, or else all."""
    if len({part.quantile for part in model.parts}) > 1:
        raise InputError("Each pair has a p-value for every quantile. Draw plot('shift') instead.")
    views = all_views(model)
    level = cell_text(stratum)
    if outcome is not None:
        if outcome not in model.parts[0].outcomes:
            raise not_found("outcome", outcome, model.parts[0].outcomes)
        views = [view for view in views if view.outcome == outcome]
    if stratum is not None:
        if not model.parts[0].by:
            raise InputError("stratum applies only to a result with by.")
        strata = [part.stratum for part in model.parts]
        if level not in strata:
            raise not_found("stratum", level, strata)
        views = [view for view in views if view.part.stratum == level]
    return views


def _setting(view: View, views: Sequence[View]) -> _Group:
    """Return the stratum and the outcome, where the plot must show several."""
    stratum = {view.part.by: view.part.stratum} if views[0].part is not views[-1].part else {}
    return stratum | ({_OUTCOME: view.outcome} if views[0].index != views[-1].index else {})


def _cells(view: View) -> list[_Group]:
    names = [factor.name for factor in view.part.factors]
    return [
        dict(zip(names, levels, strict=True))
        for levels in product(*(f.levels for f in view.part.factors))
    ]


def _groups(line: ComparisonRow) -> tuple[_Group, ...]:
    """Return the pair that a row compares, or the one group that it tests.

    Other contrasts have none.
    """
    row = line.row
    view = line.view
    if row.cells:
        if not all(view.cells[cell].n for cell in row.cells):
            return ()  # A cell without values is not on the plot.
        return tuple(_cells(view)[cell] for cell in row.cells)
    if row.factor and not row.where:
        return tuple({row.factor: side} for side in row.sides if side is not None)
    first, second = row.sides
    if second is None and first in view.part.labels:
        return (_cells(view)[view.part.labels.index(first)],)
    return ()


def _letter_entries(view: View, setting: _Group) -> list[_Entry]:
    if not any(cell.letters for cell in view.cells):
        need = "Letters need all pairs. With several factors, use simple or contrasts 'cells'."
        raise InputError(view.no_letters or need)
    cells = zip(_cells(view), view.cells, strict=True)
    return [_Entry((setting | group,), cell.letters) for group, cell in cells if cell.letters]


def _families(views: Sequence[View], style: str, show: str) -> list[list[_Entry]]:
    """Return the entries that could be drawn together."""
    families: dict[str, list[_Entry]] = {}
    for view in views:
        setting = _setting(view, views)
        if style == "letters":
            families.setdefault("", []).extend(_letter_entries(view, setting))
            continue
        for line in view.lines:
            groups = tuple(setting | group for group in _groups(line))
            if groups:
                is_marked = line.reject or show == "all" or not line.tested
                text = mark_text(line, style) if is_marked else ""
                families.setdefault(line.row.family, []).append(_Entry(groups, text, line))
    if not families:
        raise InputError("These contrasts are no pairs of groups. Draw plot('forest') instead.")
    return [*families.values()]


def _facet(ax: Axes, views: Sequence[View], keys: Sequence[object]) -> _Group:
    """Return the levels that a grid's panel shows, by a title such as "sex = f" or its `keys`."""
    first = views[0]
    levels = {factor.name: [*factor.levels] for factor in first.part.factors}
    levels[first.part.by] = [part.stratum for part in first.model.parts]
    levels[_OUTCOME] = [*first.part.outcomes]

    stated = dict(_FACET_TITLE.findall(ax.get_title()))
    for name, text in stated.items():
        if name in first.model.metadata.columns and name not in levels:
            raise InputError(
                f"This panel shows only {name} = {text}, but the result pools all levels of "
                f"{name!r}. Analyse with by={name!r}.",
                option="by",
            )

    # A level counts if it fits the factor that the title names, or else exactly one factor.
    found = {}
    named_levels = [*stated.items()] or [("", cell_text(key)) for key in keys]
    for name, text in named_levels:
        fitting = [
            factor
            for factor in levels
            if matches(text, levels[factor]) and (factor == name or name not in levels)
        ]
        if len(fitting) == 1:
            (factor,) = fitting
            found[factor] = levels[factor][matches(text, levels[factor])[0]]

    if found.get(first.part.by, first.part.stratum) not in {view.part.stratum for view in views}:
        raise InputError(
            f"This panel is titled {ax.get_title()!r}, which is another stratum.", option="stratum"
        )
    return found


def _on_panel(entries: Sequence[_Entry], facet: _Group, views: Sequence[View]) -> list[_Entry]:
    """Return the entries about this panel's data alone, without the labels that it gives."""
    fixed = set(facet) & {factor.name for factor in views[0].part.factors}

    def is_on_panel(group: _Group) -> bool:
        """It has the panel's level of each factor that the panel fixes, and some further label."""
        agrees = all(group.get(name, level) == level for name, level in facet.items())
        return agrees and fixed <= set(group) and bool(set(group) - set(facet))

    def within_panel(group: _Group) -> _Group:
        return {name: level for name, level in group.items() if name not in facet}

    return [
        entry._replace(groups=tuple(map(within_panel, entry.groups)))
        for entry in entries
        if all(map(is_on_panel, entry.groups))
    ]


def _tags(entries: Sequence[_Entry], placing: Placing) -> list[Tag]:
    """Return the tags. On lines, pairs that share a place get their names and no bracket."""
    tags = []
    spans = [[placing.places[tuple(group.values())] for group in e.groups] for e in entries]
    crowded = placing.course and len({*map(tuple, spans)}) < len(spans)
    for entry, span in zip(entries, spans, strict=True):
        if not entry.text:
            continue
        text = entry.text
        if crowded:
            hues = []
            for group in entry.groups:
                levels = [level for name, level in group.items() if name not in placing.on_axis]
                hues.append(", ".join(levels))
            pair = " vs ".join(dict.fromkeys(hues)).replace("$", r"\$")
            text = f"{pair}: {text}"
        ends = placing.along.value(span).tolist()
        tags.append(Tag(min(ends), max(ends), text))
    return tags


def _annotate_panel(ax: Axes, families: list[list[_Entry]], views: Sequence[View]) -> list[_Entry]:
    """Draw the family that the panel shows, and return it."""
    part = views[0].part
    known = {*views[0].model.metadata.columns, *(factor.name for factor in part.factors), part.by}
    known -= {"", *part.outcomes}

    # Try each family in each placing. The best finds all its groups, on an axis that names it.
    found = []
    for entries in families:
        factors = [*entries[0].groups[0]]
        names: list[Name] = [
            *dict.fromkeys(tuple(group.values()) for e in entries for group in e.groups)
        ]
        found += [(placing, entries) for placing in placings(ax, factors, names, known)]
    found.sort(key=lambda pair: (bool(pair[0].missing), not pair[0].named, len(pair[0].missing)))
    if not found or found[0][0].missing:
        raise not_found_on(ax, [*families[0][0].groups[0]], found[0][0] if found else None)
    placing, entries = found[0]

    rivals = {other.on_axis for other, _ in found if not other.missing and other.on_axis}
    if len(rivals) > 1 and not placing.named:
        raise InputError(
            f"The labels on the axis fit {listing(sorted(map(', '.join, rivals)))} alike. "
            "Label the axis, or title the legend, with its factor's name before you annotate."
        )

    check_apart(placing)
    if tags := _tags(entries, placing):
        draw_tags(ax, placing.along.index, tags)
    return entries


def _panels(plot: Any) -> dict[Axes, Sequence[object]]:
    """Return each pair of axes, with the levels that a seaborn grid gave it."""
    if isinstance(plot, Axes):
        return {plot: ()}
    keyed = {
        ax: np.atleast_1d(np.array(key, object)).tolist()
        for key, ax in getattr(plot, "axes_dict", {}).items()
    }
    every = np.ravel(np.array(getattr(plot, "axes", plot), object)).tolist()
    if not (every and all(isinstance(ax, Axes) for ax in every)):
        raise InputError(
            f"annotate needs Matplotlib axes or a seaborn grid, not {type(plot).__name__}."
        )
    return {ax: keyed.get(ax, ()) for ax in every if ax.has_data()}


def annotate(
    model: ComparisonModel, plot: Any, style: str, show: str, outcome: str | None, stratum: object
) -> None:
    """Draw the brackets or letters. With several factors, draw the family that the axes show."""
    panels = _panels(plot)
    one_of("style", style, ("p", "stars", "letters"))
    one_of("show", show, ("rejected",) if style == "letters" else ("rejected", "all"))
    if style == "stars" and model.question.margin is not None:
        raise InputError("Stars would be read as differences, and this tests a margin. Use 'p'.")

    views = _views(model, outcome, stratum)
    families = _families(views, style, show)
    drawn = set()  # The comparisons that some panel has marked.
    seen = set()  # The views that some panel is about.
    for figure in {ax.figure.figure for ax in panels}:
        figure.draw_without_rendering()  # Layouts and swarms settle only when drawn.

    for ax, keys in panels.items():
        facet = _facet(ax, views, keys)
        on_panel = [*filter(None, (_on_panel(entries, facet, views) for entries in families))]
        if on_panel:
            drawn |= {id(entry.line) for entry in _annotate_panel(ax, on_panel, views)}
        elif len(panels) == 1:
            raise InputError(
                f"No comparison is about {ax.get_title()!r} alone. Use simple or by.",
                option="simple",
            )
        for view in views:
            setting = _setting(view, views)
            if all(facet.get(name, level) == level for name, level in setting.items()):
                seen.add(id(view))

    if style == "letters":
        return
    lines = [line for view in views if id(view) in seen for line in view.lines]
    left = [line.row.label for line in lines if line.reject and id(line) not in drawn]
    if left:
        message = f"No bracket on these axes can show {listing(left)}, which the test rejects."
        warnings.warn(message, stacklevel=3)
