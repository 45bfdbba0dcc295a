"""The multiple F test, as Johnsson (1986) gives it."""

from dataclasses import replace

import numpy as np
from scipy import special

from posthoc import limits
from posthoc.arrays import Floats, Ints
from posthoc.methods.classical.pooled_variance import OneWay, classical, scheffe_point
from posthoc.methods.references import JOHNSSON_1986
from posthoc.stats.options import Options
from posthoc.stats.pooled_means import Means

_MULTIPLE_F_GROUPS = 40


def _least_scatter(means: Floats, sizes: Ints, pairs: Ints) -> Floats:
    """Return the least between-groups sum of squares, for each pair and each set size from 2.

    About any centre, the best set adds the groups with the smallest n (mean − centre)². That order
    changes only where two such terms cross, so one centre between each two crossings is enough.
    """
    means = means - means.mean()
    root = np.sqrt(sizes)
    # Two terms cross where √n_i (mean_i − centre) = ±√n_j (mean_j − centre).
    crossings = [
        (root * means + sign * (root * means)[:, None]) / (root + sign * root[:, None])
        for sign in (1, -1)
    ]
    points = np.unique(np.clip(np.nan_to_num(crossings), means.min(), means.max()))
    centres = np.append((points[1:] + points[:-1]) / 2, points[0])
    terms = sizes * (means - centres[:, None]) ** 2

    least = np.full((len(pairs), len(means) - 1), np.inf)
    for order in np.unique(terms.argsort(), axis=0):
        # Each set starts with its pair, and takes in the other groups in this order.
        is_other = (order != pairs[:, :1]) & (order != pairs[:, 1:])
        others = order[is_other.argsort(kind="stable")[:, 2:]]
        members = np.hstack([pairs, others])
        n = sizes[members]
        offsets = means[members] - means[pairs[:, :1]]
        scatter = (n * offsets**2).cumsum(1) - (n * offsets).cumsum(1) ** 2 / n.cumsum(1)
        least = np.minimum(least, np.maximum(scatter[:, 1:], 0))
    return least


def _multiple_f(table: Means, options: Options) -> tuple[Floats, Floats]:
    """Give each pair the largest p-value among the F tests of the sets of groups that hold it."""
    groups = OneWay.of(table, "multiple-f")
    k = len(groups.sizes)
    limits.check(k, _MULTIPLE_F_GROUPS, "groups for 'multiple-f'", "Use 'newman-keuls'.")
    scatter = np.array(
        [_least_scatter(means, groups.sizes, groups.pairs) for means in groups.means]
    )
    set_df = np.arange(1, k)
    pooled_variance = table.covariance.min(-1) * groups.sizes.max()
    f = scatter / set_df / pooled_variance[:, None, None]
    p = special.fdtrc(set_df, table.df, f).max(-1)
    return p, scheffe_point(k - 1, table.df, options)


MULTIPLE_F = replace(
    classical("multiple-f", "multiple F test", _multiple_f, (JOHNSSON_1986,), familywise=False),
    fits_linear_model=False,
)
