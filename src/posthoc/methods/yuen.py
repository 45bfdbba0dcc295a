"""Studentised contrasts against Student's t.

With trimmed means this is the Yuen-Welch test, or Tukey and McLaughlin's on difference scores.
With the quantile estimator on marginal scores it is method C of Wilcox (2005).
"""

import numpy as np
from scipy import special

from posthoc.design.problem import Problem
from posthoc.inference.answers import Inference, limits_around, made, turned
from posthoc.inference.options import Method, Options
from posthoc.inference.separate import interval_levels
from posthoc.inference.statistics import observe
from posthoc.multiplicity.adjustment import adjust_rows


def t_tests(problem: Problem, options: Options) -> Inference:
    """One t test for each contrast, then the adjustment."""
    seen = observe(problem, options.estimator)
    p = options.tails * special.stdtr(seen.df, -turned(seen.t, options.side))
    p = np.where(made(seen.notes), p, np.nan)
    margin = -special.stdtrit(seen.df, interval_levels(p, options)) * seen.se
    low, high = limits_around(seen.estimate, margin)
    p_adj = adjust_rows(p, options.adjust or "none")
    return Inference(seen.estimate, p, p_adj, low, high, seen.notes, seen.se, seen.t, seen.df)


T = Method(
    "t",
    "t tests that allow unequal spread",
    t_tests,
    takes=("alternative",),
    estimators="studentised",
    adjustments=("hochberg", "rom", "holm", "bonferroni", "fdr", "none"),
)
