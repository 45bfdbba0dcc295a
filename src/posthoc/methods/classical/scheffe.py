"""Scheffé's test, which holds for every possible contrast at once."""

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.methods.classical.pooled_variance import classical, covered, scheffe_point
from posthoc.methods.references import SCHEFFE_1953
from posthoc.stats.options import Options
from posthoc.stats.pooled_means import Means


def _scheffe(table: Means, options: Options) -> tuple[Floats, Floats]:
    rank = int(np.linalg.matrix_rank(covered(table)))
    return special.fdtrc(rank, table.df, table.t**2 / rank), scheffe_point(rank, table.df, options)


SCHEFFE = classical("scheffe", "Scheffé test", _scheffe, (SCHEFFE_1953,), "any")
