"""A time course or a series of doses: a line with bars for each group."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from posthoc.arrays import Floats
from posthoc.model.views import ComparisonRow, View
from posthoc.plots.annotate.brackets import Tag, mark_text
from posthoc.plots.arrangement import Arrangement, course_factor
from posthoc.plots.canvas import COLUMN, Canvas, label, style
from posthoc.plots.overlays import bars_of
from posthoc.plots.points import name_axis, value_axis
from posthoc.plots.significance_marks import add_tags, check_style, list_above, meaning, p_name
from posthoc.readers.numbers import readings
from posthoc.report.conclusions import goal
from posthoc.report.sections import letters_caption

_ROOM_FOR_STARS = 4.5  # In millimetres. With less at each level, one star must do.
_MOST_SUBJECTS = 24  # That are drawn one by one.
_MOST_TICKS = 10
_MOST_BRACKETS = 6

# The colour, the marker and the dashes of each group's line.
_Looks = list[dict[str, Any]]


def _is_geometric(x: Floats) -> bool:
    """Return whether levels grow by a steady factor over a wide range, as tenfold doses do."""
    if x.min() <= 0:
        return False
    steps = np.diff(np.log(np.sort(x)))
    return bool(steps.sum() > np.log(20) and steps.max() < 2 * steps.min())


def _levels_with_room(names: list[str], places: Floats, letters: float) -> list[int]:
    """Return the levels whose names do not overlap, on an axis that is so many letters long."""
    widths = [min(len(name), 10) for name in names]
    first, *rest = places.argsort().tolist()
    kept = [first]
    for level in rest:
        room = (places[level] - places[kept[-1]]) / np.ptp(places) * letters
        if room >= (widths[level] + widths[kept[-1]]) / 2 + 1:
            kept.append(level)
    return kept


def _positions(ax: Axes, layout: Arrangement, letters: float) -> tuple[Floats, bool]:
    """Set up the x axis. Return each level's place, and whether the axis is logarithmic."""
    names = layout.places
    values = layout.along[0].values
    if values is None:
        name_axis(ax, names, letters / len(names))
        return np.arange(len(names), dtype=float), False

    x = np.array(values)
    geometric = _is_geometric(x)
    if geometric:
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(ticker.NullLocator())
    elif all(map(readings, names)) and _are_crowded(x):
        ticks = int(np.clip(letters / 7, 3, 8))
        ax.xaxis.set_major_locator(ticker.MaxNLocator(ticks, steps=[1, 2, 3, 5, 10]))
        return x, False
    kept = _levels_with_room(names, np.log(x) if geometric else x, letters)
    ax.set_xticks(x[kept], [label(names[level], 10) for level in kept])
    return x, geometric


def _are_crowded(x: Floats) -> bool:
    """Return whether the levels are too many, or too close, for a tick at each."""
    return len(x) > _MOST_TICKS or bool(np.diff(np.sort(x)).min() < np.ptp(x) / 14)


def _subjects(
    ax: Axes,
    view: View,
    layout: Arrangement,
    x: Floats,
    looks: _Looks,
    canvas: Canvas,
) -> None:
    """Draw faint lines for a few subjects who are followed, or faint points if they are not."""
    if view.part.values is None:
        return
    cells = [cell for group in view.samples() for cell in group]
    if sum(len(cells[row[0]]) for row in layout.cells) > _MOST_SUBJECTS:
        return

    for row, at, look in zip(layout.cells, x, looks, strict=True):
        if layout.along[0].within:
            ax.plot(
                at,
                np.array([cells[i] for i in row]),
                color=look["color"],
                linewidth=0.4,
                alpha=0.25,
                zorder=1,
            )
            canvas.key(["Faint lines follow the single subjects."])
        else:
            for place, i in zip(at, row, strict=True):
                ax.scatter(
                    [place] * len(cells[i]),
                    cells[i],
                    s=5,
                    color=look["color"],
                    alpha=0.35,
                    linewidths=0,
                )
            canvas.key(["Faint points are the single values."])


def _cells_at(layout: Arrangement) -> dict[int, tuple[int, int]]:
    """Return each cell's series, and its place along the axis."""
    return {int(cell): (series, place) for (series, place), cell in np.ndenumerate(layout.cells)}


def _at_each_level(
    view: View,
    layout: Arrangement,
    x: Floats,
    looks: _Looks,
    lines: list[ComparisonRow],
    style: str,
) -> tuple[list[Tag], str]:
    """Return marks for the levels where groups differ, and the sentence that explains them."""
    where = _cells_at(layout)
    found: dict[int, list[ComparisonRow]] = {}
    for line in lines:
        if line.reject:
            _, place = where[_first(line)]
            found.setdefault(place, []).append(line)
    levels = sorted(found)

    if style == "letters":
        tags = []
        for place in levels:
            cells = [view.cells[cell] for cell in layout.cells[:, place]]
            for cell, look in sorted(zip(cells, looks, strict=True), key=lambda pair: pair[0].bar):
                tags.append(Tag(x[place], x[place], cell.letters or "", look["color"]))
        key = f"{letters_caption(view)}; each has its letters in its colour, where any differ."
        return tags, view.no_letters or key

    controls = {line.row.sides[1] for line in lines}
    several_at_each_level = len(lines) > len(x)
    if several_at_each_level and len(controls) == 1:
        tags = []
        for place in levels:
            for line in found[place]:
                series, _ = where[_first(line)]
                tags.append(Tag(x[place], x[place], mark_text(line, style), looks[series]["color"]))
        control = controls.pop() or "the constant"
        key = f"A mark in a group's colour shows where it differs from {control}"
        return tags, f"{key}: {meaning(view, style)}."

    tags = []
    for place in levels:
        strongest = min(found[place], key=lambda line: line.p_adj)
        tags.append(Tag(x[place], x[place], mark_text(strongest, style)))
    if several_at_each_level:
        what = "some pair of groups differs, by the smallest of their p-values"
    else:
        what = "the groups differ, by p-values"
    stars = "" if style == "p" else f": {meaning(view, style)}"
    return tags, f"Marks show each level of {layout.x_name} at which {what}{stars}."


