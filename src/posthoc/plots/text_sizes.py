"""The size of text that holds letters which no font on this computer has.

A browser may have them, so laying out a figure must not fail or warn. Drawing them as pixels does.
"""

from typing import Any

from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.backends.backend_svg import RendererSVG


def _measurable(text: str, properties: Any) -> str:
    """Return a text with a W, which is about as wide, for each letter that the font lacks."""
    if text.isascii():
        return text
    font = font_manager.get_font(font_manager.findfont(properties))
    return "".join(letter if font.get_char_index(ord(letter)) else "W" for letter in text)


class TextRenderer(RendererSVG):
    """For text that the browser's fonts will draw."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        """Measure a text as Matplotlib does, with a stand-in for each missing letter."""
        return super().get_text_width_height_descent(_measurable(s, prop), prop, ismath)  # type: ignore[no-untyped-call]


class _PixelRenderer(RendererAgg):
    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return super().get_text_width_height_descent(_measurable(s, prop), prop, ismath)  # type: ignore[no-untyped-call]


class PixelCanvas(FigureCanvasAgg):
    """For a figure whose format is not yet known."""

    def get_renderer(self) -> RendererAgg:
        """Return a renderer that can measure letters which the fonts lack."""
        size = (*self.get_width_height(physical=True), self.figure.dpi)
        if size != getattr(self, "size", None):
            self.size = size
            self.renderer = _PixelRenderer(*size)
        renderer: RendererAgg = self.renderer
        return renderer
