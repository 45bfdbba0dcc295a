"""The probability that a value of one group exceeds one of another: Brunner and Munzel (2000).

A value's placement is the share of the other group below it, with ties counting one half. The
placements' variances give the standard error, and their covariances the joint adjustment.
"""

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.design.rounding import merge_ties
from posthoc.diagnostics.sample_size import small_for_brunner_munzel
from posthoc.methods.method import ON_LARGEST, Method
from posthoc.methods.own_rules import NO_OVERLAP, REARRANGEMENT_FLOOR, applied, of_joint_adjustment
from posthoc.methods.references import BRUNNER_2000, CLIFF_1993
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import EffectLimits, Inference, Trace
from posthoc.stats.options import STEPPED, Options
from posthoc.stats.parametric_maximum import ParametricMaximum, narrowed, sidak_weight
from posthoc.stats.sides import extremity


def _placements(x: Floats, y: Floats, resolution: Floats) -> tuple[Floats, Floats]:
    """Those of x among y, and of y among x."""
    from scipy.stats import rankdata

    both, m = merge_ties(np.hstack([x, y]), resolution), x.shape[-1]
    ranks = rankdata(both, axis=-1)
    first = (ranks[:, :m] - rankdata(both[:, :m], axis=-1)) / y.shape[-1]
    return first, (ranks[:, m:] - rankdata(both[:, m:], axis=-1)) / m


def _limits(w: Floats, se: Floats, df: Floats, level: Floats, pairs: Floats) -> Floats:
    """On the logit scale. Groups that do not overlap count as so many `pairs` that all agree."""
    margin = -special.stdtrit(df, level) * se / (w * (1 - w))
    limits = special.expit(special.logit(w) + np.array([-margin, margin]))
    bound, zero = level ** (1 / pairs), np.zeros_like(w)
    return np.where(w == 1, [bound, zero + 1], np.where(w == 0, [zero, 1 - bound], limits))


def brunner_munzel(problem: Problem, options: Options) -> Inference:
    """Test each probability against one half, and adjust by the largest statistic."""
    groups, width = problem.batch.groups, problem.family.scores.shape[1]
    ends = np.cumsum([0, *(group.shape[-1] for group in groups)])
    w, df, apart, pairs = np.full((4, *problem.shape), np.nan)
    scores = np.zeros((*problem.shape, ends[-1]))
    for row, contrast in enumerate(problem.family.contrasts):
        assert contrast.cells is not None
        (g, i), (h, j) = (divmod(cell, width) for cell in contrast.cells)
        x, y = groups[g][:, i], groups[h][:, j]
        m, n = x.shape[-1], y.shape[-1]
        if min(m, n) < 2:
            continue
        above, below = _placements(x, y, problem.resolution[:, row])
        w[:, row], pairs[:, row] = above.mean(-1), min(m, n)
        first = (above - w[:, row, None]) / np.sqrt(m * (m - 1))
        second = (below.mean(-1, keepdims=True) - below) / np.sqrt(n * (n - 1))
        scores[:, row, ends[g] : ends[g + 1]] += first
        scores[:, row, ends[h] : ends[h + 1]] += second
        if g == h:  # The same subjects: Munzel (1999).
            df[:, row], apart[:, row] = n - 1, 0.5**n
        else:
            u, v = (first**2).sum(-1), (second**2).sum(-1)
            df[:, row] = (u + v) ** 2 / (u**2 / (m - 1) + v**2 / (n - 1))
            apart[:, row] = max(1 / special.comb(m + n, m), 1e-300)
    estimate = np.where(np.abs(w - 0.5) < 1e-12, 0, w - 0.5)
    se = np.linalg.norm(scores, axis=-1)
    flat = se < 1e-12
    se[flat], scores[flat] = 0, 0
    notes = np.where(flat, np.where(estimate == 0, Note.NO_SPREAD, Note.ZERO_ERROR), 0)
    notes = np.where(np.isnan(w), Note.TOO_SMALL, notes)
    t, tested = estimate / se, is_tested(notes)

    # Without a standard error, take the chance that a random split or flip is as one-sided.
    extreme = extremity(t, options.side)
    p = options.tails * np.where(flat, np.where(extreme > 0, apart, 1), special.stdtr(df, -extreme))
    p = np.where(tested, p.clip(None, 1), np.nan)
    towards_sidak, rough = sidak_weight(problem, options.estimator), problem.batch.simulated
    joint = ParametricMaximum.of(
        narrowed(scores), p, t, tested, options, sidak_weight=towards_sidak, rough=rough
    )
    # The t distribution's far tail, which an adjustment needs, can undercut that chance.
    guarded = np.maximum(p, options.tails * apart) if problem.shape[1] > 1 else p
    p_adj = joint.adjusted(joint.ranked(guarded))
    notes |= Note.FEW_SUBJECTS * ((options.tails * apart > options.alpha) & (p_adj > options.alpha))
    low, high = _limits(w, se, df, joint.levels(options) / options.tails, pairs) - 0.5
    delta = (
        2
        * np.array(
            [w, *_limits(w, se, df, np.array((options.effect_alpha or options.alpha) / 2), pairs)]
        )
        - 1
    )
    paired = ["in its form for paired data"] if width > 1 else []
    return Inference(
        estimate=estimate,
        p_raw=p,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=notes,
        se=se,
        statistic=t,
        df=df,
        effects=np.moveaxis(delta, 0, -1),
        trace=Trace(
            frozenset(paired),
            effect_limits=frozenset([EffectLimits.LOGIT]),
            own_rules=applied(
                {NO_OVERLAP: (flat & tested).any(), REARRANGEMENT_FLOOR: (guarded > p).any()}
            )
            | of_joint_adjustment(joint),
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
    intervals_from="the logit scale",
    notes={
        Note.ZERO_ERROR: (
            "The groups do not overlap, or all subjects change alike, so there is no standard "
            "error. The p-value is the chance that a random rearrangement is as one-sided."
        ),
        Note.COVERS_ZERO: (
            "The test rejects although the simultaneous interval covers 0.5: the interval must "
            "hold for the whole family in one step and stay between 0 and 1, which makes it "
            "stricter than the test."
        ),
    },
    diagnostics=(small_for_brunner_munzel,),
)
