"""Stack brackets and labels beyond the data of a plot, so that nothing overlaps."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from posthoc.arrays import Floats
from posthoc.errors import InputError
from posthoc.plots.annotate.locating import Direction
from posthoc.plots.annotate.marks import size_in_points

# In points: the length of a bracket's ends, the room below them, and that below its label.
_END, _GAP, _LIFT = 3.5, 4.0, 1.5
# The data must keep at least this share of the axis.
_LEAST_FOR_DATA = 0.2


class Tag(NamedTuple):
    """A text between two places on the groups' axis. If they are equal it has no bracket."""

    start: float
    end: float
    text: str


def _label(along: Direction, tag: Tag) -> Annotation:
    look: dict[str, Any] = {"ha": "center", "va": "bottom", "xytext": (0, _LIFT)}
    if along.index == 1:
        turn = 270 if tag.start < tag.end else 0
        look = {"ha": "left", "va": "center", "xytext": (_LIFT, 0), "rotation": turn}
    size = "small" if tag.text.strip("*") and tag.start < tag.end else "medium"
    look |= {"textcoords": "offset points", "fontsize": size, "annotation_clip": False}
    return along.ax.annotate(tag.text, (0.5, 0.5), xycoords="axes fraction", **look)


def _heights(
    along: Direction, tags: Sequence[Tag], sizes: Floats, growth: float
) -> tuple[list[float], float]:
    """Each tag's height and the top of all, in lengths of the axis before it has its `growth`.

    `sizes` holds the labels' widths and heights in points.
    """
    marks, i, j = along.marks, along.index, 1 - along.index
    length = size_in_points(along.ax)
    point = growth / length[j]
    left = marks.low[:, i] - marks.reach[:, i] / length[i]
    right = marks.high[:, i] + marks.reach[:, i] / length[i]
    top, heights = marks.high[:, j].clip(0, 1) + marks.reach[:, j] * point, []
    for tag, size in zip(tags, sizes, strict=True):
        middle, half = (tag.start + tag.end) / 2, max(size[i] / length[i], tag.end - tag.start) / 2
        start, end = middle - half - 1 / length[i], middle + half + 1 / length[i]
        below = top[(left <= end) & (right >= start)].max(initial=0)
        heights.append(below + (_GAP + (_END if tag.start < tag.end else 0)) * point)
        left, right = np.append(left, start), np.append(right, end)
        top = np.append(top, heights[-1] + (_LIFT + size[j]) * point)
    return heights, top[-len(tags) :].max() + _GAP * point


def draw_tags(along: Direction, tags: Sequence[Tag]) -> None:
    """Put the shortest lowest, and lengthen the values' axis until all fit."""
    ax, across = along.ax, Direction(along.ax, along.marks, 1 - along.index)
    tags = sorted(tags, key=lambda tag: (round(tag.end - tag.start, 3), tag.start))
    labels = [_label(along, tag) for tag in tags]
    sizes = np.array([size_in_points(label) for label in labels])
    growth = 1.0
    while (found := _heights(along, tags, sizes, growth))[1] > growth:
        growth = found[1] * 1.01
        if growth > 1 / _LEAST_FOR_DATA:
            for label in labels:
                label.remove()
            raise InputError(
                f"{len(tags)} brackets leave no room for the data. Use style 'letters', or make "
                "the figure larger."
            )
    end = _END * growth / size_in_points(ax)[across.index]
    order = slice(None, None, -1 if along.index else 1)
    for tag, label, height in zip(tags, labels, found[0], strict=True):
        first, middle, last = along.value([tag.start, (tag.start + tag.end) / 2, tag.end])
        foot, bar = across.value([height - end, height])
        label.xycoords, label.xy = "data", (middle, bar)[order]
        if tag.start < tag.end:
            path = ([first, first, last, last], [foot, bar, bar, foot])[order]
            ax.add_artist(Line2D(*path, color=mpl.rcParams["text.color"], linewidth=0.9))
    (ax.set_xlim, ax.set_ylim)[across.index](*across.value([0, growth]))
