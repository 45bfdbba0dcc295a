"""The figure of each contrast with its interval."""

import numpy as np
from matplotlib.axes import Axes

from posthoc.model.views import ComparisonRow, View
from posthoc.plots.canvas import BLUE, COLUMN, GREY, INK, LETTER, PAGE, Canvas, label, log_axis
from posthoc.plots.marking import p_name
from posthoc.report.digits import p_value
from posthoc.report.sections import shown_label

MOST_ROWS = 1000
_ROWS_AT_ONCE = 40


def _name(line: ComparisonRow, width: float) -> str:
    row, several = line.row, len(line.view.part.factors) > 1
    text = (shown_label(line) if row.where else row.label).replace(" - ", " − ")
    if row.factor:
        text = f"{row.factor}: {text}"
    elif several and ") x (" in text:
        text = f"{row.family.replace(':', ' × ')}: {text}"
    return ")\n× (".join(label(part, width) for part in text.split(") x ("))


def forest(view: View, canvas: Canvas) -> Axes:
    """Each contrast with its interval. Of very many, those with the smallest p-values."""
    question, lines = view.question, view.lines
    words = [f"A filled symbol means {p_name(view)} ≤ {question.alpha:g}."]
    if question.interval != "none":
        words.insert(0, f"Lines are {question.level} {question.interval} intervals.")
    if len(lines) > _ROWS_AT_ONCE:
        words.append(f"The {_ROWS_AT_ONCE} smallest p-values of {len(lines):,} are shown.")
        order = np.lexsort(([n.p_raw for n in lines], [n.p_adj for n in lines]))
        lines = [lines[i] for i in np.sort(order[:_ROWS_AT_ONCE])]
    width = COLUMN if max(len(line.row.label) for line in lines) < 28 else 136
    letters = min(canvas.look.width or width, COLUMN if canvas.several else PAGE) / LETTER
    names, families = (
        [_name(line, 0.42 * letters) for line in lines],
        [line.row.family for line in lines],
    )
    y = np.arange(len(lines)) + 0.5 * np.array(
        [[*dict.fromkeys(families)].index(f) for f in families]
    )
    breaks = max(name.count("\n") for name in names)
    ax = canvas.axes(width + 1 * canvas.several, 24 + (y[-1] + 1) * (4.4 + 2.9 * breaks))
    estimate, low, high, p = np.array([(n.estimate, n.ci_low, n.ci_high, n.p_adj) for n in lines]).T
    ratio, found = question.scale == "ratio", p <= question.alpha
    marks = [question.null, *(question.bounds if question.margin is not None else ())]
    known = np.concatenate([estimate, low, high, marks])
    known = np.log(known) if ratio else known
    known = known[np.isfinite(known)]
    ends = np.array([known.min(), known.max()]) + np.array([-0.07, 0.07]) * (np.ptp(known) or 1)
    left, right = np.exp(ends) if ratio else ends
    if question.margin is not None:
        start = left if question.side < 0 else question.bounds[0]
        ax.axvspan(
            start, right if question.side > 0 else question.bounds[1], color="#e6f0f7", zorder=0
        )
        words.append("The shaded band lies within the margin.")
    elif (found & (low <= question.null) & (high >= question.null)).any():
        words.append("The step-wise test can reject where an interval crosses the dashed line.")
    ax.axvline(question.null, color=GREY, linewidth=0.8, linestyle="--")
    colours = [BLUE if rejected else GREY for rejected in found]
    ax.hlines(y, np.maximum(low, left), np.minimum(high, right), colours, linewidth=1.2)
    for edge, beyond, arrow in ((left, low < left, "<"), (right, high > right, ">")):
        at = np.full(beyond.sum(), edge)
        ax.plot(at, y[beyond], arrow, color=GREY, markersize=5, clip_on=not beyond.any())
    ax.plot(estimate[found], y[found], "o", color=BLUE)
    ax.plot(estimate[~found], y[~found], "o", color=INK, markerfacecolor="white")
    ax.set_yticks(y, names)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    heading = "p adj" if view.procedure.adjustment else "p"
    for row, text in [(-0.9, heading), *zip(y, map(p_value, p), strict=True)]:
        beside = ax.get_yaxis_transform()
        ax.text(
            1.03,
            row,
            text or "not tested",
            transform=beside,
            va="center",
        )
    outcome = "" if view.quantity == "value" else f"{view.quantity}: "
    estimand = label(outcome + view.procedure.estimand_name, 0.6 * letters)
    ax.set(xlim=(left, right), ylim=(y[-1] + 0.7, -1.3), xlabel=estimand)
    if ratio:
        log_axis(ax.xaxis)
    canvas.key(words)
    return ax
