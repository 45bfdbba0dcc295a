"""The figure of every value, with each group's estimate and bar, and brackets or letters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from posthoc.arrays import Floats
from posthoc.model.views import ComparisonRow, View
from posthoc.plots.annotate.brackets import Tag, mark_text
from posthoc.plots.arrangement import Arrangement
from posthoc.plots.canvas import COLUMN, GREY, INK, LETTER, PAGE, RED, Canvas, label, log_axis
from posthoc.plots.overlays import bars_of, set_aside
from posthoc.plots.significance_marks import (
    add_tags,
    check_style,
    list_above,
    meaning,
    p_name,
    stack_depth,
)
from posthoc.report.sections import letters_caption

MOST_POINTS = 2000
_MOST_LINES = 200  # That join a subject's values.
# Brackets that lie over one place: from so many, letters are clearer, and so many cannot be read.
_FEW_BRACKETS = 4
_MOST_BRACKETS = 15
_MOST_UPRIGHT = 30  # More groups than this stand down the side.
_LONGEST_UPRIGHT_NAME = 22


@dataclass(frozen=True)
class Panel:
    """Axes with the groups along the bottom if `upright`, and otherwise down the side."""

    ax: Axes
    upright: bool
    layout: Arrangement
    coloured: bool = False  # Whether each group needs a colour, although the axis names it.

    def xy(self, place: Any, value: Any) -> tuple[Any, Any]:
        """Return a point's coordinates."""
        return (place, value) if self.upright else (value, place)

    @property
    def slot(self) -> float:
        """The width that each cell has."""
        return 0.84 / len(self.layout.series)

    @property
    def places(self) -> Floats:
        """The place of each cell of the design along the axis of the groups."""
        series, along = np.indices(self.layout.cells.shape)[:2]
        at = along + self.slot * (series - (len(self.layout.series) - 1) / 2)
        return np.asarray(at.ravel()[self.layout.cells.argsort(None)])


def _swarm(values: Floats, step: float, apart: float) -> Floats:
    """Return offsets within ±1 that put values within `step` of each other side by side.

    They stand `apart` from each other if they fit, and otherwise closer.
    """
    offsets = np.zeros(len(values))
    order = values.argsort(kind="stable")
    ordered = values[order][: np.count_nonzero(~np.isnan(values))]
    start = 0
    while start < len(ordered):
        end = max(int(np.searchsorted(ordered, ordered[start] + step)), start + 1)
        row = np.arange(end - start) - (end - start - 1) / 2
        from_the_middle = row[np.abs(row).argsort(kind="stable")]
        offsets[order[start:end]] = from_the_middle * min(apart, 1 / max(row[-1], 0.5))
        start = end
    return offsets


def _thinned(count: int) -> Any:
    """Return the positions of the values to draw, evenly spread if they are too many."""
    return np.unique(np.linspace(0, count - 1, min(count, MOST_POINTS)).astype(int))


def cell_styles(panel: Panel, canvas: Canvas) -> dict[int, dict[str, Any]]:
    """Return each cell's colour and marker. Many groups that the axis names need no colours."""
    layout = panel.layout
    colours = canvas.look.colours
    if not layout.across:
        varied = panel.coloured or canvas.look.palette is not None or len(layout.places) <= 2
        used = colours if varied else colours[:1]
        return {
            cell: {"color": used[i % len(used)], "marker": "o"}
            for i, cell in enumerate(layout.cells[0])
        }
    looks = [canvas.style(name, layout.legend_title) for name in layout.series]
    return {
        cell: {key: look[key] for key in ("color", "marker")}
        for look, row in zip(looks, layout.cells, strict=True)
        for cell in row
    }


