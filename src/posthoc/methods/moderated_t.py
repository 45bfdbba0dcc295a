"""Smyth's (2004) moderated t test, in which many outcomes lend each other their variances.

Each outcome's pooled variance is shrunk towards a prior, which is fitted over all the outcomes by
the moments of the logarithms of their variances. The degrees of freedom rise by the prior's.

With separate variances, each group's variance is a multiple of the outcome's own. The multiples
are estimated from all outcomes together, by restricted maximum likelihood (Ritchie et al. 2006).
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import scipy
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.batches import batches
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import unequal_spreads
from posthoc.diagnostics.screens import few_outcomes, light_tails, raw_counts, unequal_throughout
from posthoc.errors import about, one_of
from posthoc.methods.classical.f_test import f_test_of
from posthoc.methods.method import ON_LARGEST, Method
from posthoc.methods.references import HEDGES_1981, RITCHIE_2006, SMYTH_2004
from posthoc.stats.effect_sizes import hedges
from posthoc.stats.flags import Note
from posthoc.stats.inference import EffectLimits, Inference, OmnibusTest, Trace
from posthoc.stats.linear_model import LinearModel
from posthoc.stats.options import STEPPED, Options
from posthoc.stats.pooled_means import Means, Prior, scatter

_MOST_STEPS = 200
_CONVERGED = 1e-10
# A group that has no spread in any outcome would otherwise get an infinite weight.
_LEAST_RATIO = 1e-4


def _residuals(design: Design, ratios: Floats) -> tuple[Floats, Floats]:
    """Return the weighted sums of squares and their degrees of freedom: (outcomes, groups)."""
    squares, df = np.zeros((2, len(design.outcomes), len(design.groups)))
    if design.nuisance is None:
        for g, group in enumerate(design.groups):
            squares[:, g], sizes = scatter(group[:, 0])
            df[:, g] = (sizes - 1).clip(0)
        return squares / ratios, df

    for batch in batches(design, False, False, len(design.outcomes)):
        counts = [group.shape[-1] for group in batch.groups]
        if batch.nuisance and any(counts):
            model = LinearModel.of(counts, batch.nuisance).with_variances(ratios)
            fitted = model.least_squares(np.dstack(batch.groups)[:, 0], "pooled")
            membership = np.eye(len(counts)).repeat(counts, axis=0)
            squares[batch.outcomes] = fitted.residuals**2 @ membership
            df[batch.outcomes] = (1 - model.leverages).round(12) @ membership
    return squares, df


def variance_ratios(design: Design) -> Floats:
    """Return each group's relative variance. Their geometric mean over the samples is one.

    The restricted likelihood is highest where, summed over the outcomes, each group's weighted
    squares in units of the outcome's variance equal its degrees of freedom.
    """
    ratios: Floats = np.ones(len(design.groups))
    sizes = np.array([group.shape[-1] for group in design.groups])
    unweighted, df = _residuals(design, ratios)
    for _ in range(_MOST_STEPS):
        squares: Floats = unweighted / ratios
        if design.nuisance is not None:  # The weights then change the fit as well.
            squares, df = _residuals(design, ratios)
        variances = squares.sum(1) / df.sum(1)
        varied = variances > 0
        expected = df[varied].sum(0)
        informed = expected > 0
        if informed.sum() < 2:
            break
        found = (squares[varied] / variances[varied, None]).sum(0)
        updated = ratios * found / expected
        # A group of one says nothing of its spread, and is taken to be as wide as the widest.
        widest = updated[informed].max()
        updated = np.where(informed, updated.clip(_LEAST_RATIO * widest), widest)
        updated /= np.exp(np.average(np.log(updated), weights=sizes))
        change = np.abs(np.log(updated / ratios)).max()
        ratios = updated
        if change < _CONVERGED:
            break
    return ratios


def fit_prior(variances: Floats, df: Floats) -> tuple[float, float]:
    """Return the prior's degrees of freedom d₀, which may be infinite, and its variance s₀²."""
    variances = variances[df > 0]
    half_df = df[df > 0] / 2
    if len(half_df) < 2 or not variances.any():
        return 0.0, 0.0
    # A variance of zero has no logarithm, so it counts as a very small one.
    typical = np.median(variances) or np.median(variances[variances > 0])
    variances = variances.clip(1e-5 * typical)

    # Smyth's Section 6.2: e = log s² − ψ(d/2) + log(d/2) has the variance ψ′(d/2) + ψ′(d₀/2).
    halves, which = np.unique(half_df, return_inverse=True)
    e = np.log(variances) - (special.digamma(halves) - np.log(halves))[which]
    excess = e.var(ddof=1) - special.polygamma(1, halves)[which].mean()
    if excess < 1e-9:
        return np.inf, float(variances.mean())
    root = scipy.optimize.brentq(lambda x: special.polygamma(1, np.exp(x)) - excess, -20, 25)
    half_prior = np.exp(root)
    variance = np.exp(e.mean() + special.digamma(half_prior) - np.log(half_prior))
    return float(2 * half_prior), float(variance)


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """Fit what the outcomes share. Unless it is asked, the groups' variances are pooled."""
    with about("variance"):
        kind = given.get("variance", "pooled")
        one_of("For method 'moderated-t', variance", kind, ("pooled", "separate"))
    tuning = {"variance": kind, "df_prior": 0.0, "variance_prior": 0.0}
    if not design.groups:
        return replace(options, tuning=tuning)

    ratios: Floats = np.ones(len(design.groups))
    if kind == "separate":
        ratios = variance_ratios(design)
        tuning["variance_ratios"] = ratios.tolist()
    squares, df = (each.sum(1) for each in _residuals(design, ratios))
    prior_df, tuning["variance_prior"] = fit_prior(squares / df, df.round(9))
    # All outcomes together cannot lend more degrees of freedom than they have.
    tuning["df_prior"] = min(prior_df, float(df.sum() - df.max()))
    return replace(options, tuning=tuning)


