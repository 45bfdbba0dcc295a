"""The F test of the analysis of variance. Each effect is adjusted for all the others."""

import numpy as np
from scipy import special

from posthoc.design.problem import Problem
from posthoc.diagnostics.assumptions import unequal_spreads
from posthoc.methods.classical.pooled_variance import covered, pooled_details
from posthoc.methods.method import Method
from posthoc.methods.references import FISHER_1925
from posthoc.stats.flags import is_tested
from posthoc.stats.inference import OmnibusTest
from posthoc.stats.options import Options
from posthoc.stats.pooled_means import Means


def f_test(problem: Problem, options: Options) -> OmnibusTest:
    """Set the scatter of the means against the pooled variance."""
    return f_test_of(Means.of(problem, options, "pooled"))


def f_test_of(table: Means) -> OmnibusTest:
    """Return the test of all that a family's contrasts cover."""
    notes = np.bitwise_or.reduce(table.notes, axis=-1)
    if not is_tested(notes).any():
        return OmnibusTest(notes * np.nan, notes * np.nan, notes)
    f, rank = table.f_test(covered(table))
    return OmnibusTest(f, special.fdtrc(rank, table.df, f), notes, rank, table.df)


F_TEST = Method(
    "f",
    "F test of the analysis of variance",
    f_test,
    sources=(FISHER_1925,),
    estimator="mean",
    estimators="fixed",
    intervals=(),
    designs="between",
    contrasts="successive",
    fits_linear_model=True,
    details=pooled_details,
    diagnostics=(unequal_spreads,),
)
