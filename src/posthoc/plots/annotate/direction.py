"""One axis of a plot, as the one that the groups stand along."""

import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from posthoc.arrays import Floats
from posthoc.errors import InputError
from posthoc.plots.annotate.marks import Marks

_NUMERIC = (ticker.ScalarFormatter, ticker.LogFormatter)


def label_key(label: str) -> str | float:
    """Return a label whatever its line breaks, and a number however it is written."""
    text = "".join(unicodedata.normalize("NFC", label).replace(r"\$", "$").split())
    with suppress(ValueError):
        if np.isfinite(number := float(text.replace("−", "-"))):
            return number
    return text


def matches(label: str, known: Sequence[str]) -> list[int]:
    """Return the positions of a label among others."""
    exact = [i for i, text in enumerate(known) if text == label]
    return exact or [i for i, text in enumerate(known) if label_key(text) == label_key(label)]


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
        """Return values in the axis's own coordinates as shares of its length."""
        scale = self.axis.get_transform()
        low, high = scale.transform(np.array(self.axis.get_view_interval(), float))
        return np.asarray((scale.transform(np.array(values, float, ndmin=1)) - low) / (high - low))

    def value(self, shares: Any) -> Floats:
        """Return the inverse of `share`."""
        scale = self.axis.get_transform()
        low, high = scale.transform(np.array(self.axis.get_view_interval(), float))
        return np.asarray(
            scale.inverted().transform(low + np.array(shares, ndmin=1) * (high - low))
        )

    @cached_property
    def ticks(self) -> tuple[list[str], Floats]:
        """The labels that are in view, and their places."""
        values = self.axis.get_majorticklocs()
        labels = self.axis.get_major_formatter().format_ticks(values)
        places = self.share(values)
        inside = np.flatnonzero((places >= 0) & (places <= 1))
        return [labels[i] for i in inside], places[inside]

    @cached_property
    def middles(self) -> Floats:
        """Each mark's place."""
        return np.asarray(self.marks.low + self.marks.high)[:, self.index] / 2

    def on_axis(self, label: str) -> float | None:
        """Return the place of a label. On a scale, that of a number at which something is drawn."""
        if self.numeric:
            if isinstance(number := label_key(label), str):
                return None
            place = float(self.share(number)[0])
            return place if (np.abs(self.middles - place) < 0.1).any() else None
        found = matches(label, self.ticks[0])
        if len(found) > 1:
            raise InputError(f"The label {label!r} stands more than once on the axis.")
        return float(self.ticks[1][found[0]]) if found else None

    @property
    def title(self) -> str:
        """Its label, which in a grid may stand only under another panel."""
        shared = (self.ax.get_shared_x_axes, self.ax.get_shared_y_axes)[self.index]()
        labels = (
            (ax.get_xlabel, ax.get_ylabel)[self.index]()
            for ax in (self.ax, *shared.get_siblings(self.ax))
        )
        return next(filter(None, labels), "")
