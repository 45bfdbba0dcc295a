"""The linear model for repeated measures, which keeps subjects who miss a visit.

It has a mean for each cell, blocks and covariates as fixed terms, and one covariance matrix for the
measurements of a subject, which each group may scale by its own factor. A split plot is that model
with the whole plot as the subject.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.design.batches import Batch
from posthoc.design.curves import UNSHARED_TIMES
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.design.resolution import resolution_of
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.dropout import changing_slopes, one_covariance, skewed_courses
from posthoc.diagnostics.outliers import gross_outliers
from posthoc.errors import InputError, about, one_of
from posthoc.methods.method import ON_LARGEST, Method
from posthoc.methods.mixed.covariances import COVARIANCES
from posthoc.methods.mixed.kenward_roger import MixedFit, SubjectTerms, fit
from posthoc.methods.own_rules import of_joint_adjustment
from posthoc.methods.references import (
    HEDGES_1981,
    KENWARD_1997,
    MALLINCKRODT_2008,
    PATTERSON_1971,
    SATTERTHWAITE_1946,
    Citation,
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
# Rounding errors in solving the model are up to this many times those of the values.
_SOLVING = 64
_NEGATIVE = "negative correlation"


@dataclass(frozen=True)
class _Outcome:
    """One outcome's model, or the note that says why it has none."""

    covariance: str
    fit: MixedFit | None = None
    note: int = 0


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """Check the model's keywords against the design. Unless it is asked, variances are pooled."""
    within = [factor for factor in design.factors if factor.within]
    if options.tuning["covariance"] == "decaying" and len(within) > 1:
        raise InputError(
            "covariance 'decaying' needs one within factor, whose levels are in order. Use "
            "'heterogeneous'.",
            option="covariance",
        )
    if "slopes" in given and not design.covariates:
        raise InputError("slopes applies only with covariates.", option="slopes")
    with about("variance"):
        variance = given.get("variance", "pooled")
        one_of("For method 'mixed', variance", variance, ("pooled", "separate"))

    tuning = {**options.tuning, "variance": variance}
    if not design.covariates:
        del tuning["slopes"]
    if tuning["covariance"] is None and design.blocks and within[0].values is None:
        tuning["covariance"] = "compound"  # The subjects are the whole plots of a split plot.
    # Distances between occasions have a meaning only along one ordered factor.
    is_ordered = len(within) == 1 and not within[0].alphabetical
    simpler = "decaying" if is_ordered else "heterogeneous"
    return replace(options, tuning=tuning, fallbacks={"covariance": simpler})


def _repeats_a_visit(values: Floats, covariates: Floats) -> bool:
    """Return whether a covariate equals the values of one occasion, which then have no error."""
    for visit in values:
        present = ~np.isnan(visit)
        for covariate in covariates:
            if present.sum() > 2 and np.allclose(visit[present], covariate[present], atol=0):
                return True
    return False


def _why_no_fit(groups: list[Floats], resolution: float) -> int:
    """Return the note for a likelihood without a maximum."""
    ranges = [np.fmax.reduce(group, 1) - np.fmin.reduce(group, 1) for group in groups if group.size]
    if not (np.hstack(ranges) > resolution).any() and not np.isnan(np.hstack(ranges)).any():
        return Note.NO_SPREAD
    return Note.FAILED


def _fit_outcome(batch: Batch, outcome: int, options: Options) -> _Outcome:
    """Fit one outcome with the covariance that its subjects can support, or say why not."""
    groups = [group[outcome] for group in batch.groups]
    values = np.hstack(groups)
    present = ~np.isnan(values)
    present = present[present.any(1)]
    occasions, subjects = present.shape
    nuisance = batch.nuisance
    if nuisance and len(nuisance.covariates) > 1:
        nuisance = replace(nuisance, covariates=nuisance.covariates[outcome : outcome + 1])

    name = options.tuning["covariance"] or "unstructured"
    if not present.size:
        return _Outcome(name, note=Note.TOO_SMALL)
    if nuisance and _repeats_a_visit(values, nuisance.covariates[0]):
        return _Outcome(name, note=Note.COVARIATE_IS_VISIT)

    terms = SubjectTerms.of(nuisance, subjects, options.tuning.get("slopes") == "each")
    fixed = terms.count + sum(group.size > 0 for group in groups)
    complete_df = present.all(0).sum() - fixed
    if options.tuning["covariance"] is None and complete_df < ENOUGH * occasions:
        name = options.fallbacks["covariance"]
    # An unstructured matrix needs as many degrees of freedom as occasions, at each occasion.
    too_few = name == "unstructured" and present.sum(1).min() - fixed < occasions
    resolution = _SOLVING * float(resolution_of(values.reshape(1, -1))[0])
    separate = options.tuning["variance"] == "separate"

    if subjects <= fixed or too_few:
        note = int(Note.SINGULAR)
    elif found := fit(groups, terms, COVARIANCES[name], separate, resolution):
        return _Outcome(name, found)
    else:
        note = _why_no_fit(groups, resolution)

    # If most occasions belong to one subject each, that is the cause to name.
    unshared = 2 * np.count_nonzero(present.sum(1) == 1) > occasions
    return _Outcome(name, note=Note.UNSHARED_TIMES if unshared else note)


