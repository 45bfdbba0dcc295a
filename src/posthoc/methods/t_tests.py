"""Studentised contrasts against Student's t.

With trimmed means this is the Yuen-Welch test, or Tukey and McLaughlin's on difference scores.
With the quantile estimator on marginal scores it is method C of Wilcox (2005):

1. Estimate each contrast Ψ = c′θ from the cells' locations θ.
2. Its squared standard error is c′Vc, where V is the covariance of those locations.
3. Refer Ψ̂ / √(c′Vc) to Student's t, and adjust the family's p-values, as the paper does by Rom.
"""

from scipy import special

from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import doubtful_errors, skewed_against, skewed_means
from posthoc.diagnostics.sample_size import small_for_trimmed_t
from posthoc.methods.method import Method
from posthoc.methods.references import WELCH_1947, YUEN_1974, Citation
from posthoc.multiplicity.adjustment import adjust_rows
from posthoc.stats.contrast_estimates import cell_locations, observe
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import interval_levels
from posthoc.stats.sides import limits_around


def t_tests(problem: Problem, options: Options) -> Inference:
    """Run one t test for each contrast, and adjust the p-values."""
    observed = observe(problem, options.estimator)  # Steps 1 and 2.
    p = observed.t_test(options.side)
    p_adj = adjust_rows(p, options.adjust or "none")
    critical = -special.stdtrit(observed.df, interval_levels(p, options))
    low, high = limits_around(observed.estimate, critical * observed.se)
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
    """Return the name that one such test goes by."""
    if not analysis.between_groups:
        return "one-sample t test" if analysis.families[0].against is not None else "paired t test"
    names = {"mean": "Welch t test", "trimmed": "Yuen-Welch t test"}
    return names.get(analysis.estimator, "t test that allows unequal spread")


def t_test_sources(analysis: Analysis) -> tuple[Citation, ...]:
    """Return the sources of the test. For one sample of scores, the estimator's own is enough."""
    sources = []
    if analysis.between_groups:
        sources.append(WELCH_1947)
    is_one_sample = not analysis.between_groups and analysis.options.scores != "marginal"
    if analysis.estimator == "trimmed" and not is_one_sample:
        sources.append(YUEN_1974)
    return tuple(sources)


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
