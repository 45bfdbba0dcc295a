"""The Steel-Dwass test on pairwise ranks."""

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.distributions.studentized import range_tail
from posthoc.methods.classical.rank_shifts import rank_method, rank_statistics, with_shifts
from posthoc.methods.references import DWASS_1960, STEEL_1960
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options


def steel_dwass(problem: Problem, options: Options) -> Inference:
    """Rank each pair on its own, and refer the largest Wilcoxon statistic to the range."""
    sizes = problem.sizes[0]
    z = np.empty(problem.shape)
    for row, pair in enumerate(problem.family.group):
        means, variance = rank_statistics(problem, list(pair))
        z[:, row] = (means[:, 0] - means[:, 1]) / np.sqrt(variance * (1 / sizes[row]).sum())
    k = max(2, sum(group.shape[-1] > 1 for group in problem.columns))
    # The z of two groups that do not overlap.
    largest = np.sqrt(3 * sizes.prod(-1) / (sizes.sum(-1) + 1))

    def tail(z: Floats) -> Floats:
        """The largest |z| over all pairs is the range of k normal values, over √2."""
        return range_tail(np.abs(z) * 2**0.5, k, np.array(np.inf))

    return with_shifts(problem, options, z, largest, tail)


STEEL_DWASS = rank_method(
    "steel-dwass",
    "Steel-Dwass test on pairwise ranks",
    steel_dwass,
    (STEEL_1960, DWASS_1960),
)
