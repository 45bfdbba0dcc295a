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
from posthoc.plots.look import Look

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


def drawn(draw: Drawing, look: Look | None) -> tuple[Figure, str]:
    """The figure and its caption."""
    canvas = Canvas(detached=True, look=look)
    with DRAWING:
        figure = draw(canvas).get_figure()
    assert isinstance(figure, Figure)
    return figure, canvas.caption


def page_svg(figure: Figure) -> bytes:
    """The figure for a web page. The same figure always gives the same bytes."""
    with DRAWING, mpl.rc_context({"svg.fonttype": "none"}):
        out = io.StringIO()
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


def figure_bytes(figure: Figure, form: str) -> bytes:
    """The figure as a "png", "tiff", "svg" or "pdf" file."""
    out, options = io.BytesIO(), dict[str, Any]()
    if form in _UNDATED:
        options["metadata"] = _UNDATED[form]
    elif form != "png":
        options["pil_kwargs"] = {"compression": "tiff_lzw"}
    with DRAWING:
        figure.savefig(out, format=form, **options)
    return out.getvalue()
