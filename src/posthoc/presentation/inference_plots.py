"""The papers' own figures: the bootstrap cloud and the underlined ordering."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from posthoc.account.overlays import bootstrap_cloud
from posthoc.account.views import View
from posthoc.account.words import percent
from posthoc.errors import InputError, not_found
from posthoc.presentation.canvas import BLUE, GREY, INK, RED, Canvas, label
from posthoc.presentation.document import number
from posthoc.presentation.summary import group_decimals


def cloud(view: View, canvas: Canvas, contrast: str | None = None) -> Axes:
    """Wilcox (2002), Figure 1: two groups' bootstrap estimates and their central region."""
    from scipy.spatial import ConvexHull, QhullError

    pairs = {row.label: row.cells for row in view.part.rows if row.cells}
    if contrast is not None and contrast not in pairs:
        raise not_found("pair of groups called", contrast, pairs)
    cells = pairs[contrast] if contrast else next(iter(pairs.values()), (0, 1))
    if len(view.cells) < 2 or min(view.cells[cell].n for cell in cells) < 2:
        raise InputError("The cloud plot needs two groups with two or more values each.")
    (both, inside), labels = bootstrap_cloud(view, cells), view.part.labels
    central, centre = inside.T, np.array([view.cells[cell].bar for cell in cells])
    ax = canvas.axes(4.8, 5.6)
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
            label=f"central {percent(1 - view.question.alpha)}",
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
    words = f"Each group's {view.procedure.estimator_title}. The region is for this pair alone."
    canvas.caption(ax, [words])
    return ax


def ordering(view: View, canvas: Canvas) -> Axes:
    """Johnsson (1986), display (42): ascending estimates, underlined where not told apart."""
    cells, count = sorted(view.cells, key=lambda cell: -cell.place), len(view.cells)
    labels, letters = view.part.labels, [cell.letters or "" for cell in cells]
    sets = (
        [i for i, own in enumerate(letters) if letter in own] for letter in set("".join(letters))
    )
    lines = sorted(members for members in sets if len(members) > 1)
    longest = max(map(len, labels))
    turned = count > 8
    above = 0.5 + 0.085 * min(longest, 24) if turned else 0.4 + 0.2 * -(-longest // 12)
    width = 1 + count * (0.3 + 0.2 * (longest // 24) if turned else 1.0)
    ax = canvas.axes(max(3.8, width), above + 0.6 + 0.14 * max(len(lines), 1))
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
    decimals = group_decimals([cell.estimate for cell in cells])
    gap = "  " if turned else "\n"
    names = [
        label(cell.label, 24 if turned else 12) + f"{gap}({number(cell.estimate, decimals)})"
        for cell in cells
    ]
    ax.set_xticks(range(count), names, rotation=90 if turned else 0)
    ax.tick_params(length=0, labeltop=True, labelbottom=False, labelleft=False)
    ax.spines[:].set_visible(False)
    ax.set(xlim=(-0.6, count - 0.4), ylim=(max(len(lines), 1) - 0.5, -0.5))
    gaps = any(members[-1] - members[0] >= len(members) for members in lines)
    words = [
        f"In ascending order, each with its {view.procedure.estimator_title}.",
        f"Groups on one line were not found to differ (adjusted p > {view.question.alpha:g}).",
        "Dots skip a group." if gaps else "",
    ]
    canvas.caption(ax, words, 0.95)
    return ax
