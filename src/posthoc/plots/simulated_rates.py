"""The figure of a simulation: one measure, for every scenario and method."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from posthoc.errors import InputError, one_of
from posthoc.model.analyses import RatesModel
from posthoc.model.frames import main_table
from posthoc.plots.canvas import GREY, Canvas, label, style
from posthoc.plots.kinds import options_of
from posthoc.report.rate_tables import scenario_labels

_MOST_SCENARIOS = 24


def _by_scenario(
    table: pd.DataFrame, rows: pd.DataFrame, canvas: Canvas
) -> tuple[Axes, list[str], str]:
    """Return the axes, the names of their rows, and the caption."""
    methods = rows["method"].unique().tolist()
    scenarios = rows["scenario"].unique().tolist()
    ax = canvas.axes(152, 30 + len(scenarios) * max(8, 1.7 * len(methods)))
    handles = []
    for i, method in enumerate(methods):
        of_method = rows[rows["method"] == method]
        offset = 0.7 * ((i + 0.5) / len(methods) - 0.5)  # The methods share a scenario's row.
        y = np.array([*map(scenarios.index, of_method["scenario"])]) + offset
        errors = 2 * of_method["mc_error"]
        look: dict[str, Any] = {"linestyle": "", "markersize": 4, "linewidth": 1} | style(i)
        handles.append(ax.errorbar(of_method["value"], y, xerr=errors, **look))

    described = scenario_labels(table, varying=True)
    names = [described[s] for s in scenarios]
    words = "Bars: two Monte Carlo standard errors."
    ax.legend(
        handles,
        [label(m) for m in methods],
        frameon=False,
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )
    return ax, names, words


def _by_method(rows: pd.DataFrame, canvas: Canvas) -> tuple[Axes, list[str], str]:
    """Draw a row for each method. Return the axes, the rows' names and the key."""
    methods = rows["method"].unique().tolist()
    ax = canvas.axes(136, 26 + 7.5 * len(methods))
    for i, method in enumerate(methods):
        values = rows.loc[rows["method"] == method, "value"]
        ax.scatter(
            values,
            i + np.linspace(-0.25, 0.25, len(values)),
            9,
            alpha=0.6,
            linewidths=0,
            **style(0),
        )
    return ax, methods, "Each point is one scenario."


def _draw(model: RatesModel, measure: str | None, canvas: Canvas) -> Axes:
    """Draw one measure of a simulation, beside the value that it should have."""
    table = main_table(model)
    known = table["measure"].unique().tolist()
    measure = one_of("measure", measure or known[0], known)
    rows = table[table["measure"] == measure]
    if (rows.groupby(["scenario", "method"]).size() > 1).any():
        rows = rows.assign(method=rows["method"] + ", " + rows["family"])

    few = rows["scenario"].nunique() <= _MOST_SCENARIOS
    ax, names, words = _by_scenario(table, rows, canvas) if few else _by_method(rows, canvas)
    ax.set_yticks(
        range(len(names)),
        [label(name, 40) for name in names],
    )
    ax.set(
        ylim=(len(names) - 0.5, -0.5),
        xlabel="familywise error rate" if measure == "fwe" else measure.replace("_", " "),
    )

    alpha = model.metadata.settings["alpha"]
    if nominal := {"fwe": alpha, "coverage": 1 - alpha, "efficiency": 1}.get(measure):
        ax.axvline(nominal, color=GREY, linestyle="--", linewidth=0.9)
    canvas.key([words])
    return ax


def draw_rates(model: RatesModel, measure: str | None, canvas: Canvas) -> Axes:
    """Draw a row for each scenario or, where there are many, a row for each method."""
    if others := set(canvas.look.given) - set(options_of("rates")):
        raise InputError(
            f"{min(others)} does not apply to the figure of a simulation.", option=min(others)
        )
    with canvas.drawing():
        return _draw(model, measure, canvas)
