"""Figures of the data themselves, with the estimates that were tested."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from posthoc.arrays import Floats
from posthoc.distributions.likelihood import log_densities
from posthoc.estimators.m_estimators import MOM
from posthoc.presentation.canvas import BLUE, GREY, INK, LINES, RED, axes, caption, label, style
from posthoc.presentation.document import p_value

if TYPE_CHECKING:
    from posthoc.results.comparison import Comparison

_MOST_POINTS, _MOST_LINES, _MOST_BRACKETS = 2000, 200, 8


def _jitter(count: int) -> Floats:
    """Evenly scattered offsets between −1 and 1, the same every time."""
    return np.asarray(2 * ((np.arange(count) * 0.6180339887 + 0.5) % 1) - 1)


def _brackets(ax: Axes, result: "Comparison", outcome: int, upright: bool) -> str:
    """Join the groups that differ, with the adjusted p-value. Return the caption's sentence."""
    record, labels = result._record, result._record.design.labels
    found = [
        (*sorted(map(labels.index, c.sides)), p)
        for c, p in zip(record.contrasts, result._joined("p_adj")[outcome], strict=True)
        if c.sides[0] in labels and p <= record.options.alpha
    ]
    if len(found) > _MOST_BRACKETS:
        return "The forest plot shows the differences."
    low, high = ax.get_ylim() if upright else ax.get_xlim()
    step = 0.08 * (high - low)
    for level, (i, j, p) in enumerate(sorted(found, key=lambda f: f[1] - f[0])):
        at = high + step * (level + 0.3)
        path = [i, i, j, j], [at - step / 5, at, at, at - step / 5]
        ax.plot(*path[:: 1 if upright else -1], color=INK, linewidth=0.8)
        text = f"p = {p_value(p)}".replace("= <", "< ")
        place = (
            {"ha": "center", "va": "bottom"}
            if upright
            else {"ha": "left", "va": "center", "rotation": 270}
        )
        ax.annotate(
            text,
            ((i + j) / 2, at) if upright else (at, (i + j) / 2),
            fontsize=8,
            xytext=(1, 1),
            textcoords="offset points",
            **place,
        )
    (ax.set_ylim if upright else ax.set_xlim)(low, high + step * len(found))
    return "Brackets: differences, with adjusted p-values." if found else ""


