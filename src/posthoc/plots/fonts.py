"""The fonts of a figure, and what becomes of letters that the usual ones lack."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib import font_manager

_PLAIN = ("Arial", "Helvetica", "Liberation Sans", "DejaVu Sans")  # Matplotlib ships the last.
_FOR_OTHER_SCRIPTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Hiragino Sans", "PingFang SC", "Microsoft YaHei"),
    *("Yu Gothic", "Malgun Gothic", "Arial Unicode MS", "Noto Sans", "WenQuanYi Zen Hei"),
)


@cache
def font_families() -> list[str]:
    """Return a plain font, and then those from which it may borrow the letters of other scripts."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    first = next(name for name in _PLAIN if name in installed)
    others = [name for name in _FOR_OTHER_SCRIPTS if name in installed]
    return [*dict.fromkeys([first, _PLAIN[-1], *others])]


def _letters_beyond(text: str, families: Iterable[str]) -> str:
    """Return the letters of a text that none of these fonts has."""
    letters = [letter for letter in dict.fromkeys(text) if not letter.isascii()]
    for family in families:
        if letters:
            font = font_manager.get_font(font_manager.findfont(family))
            letters = [letter for letter in letters if not font.get_char_index(ord(letter))]
    return "".join(letters)


def pdf_font_type(text: str) -> int:
    """Return 42, whose text can be edited, or 3, which draws each letter as a shape.

    Matplotlib embeds the OpenType fonts of other scripts wrongly as type 42.
    """
    return 3 if _letters_beyond(text, _PLAIN[-1:]) else 42


def warn_of_missing_letters(text: str) -> None:
    """Say once which letters of a figure no installed font can draw."""
    if missing := _letters_beyond(text, font_families()):
        warnings.warn(
            f"The figure shows boxes for {missing[:12]!r}, because its fonts lack those letters. "
            "Install Noto Sans CJK for Chinese or Japanese, or save the figure as SVG.",
            stacklevel=3,
        )


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """Silence Matplotlib, which warns of a missing letter each time that it measures one."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from")
        warnings.filterwarnings("ignore", r"Matplotlib currently does not support \w+ natively")
        yield
