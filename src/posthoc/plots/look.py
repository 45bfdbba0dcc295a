"""What a user can change about a figure."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from matplotlib import colormaps
from matplotlib.colors import is_color_like, to_hex

from posthoc.errors import InputError, about, between, flag, one_of

BARS = ("ci", "sd", "sem", "none")
MARKS = ("p", "stars", "letters", "none")
# The first is Okabe and Ito's, in an order in which neighbours also differ in grey print.
PALETTES = {
    "colour-blind": ("#0072B2", "#E69F00", "#000000", "#56B4E9", "#D55E00", "#009E73", "#CC79A7"),
    "grey": ("#000000", "#999999", "#555555", "#bbbbbb"),
    "viridis": ("#440154", "#35B779", "#31688E", "#D8C800", "#21918C", "#443983", "#90D743"),
}
_LEAST_MM = 30
_MOST_MM = 1000


def _colours_of_map(name: str) -> list[str]:
    """Return up to seven colours of a Matplotlib colour map."""
    colour_map = colormaps[name]
    if colour_map.N < 30:  # A list of distinct colours.
        return [to_hex(colour_map(i)) for i in range(min(colour_map.N, 7))]
    # Neighbours lie far apart on a smooth map, and its palest end is left out.
    return [to_hex(colour_map(0.85 * step / 6)) for step in (0, 3, 6, 2, 5, 1, 4)]


@dataclass(frozen=True)
class Look:
    """The arguments of `Comparison.plot` that concern appearance. None leaves it to the design."""

    bars: str | None = None
    marks: str | None = None
    x: str | None = None
    order: Sequence[Any] | None = None
    palette: str | Sequence[Any] | None = None
    width: float | None = None
    height: float | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    caption: bool = True

    def __post_init__(self) -> None:
        flag("caption", self.caption)
        for name, choices in (("bars", BARS), ("marks", MARKS)):
            if getattr(self, name) is not None:
                with about(name):
                    one_of(name, getattr(self, name), choices)
        for name in ("width", "height"):
            if getattr(self, name) is not None:
                with about(name):
                    between(f"{name}, in millimetres,", getattr(self, name), _LEAST_MM, _MOST_MM)
        if isinstance(self.order, str):
            raise InputError("order takes a list of levels.", option="order")
        _ = self.colours

    @property
    def given(self) -> dict[str, Any]:
        """The arguments that differ from their defaults."""
        defaults = {field.name: field.default for field in fields(self)}
        return {name: value for name, value in vars(self).items() if value is not defaults[name]}

    @property
    def colours(self) -> list[str]:
        """The palette's colours in turn."""
        given = self.palette if self.palette is not None else "colour-blind"
        names = [given] if isinstance(given, str) else [*given]
        if names == ["gray"]:
            names = ["grey"]

        # A single word may name a palette, a colour map or one colour.
        name = names[0] if len(names) == 1 else None
        if isinstance(name, str) and name in PALETTES:
            return [*PALETTES[name]]
        if isinstance(name, str) and name in colormaps:
            return _colours_of_map(name)
        if not (names and all(map(is_color_like, names))):
            raise InputError(
                f"palette takes {', '.join(map(repr, PALETTES))}, the name of a Matplotlib colour "
                f"map, or a list of colours, not {given!r}.",
                option="palette",
            )
        return [*map(to_hex, names)]