def _first(line: ComparisonRow) -> int:
    """Return the row's first cell, or −1 if it is about no single cell."""
    if line.row.cells:
        return line.row.cells[0]
    labels = line.view.part.labels
    first, second = line.row.sides
    if second is None and first in labels and line.view.question.against is not None:
        return labels.index(first)
    return -1


def _tags_at_levels(
    ax: Axes, view: View, canvas: Canvas, layout: Arrangement, x: Floats, looks: _Looks, style: str
) -> list[Tag]:
    """Return the marks of comparisons that each lie at one level, and add them to the key."""
    if style == "stars" and canvas.room(ax)[0] - 30 < _ROOM_FOR_STARS * len(x):
        style = "star"
    tags, words = _at_each_level(view, layout, x, looks, [*view.lines], style)
    tested = [line.tested for line in view.lines]
    if not tags:
        which = "" if all(tested) else " that could be tested"
        words = (
            f"At no level of {layout.x_name}{which} was {goal(view.question)} established "
            f"({p_name(view)} > {view.question.alpha:g})."
        )
    if any(tested):
        canvas.key([words])
    return tags


def _brackets_along_lines(
    view: View, layout: Arrangement, x: Floats, looks: _Looks, style: str
) -> list[Tag]:
    """Return a bracket for each finding, if they are few and each lies along one group's line."""
    where = _cells_at(layout)
    found = [line for line in view.lines if line.reject]
    if len(found) > _MOST_BRACKETS:
        return []
    tags = []
    for line in found:
        if not line.row.cells:
            return []
        (group, i), (other_group, j) = (where[cell] for cell in line.row.cells)
        if group != other_group:
            return []
        start, end = sorted([x[i], x[j]])
        tags.append(Tag(start, end, mark_text(line, style), looks[group]["color"]))
    return tags


def _mark(
    ax: Axes, view: View, canvas: Canvas, layout: Arrangement, x: Floats, looks: _Looks
) -> None:
    """Mark the comparisons: at each level, by letters, by brackets along a line, or as text."""
    check_style(view, canvas.look.marks)
    where = _cells_at(layout)
    has_room_for_p = len(x) * len(looks) <= 8
    style = canvas.look.marks or ("p" if has_room_for_p or view.question.margin else "stars")

    def lies_at_one_level(line: ComparisonRow) -> bool:
        cells = line.row.cells or [_first(line)]
        return _first(line) >= 0 and len({where[cell][1] for cell in cells}) == 1

    if all(map(lies_at_one_level, view.lines)):
        tags = _tags_at_levels(ax, view, canvas, layout, x, looks, style)
    elif style == "letters":
        tags = [
            Tag(x[i], x[i], view.cells[cell].letters or "", looks[group]["color"])
            for cell, (group, i) in where.items()
        ]
        canvas.key([view.no_letters or f"{letters_caption(view)}."])
    elif tags := _brackets_along_lines(view, layout, x, looks, style):
        given = meaning(view, style)
        canvas.key([f"Brackets give {given}; comparisons without one were not established."])
    else:
        list_above(ax, canvas, view.lines, canvas.look.marks or "p")
        return
    add_tags(ax, canvas, 0, [tag for tag in tags if tag.text])


def course(view: View, canvas: Canvas) -> Axes:
    """Draw a line for each group. The ordered factor runs along x, or else the longest."""
    longest = max(view.part.factors[::-1], key=lambda factor: len(factor.levels))
    layout = Arrangement.of(view.part, canvas.look, [course_factor(view.part) or longest])
    ax = canvas.axes(COLUMN if len(view.cells) <= 60 or canvas.several else 136, 58)
    legend = 0 if canvas.several else layout.legend_letters(8)
    x, geometric = _positions(ax, layout, canvas.letters(ax) - 10 - legend)
    looks = [style(0, canvas.look.colours)]
    if layout.across:
        looks = [canvas.style(name, layout.legend_title, joined=True) for name in layout.series]

    # The series are moved a little apart, so that their bars do not hide each other.
    spaced = np.log(x) if geometric else x
    closest = np.diff(np.sort(spaced)).min(initial=np.inf)
    gap = min(closest * 0.5 / len(looks), np.ptp(spaced) * 0.012)
    dodged = spaced + gap * (np.arange(len(looks))[:, None] - (len(looks) - 1) / 2)
    dodged = np.exp(dodged) if geometric else dodged

    order = x.argsort()
    drawn, words = bars_of(view, canvas.look.bars or "ci")
    canvas.key([f"Symbols show {words}."])
    small = len(x) * len(looks) > 40
    for row, at, look in zip(layout.cells[:, order], dodged[:, order], looks, strict=True):
        centres, lows, highs = drawn[:, row]
        ax.plot(at, centres, markersize=2.4 if small else 3.6, linewidth=0.9, zorder=3, **look)
        ax.vlines(at, lows, highs, look["color"], linewidth=0.5 if small else 0.7, zorder=2)
    ordered = replace(layout, cells=layout.cells[:, order])
    _subjects(ax, view, ordered, dodged[:, order], looks, canvas)

    ax.margins(x=0.07)
    ax.set_xlabel(label(layout.x_label, canvas.letters(ax) * 0.7))
    value_axis(view, canvas, ax)
    if canvas.look.marks != "none":
        _mark(ax, view, canvas, layout, x, looks)
    return ax
