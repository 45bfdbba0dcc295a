"""Figures of what was concluded: intervals, the bootstrap cloud and the underlined ordering."""

import itertools
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from posthoc.arrays import Floats
from posthoc.errors import InputError, not_found
from posthoc.estimators.resampler import Resampler
from posthoc.presentation.canvas import BLUE, GREY, INK, RED, axes, caption, label
from posthoc.presentation.document import number, p_value
from posthoc.presentation.summary import group_decimals
from posthoc.resampling.draws import TILE, Bootstrap, stream_key

if TYPE_CHECKING:
    from posthoc.results.comparison import Comparison

MOST_ROWS = 1000
_ROWS_AT_ONCE, _CLOUD = 40, 1024


def forest(result: "Comparison", outcome: int, ax: Axes | None) -> Axes:
    """Each contrast with its interval. Of very many, those with the smallest p-values."""
    record, table = result._record, result.table
    rows = table[table["outcome"] == record.design.outcomes[outcome]]
    words = [f"Filled: adjusted p ≤ {record.options.alpha:g}."]
    if record.options.interval != "none":
        words.insert(0, f"{record.options.level} {record.options.interval} intervals.")
    if len(rows) > _ROWS_AT_ONCE:
        words.append(f"The {_ROWS_AT_ONCE} smallest p-values of {len(rows):,} are shown.")
        rows = rows.sort_values(["p_adj", "p_raw"], kind="stable").head(_ROWS_AT_ONCE).sort_index()
    parts = (text.replace(" - ", " − ").split(") x (") for text in rows["contrast"])
    names = [")\n× (".join(label(part, 36) for part in own) for own in parts]
    families = rows["family"].ne(rows["family"].shift()).cumsum().to_numpy()
    y = np.arange(len(rows)) + 0.5 * (families - 1)
    lines = max(name.count("\n") for name in names)
    ax = axes(ax, 6.8, 1.5 + (y[-1] + 1) * (0.24 + 0.16 * lines))
    estimate, low, high, p = rows[["estimate", "ci_low", "ci_high", "p_adj"]].to_numpy().T
    known = np.concatenate([estimate, low, high, [0.0]])
    known = known[np.isfinite(known)]
    pad = 0.07 * (np.ptp(known) or 1)
    left, right, found = known.min() - pad, known.max() + pad, p <= record.options.alpha
    if (found & (low <= 0) & (high >= 0)).any():
        words.append("The step-wise test can reject where an interval covers zero.")
    ax.axvline(0, color=GREY, linewidth=0.8, linestyle="--")
    ax.hlines(
        y,
        np.maximum(low, left),
        np.minimum(high, right),
        [BLUE if f else GREY for f in found],
        linewidth=1.6,
    )
    for edge, unbounded, arrow in ((left, np.isinf(low), "<"), (right, np.isinf(high), ">")):
        ax.plot(
            np.full(unbounded.sum(), edge),
            y[unbounded],
            arrow,
            color=GREY,
            markersize=5,
            clip_on=not unbounded.any(),
        )
    ax.plot(estimate[found], y[found], "o", color=BLUE)
    ax.plot(estimate[~found], y[~found], "o", color=INK, markerfacecolor="white")
    ax.set_yticks(y, names)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    for at, text in [(-0.9, "p adj"), *zip(y, map(p_value, p), strict=True)]:
        ax.text(
            1.03,
            at,
            text or "not tested",
            transform=ax.get_yaxis_transform(),
            va="center",
            fontsize=9,
        )
    name = record.design.outcomes[outcome]
    estimand = f"{name}: " * (name != "value") + record.estimand().removeprefix("the ")
    ax.set(xlim=(left, right), ylim=(y[-1] + 0.7, -1.3), xlabel=label(estimand, 55))
    caption(ax, " ".join(words), 0.6)
    return ax


def _bootstrap_pair(result: "Comparison", outcome: int, cells: list[int]) -> Floats:
    record, samples, out = result._record, result._record.samples(outcome), []
    for cell in cells:
        g, c = divmod(cell, record.design.shape[1])
        sample = samples[g][:, np.lexsort(samples[g])]
        draws = Bootstrap(
            stream_key(record.options.seed, g, "cloud"), sample.shape[1], sample.shape[1]
        )
        resampler = Resampler(record.options.estimator, sample[None, c : c + 1], draws)
        out.append(
            np.hstack(
                [
                    resampler.planes(draws.counts(range(b, b + TILE)), 1).ravel()
                    for b in range(0, _CLOUD, TILE)
                ]
            )
        )
    both = np.array(out)
    return both[:, np.isfinite(both).all(0)]


