"""Standardised differences with bootstrap intervals.

Each is a contrast divided by the pooled spread of the samples that it is made from, scaled to be
Cohen's d under normality. For difference scores, those samples are the scores themselves.
"""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.estimators.base import Estimator
from posthoc.estimators.choice import SkewTLocation
from posthoc.estimators.trimming import Mean, TrimmedMean
from posthoc.inference.method import Method
from posthoc.inference.options import Options
from posthoc.inference.statistics import Replicates
from posthoc.multiplicity.step_down import critical_value
from posthoc.resampling.draws import AsObserved
from posthoc.resampling.summaries import spread as spread_of

_RESAMPLES, _TAIL_RESAMPLES = 639, 16


def _estimators(method: Method[Any], options: Options) -> tuple[Estimator, TrimmedMean]:
    """The estimator in the numerator, and the one whose Winsorized spread is the denominator."""
    own = options.estimator
    if isinstance(own, TrimmedMean):
        return own, own
    borrowed = isinstance(own, SkewTLocation) or method.estimators == "fixed"
    return TrimmedMean() if borrowed else own, TrimmedMean()


def effect_name(method: Method[Any], options: Options) -> str:
    """What the effect size is, for the footer."""
    location, spread = _estimators(method, options)
    samples = "the subjects' scores" if options.scores == "differences" else "the groups compared"
    if isinstance(location, Mean):
        return f"Hedges' g, in standard deviations of {samples}"
    scale = f"rescaled {100 * spread.proportion:g}% Winsorized standard deviations of {samples}"
    if location == spread:
        return f"the robust standardised difference of Algina, Keselman and Penfield, in {scale}"
    return f"the estimate in {scale}"


def normal_winsorized_sd(proportion: float) -> float:
    """The Winsorized standard deviation of a standard normal variable: .642 at 20%."""
    if not proportion:
        return 1.0
    z = NormalDist().inv_cdf(1 - proportion)
    return math.sqrt(1 - 2 * proportion - 2 * z * NormalDist().pdf(z) + 2 * proportion * z * z)


def effect_sizes(problem: Problem, method: Method[Any], options: Options) -> Floats:
    """The effect size and its pointwise two-sided limits: (3, outcomes, contrasts)."""
    location, spread = _estimators(method, options)
    family, mixing = problem.family, problem.mixing
    n = np.array([(columns == columns).sum(-1) for columns in problem.columns])
    df = spread.degrees_of_freedom(n)
    to_variance = (df * (df + 1) / (n - 1))[..., None] / normal_winsorized_sd(
        spread.proportion
    ) ** 2
    used = family.weight != 0
    shares = used * (np.array([x.shape[-1] for x in problem.columns])[family.group] - 1.0)
    shares /= shares.sum(-1, keepdims=True)
    tiny = problem.resolution[..., None]

    def ratios(top: Replicates, bottom: Replicates, block: range) -> Floats:
        pieces = bottom.pieces(block, 2, mixed=False)
        locations = pieces[:, :1] if top is bottom else top.pieces(block, 1, mixed=False)
        variances = (pieces[:, 1] ** 2 * to_variance)[:, None]
        if mixing is not None:
            average = (mixing != 0) / (mixing != 0).sum(-1, keepdims=True)
            locations, variances = mixing @ locations, average @ variances
        estimate = top.combine(np.ascontiguousarray(locations))
        sd = np.sqrt(top.combine(variances, shares))
        return np.where(np.abs(estimate) <= tiny, 0, estimate / np.where(sd <= tiny, 0, sd))

    def pair(make: Any) -> tuple[Replicates, Replicates]:
        bottom = make(spread)
        return bottom if location == spread else make(location), bottom

    once = [AsObserved(columns.shape[-1]) for columns in problem.columns]
    observed = ratios(*pair(lambda e: Replicates(problem, e, problem.columns, once)), range(1))[
        ..., 0
    ]
    top, bottom = pair(lambda e: Replicates.bootstrap(problem, e, options.seed, "effect"))
    total = min(max(_RESAMPLES, math.ceil(2 * _TAIL_RESAMPLES / options.alpha) - 1), 4999)
    starred = top.null(lambda block: ratios(top, bottom, block), total).collect(*problem.shape)
    low, high = critical_value(np.array([-starred, starred]), options.alpha / 2)
    out = np.array([observed, -low, high])
    if isinstance(location, Mean):
        half = (used * (problem.sizes - 1)).sum(-1) / 2
        # Percentiles of g cover too rarely in small samples; its standard error does better.
        margin = -special.stdtrit(2 * half, options.alpha / 2) * spread_of(starred, observed)[1]
        out[1:] = observed - margin, observed + margin
        out *= special.poch(half - 0.5, 0.5) / np.sqrt(half)  # Hedges' correction.
    return np.where(np.isfinite(observed), out, np.nan)
