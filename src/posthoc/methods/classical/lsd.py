"""Fisher's protected least significant difference."""

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.methods.classical.pooled_variance import classical, covered, scheffe_point
from posthoc.methods.references import FISHER_1935
from posthoc.stats.options import Options
from posthoc.stats.pooled_means import Means


def _protected(table: Means, options: Options) -> tuple[Floats, Floats]:
    """Return the F test's p-value for every pair, so that no t test counts unless it rejects."""
    f, rank = table.f_test(covered(table))
    p = np.broadcast_to(special.fdtrc(rank, table.df, f)[:, None], table.t.shape)
    return p, scheffe_point(rank, table.df, options)


LSD = classical(
    "lsd",
    "protected least significant difference",
    _protected,
    (FISHER_1935,),
    contrasts="any",
    familywise=False,
)
