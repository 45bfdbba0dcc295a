"""Ratings, counts and other data with few distinct values."""

from collections.abc import Iterator

import numpy as np

from posthoc.diagnostics.analysis import Analysis
from posthoc.estimators.m_estimators import MOM
from posthoc.estimators.trimming import Median

# On heavily tied data the test can be liberal below these sizes.
_TIED_GROUPS = 30
_TIED_PAIRS = 20

_TINY = 6  # Values in a group.
_PILED = 0.15  # The share of all values that lie at each end of the scale.


def tied_for_signflip(analysis: Analysis) -> Iterator[str]:
    """Residuals imitate the steps of a scale poorly."""
    if not analysis.trace.tied:
        return
    design = analysis.design
    estimator = analysis.options.estimator
    where = " in one or more outcomes" if len(design.outcomes) > 1 else ""
    start = f"Most values are tied{where}, as on a rating scale."
    if isinstance(estimator, Median | MOM):
        yield (
            f"{start} With the {estimator.title} the test can then be liberal or very strict at "
            "any sample size: prefer method 'permutation' on means."
        )
    elif analysis.smallest < (_TIED_PAIRS if design.shape[0] == 1 else _TIED_GROUPS):
        yield (
            f"{start} With as few as {analysis.smallest} subjects the test can then be liberal, "
            "above all where answers pile up at both ends: prefer method 'permutation' on means."
        )


def piled_at_both_ends(analysis: Analysis) -> Iterator[str]:
    """Warn that a few answers at the two ends of a scale can agree by chance, and hide spread."""
    cells = [*analysis.cells.values()]
    if analysis.design.shape[0] < 2 or not cells or analysis.smallest > _TINY:
        return
    values = np.concatenate(cells)
    piled = min((values == end).sum() for end in (values.min(), values.max()))
    if np.ptp(values) and piled >= max(2, _PILED * len(values)):
        yield (
            "The values pile up at both ends of their scale. In groups this small the test can "
            "then find false differences more often than alpha allows."
        )
