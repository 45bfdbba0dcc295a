"""The percentile bootstrap: Wilcox (2002), Section 3, and Wilcox and Keselman (2002).

1. Resample the subjects B times, and estimate each contrast in each resample. Method D estimates
   the location of the difference scores. Method M takes the difference of the marginal locations,
   which tests the hypothesis in equation (4) of Wilcox (2002).
2. p* is the share of those estimates below zero, and the p-value is 2 min(p*, 1 − p*).
3. Wilcox and Keselman (2002) first replace p* by p*_a = p* − λ (p*_c − 1/2), where p*_c is the
   same share after each group has been centred on its own estimate.
4. Rom's or Hochberg's method adjusts the p-values, and percentiles of the estimates are the limits.
"""

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem
from posthoc.diagnostics.sample_size import small_for_adjusted_percentiles, small_for_percentiles
from posthoc.estimators.trimming import TrimmedMean
from posthoc.methods.method import Method
from posthoc.methods.references import WILCOX_2002, WILCOX_KESELMAN_2002
from posthoc.resampling.replicate_summaries import count_below, order_statistics, spread
from posthoc.resampling.windows import ROUNDING
from posthoc.stats.contrast_estimates import Replicates, observe
from posthoc.stats.flags import Note, is_tested, with_note
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import adjust_resampled, interval_levels

# The share of the bias that Wilcox and Keselman remove; none for trimmed means.
_LAMBDA = 0.1


def _p_values(below: Floats, valid: Ints, side: int) -> Floats:
    """Return p-values from how many of the `valid` bootstrap estimates lie `below` zero.

    The data count as one more resample, so that no p-value is zero.
    """
    above = valid - below
    if side > 0:
        p = (below + 1) / (valid + 1)
    elif side < 0:
        p = (above + 1) / (valid + 1)
    else:
        p = 2 * (np.minimum(below, above) + 1) / (valid + 1)
    return np.asarray(np.minimum(p, 1))


def _monte_carlo_notes(p: Floats, valid: Ints, options: Options) -> tuple[Floats, Ints]:
    """Return the adjusted p-values, and notes where chance or too few resamples decide them."""
    rule = options.adjust or "none"
    p_adj, notes = adjust_resampled(p, valid, options.tails, rule, options.alpha)
    # A row at its smallest possible p, were it the only one with an effect.
    tests = 1 if rule == "none" else (~np.isnan(p)).sum(-1, keepdims=True)
    least = tests * options.tails / (valid + 1)
    return p_adj, np.where(least > options.alpha, Note.FEW_RESAMPLES, notes)


def _percentile(problem: Problem, options: Options, lambda_: float) -> Inference:
    """Test each contrast by its percentile bootstrap, less the share `lambda_` of its bias."""
    observed = observe(problem, options.estimator, studentised=False)

    # Step 1.
    replicates = Replicates.bootstrap(problem, options.estimator, options.seed)
    starred = replicates.estimates(options.n_resamples)
    valid, se = spread(starred, observed.estimate)

    # Step 2, as a count: B p*. An estimate of exactly zero counts one half.
    below = count_below(starred, np.zeros(problem.shape), problem.resolution)

    # Step 3. Centring the groups lowers every bootstrap estimate by the observed one.
    if lambda_:
        below_when_centred = count_below(starred, observed.estimate, problem.resolution)
        bias = below_when_centred - valid / 2
        below = np.clip(below - lambda_ * bias, 0, valid)

    notes = with_note(observed.notes, Note.FAILED, 2 * valid < options.n_resamples)
    notes = with_note(notes, Note.NO_SPREAD, ~(se > problem.resolution))
    p = np.where(is_tested(notes), _p_values(below, valid, options.side), np.nan)

    # Step 4.
    p_adj, monte_carlo_notes = _monte_carlo_notes(p, valid, options)
    notes |= monte_carlo_notes
    notes |= Note.LOST_RESAMPLES * (valid < options.n_resamples)
    ranks = (interval_levels(p, options) * (valid + 1) + ROUNDING).astype(int)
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
    """Run method D or M of Wilcox (2002), which leave out step 3."""
    return _percentile(problem, options, 0.0)


def bias_adjusted(problem: Problem, options: Options) -> Inference:
    """Run the method of Wilcox and Keselman (2002)."""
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
