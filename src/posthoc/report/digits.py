"""Numbers and p-values as text."""

import math
from collections.abc import Iterable


def decimals_for(values: Iterable[float]) -> int:
    """Decimal places that show three digits of a typical one of these values."""
    sizes = sorted(abs(v) for v in values if v and math.isfinite(v))
    return max(0, 2 - math.floor(math.log10(sizes[len(sizes) // 2]))) if sizes else 2


def number(value: float, decimals: int) -> str:
    """Return a number for a table. One that is not zero never shows as zero."""
    if math.isnan(value):
        return ""
    if value and (abs(value) >= 1e9 or decimals > 6):
        return f"{value:.3g}"
    text = f"{value + 0.0:.{min(decimals, 6)}f}"
    return f"{value:.1g}" if value and not float(text) else text


def p_value(p: float) -> str:
    """Return a p-value with four decimals, and never as zero."""
    if math.isnan(p):
        return ""
    return "<0.0001" if p < 0.0001 else f"{p:.4f}"


def p_label(p: float) -> str:
    """Return a p-value for a figure, such as "p = 0.0123"."""
    return f"p = {p_value(p)}".replace("= <", "< ")


def without_noise(size: float) -> float:
    """Return an effect size, or zero if it is so small as to be rounding error."""
    return 0.0 if abs(size) < 1e-9 else size


def p_phrase(p: float) -> str:
    """Return a p-value for a sentence, as "p = 0.0123" or "p < 0.0001"."""
    text = p_value(p)
    return f"p {text[0]} {text[1:]}" if text[0] in "<>" else f"p = {text}"
