"""The underlined ordering of Johnsson (1986)."""

import itertools
import math

from matplotlib.axes import Axes

from posthoc.model.views import View
from posthoc.plots.canvas import GREY, INK, PAGE, Canvas, label
from posthoc.plots.significance_marks import p_name
from posthoc.report.digits import number
from posthoc.report.sections import group_decimals


def ordering(view: View, canvas: Canvas) -> Axes:
    """Draw ascending estimates, underlined where not told apart: Johnsson (1986), (42)."""
    cells = sorted(view.cells, key=lambda cell: -cell.place)
    count = len(view.cells)
    labels = view.part.labels

    # Each letter that several groups carry becomes a line under them.
    letters = [cell.letters or "" for cell in cells]
    sets = (
        [i for i, carried in enumerate(letters) if letter in carried]
        for letter in set("".join(letters))
    )
    lines = sorted(members for members in sets if len(members) > 1)

    # Lengths are in columns, each 19 mm wide. Names that do not fit in one are turned.
    longest = max(map(len, labels))
    turned = count > min(8, (canvas.look.width or PAGE) / 19)
    if turned:
        above = 0.5 + 0.085 * min(longest, 24)
        width = 1 + count * (0.3 + 0.2 * (longest // 24))
    else:
        above = 0.4 + 0.2 * math.ceil(longest / 12)
        width = 1 + count
    ax = canvas.axes(19 * max(3.8, width), 19 * (above + 0.3 + 0.14 * max(len(lines), 1)))

    # A line is solid under each run of neighbours, and dotted across the groups that it skips.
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
        f"The groups are in ascending order, each with its {view.procedure.estimator_title}.",
        f"Groups on one line were not found to differ ({p_name(view)} > {view.question.alpha:g}).",
        "Dots skip a group." if gaps else "",
    ]
    canvas.key(words)
    return ax
