"""The values beside their differences and the intervals of those."""

import numpy as np
from matplotlib.axes import Axes

from posthoc.model.views import View
from posthoc.plots.canvas import COLUMN, GREY, INK, PAGE, Canvas, log_axis
from posthoc.plots.points import Panel, arrangement, draw_groups, name_axis
from posthoc.plots.significance_marks import p_name
from posthoc.report.conclusions import goal
from posthoc.report.sections import shown_label

MOST_DIFFERENCES = 10


def estimation(view: View, canvas: Canvas) -> Axes:
    """Draw the values on the left, and each comparison's estimate on the right."""
    view.samples()  # Refuse before a figure is opened.
    lines = view.lines
    question = view.question
    layout = arrangement(view, canvas)

    # The two halves share the width by how many groups and contrasts they hold.
    count = len(view.cells) + len(lines)
    ax = canvas.axes(COLUMN if count <= 7 else PAGE, 66)
    right = canvas.split(ax, [len(view.cells) + 1, len(lines) + 0.5])
    share = (len(view.cells) + 1) / (count + 1.5)
    draw_groups(Panel(ax, True, layout), view, canvas, share * 0.9)

    estimate, low, high = np.array([(line.estimate, line.ci_low, line.ci_high) for line in lines]).T
    at = np.arange(len(lines))
    found = np.array([line.reject for line in lines])
    right.axhline(question.null, color=GREY, linewidth=0.7, linestyle="--")
    is_unbounded = np.isinf([low, high]).any()
    low, high = np.where(np.isfinite([low, high]), [low, high], estimate)
    right.vlines(at, low, high, INK, linewidth=1.1)
    right.plot(at[found], estimate[found], "o", color=INK)
    right.plot(at[~found], estimate[~found], "o", color=INK, markerfacecolor="white")
    if question.scale == "ratio":
        log_axis(right.yaxis)

    names = [shown_label(line).replace(" - ", " − ") for line in lines]
    name_axis(right, names, (canvas.letters(ax) * (1 - share) - 9) / len(lines))
    right.set(xlim=(-0.6, len(lines) - 0.4), ylabel=question.scale)

    interval = ""
    if question.interval != "none":
        interval = f", with its {question.level} {question.interval} interval"
    unbounded = " An unbounded side has no line." if is_unbounded else ""
    canvas.key(
        [
            f"On the right is {view.procedure.estimand}{interval}.{unbounded}",
            f"A filled symbol means that {goal(question)} is established ({p_name(view)} ≤ "
            f"{question.alpha:g}).",
        ]
    )
    return ax
