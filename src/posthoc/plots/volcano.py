"""Very many outcomes' estimates against their p-values."""

import numpy as np
from matplotlib.axes import Axes

from posthoc.model.analyses import ComparisonModel
from posthoc.model.views import strongest, views_of
from posthoc.plots.canvas import COLUMN, GREY, RED, Canvas, label, log_axis
from posthoc.plots.marking import p_name

_NAMED, _MOST_VECTOR_POINTS = 8, 2000


def volcano(model: ComparisonModel, canvas: Canvas) -> Axes:
    """Every comparison's estimate against its own p-value, with the strongest named."""
    table, question = model.comparisons, model.question
    x, y = table["estimate"], -np.log10(table["p_raw"].clip(1e-300))
    ax, found = canvas.axes(COLUMN, 76), table["p_adj"] <= question.alpha
    many = len(x) > _MOST_VECTOR_POINTS  # As one image, they keep a report small.
    ax.scatter(x[~found], y[~found], s=4, color=GREY, alpha=0.4, linewidths=0, rasterized=many)
    ax.scatter(x[found], y[found], s=8, color=RED, marker="D", linewidths=0, rasterized=many)
    ax.axvline(question.null, color=GREY, linewidth=0.8, linestyle="--")
    rows = model.parts[0].rows
    estimand = f"{rows[0].label.replace(' - ', ' − ')}: " if len(rows) == 1 else ""
    estimand += model.parts[0].procedures[0].estimand_name
    ax.set(
        xlabel=label(estimand, canvas.letters(ax) * 0.75), ylabel="−log10 of the unadjusted p-value"
    )
    if question.scale == "ratio":
        log_axis(ax.xaxis)
    ax.margins(x=0.25, y=0.08)
    height, placed = (
        np.ptp(y[~np.isnan(y)]) if (~np.isnan(y)).any() else 1,
        list[tuple[bool, float]](),
    )
    for line in strongest(model, _NAMED):
        right, at = line.estimate >= question.null, -np.log10(max(line.p_raw, 1e-300))
        if line.reject and all(
            side != right or abs(at - taken) > 0.05 * height for side, taken in placed
        ):
            placed.append((right, at))
            text, offset = label(line.view.name, 16), (3 if right else -3, 0)
            side = {"ha": "left" if right else "right", "va": "center", "fontsize": "small"}
            ax.annotate(text, (line.estimate, at), offset, textcoords="offset points", **side)  # type: ignore[arg-type]
    words = (
        f"Each point is a comparison. Diamonds have {p_name(views_of(model, 0)[0])} ≤ "
        f"{question.alpha:g}, in {found.sum():,} of {len(x):,} comparisons."
    )
    canvas.key([words])
    return ax
