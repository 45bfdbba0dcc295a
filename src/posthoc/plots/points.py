"""The figure of every value, with each group's estimate and bar, and brackets or letters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from posthoc.arrays import Floats
from posthoc.model.views import ComparisonRow, View
from posthoc.plots.annotate.brackets import Tag, mark_text
from posthoc.plots.arrangement import Arrangement
from posthoc.plots.canvas import COLUMN, GREY, INK, LETTER, PAGE, RED, Canvas, label, log_axis
from posthoc.plots.marking import add_tags, check_style, list_above, meaning, p_name
from posthoc.plots.overlays import bars_of, set_aside
from posthoc.report.sections import letters_caption

MOST_POINTS = 2000
_MOST_LINES, _MOST_BRACKETS, _FEW_BRACKETS, _MOST_UPRIGHT = 200, 15, 4, 30


@dataclass(frozen=True)
class Sheet:
    """Axes with the groups along the bottom if `upright`, and otherwise down the side."""

    ax: Axes
    upright: bool
    layout: Arrangement
    coloured: bool = False  # Whether each group needs a colour, although the axis names it.

    def xy(self, place: Any, value: Any) -> tuple[Any, Any]:
        """A point's coordinates."""
        return (place, value) if self.upright else (value, place)

    @property
    def slot(self) -> float:
        """The width that each cell has."""
        return 0.84 / len(self.layout.series)

    @property
    def places(self) -> Floats:
        """Of each cell of the design."""
        series, along = np.indices(self.layout.cells.shape)[:2]
        at = along + self.slot * (series - (len(self.layout.series) - 1) / 2)
        return np.asarray(at.ravel()[self.layout.cells.argsort(None)])


def _swarm(values: Floats, step: float, apart: float) -> Floats:
    """Offsets within ±1 that keep close values side by side, `apart` from each other if they
    fit."""
    offsets, order, start = np.zeros(len(values)), values.argsort(kind="stable"), 0
    ordered = values[order][: np.count_nonzero(~np.isnan(values))]
    while start < len(ordered):
        end = max(int(np.searchsorted(ordered, ordered[start] + step)), start + 1)
        row = np.arange(end - start) - (end - start - 1) / 2
        offsets[order[start:end]] = row[np.abs(row).argsort(kind="stable")] * min(
            apart, 1 / max(row[-1], 0.5)
        )
        start = end
    return offsets


def _thinned(count: int) -> Any:
    return np.unique(np.linspace(0, count - 1, min(count, MOST_POINTS)).astype(int))


def cell_styles(sheet: Sheet, canvas: Canvas) -> dict[int, dict[str, Any]]:
    """Each cell's colour and marker. Many groups that the axis names need no colours."""
    layout, colours = sheet.layout, canvas.look.colours
    if not layout.across:
        varied = sheet.coloured or canvas.look.palette is not None or len(layout.places) <= 2
        own = colours if varied else colours[:1]
        return {
            cell: {"color": own[i % len(own)], "marker": "o"}
            for i, cell in enumerate(layout.cells[0])
        }
    looks = [canvas.style(name, layout.series_name) for name in layout.series]
    return {
        cell: {key: look[key] for key in ("color", "marker")}
        for look, row in zip(looks, layout.cells, strict=True)
        for cell in row
    }


def _draw_values(sheet: Sheet, view: View, canvas: Canvas) -> None:
    ax, samples, looks = sheet.ax, view.samples(), cell_styles(sheet, canvas)
    scale: Any = np.log if view.question.scale == "ratio" else np.asarray
    rows, cell_of_row = view.subsamples
    everything = scale(np.hstack([rows, *(x.ravel() for x in samples)]))
    step = float(np.nanmax(everything) - np.nanmin(everything)) / 32
    slot = (
        canvas.room(ax)[not sheet.upright] * 0.7 * sheet.slot / len(sheet.layout.places)
    )  # In mm.
    size = float(
        np.clip(min(slot * 1.1, 22 / max(cell.n for cell in view.cells) ** 0.45), 1.4, 4.2)
    )
    reach, apart = 0.4 * sheet.slot, min(size * 0.38 / (0.4 * slot), 1.0)
    for cell in np.unique(cell_of_row).tolist():
        own = rows[cell_of_row == cell]
        own = own[_thinned(len(own))]
        at = sheet.places[cell] + reach * _swarm(scale(own), step / 2, apart / 2)
        ax.scatter(*sheet.xy(at, own), s=(size / 2) ** 2, alpha=0.35, linewidths=0, **looks[cell])
    for g, everyone in enumerate(samples):
        cells, shown = g * len(everyone) + np.arange(len(everyone)), _thinned(everyone.shape[1])
        values, aside = everyone[:, shown], set_aside(view, everyone)[:, shown]
        at = sheet.places[cells, None] + reach * np.array(
            [_swarm(scale(x), step, apart) for x in values]
        )
        together = np.ptp(sheet.places[cells]) < 1 or (
            len(samples) == 1 and not sheet.layout.across
        )
        if len(cells) > 1 and len(shown) <= _MOST_LINES and together:
            order = sheet.places[cells].argsort()
            ax.plot(
                *sheet.xy(at[order], values[order]), color=GREY, linewidth=0.4, alpha=0.4, zorder=1
            )
            canvas.key(["Lines join a subject's values."])
        edge: dict[str, Any] = {
            "edgecolors": "white",
            "linewidths": 0.3 * (size > 2.5),
            "alpha": 0.85,
        }
        for cell, x, y, out in zip(cells.tolist(), at, values, aside, strict=True):
            area = size**2 * (1.6 if len(rows) else 1)
            ax.scatter(*sheet.xy(x[~out], y[~out]), s=area, zorder=2, **(edge | looks[cell]))
        if aside.any():
            ax.scatter(
                *sheet.xy(at[aside], values[aside]),
                s=16,
                color=RED,
                marker="x",
                linewidths=0.9,
                zorder=3,
            )
            canvas.key(["Crosses were set aside by their group's MOM."])
        if len(shown) < everyone.shape[1]:
            canvas.key([f"{MOST_POINTS:,} values a group are shown."])


