"""Numbers and p-values as text."""

import math
from collections.abc import Iterable

_SMALLEST_P = 0.0001


def decimals_for(values: Iterable[float]) -> int:
    """Return the decimal places that show three digits of a typical one of these values."""
    sizes = sorted(abs(value) for value in values if value and math.isfinite(value))
    if not sizes:
        return 2
    typical = sizes[len(sizes) // 2]
    return max(0, 2 - math.floor(math.log10(typical)))


def number(value: float, decimals: int) -> str:
    """Return a number for a table. One that is not zero never shows as zero."""
    if math.isnan(value):
        return ""
    if value and (abs(value) >= 1e9 or decimals > 6):
        return f"{value:.3g}"
    # Adding zero takes the sign from −0.
    text = f"{value + 0.0:.{min(decimals, 6)}f}"
    return f"{value:.1g}" if value and not float(text) else text


def p_value(p: float) -> str:
    """Return a p-value with four decimals, and never as zero."""
    if math.isnan(p):
        return ""
    return "<0.0001" if p < _SMALLEST_P else f"{p:.4f}"


def without_noise(size: float) -> float:
    """Return an effect size, or zero if it is so small as to be rounding error."""
    return 0.0 if abs(size) < 1e-9 else size


def p_phrase(p: float) -> str:
    """Return a p-value for a sentence or a figure, as "p = 0.0123" or "p < 0.0001"."""
    return "p < 0.0001" if p < _SMALLEST_P else f"p = {p_value(p)}"
