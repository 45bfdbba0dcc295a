"""The fitted skew-t density over the residuals."""

import numpy as np
from matplotlib.axes import Axes

from posthoc.model.views import View
from posthoc.plots.canvas import BLUE, COLUMN, INK, RED, Canvas, label
from posthoc.plots.overlays import fitted_density, residuals
from posthoc.plots.points import MOST_POINTS


def fit(view: View, canvas: Canvas) -> Axes:
    """Draw the fitted skew-t density over the residuals, with a normal one for comparison."""
    model = view.fit
    assert model is not None
    errors = residuals(view, model)
    ax = canvas.axes(COLUMN, 62)
    span = np.ptp(errors)
    rug = errors[:MOST_POINTS]
    bins = int(np.clip(2 * np.sqrt(len(errors)), 6, 60))
    ax.hist(errors, bins, density=True, color="#d9d9d9", edgecolor="white", label="residuals")
    ax.plot(rug, np.zeros(len(rug)), "|", color=INK, markersize=7)

    x = np.linspace(errors.min() - span / 6, errors.max() + span / 6, 600)
    sd = errors.std()
    ax.plot(x, fitted_density(model, x), color=BLUE, linewidth=1.3, label="skew t")
    normal = np.exp(-(((x - errors.mean()) / sd) ** 2) / 2) / (sd * (2 * np.pi) ** 0.5)
    ax.plot(x, normal, "--", color=RED, label="normal")

    scaled = "" if model.scale else ", over its scale"
    name = f"log {view.quantity}" if view.question.scale == "ratio" else view.quantity
    ax.set(xlabel=label(f"{name} less its group's location{scaled}", 45), ylabel="density")
    ax.legend(frameon=False)
    words = (
        f"The line is a skew t with shape {model.shape:.3g} and {model.df:.3g} degrees of freedom."
    )
    canvas.key([words])
    return ax
