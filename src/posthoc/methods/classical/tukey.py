"""Tukey's test, and Games and Howell's form of it for unequal spreads."""

from dataclasses import replace

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.diagnostics.assumptions import skewed_means
from posthoc.distributions.studentized import range_tail
from posthoc.methods.classical.pooled_variance import (
    ROOT_TWO,
    classical,
    compared_levels,
    on_maximum,
    range_point,
)
from posthoc.methods.own_rules import NORMAL_MAXIMUM, applied
from posthoc.methods.references import GAMES_1976, KRAMER_1956, TUKEY_1953
from posthoc.stats.contrast_estimates import observe
from posthoc.stats.flags import is_tested
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import Options
from posthoc.stats.parametric_maximum import ParametricMaximum, error_factors
from posthoc.stats.pooled_means import Means
from posthoc.stats.sides import limits_around


def _tukey(table: Means, options: Options) -> tuple[Floats, Floats]:
    if table.problem.family.pairs is None:
        return on_maximum(table, options)
    k = compared_levels(table.problem)
    p = range_tail(ROOT_TWO * np.abs(table.t), k, np.array(table.df))
    return p, range_point(k, table.df, options)


def games_howell(problem: Problem, options: Options) -> Inference:
    """Refer each of Welch's statistics to the range, with its own degrees of freedom."""
    observed = observe(problem, options.estimator)
    tested = is_tested(observed.notes)
    t = np.where(tested, observed.t, np.nan)
    p = observed.t_test(0)
    p_adj = p
    critical = -special.stdtrit(observed.df, options.alpha / 2)

    is_all_pairs = problem.family.pairs is not None
    if not is_all_pairs:  # No range fits such a family, so take its own maximum.
        factors = error_factors(problem, options.estimator, observed)
        joint = ParametricMaximum.of(factors, p, t, tested, replace(options, adjust="single-step"))
        p_adj = joint.adjusted(joint.ranked(p))
        critical = -special.stdtrit(observed.df, joint.levels(options) / 2)
    elif (k := compared_levels(problem)) > 2:
        p_adj = range_tail(ROOT_TWO * np.abs(t), k, observed.df)
        if options.interval == "simultaneous":
            critical = range_point(k, observed.df, options)

    trace = Trace(own_rules=applied({NORMAL_MAXIMUM: not is_all_pairs and problem.shape[1] > 1}))
    low, high = limits_around(observed.estimate, critical * observed.se)
    return Inference(
        estimate=observed.estimate,
        p_raw=p,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=observed.notes,
        se=observed.se,
        statistic=t,
        df=observed.df,
        trace=trace,
    )


TUKEY = classical("tukey", "Tukey-Kramer range test", _tukey, (TUKEY_1953, KRAMER_1956))
GAMES_HOWELL = replace(
    TUKEY,
    name="games-howell",
    title="Games-Howell test",
    run=games_howell,
    sources=(GAMES_1976,),
    fits_linear_model=False,
    diagnostics=(skewed_means,),
)
