"""The multiple range tests of Newman and Keuls and of Duncan, as Johnsson (1986) gives them."""

from functools import partial

import numpy as np

from posthoc.arrays import Floats
from posthoc.distributions.studentized import range_tail
from posthoc.methods.classical.pooled_variance import ROOT_TWO, OneWay, classical, range_point
from posthoc.methods.references import DUNCAN_1955, KEULS_1952, NEWMAN_1939
from posthoc.stats.options import Options
from posthoc.stats.pooled_means import Means


def _multiple_range(duncan: bool, table: Means, options: Options) -> tuple[Floats, Floats]:
    """Give each pair the largest p-value among the ranges of ordered means that hold it."""
    groups = OneWay.of(table, "duncan" if duncan else "newman-keuls")
    k = len(groups.sizes)
    ranks = groups.means.argsort(kind="stable").argsort()[:, groups.pairs]
    first = ranks.min(-1)
    last = ranks.max(-1)
    p = np.zeros(table.t.shape)
    for span in range(2, k + 1):
        at = (last - first + 1 == span) & ~np.isnan(table.t)
        tail = range_tail(ROOT_TWO * np.abs(table.t[at]), span, np.array(table.df))
        # Equations (7) and (8): Duncan's level for a stretch is 1 − (1 − α)^(span − 1).
        p[at] = -np.expm1(np.log1p(-tail) / (span - 1)) if duncan else tail

    # Each pair gets the largest p-value among the stretches that start no later and end no earlier.
    stretches = np.zeros((len(p), k, k))
    place = np.arange(len(p))[:, None], first, last
    np.maximum.at(stretches, place, p)
    stretches = np.maximum.accumulate(stretches, axis=1)
    stretches = np.maximum.accumulate(stretches[..., ::-1], axis=2)[..., ::-1]
    return stretches[place], range_point(k, table.df, options)


NEWMAN_KEULS = classical(
    "newman-keuls",
    "Newman-Keuls multiple range test",
    partial(_multiple_range, False),
    (NEWMAN_1939, KEULS_1952),
    familywise=False,
)
DUNCAN = classical(
    "duncan",
    "Duncan multiple range test",
    partial(_multiple_range, True),
    (DUNCAN_1955,),
    familywise=False,
)
