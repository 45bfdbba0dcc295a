"""Standardised differences, with intervals from the bootstrap or, in tiny samples, from theory.

Each is a contrast divided by the pooled spread of the samples that it is made from, scaled to be
Cohen's d under normality. For difference scores, those samples are the scores themselves.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from statistics import NormalDist

import numpy as np
from scipy import special

from posthoc.arrays import Floats, ascending
from posthoc.design.problem import Problem
from posthoc.estimators.choice import SkewTLocation
from posthoc.estimators.estimator import NORMAL_MAD, Estimator
from posthoc.estimators.trimming import Mean, TrimmedMean
from posthoc.multiplicity.step_down import critical_value
from posthoc.resampling.draws import AsObserved
from posthoc.resampling.replicate_summaries import spread as spread_of
from posthoc.stats.contrast_estimates import Replicates
from posthoc.stats.flags import is_tested
from posthoc.stats.inference import EffectLimits, Inference
from posthoc.stats.linear_model import LinearModel
from posthoc.stats.options import Options
from posthoc.stats.sides import limits_around

# The bootstrap takes enough resamples to have 16 beyond each limit, within these bounds.
_TAIL_RESAMPLES = 16
_LEAST_RESAMPLES = 639
_MOST_RESAMPLES = 4999
# Under normality, the MAD has this share of the efficiency of the standard deviation.
_MAD_EFFICIENCY = 0.37
# Resamples often have next to no spread, and so wild effect sizes, with no more degrees of freedom
# than this. Percentiles withstand that unless a group is this small too.
_TINY = 10
_TINY_GROUP = 6
# From this size, a method that does not resample has no need to for its effect sizes either.
LARGE = 2000
# Under normality, n times the squared relative error of the 20% Winsorized standard deviation.
# Small samples understate their own, so this is the least that is assumed.
_SPREAD_ERROR = 1.05
# The effect size with its pointwise two-sided limits, (3, outcomes, contrasts), and their kinds.
Effects = tuple[Floats, frozenset[EffectLimits]]


def effect_estimators(estimator: Estimator, fixed: bool) -> tuple[Estimator, TrimmedMean]:
    """Return the numerator's estimator, and the one whose Winsorized spread is the denominator.

    A method whose estimator is `fixed` and has no such spread reports the trimmed mean's.
    """
    if isinstance(estimator, TrimmedMean):
        return estimator, estimator
    borrowed = fixed or isinstance(estimator, SkewTLocation)
    return TrimmedMean() if borrowed else estimator, TrimmedMean()


def normal_winsorized_sd(proportion: float) -> float:
    """Return the Winsorized standard deviation of a standard normal variable: .642 at 20%."""
    if not proportion:
        return 1.0
    z = NormalDist().inv_cdf(1 - proportion)
    return math.sqrt(1 - 2 * proportion - 2 * z * NormalDist().pdf(z) + 2 * proportion * z * z)


def hedges(df: Floats) -> Floats:
    """Return Hedges' factor Γ(df/2) / (√(df/2) Γ((df − 1)/2)), which takes the bias out of d."""
    return np.asarray(special.poch(df / 2 - 0.5, 0.5) / np.sqrt(df / 2))


def noncentral_limits(d: Floats, unit: Floats, df: Floats, alpha: float) -> Floats:
    """Return exact limits of d for normal data with one spread, where d / unit is a t statistic."""
    t = np.clip(d / unit, -1e3, 1e3)  # Beyond, the limits are proportional to t.
    tails = np.reshape([1 - alpha / 2, alpha / 2], (2,) + (1,) * d.ndim)
    return np.asarray(special.nctdtrinc(df, tails, t) * np.where(t == 0, unit, d / t))


