"""Figures as files, drawn away from pyplot."""

import io
import re
import threading
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure

from posthoc.plots.canvas import Canvas

Drawing = Callable[[Canvas], Axes]

# Matplotlib's text layout is not safe to share between threads.
DRAWING = threading.RLock()

_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_GENERATED_ID = re.compile(r'(?<=["#])(?:[a-z]|image|C[0-9a-f_]+_)[0-9a-f]{10}(?=[")])')


class _TextRenderer(RendererSVG):
    """Measures text that the browser's fonts will draw."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        if not s.isascii():  # A character that no font here has is about as wide as a W.
            font = font_manager.get_font(font_manager.findfont(prop))
            s = "".join(c if font.get_char_index(ord(c)) else "W" for c in s)
        return super().get_text_width_height_descent(s, prop, ismath)  # type: ignore[no-untyped-call]


def _figure(draw: Drawing) -> Figure:
    figure = draw(Canvas(detached=True)).get_figure()
    assert isinstance(figure, Figure)
    return figure


def page_svg(draw: Drawing) -> bytes:
    """The figure for a web page. The same figure always gives the same bytes."""
    with DRAWING, mpl.rc_context({"svg.fonttype": "none"}):
        figure, out = _figure(draw), io.StringIO()
        figure.set_dpi(72)
        width, height = figure.bbox.size
        canvas: Any = FigureCanvasSVG(figure)
        canvas.get_renderer = lambda: _TextRenderer(width, height, io.StringIO())
        vector = _TextRenderer(width, height, out, image_dpi=200, metadata=_UNDATED["svg"])
        renderer: Any = MixedModeRenderer(figure, width / 72, height / 72, 200, vector)
        figure.draw(renderer)
        renderer.finalize()
    names: dict[str, str] = {}
    text = _GENERATED_ID.sub(lambda id: names.setdefault(id[0], f"n{len(names)}"), out.getvalue())
    return text.encode()


def figure_bytes(draw: Drawing, form: str) -> bytes:
    """The figure as a "png", "svg" or "pdf" file."""
    out = io.BytesIO()
    with DRAWING:
        figure = _figure(draw)
        if form == "png":
            figure.savefig(out, format=form, dpi=200)
        else:
            with mpl.rc_context({"svg.hashsalt": "posthoc", "pdf.fonttype": 42}):
                figure.savefig(out, format=form, metadata=_UNDATED[form])
    return out.getvalue()
