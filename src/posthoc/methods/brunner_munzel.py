"""The probability that a value of one group exceeds one of another: Brunner and Munzel (2000).

A value's placement is the share of the other group below it, with ties counting one half. The
placements' variances give the standard error, and their covariances the joint adjustment.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.design.resolution import merge_ties
from posthoc.diagnostics.sample_size import small_for_brunner_munzel
from posthoc.methods.method import ON_LARGEST, Method
from posthoc.methods.own_rules import NO_OVERLAP, REARRANGEMENT_FLOOR, applied, of_joint_adjustment
from posthoc.methods.references import BRUNNER_2000, CLIFF_1993
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import EffectLimits, Inference, Trace
from posthoc.stats.options import STEPPED, Options
from posthoc.stats.parametric_maximum import ParametricMaximum, narrowed, sidak_weight
from posthoc.stats.sides import extremity, student_p

_ROUNDING = 1e-12  # A probability or an error below this is zero but for rounding.


def _placements(x: Floats, y: Floats, resolution: Floats) -> tuple[Floats, Floats]:
    """Return the placements of x among y, and of y among x."""
    from scipy.stats import rankdata

    m = x.shape[-1]
    n = y.shape[-1]
    both = merge_ties(np.hstack([x, y]), resolution)
    # A value's rank among all, less that in its own group, counts the others below it.
    ranks = rankdata(both, axis=-1)
    below_x = ranks[:, :m] - rankdata(both[:, :m], axis=-1)
    below_y = ranks[:, m:] - rankdata(both[:, m:], axis=-1)
    return below_x / n, below_y / m


def _least_if_apart(m: int, n: int, level: float) -> float:
    """Return the probability at which two groups fail to overlap as seldom as `level`.

    One group's distribution is taken to be a power of the other's, which at one half is the test.
    """

    def excess(w: float) -> float:
        steps = np.arange(1, min(m, n) + 1) * w / (1 - w)
        return float(np.log(steps / (steps + max(m, n))).sum() - np.log(level))

    return float(scipy.optimize.brentq(excess, 1e-12, 1 - 1e-12))


def _limits(w: Floats, se: Floats, df: Floats, level: Floats, sizes: Floats) -> Floats:
    """Return the limits of each probability w, with the chance `level` beyond each.

    `sizes` has the shape (contrasts, 2). Its second size is zero where the subjects are the same.
    """
    margin = np.where(se > 0, -special.stdtrit(df, level) * se, np.nan)
    limits = np.clip([w - margin, w + margin], 0, 1)

    # Groups that do not overlap have no standard error.
    levels = np.broadcast_to(level, w.shape)
    for outcome, row in np.argwhere((w == 0) | (w == 1)):
        m, n = sizes[row].astype(int)
        tail = levels[outcome, row]
        bound = _least_if_apart(m, n, tail) if n else tail ** (1 / m)
        limits[:, outcome, row] = (bound, 1) if w[outcome, row] else (0, 1 - bound)
    return np.asarray(limits)


@dataclass(frozen=True)
class _Probabilities:
    """Each contrast's probability, with what its test needs: (outcomes, contrasts) at least."""

    w: Floats
    df: Floats
    chance_apart: Floats  # That a random rearrangement leaves one group wholly above the other.
    influence: Floats  # Of each subject. Its squares add up to the variance of w.
    sizes: Floats  # As `_limits` takes them.


def _probabilities(problem: Problem) -> _Probabilities:
    """Return each pair's P(X > Y) + ½ P(X = Y), with what its standard error and df need."""
    groups = problem.batch.groups
    cells_in_a_group = problem.family.scores.shape[1]
    ends = np.cumsum([0, *(group.shape[-1] for group in groups)])
    w, df, chance_apart = np.full((3, *problem.shape), np.nan)
    influence = np.zeros((*problem.shape, ends[-1]))
    sizes = np.zeros((problem.shape[1], 2))
    for row, contrast in enumerate(problem.family.contrasts):
        assert contrast.cells is not None
        x_group, x_cell = divmod(contrast.cells[0], cells_in_a_group)
        y_group, y_cell = divmod(contrast.cells[1], cells_in_a_group)
        x = groups[x_group][:, x_cell]
        y = groups[y_group][:, y_cell]
        m = x.shape[-1]
        n = y.shape[-1]
        if min(m, n) < 2:
            continue

        # The estimate is the mean placement. Each subject's influence on it is scaled so that the
        # squares add up to its variance.
        of_x, of_y = _placements(x, y, problem.resolution[:, row])
        w[:, row] = of_x.mean(-1)
        x_influence = (of_x - w[:, row, None]) / np.sqrt(m * (m - 1))
        y_influence = (of_y.mean(-1, keepdims=True) - of_y) / np.sqrt(n * (n - 1))
        influence[:, row, ends[x_group] : ends[x_group + 1]] += x_influence
        influence[:, row, ends[y_group] : ends[y_group + 1]] += y_influence

        if x_group == y_group:  # The same subjects: Munzel (1999).
            sizes[row] = m, 0
            df[:, row] = n - 1
            chance_apart[:, row] = 0.5**n
        else:
            sizes[row] = m, n
            u = (x_influence**2).sum(-1)
            v = (y_influence**2).sum(-1)
            df[:, row] = (u + v) ** 2 / (u**2 / (m - 1) + v**2 / (n - 1))  # Welch's formula.
            chance_apart[:, row] = max(1 / special.comb(m + n, m), 1e-300)
    return _Probabilities(w, df, chance_apart, influence, sizes)