def _draw_values(panel: Panel, view: View, canvas: Canvas) -> None:
    """Draw a point for each value and each subsample, and lines that join a subject's values."""
    ax = panel.ax
    samples = view.samples()
    styles = cell_styles(panel, canvas)
    scale: Any = np.log if view.question.scale == "ratio" else np.asarray
    subsamples, cell_of_subsample = view.subsamples

    # Values within a 32nd of the range would overlap. Points shrink as their room or number asks.
    everything = scale(np.hstack([subsamples, *(sample.ravel() for sample in samples)]))
    step = float(np.nanmax(everything) - np.nanmin(everything)) / 32
    slot_mm = canvas.room(ax)[not panel.upright] * 0.7 * panel.slot / len(panel.layout.places)
    largest_n = max(cell.n for cell in view.cells)
    size = float(np.clip(min(slot_mm * 1.1, 22 / largest_n**0.45), 1.4, 4.2))
    reach = 0.4 * panel.slot  # How far to either side a swarm may spread.
    apart = min(size * 0.38 / (0.4 * slot_mm), 1.0)  # A point's width, as a share of that.

    for cell in np.unique(cell_of_subsample).tolist():
        of_cell = subsamples[cell_of_subsample == cell]
        of_cell = of_cell[_thinned(len(of_cell))]
        at = panel.places[cell] + reach * _swarm(scale(of_cell), step / 2, apart / 2)
        faint = {"alpha": 0.35, "linewidths": 0} | styles[cell]
        ax.scatter(*panel.xy(at, of_cell), s=(size / 2) ** 2, **faint)

    area = size**2 * (1.6 if len(subsamples) else 1)
    outline: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.3 if size > 2.5 else 0}
    for group, sample in enumerate(samples):
        cells = group * len(sample) + np.arange(len(sample))
        shown = _thinned(sample.shape[1])
        values = sample[:, shown]
        aside = set_aside(view, sample)[:, shown]
        offsets = np.array([_swarm(scale(of_cell), step, apart) for of_cell in values])
        at = panel.places[cells, None] + reach * offsets

        is_only_group = len(samples) == 1 and not panel.layout.across
        stand_together = is_only_group or np.ptp(panel.places[cells]) < 1
        if len(cells) > 1 and len(shown) <= _MOST_LINES and stand_together:
            order = panel.places[cells].argsort()
            path = panel.xy(at[order], values[order])
            ax.plot(*path, color=GREY, linewidth=0.4, alpha=0.4, zorder=1)
            canvas.key(["Lines join a subject's values."])
        for cell, x, y, kept in zip(cells.tolist(), at, values, ~aside, strict=True):
            look = outline | styles[cell]
            ax.scatter(*panel.xy(x[kept], y[kept]), s=area, zorder=2, alpha=0.85, **look)
        if aside.any():
            crosses = panel.xy(at[aside], values[aside])
            ax.scatter(*crosses, s=16, color=RED, marker="x", linewidths=0.9, zorder=3)
            canvas.key(["Crosses were set aside by their group's MOM."])
        if len(shown) < sample.shape[1]:
            canvas.key([f"{MOST_POINTS:,} values a group are shown."])


def value_axis(view: View, canvas: Canvas, ax: Axes, index: int = 1) -> None:
    """Give the axis of the values (x for `index` 0) its scale, its name and any constant tested."""
    axis = ax.yaxis if index else ax.xaxis
    question = view.question
    if question.against is not None:
        draw_line = ax.axhline if index else ax.axvline
        draw_line(question.against, color=GREY, linestyle="--", linewidth=0.7, zorder=0)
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
    """Write names below the axis, wrapped if `letters` to each are enough, and otherwise turned."""
    letters *= 1.1  # The names have a smaller type than the axis's label.
    longest = max(map(len, names))
    longest_word = max(len(word) for name in names for word in (name.split() or [""]))
    turn: dict[str, Any]
    if longest_word <= letters and longest <= 3 * letters:
        width = letters
        turn = {}
    elif letters >= 3 and longest <= _LONGEST_UPRIGHT_NAME:
        width = max(_LONGEST_UPRIGHT_NAME, longest + 6)
        turn = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    else:
        lines = max(int(letters / 2), 1)
        width = max(_LONGEST_UPRIGHT_NAME, math.ceil(longest / lines) + 6)
        turn = {"rotation": 90}
    ax.set_xticks(range(len(names)), [label(name, width) for name in names], **turn)


class _Span(NamedTuple):
    """A comparison with the places of its ends. They are equal for one group against a constant."""

    line: ComparisonRow
    start: float
    end: float


