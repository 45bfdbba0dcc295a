"""The values against a covariate, with the lines of the model."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from posthoc.model.views import View
from posthoc.plots.canvas import GREY, LINES, Canvas, label, log_axis, style
from posthoc.plots.points import MOST_POINTS


def covariate(view: View, canvas: Canvas) -> Axes:
    """The values against the first covariate, with each group's fitted line."""
    (first, *others), values = view.part.covariates, view.part.values
    assert values is not None
    ax, ratio, handles = canvas.axes(6.4, 4.2), view.question.scale == "ratio", {}
    mean, slope = first.mean[view.index], first.slope[view.index]
    for i, (cell, x, group) in enumerate(zip(view.cells, first.values, values, strict=True)):
        y = group[view.index, 0]
        x, y, step = x[~np.isnan(y)], y[~np.isnan(y)], max(1, cell.n // MOST_POINTS)
        if not len(x):
            continue
        look = style(i)
        ax.scatter(
            x[::step], y[::step], s=20 if cell.n <= 100 else 5, alpha=0.6, linewidths=0, **look
        )
        ends = np.linspace(min(x.min(), mean), max(x.max(), mean), 20)
        line = (
            cell.bar * np.exp(slope * (ends - mean)) if ratio else cell.bar + slope * (ends - mean)
        )
        ax.plot(ends, line, color=look["color"], linestyle=LINES[i % len(LINES)], linewidth=1.8)
        name = label(cell.label, 20) + (f" ({cell.letters})" if cell.letters else "")
        (handles[name],) = ax.plot([], [], linestyle=LINES[i % len(LINES)], markersize=5, **look)
    ax.axvline(mean, color=GREY, linewidth=0.8, linestyle=":")
    ax.set(xlabel=label(first.name, 50), ylabel=label(view.outcome, 45))
    if ratio:
        log_axis(ax.yaxis)
    title = label(", ".join(factor.name for factor in view.part.factors), 20)
    place: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    ax.legend([*handles.values()], [*handles], title=title, frameon=False, handlelength=3, **place)
    words = [
        f"Lines: the model, with one slope of {slope:.3g}{' on the log scale' if ratio else ''}.",
        "The groups are compared at the covariate's mean (dotted).",
        "The other covariates are held at their means." if others else "",
        "Groups that share a letter were not found to differ." if view.cells[0].letters else "",
    ]
    canvas.caption(ax, words, 0.7)
    return ax