def points(result: "Comparison", outcome: int, ax: Axes | None) -> Axes:
    """Every value, the estimates, and letters or brackets."""
    record, estimator = result._record, result._record.options.estimator
    labels, cells = record.design.labels, record.design.shape[1]
    count, longest = len(labels), max(map(len, labels))
    upright = (
        count <= 8
        and max(len(word) for text in labels for word in text.split()) <= 12
        and longest <= 30
    )
    size = (
        (max(3.6, 1.3 + 0.95 * count), 4.0)
        if upright
        else (6.8, 1.4 + count * (0.27 + 0.16 * ((longest - 1) // 28)))
    )
    ax, turn = axes(ax, *size), 1 if upright else -1
    marked = thinned = False
    for g, everyone in enumerate(record.samples(outcome)):
        aside = np.zeros(everyone.shape, bool)
        for own, x in zip(aside, everyone, strict=True):
            if isinstance(estimator, MOM) and (x == x).any():
                own[x == x] = estimator.outliers(x[x == x])
        shown = np.unique(
            np.linspace(0, everyone.shape[1] - 1, min(everyone.shape[1], _MOST_POINTS)).astype(int)
        )
        shown = np.lexsort(everyone[::-1])[shown]
        values, aside = everyone[:, shown], aside[:, shown]
        at = g * cells + np.arange(cells)[:, None] + 0.17 * _jitter(len(shown))
        if cells > 1 and len(shown) <= _MOST_LINES:
            ax.plot(*(at, values)[::turn], color=GREY, linewidth=0.5, alpha=0.4, zorder=1)
        x, y = (at, values)[::turn]
        area = 18 if len(shown) <= 100 else 5
        ax.scatter(x[~aside], y[~aside], s=area, color=BLUE, alpha=0.6, linewidths=0, zorder=2)
        ax.scatter(x[aside], y[aside], s=30, color=RED, marker="x", linewidths=1.3, zorder=3)
        marked, thinned = marked or bool(aside.any()), thinned or len(shown) < everyone.shape[1]
    ends = np.arange(count) + np.array([[-0.3], [0.3]])
    ax.plot(
        *(ends, np.tile(result._locations[1][outcome], (2, 1)))[::turn],
        color=INK,
        linewidth=2.2,
        zorder=4,
    )
    names, measured = (ax.xaxis, ax.yaxis)[::turn]
    names.set_ticks(range(count), [label(text, 12 if upright else 28) for text in labels])
    names.set_label_text(label(", ".join(factor.name for factor in record.design.factors), 50))
    measured.set_label_text(label(record.design.outcomes[outcome], 45))
    ax.set(**({"xlim": (-0.6, count - 0.4)} if upright else {"ylim": (count - 0.4, -0.6)}))

    words = [f"Bars: {estimator.title}."] + ["Lines join a subject's values."] * (cells > 1)
    words += ["Crosses: set aside by their group's MOM."] * marked + [
        f"{_MOST_POINTS:,} values a group are shown."
    ] * thinned
    letters = result._letters[outcome * count : (outcome + 1) * count]
    if letters[0] is None or count == 2:
        words.append(_brackets(ax, result, outcome, upright))
    else:
        words.append(
            "Groups that share a letter were not found to differ "
            f"(adjusted p > {record.options.alpha:g})."
        )
        if upright:
            low, high = ax.get_ylim()
            ax.set_ylim(low, high + 0.07 * (high - low))
        for position, text in enumerate(letters):
            if upright:
                ax.text(
                    position,
                    0.98,
                    text or "",
                    transform=ax.get_xaxis_transform(),
                    ha="center",
                    va="top",
                    weight="bold",
                )
            else:
                ax.text(
                    1.01,
                    position,
                    text or "",
                    transform=ax.get_yaxis_transform(),
                    va="center",
                    weight="bold",
                )
    caption(ax, " ".join(words), 0.8 if upright else 0.65)
    return ax


def interaction(result: "Comparison", outcome: int, ax: Axes | None) -> Axes:
    """The cells' estimates, with a line for each level of the factor that has fewer."""
    record = result._record
    traced, along = record.design.factors
    estimates = result._locations[1][outcome].reshape(len(traced.levels), -1)
    if len(traced.levels) > len(along.levels):
        traced, along, estimates = along, traced, estimates.T
    ax, count = axes(ax, min(12, 3.9 + 0.6 * len(along.levels)), 3.8), len(along.levels)
    lines = [
        ax.plot(range(count), row, linestyle=LINES[i % len(LINES)], **style(i))[0]
        for i, row in enumerate(estimates)
    ]
    crowded = count > 8
    ax.set_xticks(
        range(count),
        [label(level, 24 if crowded else 12) for level in along.levels],
        rotation=90 * crowded,
    )
    ax.set(
        xlim=(-0.35, count - 0.65),
        xlabel=label(along.name, 50),
        ylabel=label(record.design.outcomes[outcome], 45),
    )
    names = [label(level, 20) for level in traced.levels]
    ax.legend(
        lines,
        names,
        title=label(traced.name, 20),
        frameon=False,
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        handlelength=3,
    )
    caption(ax, f"Each point is a cell's {record.options.estimator.title}.")
    return ax


def fit(result: "Comparison", outcome: int, ax: Axes | None) -> Axes:
    """The fitted skew-t density over the residuals, with a normal one for comparison."""
    model, record = result.fits[outcome], result._record
    assert model is not None
    samples = dict(zip(record.design.labels, record.samples(outcome), strict=True))
    fitted = zip(model.groups, model.locations, model.scales, strict=True)
    unit = model.scale or 1.0
    residuals = np.concatenate([(samples[g][0] - at) / scale * unit for g, at, scale in fitted])
    ax, span = axes(ax, 5.6, 3.7), np.ptp(residuals)
    bins = int(np.clip(2 * np.sqrt(len(residuals)), 6, 60))
    ax.hist(residuals, bins, density=True, color="#d9d9d9", edgecolor="white", label="residuals")
    ax.plot(
        residuals[:_MOST_POINTS],
        np.zeros(len(residuals[:_MOST_POINTS])),
        "|",
        color=INK,
        markersize=12,
    )
    x = np.linspace(residuals.min() - span / 6, residuals.max() + span / 6, 600)
    density = np.empty_like(x)
    log_densities(x / unit, np.full_like(x, model.shape), np.full_like(x, model.df), density)
    ax.plot(x, np.exp(density) / unit, color=BLUE, linewidth=2, label="skew t")
    sd = residuals.std()
    ax.plot(
        x,
        np.exp(-(((x - residuals.mean()) / sd) ** 2) / 2) / (sd * (2 * np.pi) ** 0.5),
        "--",
        color=RED,
        label="normal",
    )
    scaled = "" if model.scale else ", over its scale"
    ax.set(
        xlabel=label(f"{record.design.outcomes[outcome]} less its group's location{scaled}", 60),
        ylabel="density",
    )
    ax.legend(frameon=False)
    caption(ax, f"Skew t with shape {model.shape:.3g} and {model.df:.3g} degrees of freedom.")
    return ax
