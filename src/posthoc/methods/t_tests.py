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
from posthoc.methods.references import YUEN
from posthoc.multiplicity.adjustment import adjust_rows
from posthoc.stats.flags import made
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import interval_levels
from posthoc.stats.sides import limits_around, turned
from posthoc.stats.studentising import observe


def t_tests(problem: Problem, options: Options) -> Inference:
    """One t test for each contrast, then the adjustment."""
    seen = observe(problem, options.estimator)
    p = options.tails * special.stdtr(seen.df, -turned(seen.t, options.side))
    p = np.where(made(seen.notes), p, np.nan)
    margin = -special.stdtrit(seen.df, interval_levels(p, options)) * seen.se
    low, high = limits_around(seen.estimate, margin)
    p_adj = adjust_rows(p, options.adjust or "none")
    return Inference(seen.estimate, p, p_adj, low, high, seen.notes, seen.se, seen.t, seen.df)


T_TESTS = Method(
    "t",
    "t tests that allow unequal spread",
    t_tests,
    takes=("alternative",),
    estimators="studentised",
    adjustments=("hochberg", "rom", "holm", "bonferroni", "fdr", "none"),
    sources=(YUEN,),
    cautions=(small_for_trimmed_t, doubtful_errors, skewed_means, skewed_against),
)
