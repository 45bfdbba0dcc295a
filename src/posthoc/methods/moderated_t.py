"""Smyth's (2004) moderated t test, in which many outcomes lend each other their variances.

Each outcome's pooled variance is shrunk towards a prior, which is fitted over all the outcomes by
the moments of the logarithms of their variances. The degrees of freedom rise by the prior's.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize, special

from posthoc.arrays import Floats
from posthoc.design.batches import batches
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import unequal_spreads
from posthoc.diagnostics.screens import few_outcomes, light_tails, raw_counts, unequal_throughout
from posthoc.methods.classical.f_test import f_test_of
from posthoc.methods.method import ON_LARGEST, Method
from posthoc.methods.references import HEDGES_1981, SMYTH_2004
from posthoc.stats.effect_sizes import hedges
from posthoc.stats.flags import Note
from posthoc.stats.inference import EffectLimits, Inference, OmnibusTest, Trace
from posthoc.stats.linear_model import LinearModel
from posthoc.stats.options import STEPPED, Options
from posthoc.stats.pooled_means import Means, scatter


def _variances(design: Design) -> tuple[Floats, Floats]:
    """Each outcome's residual variance, and its degrees of freedom."""
    squares, df = np.zeros((2, len(design.outcomes)))
    if design.nuisance is None:
        for x in (group[:, 0] for group in design.groups):
            own, n = scatter(x)
            squares, df = squares + own, df + (n - 1).clip(0)
        return squares / df, df
    for batch in batches(design, False, False, len(design.outcomes)):
        sizes, y = [group.shape[-1] for group in batch.groups], np.dstack(batch.groups)[:, 0]
        if batch.nuisance and any(sizes):
            model = LinearModel.of(sizes, batch.nuisance)
            squares[batch.outcomes] = (model.least_squares(y, "pooled").residuals ** 2).sum(-1)
            df[batch.outcomes] = model.df
    return squares / df, df


def fit_prior(variances: Floats, df: Floats) -> tuple[float, float]:
    """Its degrees of freedom, which may be infinite, and its variance."""
    variances, half = variances[df > 0], df[df > 0] / 2
    if len(half) < 2 or not variances.any():
        return 0.0, 0.0
    # A variance of zero has no logarithm, so it counts as a very small one.
    variances = variances.clip(1e-5 * (np.median(variances) or np.median(variances[variances > 0])))
    halves, which = np.unique(half, return_inverse=True)
    logs = np.log(variances) - (special.digamma(halves) - np.log(halves))[which]
    excess = logs.var(ddof=1) - special.polygamma(1, halves)[which].mean()
    if excess < 1e-9:
        return np.inf, float(variances.mean())
    prior = np.exp(optimize.brentq(lambda x: special.polygamma(1, np.exp(x)) - excess, -20, 25))
    return float(2 * prior), float(np.exp(logs.mean() + special.digamma(prior) - np.log(prior)))


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    if not design.groups:
        return replace(options, tuning={"df_prior": 0.0, "variance_prior": 0.0})
    variances, df = _variances(design)
    prior, variance = fit_prior(variances, df)
    # All outcomes together cannot lend more degrees of freedom than they have.
    lent = min(prior, float(df.sum() - df.max()))
    return replace(options, tuning={"df_prior": lent, "variance_prior": variance})


def _table(problem: Problem, options: Options) -> Means:
    prior = options.tuning["df_prior"], options.tuning["variance_prior"]
    return Means.of(problem, options, "pooled", prior)


def _effect_sizes(table: Means, alpha: float) -> Floats:
    """The normal approximation to the noncentral t, set so that it agrees with the test."""
    df, critical = table.df, -special.stdtrit(table.df, alpha / 2)
    margin = critical * np.sqrt((1 + table.t**2 / (2 * df)) / (1 + critical**2 / (2 * df)))
    unit = table.se / np.sqrt(table.variance)[:, None] / table.problem.family.spans(marginal=False)
    sizes = np.dstack([table.t, table.t - margin, table.t + margin]) * unit[..., None]
    return np.asarray(sizes * hedges(np.array(df)))


def moderated_t(problem: Problem, options: Options) -> Inference:
    """An outcome's contrasts are adjusted by the multivariate t distribution."""
    table = _table(problem, options)
    rows = table.answer(options, *table.on_maximum(options))
    effects = _effect_sizes(table, options.effect_alpha) if options.effect_alpha else None
    return replace(
        rows, effects=effects, trace=Trace(effect_limits=frozenset([EffectLimits.MODEL]))
    )


def moderated_f(problem: Problem, options: Options) -> OmnibusTest:
    """The F test on the same variance."""
    return f_test_of(_table(problem, options))


def _details(analysis: Analysis) -> Iterator[str]:
    yield (
        f"with each pooled variance shrunk towards that of all {len(analysis.design.outcomes):,} "
        f"outcomes ({analysis.options.tuning['df_prior']:.1f} prior degrees of freedom)"
    )


MODERATED_T = Method(
    "moderated-t",
    "moderated t test",
    moderated_t,
    sources=(SMYTH_2004,),
    takes=("alternative",),
    estimator="mean",
    estimators="fixed",
    adjustments=STEPPED,
    designs="between",
    fits_linear_model=True,
    joint="holm",
    settle=_settle,
    details=_details,
    effect=lambda _: ("Hedges' g, in moderated standard deviations", "g", (HEDGES_1981,)),
    adjustment_wording=ON_LARGEST,
    notes={Note.CONSTANT: ""},
    diagnostics=(few_outcomes, light_tails, raw_counts, unequal_throughout, unequal_spreads),
)
MODERATED_F = Method(
    **vars(MODERATED_T)
    | {"run": moderated_f, "takes": (), "adjustments": (), "intervals": ()}
    | {"title": "moderated F test", "contrasts": "successive"}
)
