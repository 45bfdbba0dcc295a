"""The values against a covariate, with the lines of the model."""

import numpy as np
from matplotlib.axes import Axes

from posthoc.model.views import View
from posthoc.plots.canvas import COLUMN, GREY, Canvas, label, log_axis
from posthoc.plots.points import MOST_POINTS
from posthoc.plots.significance_marks import list_above
from posthoc.report.sections import letters_caption


def covariate(view: View, canvas: Canvas) -> Axes:
    """Draw the values against the first covariate, with each group's fitted line."""
    first, *others = view.part.covariates
    values = view.part.values
    assert values is not None
    ax = canvas.axes(COLUMN, 62)
    ratio = view.question.scale == "ratio"
    title = ", ".join(factor.name for factor in view.part.factors if factor.is_named)
    mean = first.mean[view.index]
    slope = first.slope[view.index]

    for cell, x, group in zip(view.cells, first.values, values, strict=True):
        y = group[view.index, 0]
        x = x[~np.isnan(y)]
        y = y[~np.isnan(y)]
        step = max(1, cell.n // MOST_POINTS)
        if not len(x):
            continue
        name = cell.label
        if cell.letters and not canvas.several:
            name += f" ({cell.letters})"
        look = canvas.style(name, title, joined=True)
        dashes = look.pop("linestyle")
        ax.scatter(
            x[::step], y[::step], s=10 if cell.n <= 100 else 3, alpha=0.6, linewidths=0, **look
        )

        # The line passes through the adjusted mean, and reaches the covariate's mean.
        ends = np.linspace(min(x.min(), mean), max(x.max(), mean), 20)
        change = slope * (ends - mean)
        line = cell.bar * np.exp(change) if ratio else cell.bar + change
        ax.plot(ends, line, color=look["color"], linestyle=dashes, linewidth=1.2)

    ax.axvline(mean, color=GREY, linewidth=0.8, linestyle=":")
    ax.set(xlabel=label(first.name, 36), ylabel=label(view.quantity, 30))
    if ratio:
        log_axis(ax.yaxis)

    which_slope = f"of {slope:.3g} on the log scale" if ratio else f"of {slope:.3g}"
    if canvas.several:
        which_slope = "in each panel"
    words = [
        f"Points are the single values, and lines are the model, with one slope {which_slope}.",
        "The groups are compared at the covariate's mean (dotted).",
    ]
    if others:
        words.append("The other covariates are held at their means.")
    if view.cells[0].letters and not canvas.several:
        words.append(f"{letters_caption(view)}.")
    canvas.key(words)
    if canvas.several or not view.cells[0].letters:
        list_above(ax, canvas, view.lines, "p")
    return ax
