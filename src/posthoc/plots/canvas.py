"""What all figures share: axes, panels, colours, and labels that stay text."""

import textwrap
from collections.abc import Sequence
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text

from posthoc.errors import InputError
from posthoc.report.blocks import visible

# Okabe and Ito's palette. Colour never carries meaning alone: markers and line styles repeat it.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vPX<>h*"
LINES = ("-", "--", ":", "-.")
BLUE, RED, GREY, INK = COLOURS[0], COLOURS[1], "#8a8a8a", "#1a1a1a"

_FALLBACKS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Hiragino Sans", "PingFang SC", "Microsoft YaHei"),
    *("Yu Gothic", "Malgun Gothic", "Arial Unicode MS", "Noto Sans", "WenQuanYi Zen Hei"),
)
_PAGE_WIDTH = 11.5


def label(text: str, width: int = 28) -> str:
    """A user's text for a figure: wrapped, and never read as mathematics."""
    lines = textwrap.wrap(visible(text), width, break_on_hyphens=False) or [""]
    return "\n".join(lines).replace("$", r"\$")


def style(index: int) -> dict[str, Any]:
    """The colour and marker of the index-th series."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


class Canvas:
    """Where a figure goes: the caller's axes, or new ones. A `detached` figure avoids pyplot."""

    def __init__(self, ax: Axes | Sequence[Axes] | None = None, detached: bool = False) -> None:
        self._free: list[Axes] = [] if ax is None else np.ravel(np.array(ax, object)).tolist()
        self._given, self._detached = ax is not None, detached
        self._titles: list[str] = []
        self._captions: dict[str, None] = {}
        self.used: list[Axes] = []

    def divide(self, titles: Sequence[str]) -> None:
        """Make room for one panel under each title."""
        if self._given and len(self._free) != len(titles):
            raise InputError(f"The figure has {len(titles)} panels: give ax as many axes.")
        self._titles = list(titles) if len(titles) > 1 else []

    def axes(self, width: float, height: float) -> Axes:
        """The next panel. New ones get this size in inches."""
        if not self._free:
            count = max(len(self._titles), 1)
            rows = -(-count // max(1, int(_PAGE_WIDTH / width)))
            columns = -(-count // rows)
            size = width * columns, height * rows
            if self._detached:
                figure = Figure(size, layout="constrained")
            else:
                from matplotlib import pyplot

                figure = pyplot.figure(figsize=size, layout="constrained")
            self._free = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
        ax = self._free.pop(0)
        ax.spines[["top", "right"]].set_visible(False)
        if self._titles:
            ax.set_title(label(self._titles[len(self.used)], 40), fontsize=10, weight="bold")
        self.used.append(ax)
        return ax

    def caption(self, ax: Axes, sentences: Sequence[str], share: float = 0.8) -> None:
        """Say above the figure what the marks mean. `share` is the width that labels leave."""
        self._captions |= dict.fromkeys(filter(None, sentences))
        text, look = " ".join(self._captions), {"fontsize": 8.5, "color": "#444444"}
        if not self._titles:
            inches = ax.bbox.width / ax.figure.dpi / 0.775 * share
            ax.set_title(label(text, max(30, int(15 * inches))), loc="left", pad=9, **look)  # type: ignore[arg-type]
        elif not self._given:
            width = int(14 * ax.figure.bbox.width / ax.figure.dpi)
            ax.figure.suptitle(label(text, width), x=0.02, ha="left", **look)


def log_axis(axis: Axis) -> None:
    """Make an axis logarithmic once its data are drawn, with ticks in plain numbers."""
    ax: Any = axis.axes
    (ax.set_xscale if axis is ax.xaxis else ax.set_yscale)("log")
    low, high = sorted(axis.get_view_interval())
    steps = (1,) if high > 300 * low else (1, 2, 5)
    axis.set_major_locator(
        ticker.LogLocator(subs=steps) if high > 5 * low else ticker.AutoLocator()
    )
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


@cache
def _installed_fallbacks() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in _FALLBACKS if name in installed]


def with_fallback_fonts(ax: Axes) -> Axes:
    """Let labels in other scripts borrow an installed font that has their characters."""
    for text in ax.findobj(Text):
        if not text.get_text().isascii():
            text.set_fontfamily([*mpl.rcParams["font.family"], *_installed_fallbacks()])
    return ax
