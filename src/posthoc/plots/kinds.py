"""`Comparison.plot`: choose a figure that suits the result."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes

from posthoc.errors import InputError, not_found, one_of
from posthoc.model.analyses import ComparisonModel
from posthoc.model.views import View, all_views, views_of
from posthoc.plots.arrangement import course_factor
from posthoc.plots.canvas import Canvas
from posthoc.plots.captions import background, background_of_screen
from posthoc.plots.cloud import cloud
from posthoc.plots.course import course
from posthoc.plots.covariate import covariate
from posthoc.plots.curves import curves
from posthoc.plots.estimation import MOST_DIFFERENCES, estimation
from posthoc.plots.fitted_density import fit
from posthoc.plots.forest import MOST_ROWS, forest
from posthoc.plots.look import Look
from posthoc.plots.ordered_groups import ordering
from posthoc.plots.points import points
from posthoc.plots.shift import shift
from posthoc.plots.volcano import volcano
from posthoc.report.sections import MOST_OUTCOMES

_KINDS: dict[str, Callable[[View, Canvas], Axes]] = {
    "points": points,
    "course": course,
    "interaction": course,
    "curves": curves,
    "estimation": estimation,
    "covariate": covariate,
    "fit": fit,
    "forest": forest,
    "cloud": cloud,
    "ordering": ordering,
}
MOST_PANELS = 24
# The options that only some kinds have a use for.
_OPTIONS_BY_KIND = {
    **dict.fromkeys(
        ("points", "course", "interaction", "curves"), ("bars", "marks", "x", "order", "palette")
    ),
    "estimation": ("bars", "x", "order", "palette"),
    "covariate": ("palette",),
}


def options_of(kind: str) -> tuple[str, ...]:
    """Return the arguments of `plot` that apply to this kind."""
    return (*_OPTIONS_BY_KIND.get(kind, ()), "width", "height", "xlabel", "ylabel", "caption")


def _obstacle(view: View, kind: str) -> str | None:
    """Return what this kind of figure needs and the result lacks, if anything."""
    if kind == "interaction" and len(view.part.factors) < 2:
        return "two or more factors"
    if kind == "course" and len(view.cells) < 2:
        return "two or more levels"
    if kind == "curves" and view.part.courses is None:
        return "time courses that were compared by curve"
    if kind == "estimation" and len(view.part.rows) > MOST_DIFFERENCES:
        return f"at most {MOST_DIFFERENCES} contrasts"
    if kind == "covariate" and (not view.part.covariates or view.part.factors[-1].within):
        return "a covariate, and independent rows"
    if kind == "shift" and view.part.quantile is None:
        return "quantiles"
    unanalysed = view.part.values is not None and not any(x.size for x in view.samples())
    if unanalysed or not any(cell.n for cell in view.cells):
        return "values"
    if kind == "fit" and not (view.fit and view.fit.converged):
        return "a converged fit by method 'modified-t'"
    if kind == "ordering" and view.no_letters:
        return f"letters. {view.no_letters.removesuffix('.')}"
    if kind == "ordering" and (view.part.rows[0].where or not any(c.letters for c in view.cells)):
        return "all pairs to be compared"
    if kind == "cloud" and view.procedure.estimator == "skew-t":
        return "an estimator other than 'skew-t'"
    if kind == "cloud" and sum(cell.n > 1 for cell in view.cells) < max(len(view.cells), 2):
        return "two or more values in every group"
    if kind == "forest" and len(view.part.rows) > MOST_ROWS:
        return f"at most {MOST_ROWS} contrasts"
    return None


def suits(model: ComparisonModel, kind: str, outcome: str | None) -> bool:
    """Return whether the result has what this kind of figure needs."""
    return not all(_obstacle(view, kind) for view in panels_of(model, outcome))


def usual_kind(model: ComparisonModel, outcome: str | None = None, look: Look | None = None) -> str:
    """Return the figure that shows this result best, and that has the bars or marks of `look`."""
    grouped = bool(look and {*look.given} - {*options_of("covariate")})
    part = model.parts[0]
    if outcome is None and len(part.outcomes) > MOST_PANELS:
        return "volcano"
    if part.quantile is not None:
        return "shift"
    if part.courses:
        return "curves"

    several = len(part.factors) > 1
    ordered = course_factor(part)
    if part.covariates and not (several or part.factors[0].within or grouped):
        return "covariate"
    is_long_course = ordered and ordered.within and len(ordered.levels) > 5
    if part.values is None:  # The result holds only the estimates.
        return "course" if several or is_long_course else "forest"
    if is_long_course or (ordered and several):
        return "course"
    return "forest" if model.question.margin and not grouped else "points"


def panels_of(model: ComparisonModel, outcome: str | None) -> list[View]:
    """Return what each panel shows: one outcome in each stratum, or else every outcome in each."""
    names = model.parts[0].outcomes
    if outcome is not None:
        if outcome not in names:
            raise not_found("outcome", outcome, names)
        return views_of(model, names.index(outcome))
    if len(names) > MOST_PANELS or (len(names) > 1 and model.parts[0].quantile is not None):
        raise InputError(
            "There are several outcomes: choose one with --outcome (outcome=).", option="outcome"
        )
    return all_views(model)


def _check_options(kind: str, look: Look, contrast: str | None) -> None:
    """Refuse an option that this kind of figure has no use for, and name those that have."""
    if contrast is not None and kind != "cloud":
        raise InputError("contrast applies only to the cloud plot.", option="contrast")
    for name in look.given:
        if name in options_of(kind):
            continue
        kinds = [other for other, names in _OPTIONS_BY_KIND.items() if name in names]
        listed = ", ".join(other for other in kinds if other != "interaction")
        raise InputError(
            f"{name} does not apply to the {kind} plot. It applies to: {listed}.", option=name
        )


def draw(
    model: ComparisonModel,
    kind: str | None,
    canvas: Canvas,
    outcome: str | None = None,
    contrast: str | None = None,
    panels: slice = slice(None),
) -> Axes:
    """Draw a panel for each stratum and outcome, or for some `panels`, and return the first."""
    # One pair of axes cannot take the panels of many outcomes, but it can take their volcano.
    if canvas.given_axes == 1 and outcome is None and len(model.parts[0].outcomes) > MOST_OUTCOMES:
        kind = kind or "volcano"
    kind = kind or usual_kind(model, outcome, canvas.look)
    _check_options(one_of("kind", kind, [*_KINDS, "shift", "volcano"]), canvas.look, contrast)

    if kind == "volcano":
        if outcome is not None or len(model.parts[0].outcomes) < 2:
            raise InputError("The volcano plot shows several outcomes, all together.")
        canvas.background = background_of_screen(model)
        with canvas.drawing():
            return volcano(model, canvas)

    views = panels_of(model, outcome)[panels]
    obstacles = [_obstacle(view, kind) for view in views]
    if all(obstacles):
        raise InputError(f"The {kind} plot needs {obstacles[0]}.")
    canvas.background = background(views)
    if kind == "shift":
        with canvas.drawing():
            return shift(views, canvas)

    if len(views) > MOST_PANELS:
        raise InputError(
            f"A figure holds at most {MOST_PANELS} panels, not {len(views)}. The report draws "
            "them all."
        )
    panel = partial(cloud, contrast=contrast) if contrast else _KINDS[kind]
    # What was measured names a panel's axis, and needs no title.
    on_axis = kind not in ("cloud", "ordering") and views[0].is_split_by_quantity
    canvas.divide(["" if on_axis else view.part.name for view in views])
    if not canvas.several and views[0].part.name:
        canvas.key([f"It shows {views[0].part.name}."])

    with canvas.drawing():
        for view, obstacle in zip(views, obstacles, strict=True):
            if obstacle is None:
                canvas.begin_panel(view.name)
                panel(view, canvas)
                continue
            reason = view.lines[0].note or "Not tested."
            if any(line.tested for line in view.lines):
                reason = f"This plot needs {obstacle}."
            is_untitled = len(view.part.outcomes) > 1 or view.is_split_by_quantity
            canvas.empty_panel(f"{view.quantity}. {reason}" if is_untitled else reason)
    return canvas.used[0]
