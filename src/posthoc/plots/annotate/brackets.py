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
from posthoc.report.digits import p_phrase

# In points: the length of a bracket's ends, the room below them, and that below its label.
_END = 3.5
_GAP = 4.0
_LIFT = 1.5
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
    """Return a comparison's p-value or its stars."""
    question = line.view.question
    if not line.tested:
        return "not tested"
    if style in ("star", "stars") and not line.reject:
        return "ns"
    if style == "star":
        return "*"
    if style == "stars":
        return "*" * (1 + sum(line.p_adj <= p for p in _STARS))
    if question.margin is None:
        return p_phrase(line.p_adj)
    kind = "equivalence" if question.alternative == "equivalent" else "non-inferiority"
    return f"{kind} {p_phrase(line.p_adj)}"


class _Stack:
    """Tags on one pair of axes. They are laid out afresh whenever the values' axis changes."""

    def __init__(self, ax: Axes, index: int, tags: Sequence[Tag]) -> None:
        self.ax = ax
        self.index = index
        self._busy = False
        # Short brackets come first, so that they lie lowest.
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
        """Write a tag's text on the axes. `arrange` moves it to its place."""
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
        """Return each tag's height and the top of all, in lengths of the axis before it grows."""
        marks = along.marks
        i = self.index  # The direction along the groups,
        j = 1 - self.index  # and that in which the tags are stacked.
        length = size_in_points(self.ax)
        point = growth / length[j]

        # The skyline: where each thing that has been drawn starts and ends, and how high it is.
        left = marks.low[:, i] - marks.reach[:, i] / length[i]
        right = marks.high[:, i] + marks.reach[:, i] / length[i]
        top = marks.high[:, j].clip(0, 1) + marks.reach[:, j] * point

        heights = []
        for tag, (a, b), size in zip(self.tags, ends, sizes, strict=True):
            is_bracket = a != b
            least_width = 1.0 if tag.start is None else 0.0  # A tag at no group spans the axes.
            half = max(size[i] / length[i], abs(b - a), least_width) / 2
            if is_bracket:  # It keeps a point free at each end.
                half += 1 / length[i]
            start = (a + b) / 2 - half
            end = (a + b) / 2 + half

            # The tag rests on the highest thing below it, and then joins the skyline.
            below = top[(left <= end) & (right >= start)].max(initial=0)
            gap = _GAP + _END if is_bracket else _GAP / 2
            heights.append(below + gap * point)
            left = np.append(left, start)
            right = np.append(right, end)
            top = np.append(top, heights[-1] + (_LIFT + size[j]) * point)
        return heights, top[-len(ends) :].max() + _GAP * point

    def _turn_if_crowded(self, ends: Floats) -> None:
        """Turn the labels without brackets on end, if they are wider than the gaps between them."""
        single = [
            i for i, tag in enumerate(self.tags) if tag.start is not None and i not in self.lines
        ]
        gap = np.diff(np.unique(ends[single, 0])).min(initial=np.inf) * size_in_points(self.ax)[0]
        wide = (size_in_points(self.labels[i]) for i in single)
        if not self.index and any(width > max(gap - 1, 1.5 * height) for width, height in wide):
            for i in single:
                self.labels[i].set_rotation(90)

    def arrange(self, grow: bool = True, reserved: float = 0) -> bool:
        """Stack the tags, and lengthen the axis until they fit below some `reserved` points.

        Return False if that would leave too little of the axis to the data.
        """
        ax = self.ax
        artists = [*self.labels, *self.lines.values()]
        marks = marks_on(ax, artists)
        along = Direction(ax, marks, self.index)
        across = Direction(ax, marks, 1 - self.index)

        # Each tag's two ends, as shares of the axis. A tag at no group stands in the middle.
        ends = np.full((len(self.tags), 2), 0.5)
        for i, tag in enumerate(self.tags):
            if tag.start is not None:
                ends[i] = along.share([tag.start, tag.end])
        self._turn_if_crowded(ends)
        sizes = np.array([*map(size_in_points, self.labels)])
        length = size_in_points(ax)
        single = ends[:, :1] == ends[:, 1:]
        half = sizes[:, self.index, None] / length[self.index] / 2
        # A label at the very edge moves in a little, so that it is not cut off.
        ends = np.where(single & (half < 0.5), ends.clip(half, 1 - half), ends)

        # Text keeps its size as the axis grows, and so takes more of it: repeat until all fit.
        growth = 1.0
        while True:
            heights, top = self._heights(along, ends, sizes, growth)
            top += reserved * growth / length[across.index]
            if top <= growth or not grow:
                break
            growth = top * 1.01
            if growth > 1 / _LEAST_FOR_DATA:
                return False

        foot = _END * growth / length[across.index]
        order = slice(None, None, -1 if self.index else 1)  # From (along, across) to (x, y).
        for i, (label, (a, b), height) in enumerate(zip(self.labels, ends, heights, strict=True)):
            first, middle, last = along.value([a, (a + b) / 2, b])
            low, bar = across.value([height - foot, height])
            label.xycoords = "data"
            label.xy = (middle, bar)[order]
            if i in self.lines:
                bracket = [first, first, last, last], [low, bar, bar, low]
                self.lines[i].set_data(*bracket[order])

        if growth > 1:
            self._busy = True
            set_limits = ax.set_ylim if across.index else ax.set_xlim
            set_limits(*across.value([0, growth]), auto=None)
            self._busy = False
        return True

    def follow(self, ax: Axes) -> None:
        """Lay the tags out again for a new scale or new limits. The user's limits stay."""
        if not self._busy and self.labels[0].axes:
            self._busy = True
            self.arrange(grow=(ax.get_autoscaley_on, ax.get_autoscalex_on)[self.index]())
            self._busy = False
            self.clear_legend()

    def clear_legend(self) -> None:
        """Move a legend that would hide a tag above them all or, if it is large, aside."""
        legend = self.ax.get_legend()
        ax = self.ax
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
    """Draw the tags. The groups stand along x if `index` is 0, and along y if it is 1."""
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
    ax.callbacks.connect("xlim_changed" if index else "ylim_changed", lambda _: stack.follow(ax))
