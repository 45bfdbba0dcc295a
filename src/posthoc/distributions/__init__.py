"""Distributions in the manner of SciPy: Azzalini's skew t, and Tukey's g-and-h."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from posthoc.distributions.azzalini import skew_t
    from posthoc.distributions.tukey_gh import g_and_h

__all__ = ["g_and_h", "skew_t"]

if not TYPE_CHECKING:
    # Loaded on first use, because they import scipy.stats.
    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = "azzalini" if name == "skew_t" else "tukey_gh"
        return getattr(import_module(f"{__name__}.{home}"), name)
