"""Stack brackets and labels beyond the data of a plot, so that nothing overlaps."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from posthoc.arrays import Floats
from posthoc.errors import InputError
from posthoc.model.views import ComparisonRow
from posthoc.plots.annotate.direction import Direction
from posthoc.plots.annotate.marks import marks_on, size_in_points
from posthoc.report.digits import p_label

# In points: the length of a bracket's ends, the room below them, and that below its label.
_END, _GAP, _LIFT = 3.5, 4.0, 1.5
# The data must keep at least this share of the axis.
_LEAST_FOR_DATA = 0.2


_STARS = (0.01, 0.001)


class Tag(NamedTuple):
    """A text between two places on the groups' axis, in its coordinates.

    If they are equal it has no bracket, and if they are None it stands above everything else.
    """

    start: float | None
    end: float | None
    text: str
    colour: Any = None


def mark_text(line: ComparisonRow, style: str) -> str:
    """A comparison's p-value or its stars."""
    question = line.view.question
    if not line.tested:
        return "not tested"
    if style in ("star", "stars"):
        more = sum(line.p_adj <= p for p in _STARS) * (style == "stars")
        return "*" * (1 + more) if line.reject else "ns"
    if question.margin is None:
        return p_label(line.p_adj)
    kind = "equivalence" if question.alternative == "equivalent" else "non-inferiority"
    return f"{kind} {p_label(line.p_adj)}"


