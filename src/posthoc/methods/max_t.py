"""The multiple contrast test of Hasler and Hothorn (2008), for any estimator with an error.

Each contrast has its own standard error and Welch degrees of freedom. Its tail area is referred to
that of the largest of correlated normal variables, which takes one integral for all df.
With blocks, covariates or a pooled variance the df are common, and the maximum is a multivariate t.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import (
    doubtful_errors,
    skewed_against,
    skewed_and_unequal,
    unequal_spreads,
)
from posthoc.diagnostics.outliers import gross_outliers
from posthoc.diagnostics.tied_values import piled_at_both_ends
from posthoc.errors import InputError, about, one_of
from posthoc.estimators.m_estimators import Huber
from posthoc.estimators.trimming import Mean, TrimmedMean
from posthoc.methods.first_step import on_largest
from posthoc.methods.method import ON_LARGEST, Method
from posthoc.methods.own_rules import (
    HC2_DF,
    LEAST_SLOPE,
    POOLED_FLOOR,
    SHARED_DF,
    applied,
    of_joint_adjustment,
)
from posthoc.methods.references import (
    HASLER_2008,
    HERBERICH_2010,
    HOTHORN_2008,
    MACKINNON_1985,
    Citation,
)
from posthoc.methods.t_tests import t_test_sources, t_test_title
from posthoc.stats.contrast_estimates import Observed, cell_locations, observe
from posthoc.stats.flags import is_tested
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import STEPPED, Options
from posthoc.stats.parametric_maximum import (
    ParametricMaximum,
    error_factors,
    sidak_weight,
    within_reach,
)
from posthoc.stats.pooled_means import Means
from posthoc.stats.sides import limits_around, student_p

# `own_rules.SHARED_DF` holds between these degrees of freedom, and in full up to so many contrasts.
_LEAST_SHARED_DF = 4
_MOST_SHARED_DF = 10
_SMALL_FAMILY = 10
# Huber's usual cut-off in regression, which keeps 95% of the efficiency of least squares.
_REGRESSION_K = 1.345


def _shared_df(problem: Problem, observed: Observed) -> float:
    """Return the degrees of freedom of the maximum, which is normal if they are infinite.

    Contrasts that share a tiny group share much of their standard error, which a multivariate t
    allows for: they share half of it, so it gets twice a contrast's degrees of freedom. With two
    values a group, or in a large family, that is liberal. From seven it makes little difference.
    """
    df = np.where(problem.family.weight != 0, observed.piece_df[0], 0).sum(-1)
    df = df[(problem.sizes[0] > 1).all(-1)]
    is_repeated = problem.family.scores.shape[1] > 1
    if is_repeated or not len(df) or df.min() < _LEAST_SHARED_DF or df.max() > _MOST_SHARED_DF:
        return np.inf
    fading = max(1, len(df) / _SMALL_FAMILY) ** 2
    return float(2 * df.max() * fading)


def _with_pooled_floor(problem: Problem, observed: Observed) -> Observed:
    """Pool a contrast's own groups wherever that gives the larger p-value.

    A tiny group's spread is often far too small by chance, which a large group cannot offset.
    """
    weight = problem.family.weight
    n = problem.sizes
    group_df = np.where(weight != 0, observed.piece_df, 0)
    pooled_df = group_df.sum(-1)
    pooled_variance = (group_df * n * problem.by_piece(observed.errors) ** 2).sum(-1) / pooled_df
    pooled_se = np.sqrt(pooled_variance * (weight**2 / n).sum(-1))

    pooled_p = student_p(observed.estimate / pooled_se, pooled_df, 0)
    is_stricter = pooled_p > student_p(observed.t, observed.df, 0)
    return replace(
        observed,
        se=np.where(is_stricter, pooled_se, observed.se),
        df=np.where(is_stricter, pooled_df, observed.df),
    )


def _with_common_df(problem: Problem, options: Options) -> Inference:
    """Test the contrasts of a linear model, or of groups with one pooled variance."""
    variance = options.tuning["variance"]
    means = Means.of(problem, options, variance)
    result = means.answer(options, *means.on_maximum(options))
    rules = applied({HC2_DF: variance == "hc2", LEAST_SLOPE: isinstance(options.estimator, Huber)})
    return replace(result, trace=Trace(own_rules=rules))


def max_t(problem: Problem, options: Options) -> Inference:
    """Refer each t statistic to the largest of those no more extreme than itself."""
    variance = options.tuning["variance"]
    if problem.batch.nuisance or variance == "pooled":
        return _with_common_df(problem, options)

    # Each contrast's own t test.
    observed = observe(problem, options.estimator)
    if variance == "larger":
        observed = _with_pooled_floor(problem, observed)
    p = observed.t_test(options.side)

    # The distribution of the largest statistic, given the contrasts' correlations.
    df = _shared_df(problem, observed)
    joint = ParametricMaximum.of(
        error_factors(problem, options.estimator, observed),
        p,
        observed.t,
        is_tested(observed.notes),
        options,
        df=df,
        sidak_weight=sidak_weight(problem, options.estimator),
        rough=problem.batch.simulated,
    )
    p_adj = joint.adjusted(joint.ranked(p))
    critical = -special.stdtrit(observed.df, joint.levels(options) / options.tails)
    low, high = limits_around(observed.estimate, critical * observed.se)
    low, high = within_reach(problem, low, high)

    rules = of_joint_adjustment(joint, normal=df == np.inf)
    rules |= applied(
        {SHARED_DF: df < np.inf and problem.shape[1] > 1, POOLED_FLOOR: variance == "larger"}
    )
    return Inference(
        estimate=observed.estimate,
        p_raw=p,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=observed.notes,
        se=observed.se,
        statistic=observed.t,
        df=observed.df,
        trace=Trace(own_rules=rules),
        locations=cell_locations(problem, observed),
    )


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """Refuse an estimator or a variance that this design cannot have."""
    estimator = options.estimator
    adjusted = design.has_nuisance
    if adjusted and given.get("estimator") == "huber":
        options = replace(options, estimator=Huber(_REGRESSION_K))
    if adjusted and type(estimator) not in (Mean, Huber):
        raise InputError(
            f"The {estimator.title} cannot be adjusted for blocks or covariates. Use estimator "
            "'mean', or 'huber', which resists outliers."
        )

    allowed: tuple[str, ...]
    allowed = ("separate", "pooled", "hc2") if adjusted else ("separate", "larger", "pooled")
    if options.scores == "marginal" or not isinstance(estimator, TrimmedMean):
        allowed = ("separate",)
    elif design.repeated or not isinstance(estimator, Mean):
        allowed = ("separate", "larger")
    with about("variance"):
        one_of("With this design and estimator, variance", options.tuning["variance"], allowed)
    return options


def _details(analysis: Analysis) -> Iterator[str]:
    """Yield the phrase that says which standard errors were used."""
    options = analysis.options
    design = analysis.design
    if options.tuning["variance"] == "pooled":
        yield "with the pooled " + (
            "residual variance of a linear model" if design.has_nuisance else "variance"
        )
    elif design.has_nuisance and isinstance(options.estimator, Huber):
        yield "in Huber regression with sandwich standard errors, which allow unequal spreads"
    elif design.has_nuisance:
        kind = "HC2" if options.tuning["variance"] == "hc2" else "HC3"
        yield f"in a linear model with {kind} standard errors, which allow unequal spreads"
    elif analysis.between_groups and not analysis.single_tests:
        yield "with each group's own spread and Welch's degrees of freedom"


def _title(analysis: Analysis) -> str:
    if not analysis.single_tests:
        return MAX_T.title
    plain = analysis.options.tuning["variance"] != "pooled" and not analysis.design.has_nuisance
    return t_test_title(analysis) if plain else "t test"


def _sources(analysis: Analysis) -> tuple[Citation, ...]:
    """Return the works behind the test as it ran. A single contrast needs no joint test."""
    variance = analysis.options.tuning["variance"]
    several = not analysis.single_tests
    in_a_model = analysis.design.has_nuisance
    if variance == "pooled" or (in_a_model and isinstance(analysis.options.estimator, Huber)):
        return (HOTHORN_2008,) if several else ()
    if in_a_model:
        if several and variance != "hc2":
            return (MACKINNON_1985, HERBERICH_2010)
        return (MACKINNON_1985,)
    if several and analysis.between_groups:
        return (*t_test_sources(analysis), HASLER_2008)
    return t_test_sources(analysis)


def _on_spreads(analysis: Analysis) -> Iterator[str]:
    if analysis.options.tuning["variance"] == "pooled":
        return unequal_spreads(analysis)
    return skewed_and_unequal(analysis)


MAX_T = Method(
    "max-t",
    "multiple contrast test on the largest t statistic",
    max_t,
    sources=(),
    takes=("alternative", "variance"),
    estimator="mean",
    estimators="studentised",
    adjustments=STEPPED,
    joint="holm",
    fits_linear_model=True,
    large_effects=True,
    settle=_settle,
    title_for=_title,
    more_sources=_sources,
    details=_details,
    adjustment_wording=ON_LARGEST,
    diagnostics=(gross_outliers, piled_at_both_ends, _on_spreads, doubtful_errors, skewed_against),
)
LARGEST_T = on_largest(MAX_T)
