"""The probability that a value of one group exceeds one of another: Brunner and Munzel (2000).

A value's placement is the share of the other group below it, with ties counting one half. The
placements' variances give the standard error, and their covariances the joint adjustment.
"""

import numpy as np
import scipy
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


def _least_if_apart(m: int, n: int, level: float) -> float:
    """The probability at which two groups fail to overlap as seldom as `level`.

    One group's distribution is taken to be a power of the other's, which at one half is the test.
    """

    def excess(w: float) -> float:
        steps = np.arange(1, min(m, n) + 1) * w / (1 - w)
        return float(np.log(steps / (steps + max(m, n))).sum() - np.log(level))

    return float(scipy.optimize.brentq(excess, 1e-12, 1 - 1e-12))


def _limits(w: Floats, se: Floats, df: Floats, level: Floats, sizes: Floats) -> Floats:
    """On the scale of the test. `sizes` is (contrasts, 2), with a zero for the same subjects."""
    margin = np.where(se > 0, -special.stdtrit(df, level) * se, np.nan)
    limits, level = np.clip([w - margin, w + margin], 0, 1), np.broadcast_to(level, w.shape)
    for outcome, row in np.argwhere((w == 0) | (w == 1)):
        (m, n), own = sizes[row].astype(int), level[outcome, row]
        bound = _least_if_apart(m, n, own) if n else own ** (1 / m)
        limits[:, outcome, row] = (bound, 1) if w[outcome, row] else (0, 1 - bound)
    return np.asarray(limits)


def brunner_munzel(problem: Problem, options: Options) -> Inference:
    """Test each probability against one half, and adjust by the largest statistic."""
    groups, width = problem.batch.groups, problem.family.scores.shape[1]
    ends = np.cumsum([0, *(group.shape[-1] for group in groups)])
    w, df, apart = np.full((3, *problem.shape), np.nan)
    pairs = np.zeros((problem.shape[1], 2))
    scores = np.zeros((*problem.shape, ends[-1]))
    for row, contrast in enumerate(problem.family.contrasts):
        assert contrast.cells is not None
        (g, i), (h, j) = (divmod(cell, width) for cell in contrast.cells)
        x, y = groups[g][:, i], groups[h][:, j]
        m, n = x.shape[-1], y.shape[-1]
        if min(m, n) < 2:
            continue
        above, below = _placements(x, y, problem.resolution[:, row])
        w[:, row], pairs[row] = above.mean(-1), (m, n * (g != h))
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
    scores[~tested] = 0  # A pair with an empty cell has none, and must not spoil the others.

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
            effect_limits=frozenset([EffectLimits.SAME]),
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
    notes={
        Note.ZERO_ERROR: (
            "The groups do not overlap, or all subjects change alike, so there is no standard "
            "error. The p-value is the chance that a random rearrangement is as one-sided. There "
            "is an interval only if the groups do not overlap."
        ),
    },
    diagnostics=(small_for_brunner_munzel,),
)
