"""`Comparison.plot`: choose a figure that suits the result."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from posthoc.errors import InputError, one_of
from posthoc.presentation import data_plots, inference_plots
from posthoc.presentation.canvas import with_fallback_fonts

if TYPE_CHECKING:
    from posthoc.results.comparison import Comparison

_KINDS = {
    "points": data_plots.points,
    "interaction": data_plots.interaction,
    "fit": data_plots.fit,
    "forest": inference_plots.forest,
    "cloud": inference_plots.cloud,
    "ordering": inference_plots.ordering,
}


def obstacle(result: "Comparison", kind: str, outcome: int) -> str | None:
    """Why this kind of figure cannot be drawn, if it cannot."""
    record = result._record
    if kind == "interaction" and len(record.design.factors) < 2:
        return "two factors"
    if kind == "fit" and not ((fit := result.fits[outcome]) and fit.converged):
        return "a converged fit by method 'modified-t'"
    if kind == "ordering" and result._letters[0] is None:
        return "all pairs to be compared"
    if kind == "cloud" and record.options.estimator.name == "skew-t":
        return "an estimator other than 'skew-t'"
    if kind == "forest" and len(result._notes[outcome]) > inference_plots.MOST_ROWS:
        return f"at most {inference_plots.MOST_ROWS} contrasts"
    return None


def draw(
    result: "Comparison",
    kind: str | None,
    ax: Axes | None,
    outcome: int,
    contrast: str | None = None,
) -> Axes:
    """Draw one outcome."""
    if kind is None:
        kind = "points" if len(result._record.design.factors) == 1 else "interaction"
    if needs := obstacle(result, one_of("kind", kind, _KINDS), outcome):
        raise InputError(f"The {kind} plot needs {needs}.")
    if contrast is not None and kind != "cloud":
        raise InputError("contrast applies only to the cloud plot.")
    with np.errstate(all="ignore"):
        if kind == "cloud":
            return with_fallback_fonts(inference_plots.cloud(result, outcome, ax, contrast))
        return with_fallback_fonts(_KINDS[kind](result, outcome, ax))
