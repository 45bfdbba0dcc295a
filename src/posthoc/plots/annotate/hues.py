"""The legend of somebody else's plot, and where the marks of each of its colours stand."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from posthoc.arrays import Bools, Floats
from posthoc.plots.annotate.direction import Direction, label_key, matches
from posthoc.plots.annotate.marks import colours_of

_SAME_COLOUR = 0.01


def _alike(colours: Floats, colour: Floats) -> Bools:
    return np.asarray((np.abs(colours - colour) < _SAME_COLOUR).all(-1))


@dataclass(frozen=True)
class Hues:
    """The legend's title, its labels and their colours."""

    title: str
    labels: list[str]
    colours: Floats
    # Each hue's distance from its tick, where the legend does not give every colour.
    offsets: Floats | None = None

    @classmethod
    def of(cls, ax: Axes) -> "Hues":
        """Read the legend, which in a grid may belong to the figure or to another panel."""
        handles, labels = ax.get_legend_handles_labels()
        title = ""
        figure: Any = ax.figure
        legends = [ax.get_legend(), *figure.legends, *(panel.get_legend() for panel in figure.axes)]
        if shown := next(filter(None, legends), None):
            handles = [*shown.legend_handles]
            title = shown.get_title().get_text()
            labels = [text.get_text() for text in shown.get_texts()]
        firsts: list[Any] = [entry[0] if isinstance(entry, tuple) else entry for entry in handles]
        return cls(title, labels, np.reshape([colours_of(handle)[0] for handle in firsts], (-1, 3)))

    def completed(self, along: Direction, levels: Sequence[str]) -> "Hues":
        """Return the hues of all `levels`, where a legend of many numbers names only some.

        The hues then stand in ascending order.
        """
        keys = [label_key(label) for label in (*levels, *self.labels)]
        are_numbers = not any(isinstance(key, str) for key in keys)
        numeric = self.labels and are_numbers and not along.numeric
        if not numeric or all(matches(level, self.labels) for level in levels):
            return self

        # Find how far each mark stands from its nearest tick.
        ticks = along.ticks[1]
        marks = along.marks
        offsets = along.middles - ticks[np.abs(along.middles[:, None] - ticks).argmin(1)]

        # Close numbers can get one colour, so only the outermost hues are found by theirs. The
        # others stand at equal steps between them.
        coloured = np.zeros(len(offsets), bool)
        reach = 0.0
        for colour in np.unique(marks.colours[np.isfinite(marks.colours).all(1)].round(3), axis=0):
            if np.ptp(colour) > _SAME_COLOUR:  # Outlines are grey, and all hues share them.
                alike = _alike(marks.colours, colour)
                coloured |= alike
                reach = max(reach, abs(float(np.median(offsets[alike]))))
        if not reach:
            return self

        slots = np.linspace(-reach, reach, len(levels))
        slot = np.abs(offsets[coloured, None] - slots).argmin(1)
        if len(set(slot)) < len(levels):
            return self

        # The legend's entries must then come in the order of their colours' slots.
        colours = np.array(
            [np.median(marks.colours[coloured][slot == i], 0) for i in range(len(slots))]
        )
        nearest_entry = np.abs(colours[:, None] - self.colours).sum(-1).argmin(1)
        entries = np.array([label_key(label) for label in self.labels])
        if (np.diff(entries[nearest_entry]) < 0).any():
            return self
        return Hues(self.title, sorted(levels, key=label_key), colours, slots)

    def _marks(self, along: Direction, label: str) -> Bools:
        matching = matches(label, self.labels)
        chosen = np.zeros(len(along.middles), bool)
        for colour in self.colours[matching]:
            if set(np.flatnonzero(_alike(self.colours, colour))) <= set(matching):
                chosen |= _alike(along.marks.colours, colour)  # Else it tells nothing apart.
        return chosen

    def are_lines(self, along: Direction) -> bool:
        """Return whether each hue is a line that runs along the axis, as in a time course."""
        for line in along.ax.lines:
            if line.get_linestyle() != "None" and line.get_transform().contains_branch(
                along.ax.transData
            ):
                places = along.share(np.asarray(line.get_xydata())[:, along.index])
                long = len(places) > 1 and (np.diff(places) > 0).all() and np.ptp(places) > 0.45
                if long and _alike(self.colours, to_rgba_array(line.get_color())[0, :3]).any():
                    return True
        return False

    def place(
        self, along: Direction, label: str, tick: float | None, ticks: Sequence[float]
    ) -> float | None:
        """Return the middle of the marks in the label's colour, among those nearest to a tick."""
        if not ticks:
            return None
        if self.offsets is not None and tick is not None:
            return tick + float(self.offsets[matches(label, self.labels)[0]])
        chosen = self._marks(along, label)
        gaps = np.abs(along.middles[:, None] - np.array(ticks))
        if tick is not None:
            chosen &= np.abs(along.middles - tick) <= gaps.min(1)
        elif len(set(gaps[chosen].argmin(1))) > 1:  # The hue stands in several places.
            return None
        if not chosen.any():
            return None
        ends = (
            along.marks.low[chosen, along.index].min(),
            along.marks.high[chosen, along.index].max(),
        )
        return float(np.mean(ends))
