"""`Comparison.plot`: choose a figure that suits the result."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from posthoc.errors import InputError, not_found, one_of
from posthoc.model.analyses import ComparisonModel
from posthoc.model.views import View, views_of
from posthoc.plots.canvas import Canvas, with_fallback_fonts
from posthoc.plots.cloud import cloud
from posthoc.plots.covariate import covariate
from posthoc.plots.fitted_density import fit
from posthoc.plots.forest import MOST_ROWS, forest
from posthoc.plots.interaction import interaction
from posthoc.plots.ordered_groups import ordering
from posthoc.plots.points import points
from posthoc.plots.shift import shift
from posthoc.plots.volcano import volcano
from posthoc.report.sections import MOST_OUTCOMES

_KINDS: dict[str, Callable[[View, Canvas], Axes]] = {
    "points": points,
    "interaction": interaction,
    "covariate": covariate,
    "fit": fit,
    "forest": forest,
    "cloud": cloud,
    "ordering": ordering,
}
_MOST_PANELS = 24


def _obstacle(view: View, kind: str) -> str | None:
    """What this kind of figure needs and the result lacks, if anything."""
    if kind == "interaction" and len(view.part.factors) < 2:
        return "two or more factors"
    if kind == "covariate" and not view.part.covariates:
        return "a covariate"
    if kind == "shift" and view.part.quantile is None:
        return "quantiles"
    if not any(cell.n for cell in view.cells):
        return "values"
    if kind == "fit" and not (view.fit and view.fit.converged):
        return "a converged fit by method 'modified-t'"
    if kind == "ordering" and view.no_letters:
        return f"letters. {view.no_letters.removesuffix('.')}"
    if kind == "ordering" and (view.part.rows[0].where or not any(c.letters for c in view.cells)):
        return "all pairs to be compared"
    if kind == "cloud" and view.procedure.estimator == "skew-t":
        return "an estimator other than 'skew-t'"
    if kind == "forest" and len(view.part.rows) > MOST_ROWS:
        return f"at most {MOST_ROWS} contrasts"
    return None


def suits(model: ComparisonModel, kind: str, outcome: str) -> bool:
    """Whether the result has what this kind of figure needs."""
    views = views_of(model, _position(model, outcome))
    return not all(_obstacle(view, kind) for view in views)


def usual_kind(model: ComparisonModel, outcome: str | None = None) -> str:
    """The figure that shows this result best."""
    part = model.parts[0]
    if outcome is None and len(part.outcomes) > MOST_OUTCOMES:
        return "volcano"
    if part.quantile is not None:
        return "shift"
    if part.covariates:
        return "covariate"
    if len(part.factors) > 1:
        return "interaction"
    return "forest" if part.values is None or model.question.margin is not None else "points"


def _position(model: ComparisonModel, outcome: str | None) -> int:
    names = model.parts[0].outcomes
    if outcome is None and len(names) > 1:
        raise InputError(
            "There are several outcomes: choose one with --outcome (outcome=).", option="outcome"
        )
    if outcome is not None and outcome not in names:
        raise not_found("outcome", outcome, names)
    return 0 if outcome is None else names.index(outcome)


def draw(
    model: ComparisonModel,
    kind: str | None,
    canvas: Canvas,
    outcome: str | None = None,
    contrast: str | None = None,
) -> Axes:
    """Draw one outcome, with a panel for each part. Return the first panel."""
    kind = one_of("kind", kind or usual_kind(model, outcome), [*_KINDS, "shift", "volcano"])
    if contrast is not None and kind != "cloud":
        raise InputError("contrast applies only to the cloud plot.")
    if kind == "volcano":
        if outcome is not None or len(model.parts[0].outcomes) < 2:
            raise InputError("The volcano plot shows several outcomes, all together.")
        with np.errstate(all="ignore"):
            return with_fallback_fonts(volcano(model, canvas))
    views = views_of(model, _position(model, outcome))
    obstacles = [_obstacle(view, kind) for view in views]
    if all(obstacles):
        raise InputError(f"The {kind} plot needs {obstacles[0]}.")
    if kind == "shift":
        shift(views, canvas)
        drawn = [with_fallback_fonts(ax) for ax in canvas.used]
        return drawn[0]
    if len(views) > _MOST_PANELS:
        raise InputError(f"A figure holds at most {_MOST_PANELS} panels, not {len(views)}.")
    panel = partial(cloud, contrast=contrast) if contrast else _KINDS[kind]
    views = [view for view, obstacle in zip(views, obstacles, strict=True) if not obstacle]
    canvas.divide([view.part.name for view in views])
    with np.errstate(all="ignore"):
        drawn = [with_fallback_fonts(panel(view, canvas)) for view in views]
    return drawn[0]