def value_axis(view: View, canvas: Canvas, ax: Axes, index: int = 1) -> None:
    """Its scale and its name, and any constant that the groups are tested against."""
    axis, question = (ax.xaxis, ax.yaxis)[index], view.question
    if question.against is not None:
        (ax.axvline, ax.axhline)[index](
            question.against, color=GREY, linestyle="--", linewidth=0.7, zorder=0
        )
        canvas.key(
            [f"The dashed line is {question.against:g}, which each group is tested against."]
        )
    if question.scale == "ratio":
        log_axis(axis)
    if names := view.part.scale_labels:
        axis.set_ticks(range(1, len(names) + 1), [label(name, 16) for name in names])
    name = view.quantity
    if view.part.courses:
        name = f"{name}, {view.part.courses.name}"
    axis.set_label_text(label(name, canvas.letters(ax, index) * 0.7))


def name_axis(ax: Axes, names: Sequence[str], letters: float) -> None:
    """Names below the axis, wrapped if `letters` to each are enough, and otherwise turned."""
    letters *= 1.1  # The names have a smaller type than the axis's label.
    words = max(len(word) for name in names for word in (name.split() or [""]))
    if words <= letters and max(map(len, names)) <= 3 * letters:
        ax.set_xticks(range(len(names)), [label(name, letters) for name in names])
        return
    turn: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    if letters < 3 or max(map(len, names)) > 22:
        turn = {"rotation": 90}
    lines = max(int(letters / 2), 1) if turn["rotation"] == 90 else 1
    width = max(22, -(-max(map(len, names)) // lines) + 6)
    ax.set_xticks(range(len(names)), [label(name, width) for name in names], **turn)


def _pairs(
    sheet: Sheet, view: View
) -> tuple[list[tuple[ComparisonRow, float, float]], list[ComparisonRow]]:
    """The rows that have a place or two on the axis, and the others."""
    placed, others, places, layout = [], [], sheet.places, sheet.layout
    for line in view.lines:
        row, (first, second) = line.row, line.row.sides
        if row.cells:
            placed.append((line, *sorted(places[[*row.cells]].tolist())))
        elif row.factor == layout.x_name and not row.where and first is not None:
            ends = sorted(layout.places.index(side) for side in (first, second or first))
            placed.append((line, *ends))
        elif second is None and first in view.part.labels and not row.factor:
            placed.append((line, *[float(places[view.part.labels.index(first)])] * 2))
        else:
            others.append(line)
    return placed, others


def _letters(sheet: Sheet, view: View, canvas: Canvas) -> None:
    crowded = sheet.upright and len(view.cells) > canvas.letters(sheet.ax) / 4
    texts = [("\n" if crowded else "").join(cell.letters or "") for cell in view.cells]
    tags = [
        Tag(at, at, text) for at, text in zip(sheet.places.tolist(), texts, strict=True) if text
    ]
    add_tags(sheet.ax, canvas, int(not sheet.upright), tags)
    canvas.key(
        [view.no_letters or f"{letters_caption(view)} ({p_name(view)} > {view.question.alpha:g})."]
    )


def mark_comparisons(sheet: Sheet, view: View, canvas: Canvas) -> None:
    """Few comparisons are all shown. Of more, those that are established, or else letters."""
    (placed, others), style = _pairs(sheet, view), canvas.look.marks
    check_style(view, style)
    every = len(placed) <= 3 or (all(a == b for _, a, b in placed) and len(placed) <= 6)
    every |= len(placed) == len(sheet.layout.places) <= 6 and all(b - a < 1 for _, a, b in placed)
    shown = [entry for entry in placed if every or entry[0].reject]
    deep = max((sum(a <= start <= b for _, a, b in shown) for _, start, _ in shown), default=0)
    lettered = any(cell.letters for cell in view.cells)
    if style == "letters" or (style is None and lettered and deep >= _FEW_BRACKETS):
        _letters(sheet, view, canvas)
        return
    style = style or ("p" if len(shown) <= 8 or view.question.margin else "stars")
    tags, where = [Tag(a, b, mark_text(line, style)) for line, a, b in shown], "Brackets give"
    seconds = {(line.row.where, line.row.sides[1]) for line, _, _ in placed}
    if (
        deep > _FEW_BRACKETS + 1
        and len(seconds) == len({place for place, _ in seconds})
        and placed[0][0].row.cells
    ):
        firsts = (float(sheet.places[(line.row.cells or (0,))[0]]) for line, _, _ in shown)
        tags = [Tag(at, at, tag.text) for at, tag in zip(firsts, tags, strict=True)]
        where, deep = f"Each group is compared with {placed[0][0].row.sides[1]}. The marks give", 1
    elif all(a == b for _, a, b in shown):
        where = "The marks give"
    if deep > _MOST_BRACKETS:
        tags, others = [], view.lines
    add_tags(sheet.ax, canvas, int(not sheet.upright), tags)
    if tags:
        rest = "" if every else "; comparisons without one were not established"
        canvas.key([f"{where} {meaning(view, style)}{rest}."])
    elif not shown and any(line.tested for line, _, _ in placed):
        tested = "" if all(line.tested for line, _, _ in placed) else " that could be tested"
        level = f"{p_name(view)} > {view.question.alpha:g}"
        canvas.key([f"No comparison of these groups{tested} was established ({level})."])
    canvas.key([view.no_letters or ""] if len(view.cells) > 2 else [])
    list_above(sheet.ax, canvas, others, style)


def arrangement(view: View, canvas: Canvas) -> Arrangement:
    """The groups that are compared stand side by side, at each level of the other factors."""
    factors, first = view.part.factors, view.part.rows[0]
    along = [factor for factor in factors if factor.name in dict(first.where)]
    if not along:
        between = [factor for factor in factors if not factor.within] or factors
        along = [max(between, key=lambda factor: len(factor.levels))]
        along += (
            [f for f in factors if f not in along][: len(factors) - 2]
            if len(view.cells) > 7 * len(along[0].levels)
            else []
        )
    return Arrangement.of(view.part, canvas.look, along)


def draw_groups(sheet: Sheet, view: View, canvas: Canvas, share: float = 1) -> None:
    """The values, the bars and the axes. The panel has this `share` of the width."""
    ax, layout, count = sheet.ax, sheet.layout, len(sheet.layout.places)
    (centres, lows, highs), words = bars_of(view, canvas.look.bars or "ci")
    units = "Large points are the units that were tested, and small ones their subsamples."
    canvas.key([units if len(view.subsamples[0]) else "Points are the single values."])
    canvas.key([f"Black lines show {words}."])
    _draw_values(sheet, view, canvas)
    at, half = sheet.places, 0.36 * sheet.slot
    look: dict[str, Any] = {"color": INK, "zorder": 4, "solid_capstyle": "butt"}
    ax.plot(*sheet.xy(at + np.c_[[-half, half]], np.array([centres] * 2)), linewidth=1.3, **look)
    ends = np.array([lows, highs])
    ax.plot(*sheet.xy(np.array([at, at]), ends), linewidth=0.7, **look)
    ax.plot(
        *sheet.xy(np.tile(at, 2) + np.c_[[-half, half]] / 3, np.array([ends.ravel()] * 2)),
        linewidth=0.7,
        **look,
    )
    value_axis(view, canvas, ax, int(sheet.upright))
    letters = canvas.letters(ax) * share
    if sheet.upright:
        legend = (
            0 if canvas.several or not layout.across else min(max(map(len, layout.series)), 16) + 6
        )
        name_axis(ax, layout.places, (letters - 10 - legend) / count)
        ax.set(xlim=(-0.6, count - 0.4), xlabel=label(layout.x_name, letters * 0.7))
    else:
        ax.set_yticks(
            range(count), [label(name, max(letters * 0.42, 12)) for name in layout.places]
        )
        ax.set(ylim=(count - 0.4, -0.6), ylabel=label(layout.x_name, 40))


def points(view: View, canvas: Canvas) -> Axes:
    """Every value, the estimates with their bars, and the tests."""
    view.samples()  # Refuse before a figure is opened.
    layout = arrangement(view, canvas)
    count, longest = len(layout.places), max(map(len, layout.places))
    wanted = 18 + 7 * len(view.cells) + 22 * bool(layout.across)
    width = (
        max(wanted, 44)
        if canvas.several
        else 60
        if wanted < 45
        else COLUMN
        if wanted < 125
        else PAGE
    )
    across = (canvas.look.width or width) - 16
    upright = bool(layout.across) or (
        count <= min(_MOST_UPRIGHT, across / 4)
        and (longest <= 22 or longest * count * LETTER < 2.5 * across)
    )
    if upright:
        ax = canvas.axes(
            width,
            58 - 10 * canvas.several + min(longest, 30) * (longest * count * LETTER > 2 * across),
        )
    else:
        lines = -(-longest // int(0.38 * (canvas.look.width or COLUMN) / LETTER))
        ax = canvas.axes(COLUMN, 20 + count * (2.5 + 2.9 * lines))
    sheet = Sheet(ax, upright, layout)
    draw_groups(sheet, view, canvas)
    if canvas.look.marks != "none":
        mark_comparisons(sheet, view, canvas)
    return ax
