"""Figures as files, drawn away from pyplot."""

import io
import re
import threading
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from posthoc.plots.canvas import Canvas
from posthoc.plots.look import Look
from posthoc.plots.text_sizes import TextRenderer

Drawing = Callable[[Canvas], Axes]

# Matplotlib's text layout is not safe to share between threads.
DRAWING = threading.RLock()

_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_GENERATED_ID = re.compile(r'(?<=["#])(?:[a-z]|image|C[0-9a-f_]+_)[0-9a-f]{10}(?=[")])')


def drawn(draw: Drawing, look: Look | None) -> tuple[Figure, str]:
    """Return the figure and its caption."""
    canvas = Canvas(detached=True, look=look)
    with DRAWING:
        figure = draw(canvas).get_figure()
    assert isinstance(figure, Figure)
    return figure, canvas.caption


def page_svg(figure: Figure) -> bytes:
    """Return the figure for a web page. The same figure always gives the same bytes."""
    with DRAWING, mpl.rc_context({"svg.fonttype": "none"}):
        out = io.StringIO()
        figure.set_dpi(72)
        width, height = figure.bbox.size
        canvas: Any = FigureCanvasSVG(figure)
        canvas.get_renderer = lambda: TextRenderer(width, height, io.StringIO())
        vector = TextRenderer(width, height, out, image_dpi=200, metadata=_UNDATED["svg"])
        renderer: Any = MixedModeRenderer(figure, width / 72, height / 72, 200, vector)
        figure.draw(renderer)
        renderer.finalize()

    # Matplotlib's ids differ between runs, so they are numbered in their order.
    names: dict[str, str] = {}

    def renamed(found: re.Match[str]) -> str:
        return names.setdefault(found[0], f"n{len(names)}")

    text = _GENERATED_ID.sub(renamed, out.getvalue())
    return text.encode()


def figure_bytes(figure: Figure, form: str) -> bytes:
    """Return the figure as a "png", "tiff", "svg" or "pdf" file."""
    out = io.BytesIO()
    options = dict[str, Any]()
    if form in _UNDATED:
        options["metadata"] = _UNDATED[form]
    elif form != "png":
        options["pil_kwargs"] = {"compression": "tiff_lzw"}
    with DRAWING:
        figure.savefig(out, format=form, **options)
    return out.getvalue()
