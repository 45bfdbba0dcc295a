"""A time course or a series of doses: a line with bars for each group."""

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from posthoc.arrays import Floats
from posthoc.model.views import ComparisonRow, View
from posthoc.plots.annotate.brackets import Tag, mark_text
from posthoc.plots.arrangement import Arrangement, course_factor
from posthoc.plots.canvas import COLUMN, Canvas, label, style
from posthoc.plots.marking import add_tags, check_style, list_above, meaning, p_name
from posthoc.plots.overlays import bars_of
from posthoc.plots.points import name_axis, value_axis
from posthoc.readers.numbers import readings
from posthoc.report.conclusions import goal
from posthoc.report.sections import letters_caption

_ROOM_FOR_STARS = 4.5  # In millimetres. With less at each level, one star must do.
_MOST_SUBJECTS, _MOST_TICKS, _MOST_BRACKETS = 24, 10, 6


def _positions(ax: Axes, layout: Arrangement, letters: float) -> tuple[Floats, bool]:
    """Each level at its true value, and whether the axis is logarithmic, as for tenfold doses."""
    names, values = layout.places, layout.along[0].values
    if values is None:
        name_axis(ax, names, letters / len(names))
        return np.arange(len(names), dtype=float), False
    x = np.array(values)
    steps = np.diff(np.log(np.sort(x))) if x.min() > 0 else np.zeros(1)
    geometric = bool(steps.sum() > np.log(20) and steps.max() < 2 * steps.min())
    if geometric:
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(ticker.NullLocator())
    spaced = np.log(x) if geometric else x
    if (
        all(map(readings, names))
        and not geometric
        and (len(x) > _MOST_TICKS or np.diff(np.sort(x)).min() < np.ptp(x) / 14)
    ):
        ax.xaxis.set_major_locator(
            ticker.MaxNLocator(int(np.clip(letters / 7, 3, 8)), steps=[1, 2, 3, 5, 10])
        )
        return x, False
    shown, kept = [label(name, 10) for name in names], list[int]()
    for i in spaced.argsort():  # Name as many levels as have room.
        half = (min(len(names[i]), 10) + min(len(names[kept[-1]]), 10)) / 2 + 1 if kept else 0
        if not kept or (spaced[i] - spaced[kept[-1]]) / np.ptp(spaced) * letters >= half:
            kept.append(i)
    ax.set_xticks(x[kept], [shown[i] for i in kept])
    return x, geometric


def _subjects(
    ax: Axes,
    view: View,
    layout: Arrangement,
    x: Floats,
    looks: list[dict[str, Any]],
    canvas: Canvas,
) -> None:
    """Faint lines for few subjects who are followed, and faint points for those who are not."""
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
    """Each cell's series, and its place along the axis."""
    return {int(cell): (series, place) for (series, place), cell in np.ndenumerate(layout.cells)}


def _at_each_level(
    view: View,
    layout: Arrangement,
    x: Floats,
    looks: list[dict[str, Any]],
    lines: list[ComparisonRow],
    style: str,
) -> tuple[list[Tag], str]:
    """A mark at each level where groups differ, and what those marks are."""
    where = _cells_at(layout)
    found = sorted((line for line in lines if line.reject), key=lambda line: where[_first(line)][1])
    levels = [(place, [*own]) for place, own in groupby(found, lambda line: where[_first(line)][1])]
    seconds, name = {line.row.sides[1] for line in lines}, layout.x_name
    if style == "letters":
        tags = [
            Tag(x[place], x[place], view.cells[cell].letters or "", look["color"])
            for place, _ in levels
            for cell, look in sorted(
                zip(layout.cells[:, place], looks, strict=True),
                key=lambda own: view.cells[own[0]].bar,
            )
        ]
        return (
            tags,
            view.no_letters
            or f"{letters_caption(view)}; each has its letters in its colour, where any differ.",
        )
    if len(seconds) == 1 and len(lines) > len(x):
        tags = [
            Tag(x[place], x[place], mark_text(line, style), looks[where[_first(line)][0]]["color"])
            for place, own in levels
            for line in own
        ]
        against = f"from {min(map(str, seconds))}" if None not in seconds else "from the constant"
        return (
            tags,
            f"A mark in a group's colour shows where it differs {against}: {meaning(view, style)}.",
        )
    tags = [
        Tag(x[place], x[place], mark_text(min(own, key=lambda line: line.p_adj), style))
        for place, own in levels
    ]
    some = (
        "some pair of groups differs, by the smallest of their"
        if len(lines) > len(x)
        else "the groups differ, by"
    )
    return (
        tags,
        f"Marks show each level of {name} at which {some} "
        f"p-values{'' if style == 'p' else ': ' + meaning(view, style)}.",
    )


