"""What `curve=` did, and what a difference in its numbers means."""

import numpy as np

from posthoc.design.courses import Courses
from posthoc.model.views import ComparisonRow


def summary_of(courses: Courses) -> str:
    """Return what each time course was reduced to, as in "its largest value"."""
    area = "its area under the curve, by the trapezoid rule"
    if courses.curve == "auc":
        return area
    if courses.curve == "net-auc":
        return f"{area}, above its first value"
    if courses.curve == "peak":
        return "its largest value"
    if courses.curve == "change":
        return f"its last value {'over' if courses.logged else 'minus'} its first"
    scale = " of the logarithms" if courses.logged else ""
    return f"its {courses.name}, from the least-squares slope{scale}"


def _per_unit(courses: Courses) -> str:
    if not courses.unit:
        return f"per unit of {courses.time}"
    return "an hour" if courses.unit == "hour" else f"a {courses.unit}"


def is_higher(line: ComparisonRow) -> str:
    """Return the words between the higher side of a comparison and the lower."""
    courses = line.view.part.courses
    if courses is None:
        return "is higher than"
    if courses.curve == "peak":
        return "has a higher peak than"
    if courses.curve in ("auc", "net-auc"):
        return f"has a larger {courses.name} than"

    # "Grows faster" would mislead where even the higher side falls.
    estimates = np.array([cell.estimate for cell in line.view.cells])
    sides = estimates[[*line.row.cells]] if line.row.cells else estimates
    level = 1 if courses.logged else 0
    if sides.max() < level:
        return "falls more slowly than" if courses.curve == "slope" else "falls less than"
    if not line.row.cells and sides.min() < level:
        return f"has a higher {courses.name} than"
    if courses.curve == "change":
        return "rises more than"
    ratio = line.estimate if line.direction > 0 else 1 / line.estimate
    if courses.logged and ratio > 1:
        digits = max(2, -int(np.floor(np.log10(ratio - 1))))  # So that it never shows as 1.00.
        return f"grows {ratio:.{digits}f} times as fast {_per_unit(courses)} as"
    return "grows faster than"
