"""Very many outcomes' estimates against their p-values."""

import numpy as np
from matplotlib.axes import Axes

from posthoc.arrays import Floats
from posthoc.model.analyses import ComparisonModel
from posthoc.model.views import strongest, views_of
from posthoc.plots.canvas import COLUMN, GREY, RED, Canvas, label, log_axis
from posthoc.plots.significance_marks import p_name
from posthoc.report.procedure_words import estimand_name

_NAMED = 8
_MOST_VECTOR_POINTS = 2000


def _name_the_strongest(ax: Axes, model: ComparisonModel, y: Floats) -> None:
    """Write the names of the strongest findings, unless one would lie on top of another."""
    y = y[~np.isnan(y)]
    least_gap = 0.05 * np.ptp(y) if len(y) else 0
    taken: dict[bool, list[float]] = {True: [], False: []}  # The heights in use on each side.
    for line in strongest(model, _NAMED):
        on_the_right = line.estimate >= model.question.null
        height = -np.log10(max(line.p_raw, 1e-300))
        overlaps = any(abs(height - other) <= least_gap for other in taken[on_the_right])
        if overlaps or not line.reject:
            continue
        taken[on_the_right].append(height)
        ax.annotate(
            label(line.view.name, 16),
            (line.estimate, height),
            (3 if on_the_right else -3, 0),
            textcoords="offset points",
            ha="left" if on_the_right else "right",
            va="center",
            fontsize="small",
        )


def _what_is_estimated(model: ComparisonModel) -> str:
    """Return the name of the estimates. Where the outcomes' methods differ, it must fit all."""
    names = {estimand_name(procedure) for part in model.parts for procedure in part.procedures}
    if len(names) == 1:
        return names.pop()
    return "estimated ratio" if model.question.scale == "ratio" else "estimated difference"


def volcano(model: ComparisonModel, canvas: Canvas) -> Axes:
    """Draw every comparison's estimate against its own p-value, with the strongest named."""
    table = model.comparisons
    question = model.question
    x = table["estimate"]
    y = -np.log10(table["p_raw"].clip(1e-300))
    ax = canvas.axes(COLUMN, 76)
    found = table["p_adj"] <= question.alpha
    many = len(x) > _MOST_VECTOR_POINTS  # As one image, they keep a report small.
    ax.scatter(x[~found], y[~found], s=4, color=GREY, alpha=0.4, linewidths=0, rasterized=many)
    ax.scatter(x[found], y[found], s=8, color=RED, marker="D", linewidths=0, rasterized=many)
    ax.axvline(question.null, color=GREY, linewidth=0.8, linestyle="--")

    rows = model.parts[0].rows
    estimand = f"{rows[0].label.replace(' - ', ' − ')}: " if len(rows) == 1 else ""
    estimand += _what_is_estimated(model)
    ax.set(
        xlabel=label(estimand, canvas.letters(ax) * 0.75), ylabel="−log10 of the unadjusted p-value"
    )
    if question.scale == "ratio":
        log_axis(ax.xaxis)
    ax.margins(x=0.25, y=0.08)
    _name_the_strongest(ax, model, y)

    words = (
        f"Each point is a comparison. Diamonds have {p_name(views_of(model, 0)[0])} ≤ "
        f"{question.alpha:g}, in {found.sum():,} of {len(x):,} comparisons."
    )
    canvas.key([words])
    return ax
