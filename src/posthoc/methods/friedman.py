"""Ranks within subjects: Friedman's test, and Nemenyi's or Conover's for the pairs."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.design.rounding import merge_ties
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import pooled_ranks
from posthoc.distributions.studentized import range_tail
from posthoc.methods.classical.pooled_variance import ROOT_TWO, range_point
from posthoc.methods.method import Method, Wording
from posthoc.methods.own_rules import UNANIMITY, applied
from posthoc.methods.references import CONOVER_1979, FRIEDMAN_1937, NEMENYI_1963, Source
from posthoc.multiplicity.adjustment import ADJUSTMENTS, adjust_rows
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference, OmnibusTest, Trace
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import interval_levels
from posthoc.stats.sides import limits_around


def _ranks(problem: Problem) -> Floats:
    """Mid-ranks less their mean: (outcomes, conditions, subjects)."""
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


def friedman(problem: Problem, options: Options) -> Inference:
    """Compare mean ranks, by their variance under the null or, for Conover, about their means."""
    ranks = _ranks(problem)
    (_, k, n), means = ranks.shape, ranks.sum(-1) / ranks.shape[-1]
    estimate = means @ problem.family.scores[problem.family.score[:, 0]].T
    flat = ~((ranks**2).sum((1, 2)) > 0)[:, None] | np.zeros(problem.shape, bool)
    notes = np.where(n < 2, Note.TOO_SMALL, Note.NO_SPREAD * flat)
    se, df = (
        np.full(problem.shape, np.sqrt(k * (k + 1) / np.float64(6 * n))),
        np.full(problem.shape, np.inf),
    )
    least = 0.0
    if options.adjust != "nemenyi":
        scatter = ((ranks - means[..., None]) ** 2).sum((1, 2))[:, None]
        swap = 2 * (n - 1) / np.float64(n)  # The scatter if one subject swaps two neighbours.
        se = se * 0 + np.sqrt(2 * np.maximum(scatter, swap) / np.float64(n * (n - 1) * (k - 1)))
        df, least = (
            np.full(problem.shape, (n - 1.0) * (k - 1)),
            np.exp((1 - n) * special.gammaln(k + 1)),
        )
        notes |= Note.ZERO_ERROR * ((scatter < swap - 1e-9) & is_tested(notes))
    t = np.where(is_tested(notes), estimate / se, np.nan)
    p = 2 * special.stdtr(df, -np.abs(t))
    floored, p = (p < least).any() or (notes & Note.ZERO_ERROR).any(), np.maximum(p, least)
    if options.adjust == "nemenyi":
        p_adj = range_tail(ROOT_TWO * np.abs(t), k, df) if k > 2 else p
        critical = (
            range_point(k, np.inf, options)
            if options.interval == "simultaneous"
            else -special.ndtri(options.alpha / 2)
        )
        notes |= Note.FEW_SUBJECTS * (range_tail(ROOT_TWO * (k - 1) / se, k, df) > options.alpha)
    else:
        p_adj, critical = (
            adjust_rows(p, str(options.adjust)),
            -special.stdtrit(df, interval_levels(p, options)),
        )
    low, high = np.clip(limits_around(estimate, critical * se), 1 - k, k - 1)
    return Inference(
        estimate=estimate,
        p_raw=p,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=notes,
        se=se,
        statistic=t,
        df=np.where(np.isinf(df), np.nan, df),
        locations=means + (k + 1) / 2,
        trace=Trace(own_rules=applied({UNANIMITY: floored})),
    )


def _details(analysis: Analysis) -> Iterator[str]:
    yield "by Nemenyi's test" if analysis.options.adjust == "nemenyi" else "by Conover's t test"


def _sources(analysis: Analysis) -> tuple[Source, ...]:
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