class _Stack:
    """Tags on one pair of axes. They are laid out afresh whenever the values' axis changes."""

    def __init__(self, ax: Axes, index: int, tags: Sequence[Tag]) -> None:
        self.ax, self.index, self._busy = ax, index, False
        self.tags = sorted(
            tags,
            key=lambda tag: (
                tag.start is None,
                round((tag.end or 0) - (tag.start or 0), 3),
                tag.start or 0,
            ),
        )
        self.labels = [*map(self._label, self.tags)]
        self.lines = {
            i: Line2D([], [], color=tag.colour or mpl.rcParams["text.color"], linewidth=0.7)
            for i, tag in enumerate(self.tags)
            if tag.start != tag.end
        }
        for line in self.lines.values():
            ax.add_artist(line)

    def _label(self, tag: Tag) -> Annotation:
        look: dict[str, Any] = {"ha": "center", "va": "bottom", "xytext": (0, _LIFT)}
        if self.index == 1:
            turn = 270 if tag.start != tag.end else 0
            look = {"ha": "left", "va": "center", "xytext": (_LIFT, 0), "rotation": turn}
        size = "small" if any(map(str.isdigit, tag.text)) or " " in tag.text else "medium"
        look |= {"textcoords": "offset points", "fontsize": size, "annotation_clip": False}
        label = self.ax.annotate(
            tag.text, (0.5, 0.5), xycoords="axes fraction", color=tag.colour, **look
        )
        label.set_in_layout(False)
        return label

    def _heights(
        self, along: Direction, ends: Floats, sizes: Floats, growth: float
    ) -> tuple[list[float], float]:
        """Each tag's height and the top of all, in lengths of the axis before it has its
        `growth`."""
        marks, i, j, length = along.marks, self.index, 1 - self.index, size_in_points(self.ax)
        point = growth / length[j]
        left = marks.low[:, i] - marks.reach[:, i] / length[i]
        right = marks.high[:, i] + marks.reach[:, i] / length[i]
        top, heights = marks.high[:, j].clip(0, 1) + marks.reach[:, j] * point, []
        for tag, (a, b), size in zip(self.tags, ends, sizes, strict=True):
            half = (
                max(size[i] / length[i], abs(b - a), tag.start is None) / 2 + (a != b) / length[i]
            )
            start, end = (a + b) / 2 - half, (a + b) / 2 + half
            below = top[(left <= end) & (right >= start)].max(initial=0)
            heights.append(below + (_GAP + _END if a != b else _GAP / 2) * point)
            left, right = np.append(left, start), np.append(right, end)
            top = np.append(top, heights[-1] + (_LIFT + size[j]) * point)
        return heights, top[-len(ends) :].max() + _GAP * point

    def _turn_if_crowded(self, ends: Floats) -> None:
        """Labels without brackets stand on end, where they are wider than the gaps between them."""
        single = [
            i for i, tag in enumerate(self.tags) if tag.start is not None and i not in self.lines
        ]
        gap = np.diff(np.unique(ends[single, 0])).min(initial=np.inf) * size_in_points(self.ax)[0]
        wide = (size_in_points(self.labels[i]) for i in single)
        if not self.index and any(width > max(gap - 1, 1.5 * height) for width, height in wide):
            for i in single:
                self.labels[i].set_rotation(90)

    def arrange(self, grow: bool = True, reserved: float = 0) -> bool:
        """Put the shortest lowest, and lengthen the axis until all fit, with points `reserved`."""
        ax, own = self.ax, [*self.labels, *self.lines.values()]
        marks = marks_on(ax, own)
        along, across = Direction(ax, marks, self.index), Direction(ax, marks, 1 - self.index)
        ends = np.array(
            [
                [0.5] * 2 if tag.start is None else along.share([tag.start, tag.end])
                for tag in self.tags
            ]
        )
        self._turn_if_crowded(ends)
        sizes, growth, length = (
            np.array([*map(size_in_points, self.labels)]),
            1.0,
            size_in_points(ax),
        )
        single, half = (
            ends[:, :1] == ends[:, 1:],
            sizes[:, self.index, None] / length[self.index] / 2,
        )
        # A label at the very edge moves in a little, so that it is not cut off.
        ends = np.where(single & (half < 0.5), ends.clip(half, 1 - half), ends)
        while True:
            heights, top = self._heights(along, ends, sizes, growth)
            top += reserved * growth / length[across.index]
            if top <= growth or not grow:
                break
            if (growth := top * 1.01) > 1 / _LEAST_FOR_DATA:
                return False
        foot, order = (
            _END * growth / length[across.index],
            slice(None, None, -1 if self.index else 1),
        )
        for i, (label, (a, b), height) in enumerate(zip(self.labels, ends, heights, strict=True)):
            (first, middle, last), (low, bar) = (
                along.value([a, (a + b) / 2, b]),
                across.value([height - foot, height]),
            )
            label.xycoords, label.xy = "data", (middle, bar)[order]
            if i in self.lines:
                self.lines[i].set_data(*([first, first, last, last], [low, bar, bar, low])[order])
        if growth > 1:
            self._busy = True
            (ax.set_xlim, ax.set_ylim)[across.index](*across.value([0, growth]), auto=None)
            self._busy = False
        return True

    def follow(self, ax: Axes) -> None:
        """After a new scale, or new limits. Limits that the user has set are left as they are."""
        if not self._busy and self.labels[0].axes:
            self._busy = True
            self.arrange(grow=(ax.get_autoscaley_on, ax.get_autoscalex_on)[self.index]())
            self._busy = False
            self.clear_legend()

    def clear_legend(self) -> None:
        """A legend that would hide a tag goes above them all or, if it is large, beside the
        axes."""
        legend, ax = self.ax.get_legend(), self.ax
        boxes = (artist.get_window_extent() for artist in (*self.labels, *self.lines.values()))
        if not (legend and any(map(legend.get_window_extent().overlaps, boxes))):
            return
        size = size_in_points(legend)[1 - self.index]
        if size < 0.35 * size_in_points(ax)[1 - self.index] and self.arrange(reserved=size + _GAP):
            legend.set_loc("upper right")
        else:
            legend.set_loc("upper left")
            legend.set_bbox_to_anchor((1, 1))


def draw_tags(ax: Axes, index: int, tags: Sequence[Tag]) -> None:
    """The groups stand along x if `index` is 0, and along y if it is 1."""
    stack = _Stack(ax, index, tags)
    if not stack.arrange():
        for artist in (*stack.labels, *stack.lines.values()):
            artist.remove()
        raise InputError(
            f"{len(tags)} brackets leave no room for the data. Use letters, or make the figure "
            "larger.",
            option="marks",
        )
    stack.clear_legend()
    ax.callbacks.connect("xlim_changed" if index else "ylim_changed", lambda own: stack.follow(own))
