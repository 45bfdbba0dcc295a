"""Where groups stand on somebody else's plot, by the labels on an axis and in the legend."""

import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, permutations
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from posthoc.arrays import Floats
from posthoc.errors import InputError, listing
from posthoc.plots.annotate.marks import Marks, colours_of

# What tells a group from the others: one label for each factor, stratum or outcome.
Name = tuple[str, ...]

_NUMERIC = (ticker.ScalarFormatter, ticker.LogFormatter)
_SAME_COLOUR = 0.01
# Groups closer than this share of the axis are drawn on top of each other.
_APART = 0.01


def _key(label: str) -> str | float:
    """A label whatever its line breaks, and a number however it is written."""
    text = "".join(unicodedata.normalize("NFC", label).replace(r"\$", "$").split())
    with suppress(ValueError):
        if np.isfinite(number := float(text.replace("−", "-"))):
            return number
    return text


def _matches(label: str, known: Sequence[str]) -> list[int]:
    exact = [i for i, text in enumerate(known) if text == label]
    return exact or [i for i, text in enumerate(known) if _key(text) == _key(label)]


@dataclass(frozen=True)
class Direction:
    """One axis as the one that the groups stand along. Places are shares of its length."""

    ax: Axes
    marks: Marks
    index: int  # 0 for x, and 1 for y.

    @property
    def axis(self) -> Any:
        """Matplotlib's axis."""
        return (self.ax.xaxis, self.ax.yaxis)[self.index]

    @property
    def numeric(self) -> bool:
        """Whether its ticks are a scale, and not names."""
        fixed = isinstance(self.axis.get_major_locator(), ticker.FixedLocator)
        return isinstance(self.axis.get_major_formatter(), _NUMERIC) and not fixed

    def share(self, values: Any) -> Floats:
        """From the axis's own coordinates."""
        scale = self.axis.get_transform()
        low, high = scale.transform(np.array(self.axis.get_view_interval(), float))
        return np.asarray((scale.transform(np.array(values, float, ndmin=1)) - low) / (high - low))

    def value(self, shares: Any) -> Floats:
        """The inverse of `share`."""
        scale = self.axis.get_transform()
        low, high = scale.transform(np.array(self.axis.get_view_interval(), float))
        return np.asarray(
            scale.inverted().transform(low + np.array(shares, ndmin=1) * (high - low))
        )

    @cached_property
    def ticks(self) -> tuple[list[str], Floats]:
        """The labels that are in view, and their places."""
        values = self.axis.get_majorticklocs()
        labels, places = self.axis.get_major_formatter().format_ticks(values), self.share(values)
        inside = np.flatnonzero((places >= 0) & (places <= 1))
        return [labels[i] for i in inside], places[inside]

    @cached_property
    def middles(self) -> Floats:
        """Each mark's place."""
        return np.asarray(self.marks.low + self.marks.high)[:, self.index] / 2

    def on_axis(self, label: str) -> float | None:
        """The place of a label. On a scale, that of a number at which something is drawn."""
        if self.numeric:
            if isinstance(number := _key(label), str):
                return None
            place = float(self.share(number)[0])
            return place if (np.abs(self.middles - place) < 0.1).any() else None
        found = _matches(label, self.ticks[0])
        if len(found) > 1:
            raise InputError(f"The label {label!r} stands more than once on the axis.")
        return float(self.ticks[1][found[0]]) if found else None

    @cached_property
    def legend(self) -> tuple[list[str], list[Floats]]:
        """The labels of the hues, and their colours."""
        handles, labels = self.ax.get_legend_handles_labels()
        others = (ax.get_legend() for ax in self.ax.figure.axes)
        figure: Any = self.ax.figure
        legends = [self.ax.get_legend(), *figure.legends, *others]
        if shown := next((legend for legend in legends if legend), None):
            handles = [*shown.legend_handles]
            labels = [text.get_text() for text in shown.get_texts()]
        firsts: list[Any] = [entry[0] if isinstance(entry, tuple) else entry for entry in handles]
        return labels, [colours_of(handle)[0] for handle in firsts]

    def of_hue(self, label: str, tick: float | None, ticks: Sequence[float]) -> float | None:
        """The middle of the marks that have the label's colour, among those nearest to a tick."""
        labels, colours = self.legend
        matching, chosen = _matches(label, labels), np.zeros(len(self.middles), bool)
        for colour in (colours[i] for i in matching):
            alike = (np.abs(np.array(colours) - colour) < _SAME_COLOUR).all(1)
            if set(np.flatnonzero(alike)) <= set(matching):  # Else the colour tells nothing apart.
                chosen |= (np.abs(self.marks.colours - colour) < _SAME_COLOUR).all(1)
        if not ticks:
            return None
        gaps = np.abs(self.middles[:, None] - np.array(ticks))
        if tick is not None:
            chosen &= np.abs(self.middles - tick) <= gaps.min(1)
        elif len(set(gaps[chosen].argmin(1))) > 1:  # The hue stands in several places.
            return None
        return float(np.median(self.middles[chosen])) if chosen.any() else None

    def _readings(self, names: Sequence[Name]) -> list[list[float | None]]:
        """The places under each way in which the names could be shared out."""
        found = [[self.on_axis(", ".join(name)) for name in names]]
        if len(names[0]) == 1 and not self.numeric:
            found.append([self.of_hue(name[0], None, [*self.ticks[1]]) for name in names])
        for tick, hue in permutations(range(2)) if len(names[0]) == 2 else ():
            ticks = [self.on_axis(name[tick]) for name in names]
            every = [t for t in ticks if t is not None] if self.numeric else [*self.ticks[1]]
            found.append(
                [
                    None if at is None else self.of_hue(name[hue], at, every)
                    for name, at in zip(names, ticks, strict=True)
                ]
            )
        return found

    def places(self, names: Sequence[Name]) -> list[float | None]:
        """Each name's place, under the reading that finds most."""
        return min(self._readings(names), key=lambda places: places.count(None))


def locate(ax: Axes, marks: Marks, names: Sequence[Name]) -> tuple[Direction, dict[Name, float]]:
    """The axis that the groups stand along, and the place of each."""
    directions = [Direction(ax, marks, index) for index in (0, 1)]
    # Beside an axis of names, a scale holds the measurements, whatever numbers it shows.
    directions = [candidate for candidate in directions if not candidate.numeric] or directions
    readings = [(candidate, candidate.places(names)) for candidate in directions]
    direction, places = min(readings, key=lambda reading: reading[1].count(None))
    found = {name: at for name, at in zip(names, places, strict=True) if at is not None}
    if missing := [", ".join(name) for name in names if name not in found]:
        hues = f", and its legend {listing(direction.legend[0], 12)}" if direction.legend[0] else ""
        raise InputError(
            f"The plot has no group {listing(missing)}. Its axis shows "
            f"{listing(direction.ticks[0], 12) or 'no labels'}{hues}. Groups are found by the "
            "labels that they have in the data, so annotate before you rename them."
        )
    ordered = sorted(found, key=found.__getitem__)
    for first, second in pairwise(ordered):
        if len(first) > 1 and found[second] - found[first] < min(_APART, 0.2 / len(names)):
            raise InputError(
                f"{', '.join(first)!r} and {', '.join(second)!r} are drawn at the same place, so "
                "a bracket cannot tell them apart. Draw the hues side by side (dodge=True)."
            )
    return direction, found
