"""What all figures share: their size, type, panels, legend and caption."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from posthoc.errors import InputError
from posthoc.plots.annotate.brackets import Tag, draw_tags
from posthoc.plots.captions import for_panels
from posthoc.plots.fonts import (
    font_families,
    pdf_font_type,
    warn_of_missing_letters,
    without_glyph_warnings,
)
from posthoc.plots.look import PALETTES, Look
from posthoc.plots.text_sizes import PixelCanvas
from posthoc.report.blocks import visible

# Colour never carries meaning alone: markers and line styles repeat it.
MARKERS = "os^DvPX<>h*"
LINES = ("-", "--", "-.", ":")
BLUE = "#0072B2"
RED = "#D55E00"
GREY = "#8a8a8a"
INK = "#1a1a1a"
# In millimetres: a journal's column and its page, and the width of a letter.
COLUMN = 89.0
PAGE = 183.0
LETTER = 1.5

_INCH = 25.4
# With this size, "small" text still has 6 points.
_POINTS = 7.5
_STYLE = {
    **dict.fromkeys(("font.size", "axes.labelsize", "axes.titlesize"), _POINTS),
    **dict.fromkeys(
        ("xtick.labelsize", "ytick.labelsize", "legend.fontsize", "legend.title_fontsize"), 7
    ),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
    **{"lines.linewidth": 1, "lines.markersize": 4, "axes.grid": False, "legend.frameon": False},
}


def label(text: str, width: float = 28) -> str:
    """Return a user's text for a figure: wrapped, and never read as mathematics."""
    lines = textwrap.wrap(visible(text), max(int(width), 4), break_on_hyphens=False) or [""]
    return "\n".join(lines).replace("$", r"\$")


def style(index: int, colours: Sequence[str] = PALETTES["colour-blind"]) -> dict[str, Any]:
    """Return the colour and marker of the index-th series."""
    return {"color": colours[index % len(colours)], "marker": MARKERS[index % len(MARKERS)]}


class JournalFigure(Figure):
    """It is saved as journals ask: with text that can be edited, and at 300 dots an inch."""

    def savefig(self, fname: Any, **keywords: Any) -> None:
        """Save the figure as Matplotlib does, with those settings."""
        text = "".join(artist.get_text() for artist in self.findobj(Text))
        font_type = pdf_font_type(text)
        settings: Any = {
            "svg.fonttype": "none",
            "svg.hashsalt": "posthoc",
            "pdf.fonttype": font_type,
            "ps.fonttype": font_type,
        }
        with mpl.rc_context(settings), without_glyph_warnings():
            super().savefig(fname, **{"dpi": 300} | keywords)
        if not str(keywords.get("format") or fname).endswith("svg"):  # A browser has its own fonts.
            warn_of_missing_letters(text)


