"""What somebody else has drawn on a pair of axes: where its marks lie, and their colours."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from posthoc.arrays import Floats

_NO_COLOUR = np.full((1, 3), np.nan)
# A line with more points than this has short pieces already. The others are cut in quarters.
_FINE_LINE = 60
_PIECES = 4


class _Boxes(NamedTuple):
    """Opposite corners in pixels. A marker or a text reaches `reach` points beyond them."""

    first: Any
    second: Any
    reach: Any = 0.0
    colours: Any = _NO_COLOUR


@dataclass(frozen=True)
class Marks:
    """A box around each mark: (marks, 2), as shares of the axes' width and height."""

    low: Floats
    high: Floats
    reach: Floats  # In points, which do not shrink when an axis grows.
    colours: Floats  # (marks, 3), or NaN for a mark that stands for no single group.


def size_in_points(artist: Any) -> Floats:
    """Return the width and the height of a text, or of the axes' own rectangle."""
    return np.asarray(artist.get_window_extent().size * 72 / artist.figure.dpi)


def colours_of(artist: Artist) -> Floats:
    """Return the colours by which a legend would tell an artist from others: its fill or line."""
    drawn: Any = artist
    if isinstance(artist, Line2D):
        choices = [drawn.get_markerfacecolor(), drawn.get_color()]
    elif isinstance(artist, Patch | Collection):
        choices = [drawn.get_facecolor(), drawn.get_edgecolor()]
    else:
        choices = []
    for colours in map(to_rgba_array, choices):
        if colours[:, 3].any():
            return np.asarray(colours[:, :3])
    return _NO_COLOUR


def _subdivided(points: Floats) -> Floats:
    """Return a slanting line in shorter pieces, since its own box would be mostly empty."""
    slants = (np.abs(np.diff(points, axis=0)) > 1).all(1)
    if len(points) > _FINE_LINE or not slants.any():
        return points
    corners = np.arange(len(points))
    between = np.arange(_PIECES * corners[-1] + 1) / _PIECES
    return np.transpose([np.interp(between, corners, coordinates) for coordinates in points.T])


def _of_line(line: Line2D) -> Iterator[_Boxes]:
    points = line.get_transform().transform(np.asarray(line.get_xydata()))
    if str(line.get_marker()) not in ("None", "none", "", " "):
        yield _Boxes(points, points, line.get_markersize() / 2, colours_of(line))
    if line.get_linestyle() != "None":
        points = _subdivided(points)
        colours = to_rgba_array(line.get_color())[:, :3]
        yield _Boxes(points[:-1], points[1:], line.get_linewidth() / 2, colours)


def _of_collection(collection: Collection) -> Iterator[_Boxes]:
    colours = colours_of(collection)
    transform = collection.get_transform()
    if isinstance(collection, PathCollection):
        offsets: Any = np.ma.filled(np.ma.asarray(collection.get_offsets(), float), np.nan)
        points = collection.get_offset_transform().transform(offsets)
        yield _Boxes(points, points, np.sqrt(collection.get_sizes().max(initial=0)) / 2, colours)
        return
    for number, path in enumerate(collection.get_paths()):
        points = transform.transform(path.vertices)
        if np.isfinite(points).any():
            ends = np.fmin.reduce(points), np.fmax.reduce(points)
            yield _Boxes(*ends, 1.0, colours[number % len(colours)])


def _boxes(ax: Axes, ignored: Sequence[Artist]) -> Iterator[_Boxes]:
    """Yield the room that each visible mark of the data takes, which brackets must clear."""
    skipped = set(map(id, ignored))
    for artist in (*ax.lines, *ax.patches, *ax.collections, *ax.texts):
        if not artist.get_visible() or id(artist) in skipped:
            continue
        if isinstance(artist, Text):
            if artist.get_text():
                middle = artist.get_window_extent().get_points().mean(0)
                yield _Boxes(middle, middle, size_in_points(artist) / 2)
        elif isinstance(artist, PathCollection) or (
            # A line or band across the whole plot is a guide, and no data.
            artist.get_transform().contains_branch(ax.transData)
        ):
            if isinstance(artist, Line2D):
                yield from _of_line(artist)
            elif isinstance(artist, Collection):
                yield from _of_collection(artist)
            elif any((box := artist.get_window_extent()).size):
                yield _Boxes(box.min, box.max, 1.0, colours_of(artist))


def marks_on(ax: Axes, ignored: Sequence[Artist] = ()) -> Marks:
    """Return every point, bar, box, violin, line and text.

    `reach` is along the width and the height.
    """
    to_shares = ax.transAxes.inverted().transform
    rows = [np.empty((0, 9))]  # The fields of `Marks`, side by side.
    for boxes in _boxes(ax, ignored):
        first = to_shares(np.reshape(boxes.first, (-1, 2)))
        second = to_shares(np.reshape(boxes.second, (-1, 2)))
        reach = np.broadcast_to(boxes.reach, (len(first), 2))
        colours = np.resize(boxes.colours, (len(first), 3))
        rows.append(
            np.hstack([np.minimum(first, second), np.maximum(first, second), reach, colours])
        )
    low, high, reach, colours = np.hsplit(np.vstack(rows), [2, 4, 6])
    drawn = np.isfinite(high).all(1)
    return Marks(low[drawn], high[drawn], reach[drawn], colours[drawn])
