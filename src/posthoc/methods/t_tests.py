"""Studentised contrasts against Student's t.

With trimmed means this is the Yuen-Welch test, or Tukey and McLaughlin's on difference scores.
With the quantile estimator on marginal scores it is method C of Wilcox (2005).
"""

import numpy as np
from scipy import special

from posthoc.design.problem import Problem
from posthoc.diagnostics.assumptions import doubtful_errors, skewed_against, skewed_means
from posthoc.diagnostics.sample_size import small_for_trimmed_t
from posthoc.methods.method import Method
from posthoc.methods.references import YUEN_1974
from posthoc.multiplicity.adjustment import adjust_rows
from posthoc.stats.flags import is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import interval_levels
from posthoc.stats.sides import extremity, limits_around
from posthoc.stats.studentising import cell_locations, observe


def t_tests(problem: Problem, options: Options) -> Inference:
    """One t test for each contrast, then the adjustment."""
    observed = observe(problem, options.estimator)
    p = options.tails * special.stdtr(observed.df, -extremity(observed.t, options.side))
    p = np.where(is_tested(observed.notes), p, np.nan)
    margin = -special.stdtrit(observed.df, interval_levels(p, options)) * observed.se
    low, high = limits_around(observed.estimate, margin)
    p_adj = adjust_rows(p, options.adjust or "none")
    return Inference(
        estimate=observed.estimate,
        p_raw=p,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=observed.notes,
        se=observed.se,
        statistic=observed.t,
        df=observed.df,
        locations=cell_locations(problem, observed),
    )


T_TESTS = Method(
    "t",
    "t tests that allow unequal spread",
    t_tests,
    takes=("alternative",),
    estimators="studentised",
    adjustments=("hochberg", "rom", "holm", "bonferroni", "fdr", "none"),
    sources=(YUEN_1974,),
    diagnostics=(small_for_trimmed_t, doubtful_errors, skewed_means, skewed_against),
)
