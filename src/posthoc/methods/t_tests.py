"""Studentised contrasts against Student's t.

With trimmed means this is the Yuen-Welch test, or Tukey and McLaughlin's on difference scores.
With the quantile estimator on marginal scores it is method C of Wilcox (2005).
"""

import numpy as np
from scipy import special

from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import doubtful_errors, skewed_against, skewed_means
from posthoc.diagnostics.sample_size import small_for_trimmed_t
from posthoc.methods.method import Method
from posthoc.methods.references import WELCH_1947, YUEN_1974, Source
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


def t_test_title(analysis: Analysis) -> str:
    """The name that one such test goes by."""
    if not analysis.between_groups:
        return "one-sample t test" if analysis.families[0].against is not None else "paired t test"
    names = {"mean": "Welch t test", "trimmed": "Yuen-Welch t test"}
    return names.get(analysis.estimator, "t test that allows unequal spread")


def t_test_sources(analysis: Analysis) -> tuple[Source, ...]:
    """Whose test it is. That of one sample of trimmed scores comes with the estimator's source."""
    yuen = analysis.estimator == "trimmed" and (
        analysis.between_groups or analysis.options.scores == "marginal"
    )
    return (WELCH_1947,) * analysis.between_groups + (YUEN_1974,) * yuen


T_TESTS = Method(
    "t",
    "t tests that allow unequal spread",
    t_tests,
    takes=("alternative",),
    estimators="studentised",
    adjustments=("hochberg", "rom", "holm", "bonferroni", "fdr", "none"),
    sources=(),
    title_for=t_test_title,
    more_sources=t_test_sources,
    diagnostics=(small_for_trimmed_t, doubtful_errors, skewed_means, skewed_against),
)