def _spans(panel: Panel, view: View) -> tuple[list[_Span], list[ComparisonRow]]:
    """Return the comparisons that have a place or two on the axis, and the others."""
    spans = []
    others = []
    for line in view.lines:
        row = line.row
        first, second = row.sides
        if row.cells:
            ends = panel.places[[*row.cells]].tolist()
        elif row.factor == panel.layout.x_name and not row.where and first is not None:
            ends = [panel.layout.places.index(side) for side in (first, second or first)]
        elif second is None and first in view.part.labels and not row.factor:
            ends = [float(panel.places[view.part.labels.index(first)])]
        else:
            others.append(line)
            continue
        spans.append(_Span(line, min(ends), max(ends)))
    return spans, others


def _are_few(spans: list[_Span], places: int) -> bool:
    """Return whether there is room to mark every comparison, established or not."""
    have_no_brackets = all(span.start == span.end for span in spans)
    one_at_each_place = len(spans) == places and all(span.end - span.start < 1 for span in spans)
    return len(spans) <= 3 or (len(spans) <= 6 and (have_no_brackets or one_at_each_place))


def _share_a_control(spans: list[_Span]) -> bool:
    """Return whether all the pairs at each level have the same second group."""
    rows = [span.line.row for span in spans]
    controls = {(row.where, row.sides[1]) for row in rows}
    return bool(rows[0].cells) and len(controls) == len({row.where for row in rows})


def _letters(panel: Panel, view: View, canvas: Canvas) -> None:
    """Write each group's letters above it. Where groups are crowded, the letters are stacked."""
    crowded = panel.upright and len(view.cells) > canvas.letters(panel.ax) / 4
    separator = "\n" if crowded else ""
    texts = [separator.join(cell.letters or "") for cell in view.cells]
    tags = [
        Tag(at, at, text) for at, text in zip(panel.places.tolist(), texts, strict=True) if text
    ]
    add_tags(panel.ax, canvas, int(not panel.upright), tags)
    canvas.key(
        [view.no_letters or f"{letters_caption(view)} ({p_name(view)} > {view.question.alpha:g})."]
    )


def mark_comparisons(panel: Panel, view: View, canvas: Canvas) -> None:
    """Mark all of a few comparisons. Of more, mark those that are established, or use letters."""
    style = canvas.look.marks
    check_style(view, style)
    spans, others = _spans(panel, view)
    shows_all = _are_few(spans, len(panel.layout.places))
    shown = [span for span in spans if shows_all or span.line.reject]
    depth = stack_depth([(span.start, span.end) for span in shown])
    has_letters = any(cell.letters for cell in view.cells)
    if style == "letters" or (style is None and has_letters and depth >= _FEW_BRACKETS):
        _letters(panel, view, canvas)
        return

    style = style or ("p" if len(shown) <= 8 or view.question.margin else "stars")
    tags = [Tag(span.start, span.end, mark_text(span.line, style)) for span in shown]
    lead = "The marks give" if all(tag.start == tag.end for tag in tags) else "Brackets give"
    if depth > _FEW_BRACKETS + 1 and _share_a_control(spans):
        # A mark over each group does for its bracket to the control.
        firsts = [float(panel.places[(span.line.row.cells or (0,))[0]]) for span in shown]
        tags = [Tag(at, at, tag.text) for at, tag in zip(firsts, tags, strict=True)]
        lead = f"Each group is compared with {spans[0].line.row.sides[1]}. The marks give"
    elif depth > _MOST_BRACKETS:
        tags = []
        others = view.lines
    add_tags(panel.ax, canvas, int(not panel.upright), tags)

    tested = [span.line.tested for span in spans]
    if tags:
        rest = "" if shows_all else "; comparisons without one were not established"
        canvas.key([f"{lead} {meaning(view, style)}{rest}."])
    elif not shown and any(tested):
        which = "" if all(tested) else " that could be tested"
        level = f"{p_name(view)} > {view.question.alpha:g}"
        canvas.key([f"No comparison of these groups{which} was established ({level})."])
    if view.no_letters and len(view.cells) > 2:
        canvas.key([view.no_letters])
    list_above(panel.ax, canvas, others, style)


