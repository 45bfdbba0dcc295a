"""The shift function: a contrast across the quantiles."""

import numpy as np
from matplotlib.axes import Axes

from posthoc.model.views import View
from posthoc.plots.canvas import BLUE, COLUMN, GREY, INK, Canvas, label, log_axis
from posthoc.plots.significance_marks import p_name

_MOST_PAIRS = 15


def shift(views: list[View], canvas: Canvas) -> Axes:
    """Draw each contrast across the quantiles, with its intervals."""
    panels: dict[str, list[tuple[float, ...]]] = {}
    for view in views:
        for line in view.lines:
            contrast = line.row.label.replace(" - ", " − ")
            title = ": ".join(filter(None, [view.part.heading, contrast]))
            point = view.part.quantile or 0.5, line.estimate, line.ci_low, line.ci_high, line.reject
            panels.setdefault(title, []).append(point)

    question = views[0].question
    titles = [*panels][:_MOST_PAIRS]
    words = [f"A filled symbol means {p_name(views[0])} ≤ {question.alpha:g}."]
    if question.interval != "none":
        words.insert(0, f"Lines are {question.level} {question.interval} intervals.")
    if len(panels) > len(titles):
        words.append(f"The first {len(titles)} of {len(panels)} contrasts are shown.")

    canvas.divide(titles)
    for title in titles:
        q, estimate, low, high, reject = np.array(panels[title], float).T
        ax = canvas.axes(*((60, 52) if len(titles) > 1 else (COLUMN, 62)))
        ax.axhline(question.null, color=GREY, linewidth=0.8, linestyle="--")
        ax.plot(q, estimate, color=INK, linewidth=1)
        finite = np.where(np.isfinite([low, high]), [low, high], estimate)
        ax.vlines(q, finite[0], finite[1], [BLUE if r else GREY for r in reject], linewidth=1.6)
        ax.plot(q[reject > 0], estimate[reject > 0], "o", color=BLUE)
        ax.plot(q[reject == 0], estimate[reject == 0], "o", color=INK, markerfacecolor="white")
        name = question.scale if len(titles) > 1 else title
        ax.set(xlim=(0, 1), xlabel="quantile", ylabel=label(f"{views[0].outcome}: {name}", 28))
        if question.scale == "ratio":
            log_axis(ax.yaxis)
        canvas.key(words)
    return canvas.used[0]