def cloud(result: "Comparison", outcome: int, ax: Axes | None, contrast: str | None = None) -> Axes:
    """Wilcox (2002), Figure 1: two groups' bootstrap estimates and their central region."""
    from scipy.spatial import ConvexHull, QhullError

    record, labels = result._record, result._record.design.labels
    pairs = {c.label: c.sides for c in record.contrasts if c.sides[0] in labels}
    if contrast is not None and contrast not in pairs:
        raise not_found("pair of groups called", contrast, pairs)
    sides = pairs[contrast] if contrast else next(iter(pairs.values()), labels[:2])
    cells = [labels.index(str(side)) for side in sides]
    if result._locations[0][outcome, cells].min() < 2:
        raise InputError("The cloud plot needs two or more values in each group.")
    both, centre = _bootstrap_pair(result, outcome, cells), result._locations[1][outcome, cells]
    offsets, level = both - centre[:, None], 1 - record.options.alpha
    depth = (offsets * (np.linalg.pinv(offsets @ offsets.T) @ offsets)).sum(0)
    central = both[:, depth <= np.quantile(depth, level)].T
    ax = axes(ax, 4.8, 5.6)
    ax.scatter(
        both[0], both[1], s=7, color=BLUE, alpha=0.35, linewidths=0, label="bootstrap estimates"
    )
    try:
        corners = central[ConvexHull(central - centre).vertices]
    except QhullError:  # The points lie on one line.
        corners = central[np.lexsort(central.T)[[0, -1]]]
    ax.add_patch(
        Polygon(
            corners,
            fill=False,
            edgecolor=INK,
            linewidth=1.3,
            label=f"central {record.options.level}",
        )
    )
    ax.plot(*centre, "D", color=RED, markeredgecolor="white", markersize=7, label="estimate")
    ends = np.array([both.min(), both.max()]) + np.array([-0.05, 0.05]) * (np.ptp(both) or 1)
    ax.plot(ends, ends, "--", color=GREY, label="equality")
    ax.set(
        xlim=ends,
        ylim=ends,
        xlabel=label(labels[cells[0]], 45),
        ylabel=label(labels[cells[1]], 45),
    )
    ax.legend(
        frameon=False,
        fontsize=8.5,
        ncols=2,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.13 - 0.05 * ax.get_xlabel().count("\n")),
    )
    caption(
        ax,
        f"Each group's {record.options.estimator.title}. The region is for this pair alone.",
    )
    return ax


def ordering(result: "Comparison", outcome: int, ax: Axes | None) -> Axes:
    """Johnsson (1986), display (42): ascending estimates, underlined where not told apart."""
    record, estimates = result._record, result._locations[1][outcome]
    labels, count = record.design.labels, len(estimates)
    order = estimates.argsort(kind="stable")
    letters = [result._letters[outcome * count + g] or "" for g in order]
    sets = (
        [i for i, own in enumerate(letters) if letter in own] for letter in set("".join(letters))
    )
    lines = sorted(members for members in sets if len(members) > 1)
    longest = max(map(len, labels))
    turned = count > 8
    above = 0.5 + 0.085 * min(longest, 24) if turned else 0.4 + 0.2 * -(-longest // 12)
    width = 1 + count * (0.3 + 0.2 * (longest // 24) if turned else 1.0)
    ax = axes(ax, max(3.8, width), above + 0.45 + 0.14 * max(len(lines), 1))
    for row, members in enumerate(lines):
        for _, run in itertools.groupby(enumerate(members), key=lambda pair: pair[1] - pair[0]):
            joined = [member for _, member in run]
            ax.plot(
                [joined[0] - 0.35, joined[-1] + 0.35],
                [row, row],
                color=INK,
                linewidth=2.2,
                solid_capstyle="butt",
            )
        ax.plot([members[0], members[-1]], [row, row], ":", color=GREY, linewidth=1, zorder=0)
    decimals = group_decimals(estimates)
    gap = "  " if turned else "\n"
    names = [
        label(labels[g], 24 if turned else 12) + f"{gap}({number(estimates[g], decimals)})"
        for g in order
    ]
    ax.set_xticks(range(count), names, rotation=90 * turned)
    ax.tick_params(length=0, labeltop=True, labelbottom=False, labelleft=False)
    ax.spines[:].set_visible(False)
    ax.set(xlim=(-0.6, count - 0.4), ylim=(max(len(lines), 1) - 0.5, -0.5))
    gaps = any(members[-1] - members[0] >= len(members) for members in lines)
    words = f"Ordered by the {record.options.estimator.title}. "
    words += "Groups on one line were not found to differ"
    caption(
        ax, f"{words} (adjusted p > {record.options.alpha:g}){'; dots skip a group' * gaps}.", 0.95
    )
    return ax