def arrangement(view: View, canvas: Canvas) -> Arrangement:
    """Return a layout in which the groups that are compared stand side by side."""
    factors = view.part.factors

    # The axis holds what each comparison keeps fixed, or else the longest factor of groups.
    held_fixed = dict(view.part.rows[0].where)
    along = [factor for factor in factors if factor.name in held_fixed]
    if not along:
        between = [factor for factor in factors if not factor.within] or factors
        longest = max(between, key=lambda factor: len(factor.levels))
        along = [longest]
        if len(view.cells) > 7 * len(longest.levels):  # More series than there are colours.
            along += [factor for factor in factors if factor != longest][: len(factors) - 2]
    return Arrangement.of(view.part, canvas.look, along)


def draw_groups(panel: Panel, view: View, canvas: Canvas, share: float = 1) -> None:
    """Draw the values, the bars and the axes. The panel has this `share` of the width."""
    ax = panel.ax
    layout = panel.layout
    count = len(panel.layout.places)
    (centres, lows, highs), words = bars_of(view, canvas.look.bars or "ci")
    units = "Large points are the units that were tested, and small ones their subsamples."
    canvas.key([units if len(view.subsamples[0]) else "Points are the single values."])
    canvas.key([f"Black lines show {words}."])
    _draw_values(panel, view, canvas)

    at = panel.places
    across = np.array([[-1], [1]]) * 0.36 * panel.slot
    ends = np.array([lows, highs])
    look: dict[str, Any] = {"color": INK, "zorder": 4, "solid_capstyle": "butt"}
    centre_lines = panel.xy(at + across, np.array([centres, centres]))
    bars = panel.xy(np.array([at, at]), ends)
    caps = panel.xy(np.tile(at, 2) + across / 3, np.array([ends.ravel(), ends.ravel()]))
    ax.plot(*centre_lines, linewidth=1.3, **look)
    ax.plot(*bars, linewidth=0.7, **look)
    ax.plot(*caps, linewidth=0.7, **look)

    value_axis(view, canvas, ax, int(panel.upright))
    letters = canvas.letters(ax) * share
    if panel.upright:
        legend = 0 if canvas.several else layout.legend_letters(6)
        name_axis(ax, layout.places, (letters - 10 - legend) / count)
        ax.set(xlim=(-0.6, count - 0.4), xlabel=label(layout.x_label, letters * 0.7))
    else:
        names = [label(name, max(letters * 0.42, 12)) for name in layout.places]
        ax.set_yticks(range(count), names)
        ax.set(ylim=(count - 0.4, -0.6), ylabel=label(layout.x_label, 40))


def _panel_width(view: View, layout: Arrangement, canvas: Canvas) -> float:
    """Return a panel's width in millimetres. One that stands alone gets a journal's width."""
    wanted = 18 + 7 * len(view.cells) + (22 if layout.across else 0)
    if canvas.several:
        return max(wanted, 44)
    if wanted < 45:
        return 60
    return COLUMN if wanted < 125 else PAGE


def points(view: View, canvas: Canvas) -> Axes:
    """Draw every value, the estimates with their bars, and the tests."""
    view.samples()  # Refuse before a figure is opened.
    layout = arrangement(view, canvas)
    count = len(layout.places)
    longest = max(map(len, layout.places))

    # Groups stand side by side if their names fit below them, and otherwise one above another.
    width = _panel_width(view, layout, canvas)
    room = (canvas.look.width or width) - 16  # Without the axis of the values.
    names_need = longest * count * LETTER
    names_fit = longest <= _LONGEST_UPRIGHT_NAME or names_need < 2.5 * room
    upright = bool(layout.across) or (names_fit and count <= min(_MOST_UPRIGHT, room / 4))

    if upright:
        height = 48 if canvas.several else 58
        if names_need > 2 * room:  # They will be turned.
            height += min(longest, 30)
        ax = canvas.axes(width, height)
    else:
        letters_in_a_line = int(0.38 * (canvas.look.width or COLUMN) / LETTER)
        lines = math.ceil(longest / letters_in_a_line)
        ax = canvas.axes(COLUMN, 20 + count * (2.5 + 2.9 * lines))

    panel = Panel(ax, upright, layout)
    draw_groups(panel, view, canvas)
    if canvas.look.marks != "none":
        mark_comparisons(panel, view, canvas)
    return ax
