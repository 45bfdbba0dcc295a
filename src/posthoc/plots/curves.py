"""The subjects' time courses, beside the one number of each that was compared."""

import numpy as np
from matplotlib.axes import Axes

from posthoc.design.courses import Courses
from posthoc.model.views import View
from posthoc.plots.canvas import PAGE, Canvas, label, log_axis
from posthoc.plots.points import Panel, arrangement, cell_styles, draw_groups, mark_comparisons

_MOST_LINES = 200  # In each group.
_WIDTH_OF_CURVES = 62  # In millimetres, as is the next.
_WIDTH_OF_A_GROUP = 13


def _draw_courses(ax: Axes, courses: Courses, outcome: int, colour: str) -> None:
    """Draw one group's courses, each through the times at which it has a value."""
    opacity = float(np.clip(2.2 / np.sqrt(len(courses.cells) + 8), 0.15, 0.7))
    for times, values in zip(
        courses.times.T[:_MOST_LINES], courses.values[outcome].T, strict=False
    ):
        present = ~np.isnan(values)
        ax.plot(times[present], values[present], color=colour, linewidth=0.7, alpha=opacity)


def curves(view: View, canvas: Canvas) -> Axes:
    """Draw the courses on the left, and the points of their numbers on the right."""
    courses = view.part.courses
    assert courses is not None
    layout = arrangement(view, canvas)
    width_of_points = 22 + _WIDTH_OF_A_GROUP * len(view.cells)
    left = canvas.axes(min(_WIDTH_OF_CURVES + width_of_points, PAGE), 64)
    right = canvas.split(left, [_WIDTH_OF_CURVES, width_of_points])
    share = width_of_points / (_WIDTH_OF_CURVES + width_of_points)

    panel = Panel(right, True, layout, coloured=True)
    for cell, style in cell_styles(panel, canvas).items():
        _draw_courses(left, courses.only(courses.cells == cell), view.index, style["color"])
    if courses.logged and courses.curve in ("slope", "change"):
        log_axis(left.yaxis)
    left.set_xlabel(label(courses.time, 30))
    left.set_ylabel(label(view.quantity, canvas.letters(left, 1) * 0.7))
    canvas.key(
        [
            "On the left, each line is one subject, in the colour of its group. On the right is "
            f"each subject's {courses.name}."
        ]
    )
    if np.bincount(courses.cells).max() > _MOST_LINES:
        canvas.key([f"{_MOST_LINES} lines a group are shown."])

    draw_groups(panel, view, canvas, share)
    right.set_ylabel(label(courses.name, canvas.letters(right, 1) * 0.7))
    if canvas.look.marks != "none":
        mark_comparisons(panel, view, canvas)
    return left
