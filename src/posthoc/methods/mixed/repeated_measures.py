"""The linear model for repeated measures, which keeps subjects who miss a visit.

It has a mean for each cell, blocks and covariates as fixed terms, and one covariance matrix for the
measurements of every subject. A split plot is that model with the whole plot as the subject.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.design.batches import Batch
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.design.rounding import resolution_of
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.dropout import one_covariance
from posthoc.diagnostics.outliers import gross_outliers
from posthoc.errors import InputError
from posthoc.methods.method import ON_LARGEST, Method
from posthoc.methods.mixed.covariances import COVARIANCES
from posthoc.methods.mixed.fitting import Fit, fit, subject_terms
from posthoc.methods.own_rules import of_joint_adjustment
from posthoc.methods.references import (
    HEDGES_1981,
    KENWARD_1997,
    MALLINCKRODT_2008,
    PATTERSON_1971,
    SATTERTHWAITE_1946,
    Source,
)
from posthoc.stats.effect_sizes import hedges, noncentral_limits
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import EffectLimits, Inference, OmnibusTest, Trace
from posthoc.stats.options import STEPPED, Options
from posthoc.stats.parametric_maximum import ParametricMaximum
from posthoc.stats.sides import extremity, limits_around

# By default the covariance is unstructured if the complete subjects leave so many degrees of
# freedom for each occasion.
ENOUGH = 1.25
_NEGATIVE = "negative correlation"


@dataclass(frozen=True)
class _Fitted:
    """One outcome's model, or the note that says why it has none."""

    covariance: str
    fit: Fit | None
    note: int
    slopes: Floats


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """Distances between occasions have a meaning only along one ordered factor."""
    first, *others = (factor for factor in design.factors if factor.within)
    ordered = not others and not first.alphabetical
    name = options.tuning["covariance"]
    if name == "decaying" and others:
        raise InputError(
            "covariance 'decaying' needs one within factor, whose levels are in order. Use "
            "'heterogeneous'.",
            option="covariance",
        )
    if name is None:
        plots = design.blocks and first.values is None
        name = (
            "compound" if plots else f"unstructured or {'decaying' if ordered else 'heterogeneous'}"
        )
    return replace(options, tuning={"covariance": name})


def _repeats_a_visit(values: Floats, covariates: Floats) -> bool:
    """Return whether a covariate equals the values of one occasion, which then have no error."""
    for visit in values:
        present = ~np.isnan(visit)
        for covariate in covariates:
            if present.sum() > 2 and np.allclose(visit[present], covariate[present], atol=0):
                return True
    return False


def _fit_outcome(batch: Batch, outcome: int, wanted: str) -> _Fitted:
    groups = [group[outcome] for group in batch.groups]
    present = ~np.isnan(np.hstack(groups))
    present, nuisance = present[present.any(1)], batch.nuisance
    if nuisance and len(nuisance.covariates) > 1:
        nuisance = replace(nuisance, covariates=nuisance.covariates[outcome : outcome + 1])
    name, _, otherwise = wanted.partition(" or ")
    lacking = np.full(nuisance.covariates.shape[1] if nuisance else 0, np.nan)
    if not present.size:
        return _Fitted(name, None, Note.TOO_SMALL, lacking)
    if nuisance and _repeats_a_visit(np.hstack(groups), nuisance.covariates[0]):
        return _Fitted(name, None, Note.COVARIATE_IS_VISIT, lacking)
    terms, to_slopes = subject_terms(nuisance, present.shape[1])
    fixed = terms.shape[1] + sum(group.size > 0 for group in groups)
    df = present.all(0).sum() - fixed
    name = otherwise if otherwise and df < ENOUGH * len(present) else name
    least = (present.sum(1).min() - fixed) if name == "unstructured" else present.shape[1]
    if present.shape[1] <= fixed or least < (len(present) if name == "unstructured" else 1):
        return _Fitted(name, None, Note.SINGULAR, lacking)
    resolution = 64 * float(resolution_of(np.hstack(groups).reshape(1, -1))[0])
    found = fit(groups, terms, COVARIANCES[name], resolution)
    if found is None:
        flat = all(
            (np.fmax.reduce(g, 1) - np.fmin.reduce(g, 1) <= resolution).all()
            for g in groups
            if g.size
        )
        return _Fitted(name, None, Note.NO_SPREAD if flat else Note.FAILED, lacking)
    return _Fitted(name, found, 0, to_slopes @ found.terms)


