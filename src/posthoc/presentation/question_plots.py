"""Figures for particular questions: covariates, quantiles, and very many outcomes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from posthoc.account.accounts import ComparisonAccount
from posthoc.account.views import View, strongest
from posthoc.presentation.canvas import BLUE, GREY, INK, LINES, RED, Canvas, label, log_axis, style
from posthoc.presentation.points import MOST_POINTS

_MOST_PAIRS, _NAMED, _MOST_VECTOR_POINTS = 15, 8, 2000


def covariate(view: View, canvas: Canvas) -> Axes:
    """The values against the first covariate, with each group's fitted line."""
    (first, *others), values = view.part.covariates, view.part.values
    assert values is not None
    ax, ratio, handles = canvas.axes(6.4, 4.2), view.question.scale == "ratio", {}
    mean, slope = first.mean[view.index], first.slope[view.index]
    for i, (cell, x, group) in enumerate(zip(view.cells, first.values, values, strict=True)):
        y = group[view.index, 0]
        x, y, step = x[y == y], y[y == y], max(1, cell.n // MOST_POINTS)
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


def shift(views: list[View], canvas: Canvas) -> Axes:
    """The shift function: each contrast across the quantiles, with its intervals."""
    panels: dict[str, list[tuple[float, ...]]] = {}
    for view in views:
        for n in view.lines:
            title = ": ".join(filter(None, [view.part.heading, n.row.label.replace(" - ", " − ")]))
            point = view.part.quantile or 0.5, n.estimate, n.ci_low, n.ci_high, n.reject
            panels.setdefault(title, []).append(point)
    question, titles = views[0].question, [*panels][:_MOST_PAIRS]
    words = [f"Filled: adjusted p ≤ {question.alpha:g}."]
    if question.interval != "none":
        words.insert(0, f"{question.level} {question.interval} intervals.")
    if len(panels) > len(titles):
        words.append(f"The first {len(titles)} of {len(panels)} contrasts are shown.")
    canvas.divide(titles)
    for title in titles:
        q, estimate, low, high, reject = np.array(panels[title], float).T
        ax = canvas.axes(*((3.6, 3.0) if len(titles) > 1 else (5.2, 3.8)))
        ax.axhline(question.null, color=GREY, linewidth=0.8, linestyle="--")
        ax.plot(q, estimate, color=INK, linewidth=1)
        finite = np.where(np.isfinite([low, high]), [low, high], estimate)
        ax.vlines(q, finite[0], finite[1], [BLUE if r else GREY for r in reject], linewidth=1.6)
        ax.plot(q[reject > 0], estimate[reject > 0], "o", color=BLUE)
        ax.plot(q[reject == 0], estimate[reject == 0], "o", color=INK, markerfacecolor="white")
        name = question.scale if len(titles) > 1 else title
        ax.set(xlim=(0, 1), xlabel="quantile", ylabel=label(f"{views[0].outcome}: {name}", 35))
        if question.scale == "ratio":
            log_axis(ax.yaxis)
        canvas.caption(ax, words)
    return canvas.used[0]


def volcano(account: ComparisonAccount, canvas: Canvas) -> Axes:
    """Every comparison's estimate against its own p-value, with the strongest named."""
    table, question = account.comparisons, account.question
    x, y = table["estimate"], -np.log10(table["p_raw"].clip(1e-300))
    ax, found = canvas.axes(6.4, 4.8), table["p_adj"] <= question.alpha
    many = len(x) > _MOST_VECTOR_POINTS  # As one image, they keep a report small.
    ax.scatter(x[~found], y[~found], s=7, color=GREY, alpha=0.4, linewidths=0, rasterized=many)
    ax.scatter(x[found], y[found], s=18, color=RED, marker="D", linewidths=0, rasterized=many)
    ax.axvline(question.null, color=GREY, linewidth=0.8, linestyle="--")
    rows = account.parts[0].rows
    estimand = f"{rows[0].label.replace(' - ', ' − ')}: " if len(rows) == 1 else ""
    estimand += account.parts[0].procedures[0].estimand.removeprefix("the ")
    ax.set(xlabel=label(estimand, 70), ylabel="−log10 of the unadjusted p-value")
    if question.scale == "ratio":
        log_axis(ax.xaxis)
    ax.margins(x=0.15, y=0.08)
    height, placed = np.ptp(y[y == y]) if (y == y).any() else 1, list[tuple[bool, float]]()
    for line in strongest(account, _NAMED):
        right, at = line.estimate >= question.null, -np.log10(max(line.p_raw, 1e-300))
        if line.reject and all(
            side != right or abs(at - own) > 0.035 * height for side, own in placed
        ):
            placed.append((right, at))
            text, offset = label(line.view.name, 30), (5 if right else -5, 0)
            side = {"ha": "left" if right else "right", "va": "center", "fontsize": 8}
            ax.annotate(text, (line.estimate, at), offset, textcoords="offset points", **side)  # type: ignore[arg-type]
    words = (
        f"Diamonds: adjusted p ≤ {question.alpha:g}, in {found.sum():,} of {len(x):,} comparisons."
    )
    canvas.caption(ax, [words])
    return ax
