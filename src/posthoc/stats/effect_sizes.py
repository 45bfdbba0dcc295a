"""Standardised differences, with intervals from the bootstrap or, in tiny samples, from theory.

Each is a contrast divided by the pooled spread of the samples that it is made from, scaled to be
Cohen's d under normality. For difference scores, those samples are the scores themselves.
"""

import math
from dataclasses import dataclass
from enum import Enum
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy import special

from posthoc.arrays import Floats, ascending
from posthoc.design.problem import Problem
from posthoc.estimators.choice import SkewTLocation
from posthoc.estimators.estimator import NORMAL_MAD, Estimator
from posthoc.estimators.trimming import Mean, TrimmedMean
from posthoc.methods.method import Method
from posthoc.methods.references import ALGINA, Source
from posthoc.multiplicity.step_down import critical_value
from posthoc.resampling.draws import AsObserved
from posthoc.resampling.replicate_summaries import spread as spread_of
from posthoc.stats.flags import is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.linear_model import LinearModel
from posthoc.stats.options import Options
from posthoc.stats.sides import limits_around
from posthoc.stats.studentising import Replicates

_RESAMPLES, _TAIL_RESAMPLES = 639, 16
# Resamples often have next to no spread, and so wild effect sizes, with no more degrees of freedom
# than this. Percentiles withstand that unless a group is this small too.
_TINY, _TINY_GROUP = 10, 6
# From this size, a method that does not resample has no need to for its effect sizes either.
LARGE = 2000


class Limits(Enum):
    """Where an effect size's interval comes from, in words that follow "intervals are"."""

    BOOTSTRAP = "from the bootstrap"
    NONCENTRAL = "from the noncentral t distribution in samples too small for a bootstrap"
    MODEL = "from the standard errors of the estimate and of the residual spread"
    LARGE = "from large-sample theory"
    LOGIT = "from the logit scale"
    NONE = "left out where the samples are too small or too tied to bound them"


@dataclass(frozen=True)
class Effects:
    """The effect size and its pointwise two-sided limits, (3, outcomes, contrasts)."""

    values: Floats
    limits: frozenset[Limits] = frozenset()


def _estimators(method: Method[Any], options: Options) -> tuple[Estimator, TrimmedMean]:
    """The estimator in the numerator, and the one whose Winsorized spread is the denominator."""
    own = options.estimator
    if isinstance(own, TrimmedMean):
        return own, own
    borrowed = isinstance(own, SkewTLocation) or method.estimators == "fixed"
    return TrimmedMean() if borrowed else own, TrimmedMean()


def effect_name(method: Method[Any], options: Options, adjusted: bool) -> str:
    """What the effect size is, for the footer."""
    if adjusted and isinstance(options.estimator, Mean):
        return "Hedges' g, in residual standard deviations of the model"
    if adjusted:
        return "the estimate in the rescaled median size of the model's residuals"
    location, spread = _estimators(method, options)
    samples = "the subjects' scores" if options.scores == "differences" else "the groups compared"
    samples += ", on the log scale" if options.ratio else ""
    if isinstance(location, Mean):
        return f"Hedges' g, in standard deviations of {samples}"
    scale = f"rescaled {100 * spread.proportion:g}% Winsorized standard deviations of {samples}"
    if location == spread:
        return f"the robust standardised difference of Algina, Keselman and Penfield, in {scale}"
    return f"the estimate in {scale}"


def effect_sources(method: Method[Any], options: Options) -> tuple[Source, ...]:
    """Whose effect size it is."""
    mean = isinstance(_estimators(method, options)[0], Mean)
    return (Source("Hedges", 1981),) if mean else (ALGINA,)


def normal_winsorized_sd(proportion: float) -> float:
    """The Winsorized standard deviation of a standard normal variable: .642 at 20%."""
    if not proportion:
        return 1.0
    z = NormalDist().inv_cdf(1 - proportion)
    return math.sqrt(1 - 2 * proportion - 2 * z * NormalDist().pdf(z) + 2 * proportion * z * z)


def hedges(df: Floats) -> Floats:
    """The factor that takes the bias out of a standardised difference of means."""
    return np.asarray(special.poch(df / 2 - 0.5, 0.5) / np.sqrt(df / 2))


def noncentral_limits(d: Floats, unit: Floats, df: Floats, alpha: float) -> Floats:
    """Exact limits for normal data with one spread, where d / unit is a t statistic."""
    t = np.clip(d / unit, -1e3, 1e3)  # Beyond, the limits are proportional to t.
    tails = np.reshape([1 - alpha / 2, alpha / 2], (2,) + (1,) * d.ndim)
    return np.asarray(special.nctdtrinc(df, tails, t) * np.where(t == 0, unit, d / t))


