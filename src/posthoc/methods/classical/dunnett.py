"""Dunnett's test of each group against a control."""

import numpy as np

from posthoc.arrays import Floats
from posthoc.distributions.studentized import normal_dunnett, studentized_point, studentized_tail
from posthoc.methods.classical.pooled_variance import classical, on_maximum
from posthoc.methods.references import DUNNETT_1955
from posthoc.stats.options import Options
from posthoc.stats.pooled_means import Means
from posthoc.stats.sides import extremity


def _dunnett(table: Means, options: Options) -> tuple[Floats, Floats]:
    """Return the adjusted p-values, and the critical value of t."""
    problem = table.problem
    if table.fitted or problem.family.contrasts[0].effect:  # The correlations have no simple form.
        return on_maximum(table, options)
    others, control = problem.sizes[0][problem.sizes[0, :, 0] > 0].T
    # Contrasts i and j have the correlation √(s_i s_j), where s = n / (n + n of the control).
    shares = others / (others + control)
    tail = normal_dunnett(tuple(shares), not options.side)
    df = np.array([table.df])
    p = studentized_tail(tail, extremity(table.t, options.side), df)
    return p, studentized_point(tail, options.alpha, df)


DUNNETT = classical(
    "dunnett", "Dunnett test against a control", _dunnett, (DUNNETT_1955,), "control"
)