def _fits(problem: Problem, options: Options) -> list[_Fitted]:
    batch, wanted = problem.batch, options.tuning["covariance"]
    if wanted not in batch.fitted:
        batch.fitted[wanted] = [_fit_outcome(batch, i, wanted) for i in range(problem.shape[0])]
    return cast(list[_Fitted], batch.fitted[wanted])


def _trace(fits: list[_Fitted]) -> Trace:
    names = {own.covariance for own in fits}
    steps = {f"with {COVARIANCES[name].words}" for name in names}
    below = (own.fit.sigma.min() < 0 for own in fits if own.fit and own.covariance == "compound")
    cautions = frozenset([_NEGATIVE] * any(below))
    settings = frozenset(("covariance", name) for name in names)
    return Trace(
        frozenset(steps),
        settings=settings,
        cautions=cautions,
        effect_limits=frozenset([EffectLimits.INVERTED]),
    )


def _sizes(problem: Problem) -> Ints:
    """For each piece of each contrast, the subjects who have any of its cells."""
    used = problem.family.scores != 0
    counts = [(used @ ~np.isnan(group) > 0).sum(-1) for group in problem.batch.groups]
    return np.array(counts).swapaxes(0, 1)[:, problem.family.group, problem.family.score]


def _effect_sizes(problem: Problem, own: Fit, numbers: Floats, alpha: float) -> Floats:
    """In the standard deviation of a subject's score, with limits that agree with the test."""
    family, (estimate, se, df) = problem.family, numbers
    variances, used = ((family.scores @ own.sigma) * family.scores).sum(-1), family.weight != 0
    sd = np.sqrt((variances[family.score] * used).sum(-1) / used.sum(-1))
    limits = noncentral_limits(estimate / sd, se / sd, df, alpha)
    return np.asarray(
        np.array([estimate / sd * hedges(df), *limits]) / family.spans(marginal=False)
    ).T


def mixed(problem: Problem, options: Options) -> Inference:
    """Refer each contrast's t statistic to the largest of the family, as `max-t` does."""
    family, fits, count = problem.family, _fits(problem, options), len(problem.family.weight)
    weights = family.dense(len(problem.columns)).reshape(count, -1)
    cells, rows = np.eye(weights.shape[1]), np.full((3, *problem.shape), np.nan)
    of_cells = np.full((3, len(fits), len(cells)), np.nan)
    factors, effects = np.zeros((*problem.shape, len(cells))), np.full((*problem.shape, 3), np.nan)
    for i, own in ((i, own.fit) for i, own in enumerate(fits) if own.fit):
        rows[:, i], of_cells[:, i] = own.contrasts(weights), own.contrasts(cells)
        rows[0, i] -= family.against or 0
        spreads, axes = np.linalg.eigh(own.inflated)
        factors[i] = weights @ (axes * np.sqrt(spreads.clip(0)))
        if options.effect_alpha:
            effects[i] = _effect_sizes(problem, own, rows[:, i], options.effect_alpha)
    (estimate, se, df), failed = rows, np.array([own.note for own in fits])[:, None]
    estimate = np.where(np.abs(estimate) <= 64 * problem.resolution, 0, estimate) + problem.shift
    notes = np.select(
        [failed > 0, np.isnan(estimate), ~(se > 64 * problem.resolution), ~(df > 0.5)],
        [failed, Note.TOO_SMALL, Note.NO_SPREAD, Note.TOO_SMALL],
    )
    tested = is_tested(notes)
    t = np.where(tested, estimate / se, np.nan)
    p = options.tails * special.stdtr(df, -extremity(t, options.side))
    joint = ParametricMaximum.of(factors, p, t, tested, options, rough=problem.batch.simulated)
    low, high = limits_around(
        estimate, -special.stdtrit(df, joint.levels(options) / options.tails) * se
    )
    margins = -special.stdtrit(of_cells[2], options.alpha / 2) * of_cells[1]
    trace = replace(_trace(fits), own_rules=of_joint_adjustment(joint))
    return Inference(
        estimate=estimate,
        p_raw=p,
        p_adj=joint.adjusted(joint.ranked(p)),
        low=low,
        high=high,
        notes=notes,
        se=se,
        statistic=t,
        df=df,
        trace=trace,
        locations=of_cells[0],
        location_margins=np.dstack([margins] * 2),
        slopes=np.array([own.slopes for own in fits]),
        effects=np.where(tested[..., None], effects, np.nan),
        sizes=replace(problem, sizes=_sizes(problem)).sides,
    )


