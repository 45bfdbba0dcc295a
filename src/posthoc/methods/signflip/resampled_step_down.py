"""Robust, studentised statistics, stepped down on their resampled maximum.

The null distribution comes from sign flips, mixed with bootstrap draws where flips alone lose
the level. docs/validation has the reasons and the evidence.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from posthoc.arrays import Bools
from posthoc.design.problem import Problem
from posthoc.diagnostics.assumptions import skewed_against
from posthoc.diagnostics.sample_size import small_for_signflip, strict_when_tiny
from posthoc.diagnostics.tied_values import tied_for_signflip
from posthoc.errors import InputError
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.resampler import evaluate
from posthoc.methods.first_step import on_largest
from posthoc.methods.method import Method
from posthoc.methods.own_rules import (
    BORROWED_ERROR,
    CAPPED_SCALE,
    COARSE_NULL,
    HALF_TRIMMING,
    NORMAL_SCALE,
    OWN_RESIDUALS,
    POOLED_RESIDUALS,
    applied,
)
from posthoc.methods.references import WESTFALL_1993, YUEN_1974
from posthoc.methods.signflip.one_group import one_group
from posthoc.methods.signflip.residual_null import POOLED, central_only, residual_null
from posthoc.multiplicity.adjustment import adjust_rows
from posthoc.multiplicity.step_down import Null, tally
from posthoc.resampling.contrast_kernels import normal_from_t
from posthoc.stats.contrast_estimates import Observed, cell_locations, observe, studentiser
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import STEPPED, Options
from posthoc.stats.resampled_maximum import ResampledMaximum, thresholds
from posthoc.stats.sides import limits_around
from posthoc.stats.step_down_test import decide, must_keep, undecided
from posthoc.stats.ties import half_trimmed, has_ties, heavily_tied

# A null is coarse if so many resamples hold fewer than so many different values.
_SAMPLED = 256
_FEWEST_VALUES = 50
# Untied groups of this size always give more.
_NEVER_COARSE = 4


def _tied_outcomes(problem: Problem) -> Bools:
    """Return which outcomes are treated as tied.

    No flip of a subject's signs changes the answer.
    """
    return heavily_tied([np.abs(x) if problem.one_sample else x for x in problem.columns])


def _unless_coarse(
    result: Inference, null: Null, observed: Observed, options: Options
) -> Inference:
    """Go no further than the t test where a contrast's resamples take only a few values.

    Two values a group, or a few yes/no answers, leave residuals that cannot imitate the data's own
    statistic. That all resamples miss it is then no evidence.
    """
    sample = np.sort(np.abs(null.statistics(range(_SAMPLED))[..., :_SAMPLED]))
    coarse = (np.diff(sample) > 1e-7).sum(-1) < _FEWEST_VALUES
    p = observed.t_test(options.side)
    p_adj = adjust_rows(p, "holm" if options.adjust == "step-down" else "bonferroni")
    raised = coarse & (p_adj > result.p_adj)
    if options.interval == "pointwise":
        tests = 1
    else:
        tests = is_tested(observed.notes).sum(-1, keepdims=True)
    margin = -special.stdtrit(observed.df, options.alpha / options.tails / tests) * observed.se
    low, high = limits_around(observed.estimate, np.where(coarse, margin, 0))
    return replace(
        result,
        p_raw=np.where(coarse, np.fmax(result.p_raw, p), result.p_raw),
        p_adj=np.where(raised, p_adj, result.p_adj),
        low=np.minimum(result.low, low),
        high=np.maximum(result.high, high),
        notes=np.where(raised, result.notes & ~Note.BORDERLINE | Note.COARSE, result.notes),
    )


def _several_groups(problem: Problem, options: Options, observed: Observed) -> Inference:
    """Put each statistic on the normal scale through its Welch degrees of freedom."""
    z = normal_from_t(observed.t, observed.df)
    threshold = thresholds(z, problem.resolution / observed.se, observed.notes, options.side)
    null = residual_null(problem, options, observed)
    counts = tally(null, threshold, options.side, must_keep(options))
    maxima = ResampledMaximum(threshold, counts.maxima, counts.maxima, observed.se, observed.df)
    se = observed.se if options.estimator.has_error else None
    partial = undecided(observed.estimate, observed.notes, se, observed.t, observed.df)
    resampled = decide(problem, options, partial, maxima, counts, counts)

    # Few or tied residuals give few different resamples, which cannot support a small p-value.
    sizes = [x.shape[-1] for x in problem.columns]
    draws_from_ties = observed.tied.any() or (min(sizes) <= POOLED and has_ties(problem.columns))
    result = resampled
    if min(sizes) < _NEVER_COARSE or draws_from_ties:
        result = _unless_coarse(resampled, null, observed, options)
    raised = (result.p_raw > resampled.p_raw) | (result.p_adj > resampled.p_adj)

    # Record what was done, for the methods paragraph.
    steps = set()
    if observed.tied.any() or min(sizes) <= POOLED:
        steps.add("resampling residuals")
    if max(sizes) > POOLED and not observed.tied.all():
        steps.add("flipping the signs of residuals")
    pooled = min(sizes) <= POOLED and not observed.tied.all()
    rules = {
        NORMAL_SCALE: True,
        POOLED_RESIDUALS: pooled,
        CAPPED_SCALE: pooled,
        OWN_RESIDUALS: observed.tied.any(),
        COARSE_NULL: raised.any(),
    }
    trace = Trace(frozenset(steps), own_rules=applied(rules))
    return replace(result, trace=trace, locations=cell_locations(problem, observed))


def _check_equivariance(problem: Problem, estimator: Estimator) -> None:
    """Refuse an estimator that does not move with its sample, since residuals then have no null."""
    sample = max(problem.columns, key=np.size)[:1, :1]
    step = np.fmax.reduce(np.abs(sample), axis=None, initial=0) + 1e-300
    if sample.size >= estimator.minimum:
        moved = evaluate(estimator, sample + step) - evaluate(estimator, sample)
        if (np.abs(moved - step) > 1e-4 * step).any():
            raise InputError(
                f"Adding a constant to the data does not add it to the {estimator.title}, so it is "
                "not a location that 'signflip' can test. Use method 'percentile'."
            )


def signflip(problem: Problem, options: Options) -> Inference:
    """Test each contrast against the resampled maximum of those no more extreme than itself."""
    if options.estimator.kernel is None:
        _check_equivariance(problem, options.estimator)
    observed = observe(problem, options.estimator, tied=_tied_outcomes(problem))
    if problem.one_sample and problem.columns[0].shape[-1] >= options.estimator.minimum:
        result = one_group(problem, options, observed)
    else:
        result = _several_groups(problem, options, observed)
    tied = bool(observed.tied.any())
    lender = studentiser(options.estimator)
    halved = tied and half_trimmed(lender, max(x.shape[-1] for x in problem.columns)) is not lender
    rules = applied({HALF_TRIMMING: halved, BORROWED_ERROR: not options.estimator.has_error})
    trace = replace(result.trace, tied=tied, own_rules=result.trace.own_rules | rules)
    if tied and result.se is not None:  # The steadier error is only the statistic's unit.
        result = replace(result, se=observe(problem, options.estimator).se)
    return replace(result, trace=trace)


SIGNFLIP = Method(
    "signflip",
    "test on the largest studentised statistic",
    signflip,
    sources=(YUEN_1974, WESTFALL_1993),
    takes=("alternative", "n_resamples", "rng", "logic"),
    scores=("differences",),
    adjustments=STEPPED,
    joint="maximum",
    ours=True,
    settle=central_only,
    notes={
        Note.FEW_SUBJECTS: (
            "With so few subjects no sign-flip test can reach {alpha:g}, however large the "
            "difference. Method 'max-t' can, by assuming normal data."
        )
    },
    diagnostics=(small_for_signflip, strict_when_tiny, tied_for_signflip, skewed_against),
)

LARGEST_STATISTIC = on_largest(
    SIGNFLIP, "largest studentised contrast against its resampled distribution"
)