def _outcomes(problem: Problem, options: Options) -> list[_Outcome]:
    """Return each outcome's model, which all the families of one batch share."""
    batch = problem.batch
    key = repr(options.tuning)
    if key not in batch.fitted:
        batch.fitted[key] = [_fit_outcome(batch, i, options) for i in range(problem.shape[0])]
    return cast(list[_Outcome], batch.fitted[key])


def _trace(outcomes: list[_Outcome]) -> Trace:
    """Return which covariances were fitted, and whether a compound one came out negative."""
    names = {outcome.covariance for outcome in outcomes}
    compound = [each.fit for each in outcomes if each.fit and each.covariance == "compound"]
    is_negative = any(found.sigma.min() < 0 for found in compound)
    return Trace(
        frozenset(f"with {COVARIANCES[name].words}" for name in names),
        settings=frozenset(("covariance", name) for name in names),
        cautions=frozenset([_NEGATIVE] if is_negative else []),
        effect_limits=frozenset([EffectLimits.INVERTED]),
    )


def _sizes(problem: Problem) -> Ints:
    """Return, for each piece of each contrast, how many subjects have any of its cells."""
    used = problem.family.scores != 0
    counts = [(used @ ~np.isnan(group) > 0).sum(-1) for group in problem.batch.groups]
    return np.array(counts).swapaxes(0, 1)[:, problem.family.group, problem.family.score]


def _effect_sizes(problem: Problem, model: MixedFit, numbers: Floats, alpha: float) -> Floats:
    """Return Hedges' g in the spread of a subject's score, with limits that agree with the test."""
    family = problem.family
    estimate, se, df = numbers
    of_scores = ((family.scores @ model.sigma) * family.scores).sum(-1)
    of_pieces = of_scores[family.score] * model.ratios[family.group]
    used = family.weight != 0
    sd = np.sqrt((of_pieces * used).sum(-1) / used.sum(-1))
    low, high = noncentral_limits(estimate / sd, se / sd, df, alpha)
    sizes = np.array([estimate / sd * hedges(df), low, high])
    return np.asarray(sizes / family.spans(marginal=False)).T


def _weights(problem: Problem) -> Floats:
    """Return each contrast's weights on the cells of all groups in turn."""
    return problem.family.dense(len(problem.columns)).reshape(problem.shape[1], -1)


