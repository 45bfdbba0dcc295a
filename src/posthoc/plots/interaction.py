"""The cells' estimates, with a line for each group."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes

from posthoc.model.procedure import percent
from posthoc.model.views import View
from posthoc.plots.canvas import LINES, Canvas, label, log_axis, style


def interaction(view: View, canvas: Canvas) -> Axes:
    """The cells' estimates along the factor with most levels, with a line for each of the rest."""
    factors = view.part.factors
    position = max(range(len(factors)), key=lambda i: (len(factors[i].levels), i))
    along, traced = factors[position], factors[:position] + factors[position + 1 :]
    count = len(along.levels)
    drawn = np.array([(cell.bar, cell.low, cell.high) for cell in view.cells]).T
    drawn = np.moveaxis(drawn.reshape(3, *(len(f.levels) for f in factors)), 1 + position, -1)
    estimates, lows, highs = drawn.reshape(3, -1, count)
    ax, lines = canvas.axes(min(12, 4.2 + 0.6 * count), 3.8), []
    for i, (row, low, high) in enumerate(zip(estimates, lows, highs, strict=True)):
        x = np.arange(count) + min(0.08, 0.5 / len(estimates)) * (i - (len(estimates) - 1) / 2)
        lines += ax.plot(x, row, linestyle=LINES[i % len(LINES)], **style(i))
        ax.vlines(x, low, high, style(i)["color"], linewidth=1)
    crowded = count > 8
    names = [label(level, 24 if crowded else 12) for level in along.levels]
    ax.set_xticks(range(count), names, rotation=90 if crowded else 0)
    ax.set(xlim=(-0.4, count - 0.6), xlabel=label(along.name, 50), ylabel=label(view.outcome, 45))
    if view.question.scale == "ratio":
        log_axis(ax.yaxis)
    ax.legend(
        lines,
        [label(", ".join(levels), 20) for levels in product(*(f.levels for f in traced))],
        title=label(", ".join(factor.name for factor in traced), 20),
        frameon=False,
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        handlelength=3,
    )
    words = f"Each point is a cell's {view.procedure.bars or view.procedure.estimator_title}"
    if not np.isnan(lows).all():
        words += f", with its own {percent(1 - view.question.alpha)} interval; overlap is no test"
    canvas.caption(ax, [f"{words}."], 0.65)
    return ax
