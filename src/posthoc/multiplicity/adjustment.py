"""Adjusted p-values for a family of separate tests."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from posthoc.arrays import Floats, Ints
from posthoc.errors import InputError, one_of
from posthoc.multiplicity import rom

ADJUSTMENTS = ("rom", "hochberg", "holm", "bonferroni", "fdr", "none")


def adjust(p: ArrayLike, method: str = "holm") -> Floats:
    """Adjust a family of p-values for multiplicity.

    Parameters
    ----------
    p : array_like
        One p-value per test. NaN marks a test that was not made: it stays NaN and does not count.
    method : {"holm", "rom", "hochberg", "bonferroni", "fdr", "none"}
        Holm and Bonferroni hold under any dependence. Rom, Hochberg and "fdr" (Benjamini and
        Hochberg) are derived for independent or positively dependent tests.

    Returns
    -------
    ndarray
        For each test, the smallest level at which the procedure rejects it.

    References
    ----------
    Holm (1979); Hochberg (1988); Rom (1990); Benjamini and Hochberg (1995).

    Examples
    --------
    >>> adjust([0.01, 0.04, 0.03], "holm").tolist()
    [0.03, 0.06, 0.06]
    """
    one_of("method", method, ADJUSTMENTS)
    try:
        values = np.array(p, dtype=float)
    except (TypeError, ValueError):
        raise InputError("p must be a sequence of numbers.") from None
    if values.ndim != 1:
        raise InputError("p must be one-dimensional: one p-value for each test of the family.")
    if (wrong := values[(values < 0) | (values > 1)]).size:
        raise InputError(f"p-values lie between 0 and 1, and {wrong[0]:g} does not.")
    return adjust_rows(values[None], method)[0] if values.size else values


def _ranked(p: Floats) -> tuple[Ints, Ints, Ints]:
    """Return each row's order from its largest p down (NaN last), the ranks, and its count."""
    tests = np.maximum((~np.isnan(p)).sum(-1, keepdims=True), 1)
    return (-p).argsort(kind="stable"), np.minimum(np.arange(1, p.shape[-1] + 1), tests), tests


def adjust_rows(p: Floats, method: str) -> Floats:
    """Adjust each row of `p` as a family of its own."""
    if method == "none":
        return p.copy()

    # The p-values are taken from the largest down, so that a rank counts the tests that are left.
    order, ranks, tests = _ranked(p)
    place = np.arange(len(p))[:, None], order
    falling = p[place]
    if method == "bonferroni":
        adjusted = falling * tests
    elif method == "holm":  # Step down: none may lie below that of a smaller p-value.
        adjusted = np.fmax.accumulate((falling * ranks)[:, ::-1], axis=-1)[:, ::-1]
    else:  # Step up: none may lie above that of a larger p-value.
        if method == "rom":
            levels = rom.smallest_levels(falling, ranks)
        elif method == "hochberg":
            levels = falling * ranks
        else:  # Benjamini and Hochberg count from the smallest p-value.
            levels = falling * (tests / (tests + 1 - ranks))
        adjusted = np.minimum.accumulate(levels, axis=-1)

    out = np.empty_like(p)
    out[place] = np.minimum(np.maximum(adjusted, falling), 1)
    return out


def stepwise_levels(p: Floats, method: str, alpha: float) -> Floats:
    """Return the level that each p-value is held against at its own step."""
    order, ranks, tests = _ranked(p)
    if method == "rom":
        levels = rom.critical_values(alpha, p.shape[-1])[ranks - 1]
    else:
        divisors: dict[str, Any] = {
            "bonferroni": tests,
            "fdr": tests / (tests + 1 - ranks),
            "none": 1,
        }
        levels = alpha / divisors.get(method, ranks)
    out = np.empty_like(p)
    out[np.arange(len(p))[:, None], order] = levels
    return out
