"""The figure of every value, with the estimates that were tested and their letters or brackets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from posthoc.arrays import Floats
from posthoc.model.views import View
from posthoc.plots.canvas import BLUE, GREY, INK, RED, Canvas, label, log_axis
from posthoc.plots.overlays import set_aside
from posthoc.report.conclusions import goal
from posthoc.report.digits import p_label
from posthoc.report.sections import letters_caption

MOST_POINTS = 2000
_MOST_LINES, _MOST_BRACKETS = 200, 8


@dataclass(frozen=True)
class _Sheet:
    """Axes with the groups along the bottom if `upright`, and otherwise down the side."""

    ax: Axes
    upright: bool

    def xy(self, place: Any, value: Any) -> tuple[Any, Any]:
        return (place, value) if self.upright else (value, place)

    def widen(self, share: float) -> None:
        """Add a share of the values' range at its upper end."""
        scale = (self.ax.yaxis if self.upright else self.ax.xaxis).get_transform()
        ends = self.ax.get_ylim() if self.upright else self.ax.get_xlim()
        low, high = scale.transform(np.array(ends))
        wider = scale.inverted().transform(np.array([low, high + share * (high - low)]))
        (self.ax.set_ylim if self.upright else self.ax.set_xlim)(*wider)

    @property
    def shares(self) -> Any:
        """Coordinates in which a value is a share of the axis."""
        return self.ax.get_xaxis_transform() if self.upright else self.ax.get_yaxis_transform()


def _jitter(count: int) -> Floats:
    """Evenly scattered offsets between −1 and 1, the same every time."""
    return np.asarray(2 * ((np.arange(count) * 0.6180339887 + 0.5) % 1) - 1)


def _values(sheet: _Sheet, view: View) -> list[str]:
    """Draw the subjects. Return the caption's sentences."""
    ax, words = sheet.ax, []
    for g, everyone in enumerate(view.samples()):
        cells, n = everyone.shape
        shown = np.unique(np.linspace(0, n - 1, min(n, MOST_POINTS)).astype(int))
        values, aside = everyone[:, shown], set_aside(view, everyone)[:, shown]
        x, y = sheet.xy(g * cells + np.arange(cells)[:, None] + 0.17 * _jitter(len(shown)), values)
        if cells > 1 and len(shown) <= _MOST_LINES:
            ax.plot(x, y, color=GREY, linewidth=0.5, alpha=0.4, zorder=1)
            words.append("Lines join a subject's values.")
        area = 18 if len(shown) <= 100 else 5
        ax.scatter(x[~aside], y[~aside], s=area, color=BLUE, alpha=0.6, linewidths=0, zorder=2)
        ax.scatter(x[aside], y[aside], s=30, color=RED, marker="x", linewidths=1.3, zorder=3)
        if aside.any():
            words.append("Crosses: set aside by their group's MOM.")
        if len(shown) < n:
            words.append(f"{MOST_POINTS:,} values a group are shown.")
    return words


def _brackets(sheet: _Sheet, view: View) -> str:
    """Join the rejected pairs, with their p-values. Return the caption's sentence."""
    found = [(*sorted(n.row.cells), n.p_adj) for n in view.lines if n.row.cells and n.reject]
    if len(found) > _MOST_BRACKETS:
        return "The forest plot shows the comparisons."
    sheet.widen(0.09 * len(found))
    step = 0.09 / (1 + 0.09 * len(found))
    place: dict[str, Any] = {"ha": "center", "va": "bottom"}
    if not sheet.upright:
        place = {"ha": "left", "va": "center", "rotation": 270}
    for level, (i, j, p) in enumerate(sorted(found, key=lambda f: f[1] - f[0])):
        at = 1 - step * (len(found) - level - 0.3)
        path = sheet.xy([i, i, j, j], [at - step / 5, at, at, at - step / 5])
        sheet.ax.plot(
            *path, color=INK, linewidth=0.8, transform=sheet.shares, scalex=False, scaley=False
        )
        middle = sheet.xy((i + j) / 2, at)
        sheet.ax.annotate(
            p_label(p), middle, (1, 1), sheet.shares, "offset points", fontsize=8, **place
        )
    kind = "adjusted p-values" if view.procedure.adjustment else "p-values"
    return f"Brackets: {goal(view.question)} is established, with {kind}." if found else ""


def _letters(sheet: _Sheet, view: View) -> str:
    place: dict[str, Any] = {"va": "center"}
    if sheet.upright:
        sheet.widen(0.07)
        place = {"ha": "center", "va": "top"}
    for position, cell in enumerate(view.cells):
        at = sheet.xy(position, 0.98 if sheet.upright else 1.01)
        sheet.ax.text(*at, cell.letters or "", transform=sheet.shares, weight="bold", **place)
    return f"{letters_caption(view)} (adjusted p > {view.question.alpha:g})."


def points(view: View, canvas: Canvas) -> Axes:
    """Every value, the estimates, and letters or brackets."""
    view.samples()  # Refuse before a figure is opened.
    labels, question = view.part.labels, view.question
    count, longest = len(labels), max(map(len, labels))
    longest_word = max(len(word) for text in labels for word in text.split())
    upright = count <= 8 and longest_word <= 12 and longest <= 30
    if upright:
        ax = canvas.axes(max(3.6, 1.3 + 0.95 * count), 4.0)
    else:
        ax = canvas.axes(6.8, 1.4 + count * (0.27 + 0.16 * ((longest - 1) // 28)))
    sheet = _Sheet(ax, upright)
    names, measured = sheet.xy(ax.xaxis, ax.yaxis)
    words = [
        f"Bars: {view.procedure.bars or view.procedure.estimator_title}.",
        *_values(sheet, view),
    ]
    ends, bars = np.arange(count) + np.array([[-0.3], [0.3]]), [cell.bar for cell in view.cells]
    ax.plot(*sheet.xy(ends, np.array([bars, bars])), color=INK, linewidth=2.2, zorder=4)
    if question.against is not None:
        (ax.axhline if upright else ax.axvline)(question.against, color=GREY, linestyle="--")
        words.append(f"Dashed: {question.against:g}, which each group is tested against.")
    if question.scale == "ratio":
        log_axis(measured)
    if view.part.scale_labels:
        measured.set_ticks(
            range(1, len(view.part.scale_labels) + 1), [*map(label, view.part.scale_labels)]
        )
    names.set_ticks(range(count), [label(text, 12 if upright else 28) for text in labels])
    names.set_label_text(label(", ".join(factor.name for factor in view.part.factors), 50))
    measured.set_label_text(label(view.outcome, 45))
    ax.set(**({"xlim": (-0.6, count - 0.4)} if upright else {"ylim": (count - 0.4, -0.6)}))
    if count > 2 and any(cell.letters for cell in view.cells):
        words.append(_letters(sheet, view))
    else:
        words += [_brackets(sheet, view), view.no_letters or ""]
    canvas.caption(ax, words, 0.8 if upright else 0.65)
    return ax