def model_effects(problem: Problem, inference: Inference, options: Options) -> Effects:
    """Return adjusted contrasts in residual standard deviations, with delta-method limits."""
    assert problem.batch.nuisance is not None
    groups = [x[:, 0] for x in problem.columns]
    values = np.full((3, *problem.shape), np.nan)
    if inference.se is None or not is_tested(inference.notes).any():
        return values, frozenset()

    model = LinearModel.of([x.shape[-1] for x in groups], problem.batch.nuisance)
    df = np.array(float(model.df))
    y = np.hstack(groups)
    if isinstance(options.estimator, Mean):
        residuals = model.least_squares(y, "pooled").residuals
        sd = np.sqrt((residuals**2).sum(-1) / df) / hedges(df)
        efficiency = 1.0
    else:
        residuals = model.huber(y, options.estimator.parameter).residuals
        sd = np.median(np.abs(residuals), -1) / NORMAL_MAD * np.sqrt(y.shape[-1] / df)
        efficiency = _MAD_EFFICIENCY

    # By the delta method, var d = (se / sd)² + d² / (2 df), with fewer df for a less efficient sd.
    d = inference.estimate / sd[:, None]
    error = np.sqrt((inference.se / sd[:, None]) ** 2 + d**2 / (2 * df * efficiency))
    margin = -special.stdtrit(df, options.alpha / 2) * error
    values = np.array([d, d - margin, d + margin]) / problem.family.spans(marginal=False)
    return values, frozenset([EffectLimits.MODEL])


def _joint_errors(x: Floats, spread: TrimmedMean) -> Floats:
    """Return the covariances of a trimmed mean and a Winsorized variance: (3, outcomes, columns).

    They come from the two influence functions. The variance's includes the error of the two
    Winsorizing limits, whose densities are read off the spacing of the values around them.
    """
    n = x.shape[-1]
    share = spread.proportion
    ordered = ascending(x)
    cut = spread.ignored(n)
    step = int(np.sqrt(n))

    # Each value's influence on the mean follows its Winsorized residual, and that on the variance
    # follows the square.
    of_mean = ordered.clip(ordered[..., cut, None], ordered[..., -1 - cut, None])
    of_mean -= of_mean.mean(-1, keepdims=True)
    of_variance = of_mean * of_mean

    # A value beyond a limit also moves that limit, the more so where the values lie far apart.
    if cut > step:
        low = (ordered[..., cut + step] - ordered[..., cut - step]) * of_mean[..., 0]
        high = (ordered[..., step - 1 - cut] - ordered[..., -step - 1 - cut]) * of_mean[..., -1]
        of_variance[..., :cut] -= share * n / step * low[..., None]
        of_variance[..., n - cut :] += share * n / step * high[..., None]
    of_variance -= of_variance.mean(-1, keepdims=True)
    of_variance /= normal_winsorized_sd(share) ** 2
    of_mean /= 1 - 2 * share

    products = ((of_mean, of_mean), (of_mean, of_variance), (of_variance, of_variance))
    return np.array([np.einsum("...n,...n", a, b) / n**2 for a, b in products])


def _large_sample_error(problem: Problem, spread: TrimmedMean, d: Floats, shares: Floats) -> Floats:
    """Return the standard error of d by the delta method."""
    errors = np.array([_joint_errors(x, spread) for x in problem.columns]).swapaxes(0, 1)
    location, both, variance = map(problem.by_piece, errors)
    sizes = problem.sizes
    scale = (1 - 2 * spread.proportion) / normal_winsorized_sd(spread.proportion)
    pooled = (shares * location * sizes).sum(-1, keepdims=True) * scale**2
    # The derivatives of d by each sample's location (a) and by its variance (b).
    a = problem.family.weight / np.sqrt(pooled)
    b = -d[..., None] * shares / (2 * pooled)
    return np.asarray(np.sqrt((a * a * location + 2 * a * b * both + b * b * variance).sum(-1)))


