"""The figure of each contrast with its interval."""

import numpy as np
from matplotlib.axes import Axes

from posthoc.design.design import PLACEHOLDERS
from posthoc.model.views import ComparisonRow, View
from posthoc.plots.canvas import BLUE, COLUMN, GREY, INK, LETTER, PAGE, Canvas, label, log_axis
from posthoc.plots.significance_marks import p_name
from posthoc.report.digits import p_value
from posthoc.report.level_names import family_title
from posthoc.report.procedure_words import estimand_name
from posthoc.report.sections import shown_label

MOST_ROWS = 1000
_ROWS_AT_ONCE = 40


def _name(line: ComparisonRow, width: float) -> str:
    """Return a contrast's name for the axis. The two parts of an interaction get a line each."""
    row = line.row
    several = len(line.view.part.factors) > 1
    text = (shown_label(line) if row.where else row.label).replace(" - ", " − ")
    if row.factor and row.factor not in PLACEHOLDERS:
        text = f"{row.factor}: {text}"
    elif several and ") x (" in text:
        text = f"{family_title(row.family, line.view.part.factors)}: {text}"
    return ")\n× (".join(label(part, width) for part in text.split(") x ("))


def forest(view: View, canvas: Canvas) -> Axes:
    """Draw each contrast with its interval. Of very many, draw the smallest p-values."""
    question = view.question
    lines = view.lines
    words = [f"A filled symbol means {p_name(view)} ≤ {question.alpha:g}."]
    if question.interval != "none":
        words.insert(0, f"Lines are {question.level} {question.interval} intervals.")
    if len(lines) > _ROWS_AT_ONCE:
        words.append(f"The {_ROWS_AT_ONCE} smallest p-values of {len(lines):,} are shown.")
        order = np.lexsort(([line.p_raw for line in lines], [line.p_adj for line in lines]))
        lines = [lines[i] for i in np.sort(order[:_ROWS_AT_ONCE])]

    # Sizes are in millimetres. Long names widen the figure, and wrapped ones space the rows.
    width = COLUMN if max(len(line.row.label) for line in lines) < 28 else 136
    letters = min(canvas.look.width or width, COLUMN if canvas.several else PAGE) / LETTER
    names = [_name(line, 0.42 * letters) for line in lines]
    families = [*dict.fromkeys(line.row.family for line in lines)]
    # Half a row parts one family from the next.
    y = np.array([row + 0.5 * families.index(line.row.family) for row, line in enumerate(lines)])
    breaks = max(name.count("\n") for name in names)
    ax = canvas.axes(width + 1 * canvas.several, 24 + (y[-1] + 1) * (4.4 + 2.9 * breaks))

    estimate, low, high, p = np.array(
        [(line.estimate, line.ci_low, line.ci_high, line.p_adj) for line in lines]
    ).T
    ratio = question.scale == "ratio"
    found = p <= question.alpha

    # The axis spans every finite limit, the null and any margin.
    marks = [question.null, *(question.bounds if question.margin is not None else ())]
    known = np.concatenate([estimate, low, high, marks])
    known = np.log(known) if ratio else known
    known = known[np.isfinite(known)]
    ends = np.array([known.min(), known.max()]) + np.array([-0.07, 0.07]) * (np.ptp(known) or 1)
    left, right = np.exp(ends) if ratio else ends
    if question.margin is not None:
        start = left if question.side < 0 else question.bounds[0]
        end = right if question.side > 0 else question.bounds[1]
        ax.axvspan(start, end, color="#e6f0f7", zorder=0)
        words.append("The shaded band lies within the margin.")
    elif (found & (low <= question.null) & (high >= question.null)).any():
        words.append("The step-wise test can reject where an interval crosses the dashed line.")
    ax.axvline(question.null, color=GREY, linewidth=0.8, linestyle="--")

    # An interval without an end gets an arrow.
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

    # The p-values stand in a column on the right.
    heading = "p adj" if view.procedure.adjustment else "p"
    for row, text in [(-0.9, heading), *zip(y, map(p_value, p), strict=True)]:
        beside = ax.get_yaxis_transform()
        ax.text(1.03, row, text or "not tested", transform=beside, va="center")

    outcome = "" if view.quantity == "value" else f"{view.quantity}: "
    estimand = label(outcome + estimand_name(view.procedure), 0.6 * letters)
    ax.set(xlim=(left, right), ylim=(y[-1] + 0.7, -1.3), xlabel=estimand)
    if ratio:
        log_axis(ax.xaxis)
    canvas.key(words)
    return ax
