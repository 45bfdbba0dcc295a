"""Figures of the groups' estimates and of the model that was fitted to them."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes

from posthoc.account.overlays import fitted_density, residuals
from posthoc.account.views import View
from posthoc.account.words import percent
from posthoc.presentation.canvas import BLUE, INK, LINES, RED, Canvas, label, log_axis, style
from posthoc.presentation.points import MOST_POINTS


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


def fit(view: View, canvas: Canvas) -> Axes:
    """The fitted skew-t density over the residuals, with a normal one for comparison."""
    model = view.fit
    assert model is not None
    errors = residuals(view, model)
    ax, span, rug = canvas.axes(5.6, 3.7), np.ptp(errors), errors[:MOST_POINTS]
    bins = int(np.clip(2 * np.sqrt(len(errors)), 6, 60))
    ax.hist(errors, bins, density=True, color="#d9d9d9", edgecolor="white", label="residuals")
    ax.plot(rug, np.zeros(len(rug)), "|", color=INK, markersize=12)
    x, sd = np.linspace(errors.min() - span / 6, errors.max() + span / 6, 600), errors.std()
    ax.plot(x, fitted_density(model, x), color=BLUE, linewidth=2, label="skew t")
    normal = np.exp(-(((x - errors.mean()) / sd) ** 2) / 2) / (sd * (2 * np.pi) ** 0.5)
    ax.plot(x, normal, "--", color=RED, label="normal")
    scaled = "" if model.scale else ", over its scale"
    name = f"log {view.outcome}" if view.question.scale == "ratio" else view.outcome
    ax.set(xlabel=label(f"{name} less its group's location{scaled}", 60), ylabel="density")
    ax.legend(frameon=False)
    words = f"Skew t with shape {model.shape:.3g} and {model.df:.3g} degrees of freedom."
    canvas.caption(ax, [words])
    return ax
