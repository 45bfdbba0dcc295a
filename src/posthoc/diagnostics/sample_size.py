"""Samples too small for a method. The limits come from docs/validation/error-rates.md and
docs/validation/papers.md."""

import math
from collections.abc import Iterator

from posthoc.diagnostics.analysis import Analysis
from posthoc.stats.ties import heavily_tied

# For one comparison, and for a family, whose adjustment needs the far tail.
_BRUNNER_MUNZEL_BELOW = 10, 20
# A quantile needs this many values in all, and this many on its shorter side.
_LEAST_FOR_A_QUANTILE = 20
_BEYOND_A_QUANTILE = 8


def liberal_below(analysis: Analysis, independent: int, repeated: int) -> Iterator[str]:
    """Below these sizes the method's familywise rate passed about .07."""
    limit = repeated if analysis.design.repeated else independent
    if analysis.smallest < limit:
        yield (
            f"Method {analysis.method!r} with the {analysis.options.estimator.title} can be "
            f"liberal below {limit} subjects a group, and here there are {analysis.smallest}: it "
            "finds false differences more often than alpha allows. The default method and "
            "estimator hold their level better."
        )


def strict_when_tiny(analysis: Analysis) -> Iterator[str]:
    """Warn that resampling several tiny groups makes a test strict."""
    if analysis.design.shape[0] > 1 and analysis.smallest < 5:
        yield (
            f"With {analysis.smallest} subjects in a group this test is strict and has little "
            "power. Method 'max-t' on means has more, by assuming normal data."
        )


def small_for_brunner_munzel(analysis: Analysis) -> Iterator[str]:
    """Warn of groups too small for the t approximation, which needs more than ranks do."""
    several = any(len(family.contrasts) > 1 for family in analysis.families)
    if several and analysis.design.shape[0] > 1:
        limit = _BRUNNER_MUNZEL_BELOW[1]
    else:
        limit = _BRUNNER_MUNZEL_BELOW[0]
    if analysis.smallest < limit:
        yield (
            f"The Brunner-Munzel test can be liberal below {limit} subjects a group, and "
            f"here there are {analysis.smallest}. Treat p-values near alpha with doubt."
        )


def _small_for_a_quantile(analysis: Analysis) -> Iterator[str]:
    """Warn of too few values beyond a quantile, and of ties, which make it move in steps."""
    q = analysis.options.estimator.parameter
    needed = max(_LEAST_FOR_A_QUANTILE, math.ceil(_BEYOND_A_QUANTILE / min(q, 1 - q) - 1e-9))
    if analysis.smallest < needed:
        yield (
            f"The sample is too small for the {q:g} quantile: that needs about {needed} values a "
            f"group, and here there are {analysis.smallest}. Its tests can be liberal, and its "
            "intervals too narrow."
        )
    samples = [x[None, None] for x in analysis.cells.values()]
    if samples and heavily_tied(samples)[0]:
        yield (
            "Many values are tied, so a quantile moves in steps, and its tests can be liberal at "
            "any sample size. Means, or method 'brunner-munzel', suit such data better."
        )


def small_for_percentiles(analysis: Analysis) -> Iterator[str]:
    """Warn of groups too small for the percentile bootstrap with this estimator."""
    if analysis.estimator == "harrell-davis":
        return _small_for_a_quantile(analysis)
    limits = {"mom": (7, 15), "median": (7, 20), "mean": (40, 40)}
    if analysis.options.scores == "marginal":
        limits["mom"] = 7, 7  # Method M is strict, not liberal, from there on.
    return liberal_below(analysis, *limits.get(analysis.estimator, (15, 20)))


def small_for_adjusted_percentiles(analysis: Analysis) -> Iterator[str]:
    """Warn of groups too small for the bias adjustment, which makes the test more liberal."""
    return liberal_below(analysis, 0, repeated=40 if analysis.estimator == "mean" else 20)


def small_for_signflip(analysis: Analysis) -> Iterator[str]:
    """Warn of groups too small for an estimator that sets most values aside."""
    limit = {"median": 15, "mom": 10}.get(analysis.estimator, 0)
    return liberal_below(analysis, independent=limit, repeated=0)


def small_for_trimmed_t(analysis: Analysis) -> Iterator[str]:
    """Student's t fits a trimmed mean only roughly."""
    options = analysis.options
    n = analysis.smallest
    if analysis.estimator != "trimmed" or options.scores == "marginal":
        return
    alone = analysis.design.shape[0] == 1 or analysis.families[0].against is not None
    if alone and options.estimator.parameter and not options.estimator.ignored(n):
        yield (
            f"With {n} subjects nothing is trimmed, yet the standard error is that of the "
            f"{options.estimator.title}. That makes this test strict: the default has more power."
        )
    else:
        yield from liberal_below(analysis, independent=11, repeated=20)
