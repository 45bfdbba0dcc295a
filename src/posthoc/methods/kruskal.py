"""Pairwise tests on the ranks of all groups together, Dunn's among them."""

from dataclasses import replace

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.inference.answers import Inference
from posthoc.inference.method import Wording
from posthoc.inference.options import Options
from posthoc.inference.ranks import rank_method, rank_statistics, with_shifts
from posthoc.inference.sources import Source
from posthoc.multiplicity.adjustment import ADJUSTMENTS, adjust_rows


def kruskal(problem: Problem, options: Options) -> Inference:
    """Rank all groups together. Project onto the Kruskal-Wallis test, or adjust as Dunn does."""
    sizes, pairs = problem.sizes[0], problem.family.group
    means, variance = rank_statistics(problem, list(range(len(problem.columns))))
    weights = (1 / sizes).sum(-1)
    z = (means[:, pairs[:, 0]] - means[:, pairs[:, 1]]) / np.sqrt(variance[:, None] * weights)
    counts = [group.shape[-1] for group in problem.columns]
    total, df = sum(counts), max(1, np.count_nonzero(counts) - 1)
    largest = (total - sizes.sum(-1) / 2) / np.sqrt(total * (total + 1) / 12 * weights)

    def adjusted(z: Floats) -> Floats:
        if options.adjust in ADJUSTMENTS:
            return adjust_rows(2 * special.ndtr(-np.abs(z)), str(options.adjust))
        return np.asarray(special.chdtrc(df, z * z))

    return with_shifts(problem, options, z, largest, adjusted)


_DUNN = Source(
    "Dunn",
    1964,
    "Dunn, O. J. (1964). Multiple comparisons using rank sums. Technometrics, 6, 241–252.",
)
_PROJECTION = Wording(
    "by projection onto the Kruskal-Wallis test", (Source("Kruskal and Wallis", 1952),)
)

KRUSKAL = replace(
    rank_method("kruskal", "pairwise test on joint ranks", kruskal, (_DUNN,)),
    adjustments=("chi-square", *ADJUSTMENTS),
    adjusted={"chi-square": _PROJECTION},
)