def mixed_f(problem: Problem, options: Options) -> OmnibusTest:
    """The F test of an effect, adjusted for all the others."""
    fits = _fits(problem, options)
    weights = problem.family.dense(len(problem.columns)).reshape(problem.shape[1], -1)
    numbers, notes = np.full((3, len(fits)), np.nan), np.array([own.note for own in fits])
    for i, own in ((i, own.fit) for i, own in enumerate(fits) if own.fit):
        estimate, se, _ = own.contrasts(weights)
        if np.isnan(estimate).any() or not se.any():
            notes[i] = Note.TOO_SMALL
        else:
            numbers[:, i] = own.f_test(weights)
            notes[i] = 0 if (numbers[:, i] >= 0).all() else Note.SINGULAR
    f, df1, df2 = numbers
    return OmnibusTest(f, special.fdtrc(df1, df2, f), notes, df1, df2, _trace(fits))


def _details(analysis: Analysis) -> Iterator[str]:
    yield "fitted by REML, with Kenward-Roger standard errors"
    if analysis.design.has_gaps:
        yield "on the assumption that dropout depended only on values that were observed"


def _estimand(analysis: Analysis) -> str:
    design, against = analysis.design, analysis.families[0].against
    means = "geometric mean" if design.logged else "mean"
    if against is not None:
        constant = f"over {math.exp(against):g}" if design.logged else f"minus {against:g}"
        return f"each cell's {means} in the model, {constant}"
    return f"the {'ratio' if design.logged else 'difference'} of the model's {means}s"


def _effect(analysis: Analysis) -> tuple[str, str, tuple[Source, ...]]:
    scale = ", on the log scale" if analysis.design.logged else ""
    return (
        f"Hedges' g, in the model's standard deviations of a subject's score{scale}",
        "g",
        (HEDGES_1981,),
    )


def _boundary(analysis: Analysis) -> Iterator[str]:
    if _NEGATIVE in analysis.trace.cautions:
        yield (
            "The measurements of one subject are less alike than those of different subjects, so "
            "the variance between subjects is estimated below its boundary of zero. It is kept, as "
            "in the analysis of variance. Programs that set it to zero give other p-values."
        )


MIXED = Method(
    "mixed",
    "linear mixed model for repeated measures",
    mixed,
    sources=(PATTERSON_1971, KENWARD_1997, SATTERTHWAITE_1946),
    more_sources=lambda analysis: (MALLINCKRODT_2008,) * analysis.design.has_gaps,
    takes=("alternative", "covariance"),
    estimator="mean",
    estimators="fixed",
    scores=("differences",),
    adjustments=STEPPED,
    designs="repeated",
    fits_linear_model=True,
    keeps_incomplete=True,
    modelled=True,
    joint="holm",
    settle=_settle,
    details=_details,
    estimand=_estimand,
    effect=_effect,
    adjustment_wording=ON_LARGEST,
    notes={
        Note.SINGULAR: (
            "Not tested: there are too few subjects for this covariance. Leave covariance out, or "
            "choose a simpler one: 'decaying', 'heterogeneous' or 'compound'."
        ),
        Note.FAILED: (
            "Not tested: the fit did not converge, or ran to a boundary at which the covariance is "
            "singular. Choose a simpler covariance ('heterogeneous' or 'compound'), or leave out "
            "the occasions that few subjects reached."
        ),
        Note.CONSTANT: "",
    },
    diagnostics=(gross_outliers, one_covariance, _boundary),
)
MIXED_F = Method(
    **vars(MIXED)
    | {"run": mixed_f, "takes": ("covariance",), "adjustments": (), "intervals": ()}
    | {"title": "F test of the linear mixed model for repeated measures", "contrasts": "successive"}
)