def mixed(problem: Problem, options: Options) -> Inference:
    """Refer each contrast's t statistic to the largest of the family, as `max-t` does."""
    outcomes = _outcomes(problem, options)
    weights = _weights(problem)
    cells = np.eye(weights.shape[1])
    nuisance = problem.batch.nuisance

    # The estimate, its standard error and its degrees of freedom stand along the first axis.
    of_contrasts = np.full((3, *problem.shape), np.nan)
    of_cells = np.full((3, len(outcomes), len(cells)), np.nan)
    factors = np.zeros((*problem.shape, len(cells)))  # Their products are the covariances.
    effects = np.full((*problem.shape, 3), np.nan)
    slopes = np.full((len(outcomes), nuisance.covariates.shape[1] if nuisance else 0), np.nan)
    for i, outcome in enumerate(outcomes):
        model = outcome.fit
        if model is None:
            continue
        of_contrasts[:, i] = model.contrasts(weights)
        of_contrasts[0, i] -= problem.family.against or 0
        of_cells[:, i] = model.contrasts(cells)
        slopes[i] = model.slopes
        variances, axes = np.linalg.eigh(model.inflated)
        factors[i] = weights @ (axes * np.sqrt(variances.clip(0)))
        if options.effect_alpha:
            effects[i] = _effect_sizes(problem, model, of_contrasts[:, i], options.effect_alpha)

    estimate, se, df = of_contrasts
    resolution = _SOLVING * problem.resolution
    estimate = np.where(np.abs(estimate) <= resolution, 0, estimate) + problem.shift
    failed = np.array([outcome.note for outcome in outcomes])[:, None]
    notes = np.select(
        [failed > 0, np.isnan(estimate), ~(se > resolution), ~(df > 0.5)],
        [failed, Note.TOO_SMALL, Note.NO_SPREAD, Note.TOO_SMALL],
    )
    tested = is_tested(notes)

    t = np.where(tested, estimate / se, np.nan)
    p = options.tails * special.stdtr(df, -extremity(t, options.side))
    joint = ParametricMaximum.of(factors, p, t, tested, options, rough=problem.batch.simulated)
    critical = -special.stdtrit(df, joint.levels(options) / options.tails)
    low, high = limits_around(estimate, critical * se)
    means, errors, df_of_means = of_cells
    margins = -special.stdtrit(df_of_means, options.alpha / 2) * errors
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
        trace=replace(_trace(outcomes), own_rules=of_joint_adjustment(joint)),
        locations=means,
        location_margins=np.dstack([margins, margins]),
        slopes=slopes,
        effects=np.where(tested[..., None], effects, np.nan),
        sizes=replace(problem, sizes=_sizes(problem)).sides,
    )


def mixed_f(problem: Problem, options: Options) -> OmnibusTest:
    """Test an effect as a whole, adjusted for all the others."""
    outcomes = _outcomes(problem, options)
    weights = _weights(problem)
    numbers = np.full((3, len(outcomes)), np.nan)
    notes = np.array([outcome.note for outcome in outcomes])
    for i, outcome in enumerate(outcomes):
        if outcome.fit is None:
            continue
        estimate, se, _ = outcome.fit.contrasts(weights)
        if np.isnan(estimate).any() or not se.any():
            notes[i] = Note.TOO_SMALL
            continue
        numbers[:, i] = outcome.fit.f_test(weights)
        notes[i] = 0 if (numbers[:, i] >= 0).all() else Note.SINGULAR
    f, df1, df2 = numbers
    return OmnibusTest(f, special.fdtrc(df1, df2, f), notes, df1, df2, _trace(outcomes))


def _details(analysis: Analysis) -> Iterator[str]:
    tuning = analysis.options.tuning
    if tuning["variance"] == "separate" and analysis.design.shape[0] > 1:
        yield "scaled for each group"
    if tuning.get("slopes") == "each":
        yield "with a slope for each covariate at each occasion"
    yield "fitted by REML, with Kenward-Roger standard errors"
    if analysis.design.has_gaps:
        yield "on the assumption that dropout depended only on values that were observed"


def _estimand(analysis: Analysis) -> str:
    design = analysis.design
    against = analysis.families[0].against
    means = "geometric mean" if design.logged else "mean"
    if against is not None:
        constant = f"over {math.exp(against):g}" if design.logged else f"minus {against:g}"
        return f"each cell's {means} in the model, {constant}"
    return f"the {'ratio' if design.logged else 'difference'} of the model's {means}s"


def _effect(analysis: Analysis) -> tuple[str, str, tuple[Citation, ...]]:
    scale = ", on the log scale" if analysis.design.logged else ""
    return (
        f"Hedges' g, in the model's standard deviations of a subject's score{scale}",
        "g",
        (HEDGES_1981,),
    )


def _more_sources(analysis: Analysis) -> tuple[Citation, ...]:
    is_theirs = analysis.design.has_gaps or analysis.options.tuning.get("slopes") == "each"
    return (MALLINCKRODT_2008,) if is_theirs else ()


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
    more_sources=_more_sources,
    takes=("alternative", "covariance", "variance", "slopes"),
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
            "the occasions that few subjects reached. With curve, each subject gives one number, "
            "and no covariance is needed."
        ),
        Note.UNSHARED_TIMES: f"Not tested: {UNSHARED_TIMES}",
        Note.CONSTANT: "",
    },
    diagnostics=(gross_outliers, one_covariance, skewed_courses, changing_slopes, _boundary),
)
MIXED_F = MIXED.as_omnibus(
    "F test of the linear mixed model for repeated measures",
    mixed_f,
    takes=("covariance", "variance", "slopes"),
)
