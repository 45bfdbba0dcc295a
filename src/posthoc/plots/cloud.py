"""The bootstrap cloud of Wilcox (2002)."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from posthoc.errors import not_found
from posthoc.model.procedure import percent
from posthoc.model.views import View
from posthoc.plots.canvas import BLUE, COLUMN, GREY, INK, RED, Canvas, label
from posthoc.plots.overlays import bootstrap_cloud


def cloud(view: View, canvas: Canvas, contrast: str | None = None) -> Axes:
    """Draw two groups' bootstrap estimates and their central region: Wilcox (2002), Figure 1."""
    from scipy.spatial import ConvexHull, QhullError

    pairs = {row.label: row.cells for row in view.part.rows if row.cells}
    if contrast is not None and contrast not in pairs:
        raise not_found("pair of groups called", contrast, pairs)
    cells = pairs[contrast] if contrast else next(iter(pairs.values()), (0, 1))
    both, inside = bootstrap_cloud(view, cells)
    labels = view.part.labels
    central = inside.T
    centre = np.array([view.cells[cell].bar for cell in cells])

    ax = canvas.axes(COLUMN, 96)
    ax.scatter(
        both[0], both[1], s=4, color=BLUE, alpha=0.35, linewidths=0, label="bootstrap estimates"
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
    ax.plot(*centre, "D", color=RED, markeredgecolor="white", markersize=5, label="estimate")

    # Both axes span the same range, so that equality is the diagonal.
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
        ncols=2,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.13 - 0.05 * ax.get_xlabel().count("\n")),
    )

    words = (
        f"Points are resamples of each group's {view.procedure.estimator_title}. The region is for "
        "this pair alone."
    )
    canvas.key([words])
    return ax
