"""Many outcomes that do not suit one prior for their variances."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from posthoc.diagnostics.analysis import Analysis
from posthoc.stats.pooled_means import scatter

# From so many outcomes, their variances show a common prior well.
SCREEN = 30
_UNEQUAL_SPREAD = 1.2
_UNEQUAL_SIZE = 1.2
_COUNTS = 100
_TREND = 0.7
_SAMPLE = 2000
_WIDE_RANGE = 4  # In natural logarithms: the highest outcome is some 50 times the lowest.


def few_outcomes(analysis: Analysis) -> Iterator[str]:
    """Warn that few outcomes have little to lend each other."""
    count = len(analysis.design.outcomes)
    is_pooled = analysis.options.tuning["variance"] == "pooled"
    if is_pooled and (count == 1 or not analysis.options.tuning["df_prior"]):
        yield "There are no other outcomes to borrow a variance from, so this is the pooled t test."
    elif not is_pooled and count < SCREEN:
        yield (
            f"The groups' relative variances are estimated from only {count} outcomes, and then "
            "taken as known. --method max-t (method='max-t') allows for their error."
        )


def raw_counts(analysis: Analysis) -> Iterator[str]:
    """Warn of large whole numbers, and of any values whose spread follows their level."""
    if len(analysis.design.outcomes) < SCREEN or analysis.design.logged:
        return
    step = len(analysis.design.outcomes) // _SAMPLE + 1
    x = np.dstack([group[::step] for group in analysis.design.groups])[:, 0]
    squares, n = scatter(x)
    values = x[~np.isnan(x)]
    varied = squares > 0
    if values.min() < 0 or varied.sum() < SCREEN:
        return

    levels = np.log(np.nansum(x, 1) / n)[varied]
    correlation = np.corrcoef(levels, np.log(squares[varied]))[0, 1]
    spread_follows_level = correlation > _TREND and np.ptp(levels) > _WIDE_RANGE
    are_counts = values.max() > _COUNTS and (values % 1 == 0).all()
    if spread_follows_level or are_counts:
        yield (
            "The values look like raw counts or intensities, whose spread grows with their level. "
            "The moderated test suits logarithms: normalise the samples for their totals and take "
            "logarithms first, or use --ratio (ratio=True) if no value is zero."
        )


def unequal_throughout(analysis: Analysis) -> Iterator[str]:
    """Warn if a smaller group is the wider one in the typical outcome."""
    design = analysis.design
    groups = [group for group in design.groups if group.shape[-1] > 1]
    if len(design.outcomes) < SCREEN or len(groups) < 2:
        return

    # For a sum of squares S with d degrees of freedom, log(S / 2) − ψ(d / 2) estimates log σ².
    spreads = []
    for group in groups:
        squares, n = scatter(group[:: len(group) // _SAMPLE + 1, 0])
        varied = squares > 0
        log_variances = np.log(squares[varied] / 2) - special.digamma((n[varied] - 1) / 2)
        spreads.append(np.exp(np.mean(log_variances) / 2))
    sizes = [group.shape[-1] for group in groups]
    wide = int(np.argmax(spreads))
    narrow = int(np.argmin(spreads))
    ratio = spreads[wide] / spreads[narrow]

    # The ratio must pass three standard errors, and be large enough to do harm.
    chance = np.exp(3 / np.sqrt(min(len(design.outcomes), _SAMPLE) * (min(sizes) - 1)))
    harmful = _UNEQUAL_SPREAD if sizes[narrow] > _UNEQUAL_SIZE * sizes[wide] else 2
    if ratio > max(harmful, chance):
        yield (
            f"In the typical outcome, a group of {sizes[wide]} has {ratio:.1f} times the spread of "
            f"a group of {sizes[narrow]}. The moderated test assumes equal spreads, and then makes "
            "too many false discoveries. Use --variance separate (variance='separate')."
        )


def light_tails(analysis: Analysis) -> Iterator[str]:
    """Warn if two groups' variances agree better, outcome by outcome, than normal data's do."""
    groups = sorted(analysis.design.groups, key=lambda group: group.shape[-1])[-2:]
    if len(groups) < 2 or analysis.design.has_nuisance:
        return

    # Take the two largest groups, in the outcomes where both vary and have all their values.
    squares, n = np.transpose([scatter(x[:: len(x) // _SAMPLE + 1, 0]) for x in groups], (1, 0, 2))
    whole = (squares > 0).all(0) & (n == n.max(1, keepdims=True)).all(0)
    if whole.sum() < SCREEN:
        return

    ratios = np.log(squares[0, whole] / squares[1, whole])
    a, b = (n.max(1) - 1) / 2
    # The first group's share of the scatter, once the two groups have the same typical spread.
    shares = special.expit(ratios - ratios.mean() + special.digamma(a) - special.digamma(b))
    deviations = (shares - shares.mean()) ** 2
    error = deviations.std(ddof=1) / np.sqrt(len(deviations))
    expected = a * b / ((a + b) ** 2 * (a + b + 1))  # For normal data the share is Beta(a, b).
    if deviations.mean() + 3 * error < expected:
        yield (
            "The values have lighter tails than normal data, as bounded scores do. The moderated "
            "test then trusts the common variance too much, and its false discovery rate can be "
            "four times what it states. Use a smaller --alpha (alpha=), and confirm what it finds."
        )