def brunner_munzel(problem: Problem, options: Options) -> Inference:
    """Test each probability against one half, and adjust by the largest statistic."""
    found = _probabilities(problem)
    w = found.w
    influence = found.influence
    estimate = np.where(np.abs(w - 0.5) < _ROUNDING, 0, w - 0.5)
    se = np.linalg.norm(influence, axis=-1)
    has_no_error = se < _ROUNDING
    se[has_no_error] = 0
    t = estimate / se

    notes = np.where(has_no_error, np.where(estimate == 0, Note.NO_SPREAD, Note.ZERO_ERROR), 0)
    notes = np.where(np.isnan(w), Note.TOO_SMALL, notes)
    tested = is_tested(notes)
    influence[has_no_error | ~tested] = 0  # Such a pair must not spoil the others' correlations.

    # Without a standard error, take the chance that a random split or flip is as one-sided.
    least_p = options.tails * found.chance_apart
    p_if_apart = np.where(extremity(t, options.side) > 0, least_p, 1)
    p = np.where(has_no_error, p_if_apart, student_p(t, found.df, options.side))
    p = np.where(tested, p.clip(None, 1), np.nan)

    joint = ParametricMaximum.of(
        narrowed(influence),
        p,
        t,
        tested,
        options,
        sidak_weight=sidak_weight(problem, options.estimator),
        rough=problem.batch.simulated,
    )
    # The t distribution's far tail, which an adjustment needs, can undercut that chance.
    floored_p = np.maximum(p, least_p) if problem.shape[1] > 1 else p
    p_adj = joint.adjusted(joint.ranked(floored_p))
    notes |= Note.FEW_SUBJECTS * ((least_p > options.alpha) & (p_adj > options.alpha))
    low, high = _limits(w, se, found.df, joint.levels(options) / options.tails, found.sizes) - 0.5

    # Cliff's delta is 2w − 1.
    effect_tail = np.array((options.effect_alpha or options.alpha) / 2)
    delta = 2 * np.array([w, *_limits(w, se, found.df, effect_tail, found.sizes)]) - 1

    is_paired = problem.family.scores.shape[1] > 1
    rules = applied(
        {NO_OVERLAP: (has_no_error & tested).any(), REARRANGEMENT_FLOOR: (floored_p > p).any()}
    )
    return Inference(
        estimate=estimate,
        p_raw=p,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=notes,
        se=se,
        statistic=t,
        df=found.df,
        effects=np.moveaxis(delta, 0, -1),
        trace=Trace(
            frozenset(["in its form for paired data"] if is_paired else []),
            effect_limits=frozenset([EffectLimits.SAME]),
            own_rules=rules | of_joint_adjustment(joint),
        ),
    )


BRUNNER_MUNZEL = Method(
    "brunner-munzel",
    "Brunner-Munzel test",
    brunner_munzel,
    sources=(BRUNNER_2000,),
    takes=("alternative",),
    estimator="median",
    estimators="fixed",
    scores=("marginal",),
    adjustments=STEPPED,
    contrasts="two",
    ordinal=True,
    joint="holm",
    sees_ties=True,
    estimand=lambda analysis: (
        "the probability that a value of the first group exceeds one of the second, with ties "
        "counting half, so that 0.5 is no effect"
    ),
    scale="probability",
    effect=lambda analysis: (
        "Cliff's delta, which is twice the probability less one",
        "δ",
        (CLIFF_1993,),
    ),
    adjustment_wording=ON_LARGEST,
    notes={
        Note.ZERO_ERROR: (
            "The groups do not overlap, or all subjects change alike, so there is no standard "
            "error. The p-value is the chance that a random rearrangement is as one-sided. There "
            "is an interval only if the groups do not overlap."
        ),
    },
    diagnostics=(small_for_brunner_munzel,),
)
