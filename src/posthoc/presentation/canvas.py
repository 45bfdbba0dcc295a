"""What all figures share: axes, colours, labels that stay text, and saving."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from posthoc.presentation.document import visible

# Okabe and Ito's palette. Colour never carries meaning alone: markers and line styles repeat it.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vPX<>h*"
LINES = ("-", "--", ":", "-.")
BLUE, RED, GREY, INK = COLOURS[0], COLOURS[1], "#8a8a8a", "#1a1a1a"

_FALLBACKS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Hiragino Sans", "PingFang SC", "Microsoft YaHei"),
    *("Yu Gothic", "Malgun Gothic", "Arial Unicode MS", "Noto Sans", "WenQuanYi Zen Hei"),
)
_detached: ContextVar[bool] = ContextVar("detached", default=False)


def label(text: str, width: int = 28) -> str:
    """A user's text for a figure: wrapped, and never read as mathematics."""
    lines = textwrap.wrap(visible(text), width, break_on_hyphens=False) or [""]
    return "\n".join(lines).replace("$", r"\$")


def style(index: int) -> dict[str, Any]:
    """The colour and marker of the index-th series."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    """The caller's axes, or new ones of this size in inches."""
    if ax is None and _detached.get():
        ax = Figure((width, height), layout="constrained").add_subplot()
    elif ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def caption(ax: Axes, text: str, share: float = 0.8) -> None:
    """Say above the axes what the marks mean. `share` is the width that labels leave them."""
    inches = ax.bbox.width / ax.figure.dpi / 0.775 * share
    ax.set_title(
        label(text, max(30, int(15 * inches))), fontsize=8.5, loc="left", color="#444444", pad=9
    )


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


@contextmanager
def _off_screen() -> Iterator[None]:
    token = _detached.set(True)
    try:
        with mpl.rc_context({"svg.hashsalt": "posthoc", "pdf.fonttype": 42}):
            yield
    finally:
        _detached.reset(token)


def figure_bytes(draw: Callable[[], Axes], form: str, browser_fonts: bool = False) -> bytes:
    """Draw without pyplot, and return the file. With `browser_fonts`, SVG text stays text."""
    with _off_screen(), warnings.catch_warnings():
        if browser_fonts:
            mpl.rcParams["svg.fonttype"] = "none"
            warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure, out = draw().get_figure(), io.BytesIO()
        assert isinstance(figure, Figure)
        undated = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
        figure.savefig(out, format=form, dpi=200, metadata=undated.get(form))
    return out.getvalue()
