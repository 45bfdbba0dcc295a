"""The percentile bootstrap: Wilcox (2002), Section 3, and Wilcox and Keselman (2002).

Method D applies it to difference scores and method M to marginal locations.
"""

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem
from posthoc.diagnostics.sample_size import small_for_adjusted_percentiles, small_for_percentiles
from posthoc.estimators.trimming import TrimmedMean
from posthoc.methods.method import Method
from posthoc.methods.references import WILCOX_2002, WILCOX_KESELMAN_2002
from posthoc.resampling.replicate_summaries import count_below, order_statistics, spread
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import adjust_resampled, interval_levels
from posthoc.stats.studentising import Replicates, observe

# The share of the bias that Wilcox and Keselman remove; none for trimmed means.
_LAMBDA = 0.1


def _p_values(below: Floats, valid: Ints, side: int) -> Floats:
    """From the count of replicates below zero. The data count as one, so p is never zero."""
    tail = {1: below, -1: valid - below, 0: np.minimum(below, valid - below)}[side]
    return np.asarray(np.minimum((tail + 1) / (valid + 1) * (1 if side else 2), 1))


def _monte_carlo_notes(p: Floats, valid: Ints, options: Options) -> tuple[Floats, Ints]:
    """The adjusted p-values, and whether chance or the number of resamples decides them."""
    rule = options.adjust or "none"
    p_adj, notes = adjust_resampled(p, valid, options.tails, rule, options.alpha)
    # A row at its smallest possible p, were it the only one with an effect.
    tests = 1 if rule == "none" else (~np.isnan(p)).sum(-1, keepdims=True)
    least = tests * options.tails / (valid + 1)
    return p_adj, np.where(least > options.alpha, Note.FEW_RESAMPLES, notes)


def _percentile(problem: Problem, options: Options, correction: float) -> Inference:
    observed = observe(problem, options.estimator, studentised=False)
    replicates = Replicates.bootstrap(problem, options.estimator, options.seed)
    starred = replicates.estimates(options.n_resamples)

    valid, se = spread(starred, observed.estimate)
    below = count_below(starred, np.zeros(problem.shape), problem.resolution)  # Ties count half.
    if correction:
        # Centring the data lowers every replicate by the estimate: p_a = p − λ (p_c − 1/2).
        centred = count_below(starred, observed.estimate, problem.resolution)
        below = np.clip(below - correction * (centred - valid / 2), 0, valid)

    notes = observed.notes | Note.FAILED * (
        is_tested(observed.notes) & (2 * valid < options.n_resamples)
    )
    notes |= Note.NO_SPREAD * (is_tested(notes) & ~(se > problem.resolution))
    p = np.where(is_tested(notes), _p_values(below, valid, options.side), np.nan)
    p_adj, chance = _monte_carlo_notes(p, valid, options)
    notes |= chance | Note.LOST_RESAMPLES * (valid < options.n_resamples)

    ranks = (interval_levels(p, options) * (valid + 1) + 1e-9).astype(int)
    limits = order_statistics(starred, ranks, valid)
    low, high = np.where(np.abs(limits) <= problem.resolution, 0, limits)
    return Inference(
        estimate=observed.estimate,
        p_raw=p,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=notes,
        se=se,
        direction=valid / 2 - below,
    )


def percentile(problem: Problem, options: Options) -> Inference:
    """The p-value is twice the share of bootstrap estimates on the far side of zero."""
    return _percentile(problem, options, 0.0)


def bias_adjusted(problem: Problem, options: Options) -> Inference:
    """As `percentile`, less a tenth of that share's bias when the null is made true."""
    trimmed = isinstance(options.estimator, TrimmedMean)
    return _percentile(problem, options, 0.0 if trimmed else _LAMBDA)


PERCENTILE = Method(
    "percentile",
    "percentile bootstrap",
    percentile,
    takes=("alternative", "n_resamples", "rng"),
    estimator="mom",
    adjustments=("rom", "hochberg", "holm", "bonferroni", "fdr", "none"),
    sources=(WILCOX_2002,),
    notes={Note.TIED_MEDIAN: ""},
    diagnostics=(small_for_percentiles,),
    figures=("cloud",),
)

PERCENTILE_ADJUSTED = Method(
    "percentile-adjusted",
    "bias-adjusted percentile bootstrap",
    bias_adjusted,
    takes=PERCENTILE.takes,
    estimator="mom",
    scores=("marginal",),
    adjustments=("hochberg", "rom", "holm", "bonferroni", "fdr", "none"),
    designs="repeated",
    sources=(WILCOX_KESELMAN_2002,),
    notes=PERCENTILE.notes,
    diagnostics=(small_for_adjusted_percentiles,),
    figures=PERCENTILE.figures,
)