def model_effects(problem: Problem, inference: Inference, options: Options) -> Effects:
    """Adjusted contrasts in residual standard deviations, with limits by the delta method."""
    assert problem.batch.nuisance is not None
    groups, values = [x[:, 0] for x in problem.columns], np.full((3, *problem.shape), np.nan)
    if inference.se is None or not is_tested(inference.notes).any():
        return Effects(values)
    model = LinearModel.of([x.shape[-1] for x in groups], problem.batch.nuisance)
    df, y = np.array(float(model.df)), np.hstack(groups)
    if isinstance(options.estimator, Mean):
        residuals = model.least_squares(y, "pooled").residuals
        sd, efficiency = np.sqrt((residuals**2).sum(-1) / df) / hedges(df), 1.0
    else:  # The MAD has 37% of the efficiency of the standard deviation.
        residuals = model.huber(y, options.estimator.parameter).residuals
        sd, efficiency = (
            np.median(np.abs(residuals), -1) / NORMAL_MAD * np.sqrt(y.shape[-1] / df),
            0.37,
        )
    d = inference.estimate / sd[:, None]
    error = np.sqrt((inference.se / sd[:, None]) ** 2 + d**2 / (2 * df * efficiency))
    margin = -special.stdtrit(df, options.alpha / 2) * error
    values = np.array([d, d - margin, d + margin]) / problem.family.spans(marginal=False)
    return Effects(values, frozenset([Limits.MODEL]))


def _joint_errors(x: Floats, spread: TrimmedMean) -> Floats:
    """The covariances of a trimmed mean and a Winsorized variance: (3, outcomes, columns).

    They come from the two influence functions. The variance's includes the error of the two
    Winsorizing limits, whose densities are read off the spacing of the values around them.
    """
    n, share = x.shape[-1], spread.proportion
    ordered, cut, step = ascending(x), spread.ignored(n), int(np.sqrt(n))
    w = ordered.clip(ordered[..., cut, None], ordered[..., -1 - cut, None])
    w -= w.mean(-1, keepdims=True)
    of_variance = w * w
    if cut > step:
        low = (ordered[..., cut + step] - ordered[..., cut - step]) * w[..., 0]
        high = (ordered[..., step - 1 - cut] - ordered[..., -step - 1 - cut]) * w[..., -1]
        of_variance[..., :cut] -= share * n / step * low[..., None]
        of_variance[..., n - cut :] += share * n / step * high[..., None]
    of_variance -= of_variance.mean(-1, keepdims=True)
    of_variance /= normal_winsorized_sd(share) ** 2
    w /= 1 - 2 * share
    products = ((w, w), (w, of_variance), (of_variance, of_variance))
    return np.array([np.einsum("...n,...n", a, b) / n**2 for a, b in products])


def _large_sample_error(problem: Problem, spread: TrimmedMean, d: Floats, shares: Floats) -> Floats:
    """The standard error of d by the delta method."""
    errors = np.array([_joint_errors(x, spread) for x in problem.columns]).swapaxes(0, 1)
    location, both, variance = map(problem.by_piece, errors)
    sizes, scale = (
        problem.sizes,
        (1 - 2 * spread.proportion) / normal_winsorized_sd(spread.proportion),
    )
    pooled = (shares * location * sizes).sum(-1, keepdims=True) * scale**2
    a, b = problem.family.weight / np.sqrt(pooled), -d[..., None] * shares / (2 * pooled)
    return np.asarray(np.sqrt((a * a * location + 2 * a * b * both + b * b * variance).sum(-1)))


def effect_sizes(problem: Problem, method: Method[Any], options: Options) -> Effects:
    """Each contrast in standard deviations, whatever the scale of its weights."""
    location, spread = _estimators(method, options)
    family, mixing = problem.family, problem.mixing
    n = np.array([(~np.isnan(columns)).sum(-1) for columns in problem.columns])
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
    freedom = (used * (problem.sizes - 1.0)).sum(-1)
    mean, defined = isinstance(location, Mean), np.isfinite(observed)
    tiny_samples = (freedom <= _TINY) & (mean | (problem.sizes <= _TINY_GROUP).any(-1))
    limits = np.full((2, *problem.shape), np.nan)
    large = method.large_effects and location == spread and mixing is None and n.min() >= LARGE
    large = large and all(
        (own == x.shape[-1]).all() for own, x in zip(n, problem.columns, strict=True)
    )
    if large:
        error = _large_sample_error(problem, spread, observed, shares)
        limits = np.array(limits_around(observed, -special.ndtri(options.alpha / 2) * error))
    elif (defined & ~tiny_samples).any():
        top, bottom = pair(lambda e: Replicates.bootstrap(problem, e, options.seed, "effect"))
        total = min(max(_RESAMPLES, math.ceil(2 * _TAIL_RESAMPLES / options.alpha) - 1), 4999)
        starred = top.null(lambda block: ratios(top, bottom, block), total).collect(*problem.shape)
        if (
            mean
        ):  # Percentiles of g cover too rarely in small samples; its standard error is better.
            margin = -special.stdtrit(freedom, options.alpha / 2) * spread_of(starred, observed)[1]
            limits = hedges(freedom) * np.array([observed - margin, observed + margin])
        else:
            low, high = critical_value(np.array([-starred, starred]), options.alpha / 2)
            limits = np.array([-low, high])
    kept = np.isfinite(limits).all(0) & defined & ~tiny_samples
    limits, found = (
        np.where(kept, limits, np.nan),
        {Limits.LARGE if large else Limits.BOOTSTRAP} if kept.any() else set(),
    )
    if (rest := defined & ~kept).any() and mean and mixing is None:
        unit = np.sqrt((family.weight**2 / problem.sizes).sum(-1))
        limits[:, rest] = noncentral_limits(
            observed[rest], unit[rest], freedom[rest], options.alpha
        )
        found.add(Limits.NONCENTRAL)
    elif rest.any():
        found.add(Limits.NONE)
    values = np.array([observed * hedges(freedom) if mean else observed, *limits])
    return Effects(
        np.where(defined, values / family.spans(mixing is not None), np.nan), frozenset(found)
    )
