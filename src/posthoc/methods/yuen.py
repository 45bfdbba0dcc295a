"""Studentised contrasts against Student's t.

With trimmed means this is the Yuen-Welch test, or Tukey and McLaughlin's on difference scores.
With the quantile estimator on marginal scores it is method C of Wilcox (2005).
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from posthoc.design.problem import Problem
from posthoc.inference.answers import Inference, limits_around, made, turned
from posthoc.inference.cautions import (
    Situation,
    doubtful_errors,
    liberal_below,
    skewed_against,
    skewed_means,
)
from posthoc.inference.method import Method
from posthoc.inference.options import Options
from posthoc.inference.separate import interval_levels
from posthoc.inference.sources import YUEN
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


def _on_size(situation: Situation) -> Iterator[str]:
    options, n = situation.options, situation.smallest
    if situation.estimator != "trimmed" or options.scores == "marginal":
        return
    alone = situation.design.shape[0] == 1 or situation.families[0].against is not None
    if alone and options.estimator.parameter and not options.estimator.ignored(n):
        yield (
            f"With {n} subjects nothing is trimmed, yet the standard error is that of the "
            f"{options.estimator.title}. That makes this test strict: the default has more power."
        )
    else:
        yield from liberal_below(situation, independent=11, repeated=20)


T = Method(
    "t",
    "t tests that allow unequal spread",
    t_tests,
    takes=("alternative",),
    estimators="studentised",
    adjustments=("hochberg", "rom", "holm", "bonferroni", "fdr", "none"),
    sources=(YUEN,),
    cautions=(_on_size, doubtful_errors, skewed_means, skewed_against),
)