class _Standardiser:
    """Each contrast over the pooled spread of its samples, in the data and in resamples."""

    def __init__(self, problem: Problem, location: Estimator, spread: TrimmedMean) -> None:
        self.problem = problem
        self.location = location
        self.spread = spread
        family = problem.family
        self.sizes = n = np.array([(~np.isnan(x)).sum(-1) for x in problem.columns])
        df = spread.degrees_of_freedom(n)
        # Yuen's squared standard error is (n − 1) s²_w / (h (h − 1)), where h − 1 is the df.
        to_winsorized = (df * (df + 1) / (n - 1))[..., None]
        self._to_variance = to_winsorized / normal_winsorized_sd(spread.proportion) ** 2

        # A contrast pools the variances of its own samples, each by its n − 1.
        used = family.weight != 0
        shares = used * (np.array([x.shape[-1] for x in problem.columns])[family.group] - 1.0)
        self.shares = shares / shares.sum(-1, keepdims=True)
        self.df = (used * (problem.sizes - 1.0)).sum(-1)

    def _replicates(self, make: Callable[[Estimator], Replicates]) -> tuple[Replicates, Replicates]:
        denominator = make(self.spread)
        return denominator if self.location == self.spread else make(self.location), denominator

    def _ratios(self, numerator: Replicates, denominator: Replicates, block: range) -> Floats:
        """Return the effect size in each resample: the contrast over the pooled spread."""
        mixing = self.problem.mixing
        tiny = self.problem.resolution[..., None]
        pieces = denominator.pieces(block, 2, mixed=False)
        if numerator is denominator:
            locations = pieces[:, :1]
        else:
            locations = numerator.pieces(block, 1, mixed=False)
        variances = (pieces[:, 1] ** 2 * self._to_variance)[:, None]
        if mixing is not None:
            average = (mixing != 0) / (mixing != 0).sum(-1, keepdims=True)
            locations = mixing @ locations
            variances = average @ variances
        estimate = numerator.combine(np.ascontiguousarray(locations))
        sd = np.sqrt(numerator.combine(variances, self.shares))
        return np.where(np.abs(estimate) <= tiny, 0, estimate / np.where(sd <= tiny, 0, sd))

    def observed(self) -> Floats:
        """Return the effect sizes in the data themselves."""
        columns = self.problem.columns
        once = [AsObserved(x.shape[-1]) for x in columns]
        numerator, denominator = self._replicates(
            lambda e: Replicates(self.problem, e, columns, once)
        )
        return self._ratios(numerator, denominator, range(1))[..., 0]

    def bootstrap_limits(self, observed: Floats, options: Options) -> Floats:
        """Return percentile limits or, for Hedges' g, where they cover too rarely, t limits."""
        problem = self.problem
        alpha = options.alpha
        numerator, denominator = self._replicates(
            lambda e: Replicates.bootstrap(problem, e, options.seed, "effect")
        )
        needed = math.ceil(2 * _TAIL_RESAMPLES / alpha) - 1
        total = min(max(needed, _LEAST_RESAMPLES), _MOST_RESAMPLES)
        starred = numerator.null(partial(self._ratios, numerator, denominator), total).collect(
            *problem.shape
        )
        if isinstance(self.location, Mean):
            margin = -special.stdtrit(self.df, alpha / 2) * spread_of(starred, observed)[1]
            return np.asarray(hedges(self.df) * np.array(limits_around(observed, margin)))
        low, high = critical_value(np.array([-starred, starred]), alpha / 2)
        return np.array([-low, high])

    @property
    def large(self) -> bool:
        """Whether large-sample theory can give the limits."""
        complete = all(
            (n == x.shape[-1]).all() for n, x in zip(self.sizes, self.problem.columns, strict=True)
        )
        plain = self.location == self.spread and self.problem.mixing is None
        return bool(plain and self.sizes.min() >= LARGE and complete)