class Canvas:
    """Where a figure goes: the caller's axes, or new ones. A `detached` figure avoids pyplot."""

    def __init__(
        self,
        ax: Axes | Sequence[Axes] | None = None,
        detached: bool = False,
        look: Look | None = None,
    ) -> None:
        self._free: list[Axes] = [] if ax is None else np.ravel(np.array(ax, object)).tolist()
        self._given = ax is not None
        self._detached = detached
        self.look = look or Look()
        if self._given and (self.look.width or self.look.height):
            raise InputError("width and height do not apply to your own axes.", option="width")
        self.given_axes = len(self._free)
        self._titles: list[str] = []
        # Each sentence on what the marks mean, with the names of the panels that it holds for.
        self._keys: dict[str, list[str]] = {}
        self._panel_names: list[str] = []
        self._series: dict[str, Any] = {}
        self._legend_title = ""
        self.used: list[Axes] = []
        self.beside: Axes | None = None  # The second half of the last panel, if it has two.
        self.background: list[str] = []  # What a caption says beyond what the marks mean.
        # For each panel, the axis of its groups and its tags, which need the final layout.
        self.tags: dict[Axes, tuple[int, list[Tag]]] = {}

    def divide(self, titles: Sequence[str]) -> None:
        """Make room for one panel under each title."""
        if self._given and len(self._free) != len(titles):
            raise InputError(f"The figure has {len(titles)} panels: give ax as many axes.")
        self._titles = list(titles) if len(titles) > 1 else []

    @property
    def several(self) -> bool:
        """Whether there are several panels."""
        return bool(self._titles)

    def _new_panels(self, width: float) -> list[Axes]:
        """Start a figure, with as many columns of panels of this width as the page holds."""
        count = max(len(self._titles), 1)
        # Panels may be squeezed to 60 mm, unless they are wider than a column.
        least_width = width if width > COLUMN else min(width, 60)
        most_columns = max(1, int((self.look.width or PAGE) / least_width))
        rows = math.ceil(count / most_columns)
        columns = math.ceil(count / rows)
        size = (1 / _INCH, 1 / _INCH)  # Each panel enlarges it.
        if self._detached:
            figure: Figure = JournalFigure(size, 150, layout="constrained")
            PixelCanvas(figure)
        else:
            from matplotlib import pyplot

            figure = pyplot.figure(None, size, 150, FigureClass=JournalFigure, layout="constrained")
        return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]

    def _enlarge_to_suit(self, ax: Axes, width: float, height: float) -> None:
        """Give every panel at least these millimetres, within the page and the user's size."""
        place: Any = ax.get_subplotspec()
        figure: Any = ax.figure
        rows, columns = place.get_gridspec().get_geometry()
        across = self.look.width or min(width * columns, PAGE)
        down = self.look.height or height * rows
        figure.set_size_inches(
            np.maximum(figure.get_size_inches(), np.array([across, down]) / _INCH)
        )

    def axes(self, width: float, height: float) -> Axes:
        """Return the next panel.

        This size in millimetres suits it, unless the user has set another.
        """
        if not self._free:
            self._free = self._new_panels(width)
        ax = self._free.pop(0)
        if not self._given:
            self._enlarge_to_suit(ax, width, height)
        self.tidy(ax)
        if self._titles and self._titles[len(self.used)]:
            ax.set_title(label(self._titles[len(self.used)], self.letters(ax) * 0.7), weight="bold")
        self.used.append(ax)
        return ax

    def split(self, ax: Axes, widths: Sequence[float]) -> Axes:
        """Narrow a panel to its left part, and return new axes for the right one."""
        place = ax.get_subplotspec()
        if place is None:
            raise InputError("This plot divides its axes in two, so they must be a subplot.")
        halves = place.subgridspec(1, 2, width_ratios=widths)
        ax.set_subplotspec(halves[0])
        self.beside = ax.figure.add_subplot(halves[1])
        self.tidy(self.beside)
        return self.beside

    def tidy(self, ax: Axes) -> None:
        """Give axes the common look, in a way that holds for ticks that are made later."""
        ax.spines[["top", "right"]].set_visible(False)
        if not self._given:
            ax.tick_params(
                labelsize=7, labelfontfamily=font_families(), width=0.6, length=2.5, pad=2
            )

    @staticmethod
    def room(ax: Axes) -> tuple[float, float]:
        """Return the millimetres that a panel has, with its labels."""
        place = ax.get_subplotspec()
        size = np.array(ax.figure.bbox.size) / ax.figure.dpi * _INCH
        if place is None:
            return float(size[0] * ax.get_position().width), float(
                size[1] * ax.get_position().height
            )
        rows, columns = place.get_topmost_subplotspec().get_gridspec().get_geometry()
        return float(size[0] / columns), float(size[1] / rows)

    def letters(self, ax: Axes, direction: int = 0) -> float:
        """Return how many letters fit across a panel or, in direction 1, up its side."""
        return self.room(ax)[direction] / (LETTER * float(ax.xaxis.label.get_fontsize()) / _POINTS)

    def style(self, name: str, title: str, joined: bool = False) -> dict[str, Any]:
        """Return a series' colour and marker, which hold in every panel and go in the legend."""
        if name not in self._series:
            index = len(self._series)
            dashes = {"linestyle": LINES[index % len(LINES)] if joined else "none"}
            self._series[name] = style(index, self.look.colours) | dashes
            self._legend_title = title
        return dict(self._series[name])

    def begin_panel(self, name: str) -> None:
        """Attribute the sentences that follow to the panel of this name."""
        self._panel_names.append(name)

    def empty_panel(self, reason: str) -> None:
        """Fill the next panel with the reason why it shows nothing."""
        ax = self.axes(60, 48)
        ax.set_axis_off()
        text = label(reason, self.letters(ax) * 0.7)
        ax.text(0.5, 0.5, text, ha="center", va="center", fontsize="small", color=GREY)

    def key(self, sentences: Sequence[str]) -> None:
        """Add what the marks mean to the caption."""
        for sentence in filter(None, sentences):
            self._keys.setdefault(sentence, []).extend(self._panel_names[-1:])

    @property
    def caption(self) -> str:
        """The caption, once the figure is drawn."""
        keys = for_panels(self._keys, self._panel_names)
        return visible(" ".join([*self.background[:1], *keys, *self.background[1:]]))

    def _outer_labels(self, ax: Axes) -> None:
        """Hide the labels that a panel shares with its neighbours, except along the edges."""
        place: Any = ax.get_subplotspec()
        columns = place.get_gridspec().ncols
        if place.get_topmost_subplotspec() == place and all(other.axison for other in self.used):
            shared = len({other.get_ylabel() for other in self.used}) == 1
            ax.yaxis.label.set_visible(place.is_first_col() or not shared)
            ax.xaxis.label.set_visible(self.used.index(ax) + columns >= len(self.used))

    def _add_legend(self) -> None:
        """Put the legend to the right of the figure, or of its only panel."""
        ax = self.used[-1]
        width = 16 if self.room(ax)[0] < 120 else 26  # In letters, for a panel below 120 mm.
        handles = [Line2D([], [], **look) for look in self._series.values()]
        names = [label(name, width) for name in self._series]
        lines = sum(name.count("\n") + 1.4 for name in names)  # With the gaps between entries.
        look: dict[str, Any] = {
            "title": label(self._legend_title, width),
            "frameon": False,
            "alignment": "left",
            "handletextpad": 0.4,
            "borderaxespad": 0.2,
        }
        if self.several and not self._given:
            ax.figure.legend(handles, names, loc="outside right center", **look)
            return
        owner = self.beside or ax
        owner.legend(handles, names, loc="center left", bbox_to_anchor=(1, 0.5), **look)
        self.make_room(2.7 * lines + 22)  # In millimetres.

    def make_room(self, height: float) -> None:
        """Let a single panel be this many millimetres high, unless the user has set its height."""
        figure: Any = self.used[-1].figure
        if not (self._given or self.look.height or self.several):
            figure.set_figheight(max(figure.get_figheight(), height / _INCH))

    def _add_key(self) -> None:
        """Write the key above the caller's own axes, whose figure has no room for a caption."""
        ax = self.used[0]
        text = label(" ".join(self._keys), max(30, self.letters(ax) * 0.9))
        above = 6.0  # In points.
        if ax.get_title():
            above += 1.3 * mpl.rcParams["font.size"]
        ax.set_title(text, loc="left", pad=above, fontsize="small", color="#444444")

    def _add_caption(self) -> None:
        """Write the caption below the figure, wrapped to its width, and make room for it."""
        figure: Any = self.used[0].figure
        line = label(self.caption, len(self.caption))
        shown = figure.supxlabel(line, x=0.015, ha="left", fontsize="small", color="#333333")

        # Measure it as one line, and then shorten the lines until it fits.
        letters = len(line) * figure.bbox.width / shown.get_window_extent().width
        while shown.get_window_extent().width > 0.97 * figure.bbox.width and letters > 10:
            letters *= 0.95
            shown.set_text(label(self.caption, letters))
        if not self.look.height:
            inches = shown.get_window_extent().height / figure.dpi
            figure.set_figheight(figure.get_figheight() + inches)

    def _finish_labels(self, ax: Axes) -> None:
        """Give a panel the axis labels that the user chose, in fonts that have their letters."""
        labels = {ax.xaxis: self.look.xlabel, ax.yaxis: self.look.ylabel}
        for direction, (axis, text) in enumerate(labels.items()):
            if text is not None:
                axis.set_label_text(label(str(text), self.letters(ax, direction) * 0.8))

        if self._given:  # The caller's fonts stay, and borrow what they lack.
            for written in ax.findobj(Text):
                if not written.get_text().isascii():
                    written.set_fontfamily([*mpl.rcParams["font.family"], *font_families()[2:]])
        elif self.several:
            self._outer_labels(ax)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Draw inside this. On leaving, the figure gets its labels, legend, caption and tags."""
        settings: Any = {} if self._given else _STYLE | {"font.family": font_families()}
        with mpl.rc_context(settings), np.errstate(all="ignore"), without_glyph_warnings():
            yield
            for ax in self.used:
                self._finish_labels(ax)
            if self._series:
                self._add_legend()
            if self.look.caption and not self._given:
                self._add_caption()
            elif self.look.caption and not self.several:
                self._add_key()
            if self.tags:
                self.used[0].figure.figure.draw_without_rendering()
            for ax, (index, tags) in self.tags.items():
                draw_tags(ax, index, tags)


def log_axis(axis: Axis) -> None:
    """Make an axis logarithmic once its data are drawn, with ticks in plain numbers."""
    ax: Any = axis.axes
    set_scale = ax.set_xscale if axis is ax.xaxis else ax.set_yscale
    set_scale("log")

    # A wide range has ticks at powers of ten, a narrower one at 1, 2 and 5, and a short one evenly.
    low, high = sorted(axis.get_view_interval())
    if high > 300 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1,)))
    elif high > 5 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    else:
        axis.set_major_locator(ticker.AutoLocator())
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())
