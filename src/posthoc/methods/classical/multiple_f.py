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
    """For each pair and each set size from 2, the least between-groups sum of squares.

    About any centre, the best set adds the groups with the smallest n (mean − centre)². That order
    changes only where two such terms cross, so one centre between each two crossings is enough.
    """
    means, root = means - means.mean(), np.sqrt(sizes)
    crossings = [
        (root * means + sign * (root * means)[:, None]) / (root + sign * root[:, None])
        for sign in (1, -1)
    ]
    points = np.unique(np.clip(np.nan_to_num(crossings), means.min(), means.max()))
    centres = np.append((points[1:] + points[:-1]) / 2, points[0])
    least = np.full((len(pairs), len(means) - 1), np.inf)
    for order in np.unique((sizes * (means - centres[:, None]) ** 2).argsort(), axis=0):
        outside = (order != pairs[:, :1]) & (order != pairs[:, 1:])
        members = np.hstack([pairs, order[outside.argsort(kind="stable")[:, 2:]]])
        n, offsets = sizes[members], means[members] - means[pairs[:, :1]]
        scatter = (n * offsets**2).cumsum(1) - (n * offsets).cumsum(1) ** 2 / n.cumsum(1)
        least = np.minimum(least, np.maximum(scatter[:, 1:], 0))
    return least


def _multiple_f(table: Means, options: Options) -> tuple[Floats, Floats]:
    """A pair differs if the F test of every set of groups that holds it is significant."""
    groups = OneWay.of(table, "multiple-f")
    k = len(groups.sizes)
    limits.check(k, _MULTIPLE_F_GROUPS, "groups for 'multiple-f'", "Use 'newman-keuls'.")
    scatter = np.array(
        [_least_scatter(means, groups.sizes, groups.pairs) for means in groups.means]
    )
    numerator, variance = np.arange(1, k), table.covariance.min(-1) * groups.sizes.max()
    p = special.fdtrc(numerator, table.df, scatter / numerator / variance[:, None, None]).max(-1)
    return p, scheffe_point(k - 1, table.df, options)


MULTIPLE_F = replace(
    classical("multiple-f", "multiple F test", _multiple_f, (JOHNSSON_1986,), familywise=False),
    fits_linear_model=False,
)