def effect_sizes(
    problem: Problem, options: Options, location: Estimator, spread: TrimmedMean, by_theory: bool
) -> Effects:
    """Return each contrast in standard deviations, whatever the scale of its weights.

    With `by_theory`, large samples get their limits without a bootstrap.
    """
    standardiser = _Standardiser(problem, location, spread)
    family = problem.family
    observed = standardiser.observed()
    df = standardiser.df
    mean = isinstance(location, Mean)
    defined = np.isfinite(observed)
    tiny = (df <= _TINY) & (mean | (problem.sizes <= _TINY_GROUP).any(-1))

    # Large samples may get their limits by formula, and all others but the tiniest by bootstrap.
    limits = np.full((2, *problem.shape), np.nan)
    kind = EffectLimits.BOOTSTRAP
    if by_theory and standardiser.large:
        error = _large_sample_error(problem, spread, observed, standardiser.shares)
        limits = np.array(limits_around(observed, -special.ndtri(options.alpha / 2) * error))
        kind = EffectLimits.LARGE
    elif (defined & ~tiny).any():
        limits = standardiser.bootstrap_limits(observed, options)
    kept = np.isfinite(limits).all(0) & defined & ~tiny
    limits = np.where(kept, limits, np.nan)
    kinds = {kind} if kept.any() else set()

    # Where the bootstrap gave no limits, normal theory gives them for means.
    rest = defined & ~kept
    if rest.any() and mean and problem.mixing is None:
        unit = np.sqrt((family.weight**2 / problem.sizes).sum(-1))
        limits[:, rest] = noncentral_limits(observed[rest], unit[rest], df[rest], options.alpha)
        kinds.add(EffectLimits.NONCENTRAL)
    elif rest.any():
        kinds.add(EffectLimits.NONE)

    values = np.array([observed * hedges(df) if mean else observed, *limits])
    spans = family.spans(marginal=problem.mixing is not None)
    return np.where(defined, values / spans, np.nan), frozenset(kinds)


def _winsorized_variance(ordered: Floats) -> tuple[Floats, Floats]:
    """Return the 20% Winsorized variance of sorted samples, and the variance of that estimate.

    Both are rescaled to suit normal data. The second comes from the influence function, in which
    the two limits of Winsorizing move with the spacing of the values around them. The two most
    extreme values play no part.
    """
    n = ordered.shape[-1]
    cut = TrimmedMean().ignored(n)
    winsorized = ordered.clip(ordered[:, cut, None], ordered[:, -1 - cut, None])
    winsorized -= winsorized.mean(-1, keepdims=True)
    influence = winsorized**2
    variance = influence.sum(-1) / (n - 1)

    # A value beyond a limit also moves that limit, by the spacing from `inner` to `outer`.
    if cut:
        outer = max(cut - round(cut**0.5), 1)
        inner = cut + round(cut**0.5)
        low = winsorized[:, 0] * (ordered[:, outer] - ordered[:, inner])
        high = winsorized[:, -1] * (ordered[:, -1 - outer] - ordered[:, -1 - inner])
        influence[:, :cut] += 2 * cut * low[:, None] / (inner - outer)
        influence[:, -cut:] += 2 * cut * high[:, None] / (inner - outer)
    normal = normal_winsorized_sd(cut / n) ** 2
    return variance / normal, influence.var(-1, ddof=1) / n / normal**2


def standardised_shift(
    shift: Floats, limits: Floats, samples: Sequence[Floats], alpha: float
) -> Floats:
    """Return a shift over the pooled robust spread of sorted samples, with limits: (3, outcomes).

    A limit r is where shift − r × spread just fails to differ from zero, with the distance to the
    shift's own limit and the uncertainty of the spread added in squares. So it has the sign of the
    shift's limit, and the interval excludes zero exactly when the test rejects.
    """
    weights = np.array([x.shape[-1] - 1.0 for x in samples])
    variances, errors = zip(*map(_winsorized_variance, samples), strict=True)
    shares = weights / weights.sum()
    spread = np.sqrt(shares @ variances)
    spread = np.where(spread > 1e-9 * np.abs(shift), spread, np.nan)

    # The squared error of the log spread gives the factor by which the spread may be off.
    error = np.fmax(shares**2 @ errors / (4 * spread**4), _SPREAD_ERROR / weights.sum())
    factor = np.exp(-special.ndtri(alpha / 2) * np.sqrt(error))

    def lower(d: Floats, limit: Floats) -> Floats:
        gap = np.maximum(d - limit, 0)
        doubt = np.where(limit > 0, factor - 1, 1 - 1 / factor)
        root = np.sqrt(gap**2 + doubt**2 * (d**2 - gap**2))
        # Two forms of one root of the quadratic, each where it loses no digits.
        above = (d**2 - gap**2) / (d + root)
        below = np.minimum((d - root) / (1 - doubt**2), 0)
        return np.asarray(np.where(limit > 0, above, below))

    d = shift / spread
    low, high = limits / spread
    ends = np.array([lower(d, low), -lower(-d, -high)])
    return np.array([d, *np.where(np.isfinite(ends).all(0), ends, np.nan)])
