"""Ranks within subjects: Friedman's test, and Nemenyi's or Conover's for the pairs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.design.resolution import merge_ties
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import pooled_ranks
from posthoc.distributions.studentized import range_tail
from posthoc.methods.classical.pooled_variance import ROOT_TWO, range_point
from posthoc.methods.method import Method, Wording
from posthoc.methods.own_rules import UNANIMITY, applied
from posthoc.methods.references import CONOVER_1979, FRIEDMAN_1937, NEMENYI_1963, Citation
from posthoc.multiplicity.adjustment import ADJUSTMENTS, adjust_rows
from posthoc.stats.flags import Note, is_tested, with_note
from posthoc.stats.inference import Inference, OmnibusTest, Trace
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import interval_levels
from posthoc.stats.sides import limits_around, student_p
from posthoc.stats.step_down_test import undecided


def _ranks(problem: Problem) -> Floats:
    """Return each subject's mid-ranks less their mean: (outcomes, conditions, subjects)."""
    from scipy.stats import rankdata

    (cells,) = problem.batch.groups
    resolution = np.broadcast_to(problem.resolution.max(-1, keepdims=True), cells[:, 0].shape)
    ranks = rankdata(merge_ties(cells.swapaxes(1, 2), resolution), axis=-1).swapaxes(1, 2)
    return np.asarray(ranks - (cells.shape[1] + 1) / 2)


def overall(problem: Problem, options: Options) -> OmnibusTest:
    """Friedman's statistic, with its correction for ties."""
    ranks = _ranks(problem)
    df = ranks.shape[1] - 1
    statistic = df * (ranks.sum(-1) ** 2).sum(-1) / (ranks**2).sum((1, 2))
    notes = np.where(ranks.shape[-1] < 2, Note.TOO_SMALL, Note.NO_SPREAD * np.isnan(statistic))
    return OmnibusTest(statistic, special.chdtrc(df, statistic), notes, df)


def _nemenyi(problem: Problem, options: Options, ranks: Floats, rows: Inference) -> Inference:
    """Refer each difference of mean ranks to the range, with its variance under the null."""
    _, k, n = ranks.shape
    se = np.full(problem.shape, np.sqrt(k * (k + 1) / np.float64(6 * n)))
    z = np.where(is_tested(rows.notes), rows.estimate / se, np.nan)
    infinite_df = np.full(problem.shape, np.inf)
    p = student_p(z, infinite_df, 0)
    p_adj = range_tail(ROOT_TWO * np.abs(z), k, infinite_df) if k > 2 else p

    if options.interval == "simultaneous":
        critical = range_point(k, np.inf, options)
    else:
        critical = -special.ndtri(options.alpha / 2)
    low, high = limits_around(rows.estimate, critical * se)

    # No two mean ranks can differ by more than k − 1.
    least_p = range_tail(ROOT_TWO * (k - 1) / se, k, infinite_df)
    notes = rows.notes | Note.FEW_SUBJECTS * (least_p > options.alpha)
    no_df = np.full(problem.shape, np.nan)
    return replace(
        rows, p_raw=p, p_adj=p_adj, low=low, high=high, notes=notes, se=se, statistic=z, df=no_df
    )


def _conover(problem: Problem, options: Options, ranks: Floats, rows: Inference) -> Inference:
    """Run a t test on each difference of mean ranks, with the ranks' scatter about those means."""
    _, k, n = ranks.shape
    residuals = ranks - ranks.sum(-1, keepdims=True) / n
    scatter = (residuals**2).sum((1, 2))[:, None]
    one_swap = 2 * (n - 1) / np.float64(n)  # The scatter if one subject swaps two neighbours.
    notes = with_note(rows.notes, Note.ZERO_ERROR, scatter < one_swap - 1e-9)
    variance = 2 * np.maximum(scatter, one_swap) / np.float64(n * (n - 1) * (k - 1))
    se = np.sqrt(variance) * np.ones(problem.shape)
    df = np.full(problem.shape, (n - 1.0) * (k - 1))
    t = np.where(is_tested(notes), rows.estimate / se, np.nan)
    p = student_p(t, df, 0)

    all_agree = np.exp((1 - n) * special.gammaln(k + 1))  # Its chance is (1 / k!)^(n − 1).
    is_floored = (p < all_agree).any() or (notes & Note.ZERO_ERROR).any()
    p = np.maximum(p, all_agree)
    critical = -special.stdtrit(df, interval_levels(p, options))
    low, high = limits_around(rows.estimate, critical * se)
    return replace(
        rows,
        p_raw=p,
        p_adj=adjust_rows(p, str(options.adjust)),
        low=low,
        high=high,
        notes=notes,
        se=se,
        statistic=t,
        df=df,
        trace=Trace(own_rules=applied({UNANIMITY: is_floored})),
    )


def friedman(problem: Problem, options: Options) -> Inference:
    """Compare the conditions' mean ranks, by Nemenyi's test or by Conover's."""
    ranks = _ranks(problem)
    _, k, n = ranks.shape
    means = ranks.sum(-1) / n
    weights = problem.family.scores[problem.family.score[:, 0]]
    estimate = means @ weights.T
    all_tied = ~((ranks**2).sum((1, 2)) > 0)[:, None] | np.zeros(problem.shape, bool)
    notes = np.where(n < 2, Note.TOO_SMALL, Note.NO_SPREAD * all_tied)

    test = _nemenyi if options.adjust == "nemenyi" else _conover
    result = test(problem, options, ranks, undecided(estimate, notes, None, estimate))
    low, high = np.clip([result.low, result.high], 1 - k, k - 1)
    return replace(result, low=low, high=high, locations=means + (k + 1) / 2)


def _details(analysis: Analysis) -> Iterator[str]:
    yield "by Nemenyi's test" if analysis.options.adjust == "nemenyi" else "by Conover's t test"


def _sources(analysis: Analysis) -> tuple[Citation, ...]:
    return () if analysis.options.adjust == "nemenyi" else (CONOVER_1979,)


FRIEDMAN = Method(
    "friedman",
    "comparison of ranks within subjects",
    friedman,
    sources=(FRIEDMAN_1937,),
    estimator="median",
    estimators="fixed",
    scores=("marginal",),
    adjustments=("nemenyi", *ADJUSTMENTS),
    intervals=("simultaneous", "pointwise", "none"),
    designs="paired",
    contrasts="two",
    ordinal=True,
    more_sources=_sources,
    details=_details,
    estimand=lambda analysis: "the difference in the mean rank within subjects",
    locations="mean rank",
    adjustment_wording={"nemenyi": Wording("by the studentised range", (NEMENYI_1963,))},
    symbol="z",
    notes={
        Note.ZERO_ERROR: (
            "The subjects agree so well that Conover's test has no variance. It is taken as if one "
            "subject had swapped two neighbouring conditions."
        )
    },
    diagnostics=(pooled_ranks,),
    figures=("ordering",),
)
FRIEDMAN_TEST = Method(
    "friedman",
    "Friedman test",
    overall,
    sources=(FRIEDMAN_1937,),
    estimator="median",
    estimators="fixed",
    scores=("marginal",),
    intervals=(),
    designs="paired",
    contrasts="successive",
    ordinal=True,
    estimand=lambda analysis: "the conditions' mean ranks within subjects",
)
