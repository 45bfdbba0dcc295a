"""Gross outliers, in samples that are too small to trim."""

from collections.abc import Iterator

import numpy as np
from scipy.special import stdtrit

from posthoc.arrays import Floats
from posthoc.diagnostics.analysis import Analysis
from posthoc.estimators.trimming import Mean

# A value is gross this many standard deviations away from the rest of its group. The bar rises
# where few values fix that deviation, so that about 1 normal data set in 100 has such a value.
_GROSS = 5.0
_CHANCE = 0.01


def _most_extreme(cells: dict[str, Floats]) -> tuple[str, int] | None:
    """Return the cell and the position of the value that stands out most, if any does.

    Each cell's farthest value is set against the mean and the pooled spread of the others.
    """
    count = sum(map(len, cells.values()))
    scatter = {label: ((x - x.mean()) ** 2).sum() for label, x in cells.items()}
    df = count - len(cells) - 1
    found = None
    worst = 1.0

    # Values that were rounded to a step vary by step² / 12, even where they all agree. So a rare
    # 1 among 0s is no outlier.
    steps = np.diff(np.unique(np.concatenate([*cells.values()])))
    rounding = steps.min() ** 2 / 12 if len(steps) else 0

    for label, x in cells.items():
        n = len(x)
        at = int(np.abs(x - x.mean()).argmax())
        if n < 3:
            continue
        rest = np.delete(x, at)
        variance = rest.var(ddof=1)
        pooled = (sum(scatter.values()) - scatter[label] + variance * (n - 2)) / df
        spread = np.sqrt(max(variance, pooled, rounding) * n / (n - 1))
        if not spread:
            continue

        # Where spreads differ widely, the widest samples alone fix the pooled one. So its degrees
        # of freedom are Satterthwaite's, from each sample's sum of squares and its own df.
        parts = [(scatter[other], len(y) - 1) for other, y in cells.items() if other != label]
        parts.append((variance * (n - 2), n - 2))
        total = sum(squares for squares, _ in parts)
        effective_df = total**2 / (sum(squares**2 / own_df for squares, own_df in parts) or 1)

        # Bonferroni's bound on the largest of `count` residuals.
        critical = max(_GROSS, -stdtrit(min(df, 1.5 * effective_df), _CHANCE / (2 * count)))
        excess = abs(x[at] - rest.mean()) / spread / critical
        if excess > worst:
            found = (label, at)
            worst = excess
    return found


def _without_subjects(analysis: Analysis) -> dict[str, Floats]:
    """Return the cells, less each subject's own level where subjects are measured repeatedly."""
    cells = analysis.cells
    width = analysis.design.shape[1]
    if width < 3 or len(cells) < len(analysis.design.labels):
        return cells

    # One pass of Tukey's median polish: take out the occasions' medians, and then the subjects'.
    samples = [*cells.values()]
    residuals: list[Floats] = []
    for start in range(0, len(samples), width):
        group = np.array(samples[start : start + width])
        centred = group - np.median(group, axis=1, keepdims=True)
        residuals.extend(centred - np.median(centred, axis=0))
    return dict(zip(cells, residuals, strict=True))


def gross_outliers(analysis: Analysis) -> Iterator[str]:
    """Name the value that a mean cannot resist."""
    if not isinstance(analysis.options.estimator, Mean) or not analysis.every_cell:
        return
    cells = analysis.cells
    found = _most_extreme(_without_subjects(analysis)) if cells else None
    if analysis.available and not found:
        cells = analysis.every_cell
        found = _most_extreme(cells)

    positive = all((x > 0).all() for x in cells.values())
    # Beside groups that are far higher and so wider, a wild value shows only in proportion.
    if positive and not found and analysis.design.shape[1] == 1 and not analysis.options.ratio:
        found = _most_extreme({label: np.log(x) for label, x in cells.items()})

    if found:
        label, position = found
        value = cells[label][position]
        if analysis.model:  # The cells then hold adjusted values, and the user knows the raw ones.
            group = analysis.design.labels.index(label)
            value = analysis.design.groups[group][0, 0, position]
        advice = "compare the result with and without it"
        if analysis.options.ratio:
            value = np.exp(value)
        elif positive:
            advice += ", or try --ratio (ratio=True), which analyses logarithms"
        yield (
            f"The value {value:.6g} in {label!r} lies far from the others. It moves its mean and "
            f"can hide real differences. Check it for an error; if it is right, {advice}."
        )