def _prior(options: Options) -> Prior:
    tuning = options.tuning
    ratios = tuple(tuning.get("variance_ratios", ()))
    return Prior(tuning["df_prior"], tuning["variance_prior"], ratios)


def _table(problem: Problem, options: Options) -> Means:
    return Means.of(problem, options, "pooled", _prior(options))


def _effect_sizes(table: Means, prior: Prior, alpha: float) -> Floats:
    """Return Hedges' g, with normal limits that are set so that they agree with the test."""
    family = table.problem.family
    variances = table.variance[:, None]
    if prior.ratios:
        used = family.weight != 0
        variances = variances * (np.array(prior.ratios)[family.group] * used).sum(-1) / used.sum(-1)
    unit = table.se / np.sqrt(variances) / family.spans(marginal=False)

    # A noncentral t has about the variance 1 + t² / 2df.
    critical = -special.stdtrit(table.df, alpha / 2)
    spread = np.sqrt(1 + table.t**2 / (2 * table.df))
    margin = critical * spread / np.sqrt(1 + critical**2 / (2 * table.df))
    sizes = np.dstack([table.t, table.t - margin, table.t + margin]) * unit[..., None]
    return np.asarray(sizes * hedges(np.array(table.df)))


def moderated_t(problem: Problem, options: Options) -> Inference:
    """Test with moderated variances, and adjust each outcome's contrasts by the multivariate t."""
    table = _table(problem, options)
    rows = table.answer(options, *table.on_maximum(options))
    effects = None
    if options.effect_alpha:
        effects = _effect_sizes(table, _prior(options), options.effect_alpha)
    return replace(
        rows, effects=effects, trace=Trace(effect_limits=frozenset([EffectLimits.MODEL]))
    )


def moderated_f(problem: Problem, options: Options) -> OmnibusTest:
    """Run the F test on the moderated variance."""
    return f_test_of(_table(problem, options))


def _is_separate(analysis: Analysis) -> bool:
    return bool(analysis.options.tuning["variance"] == "separate")


def _unequal_spreads(analysis: Analysis) -> Iterator[str]:
    if not _is_separate(analysis):
        yield from unequal_throughout(analysis)
        yield from unequal_spreads(analysis)


def _details(analysis: Analysis) -> Iterator[str]:
    if _is_separate(analysis):
        yield "with a relative variance for each group that all outcomes share"
    outcomes = len(analysis.design.outcomes)
    if outcomes > 1:
        yield (
            f"with each pooled variance shrunk towards that of all {outcomes:,} outcomes "
            f"({analysis.options.tuning['df_prior']:.1f} prior degrees of freedom)"
        )


MODERATED_T = Method(
    "moderated-t",
    "moderated t test",
    moderated_t,
    sources=(SMYTH_2004,),
    more_sources=lambda analysis: (RITCHIE_2006,) if _is_separate(analysis) else (),
    takes=("alternative", "variance"),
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
    diagnostics=(few_outcomes, light_tails, raw_counts, _unequal_spreads),
)
MODERATED_F = MODERATED_T.as_omnibus("moderated F test", moderated_f, takes=("variance",))