def _first(line: ComparisonRow) -> int:
    """The row's first cell, or −1 if it is about no single cell."""
    labels, (first, second) = line.view.part.labels, line.row.sides
    alone = second is None and first in labels and line.view.question.against is not None
    return line.row.cells[0] if line.row.cells else labels.index(str(first)) if alone else -1


def _mark(
    ax: Axes,
    view: View,
    canvas: Canvas,
    layout: Arrangement,
    x: Floats,
    looks: list[dict[str, Any]],
) -> None:
    check_style(view, canvas.look.marks)
    where = _cells_at(layout)
    style = canvas.look.marks or (
        "p" if len(x) * len(looks) <= 8 or view.question.margin else "stars"
    )
    upright = [
        line
        for line in view.lines
        if _first(line) >= 0
        and len({where[cell][1] for cell in line.row.cells or [_first(line)]}) == 1
    ]
    if len(upright) == len(view.lines):
        crowded = style == "stars" and canvas.room(ax)[0] - 30 < _ROOM_FOR_STARS * len(x)
        tags, words = _at_each_level(view, layout, x, looks, upright, "star" if crowded else style)
        tested = [line.tested for line in view.lines]
        which = "" if all(tested) else " that could be tested"
        none = (
            f"At no level of {layout.x_name}{which} was {goal(view.question)} established "
            f"({p_name(view)} > {view.question.alpha:g})."
        )
        if any(tested):
            canvas.key([words if tags else none])
    elif style == "letters":
        tags = [
            Tag(x[i], x[i], view.cells[cell].letters or "", looks[g]["color"])
            for cell, (g, i) in where.items()
        ]
        canvas.key([view.no_letters or f"{letters_caption(view)}."])
    else:
        found = [line for line in view.lines if line.reject]
        ends = [[where[cell] for cell in line.row.cells or ()] for line in found]
        if not (
            0 < len(found) <= _MOST_BRACKETS and all(own and own[0][0] == own[1][0] for own in ends)
        ):
            list_above(ax, canvas, view.lines, canvas.look.marks or "p")
            return
        tags = [
            Tag(min(x[i], x[j]), max(x[i], x[j]), mark_text(line, style), looks[g]["color"])
            for line, ((g, i), (_, j)) in zip(found, ends, strict=True)
        ]
        canvas.key(
            [f"Brackets give {meaning(view, style)}; comparisons without one were not established."]
        )
    add_tags(ax, canvas, 0, [tag for tag in tags if tag.text])


def course(view: View, canvas: Canvas) -> Axes:
    """The ordered factor runs along x. Without one, that with most levels does."""
    longest = max(view.part.factors[::-1], key=lambda factor: len(factor.levels))
    layout = Arrangement.of(view.part, canvas.look, [course_factor(view.part) or longest])
    ax = canvas.axes(COLUMN if len(view.cells) <= 60 or canvas.several else 136, 58)
    legend = 0 if canvas.several or not layout.across else min(max(map(len, layout.series)), 16) + 8
    x, geometric = _positions(ax, layout, canvas.letters(ax) - 10 - legend)
    looks = [style(0, canvas.look.colours)]
    if layout.across:
        looks = [canvas.style(name, layout.series_name, joined=True) for name in layout.series]
    spaced = np.log(x) if geometric else x
    gap = min(
        np.diff(np.sort(spaced)).min(initial=np.inf) * 0.5 / len(looks), np.ptp(spaced) * 0.012
    )
    dodged = spaced + gap * (np.arange(len(looks))[:, None] - (len(looks) - 1) / 2)
    dodged, order = np.exp(dodged) if geometric else dodged, x.argsort()
    drawn, words = bars_of(view, canvas.look.bars or "ci")
    canvas.key([f"Symbols show {words}."])
    small = len(x) * len(looks) > 40
    for row, at, look in zip(layout.cells[:, order], dodged[:, order], looks, strict=True):
        centres, lows, highs = drawn[:, row]
        ax.plot(at, centres, markersize=2.4 if small else 3.6, linewidth=0.9, zorder=3, **look)
        ax.vlines(at, lows, highs, look["color"], linewidth=0.5 if small else 0.7, zorder=2)
    _subjects(
        ax, view, replace(layout, cells=layout.cells[:, order]), dodged[:, order], looks, canvas
    )
    ax.margins(x=0.07)
    ax.set_xlabel(label(layout.x_name, canvas.letters(ax) * 0.7))
    value_axis(view, canvas, ax)
    if canvas.look.marks != "none":
        _mark(ax, view, canvas, layout, x, looks)
    return ax
