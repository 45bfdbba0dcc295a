"""Pairwise tests on the ranks of all groups together, Dunn's among them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.methods.classical.rank_shifts import rank_method, rank_statistics, with_shifts
from posthoc.methods.method import Method, Wording
from posthoc.methods.references import DUNN_1964, KRUSKAL_1952
from posthoc.multiplicity.adjustment import ADJUSTMENTS, adjust_rows
from posthoc.stats.flags import Note
from posthoc.stats.inference import Inference, OmnibusTest
from posthoc.stats.options import Options


def kruskal(problem: Problem, options: Options) -> Inference:
    """Rank all groups together. Project onto the Kruskal-Wallis test, or adjust as Dunn does."""
    sizes = problem.sizes[0]
    pairs = problem.family.group
    means, variance = rank_statistics(problem, list(range(len(problem.columns))))
    weights = (1 / sizes).sum(-1)
    z = (means[:, pairs[:, 0]] - means[:, pairs[:, 1]]) / np.sqrt(variance[:, None] * weights)
    counts = [group.shape[-1] for group in problem.columns]
    total = sum(counts)
    df = max(1, np.count_nonzero(counts) - 1)
    # The z of two groups that hold the lowest and the highest ranks of all.
    largest = (total - sizes.sum(-1) / 2) / np.sqrt(total * (total + 1) / 12 * weights)

    def adjusted(z: Floats) -> Floats:
        if options.adjust in ADJUSTMENTS:
            return adjust_rows(2 * special.ndtr(-np.abs(z)), str(options.adjust))
        return np.asarray(special.chdtrc(df, z * z))

    return with_shifts(problem, options, z, largest, adjusted)


def overall(problem: Problem, options: Options) -> OmnibusTest:
    """Return the Kruskal-Wallis statistic, with its correction for ties."""
    sizes = np.array([group.shape[-1] for group in problem.columns])
    means, variance = rank_statistics(problem, list(range(len(sizes))))
    h = np.nansum(sizes * (means - (sizes.sum() + 1) / 2) ** 2, axis=-1) / variance
    df = int(np.count_nonzero(sizes)) - 1
    notes = np.where(df < 1, Note.TOO_SMALL, Note.NO_SPREAD * ~np.isfinite(h))
    return OmnibusTest(h, special.chdtrc(df, h), notes, df)


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """Give a few chosen pairs Dunn's test, because the projection would be far too strict."""
    chosen = "control" in given or str(given.get("contrasts", "pairs")) != "pairs"
    return replace(options, adjust="holm") if chosen and "adjust" not in given else options


_PROJECTION = Wording("by projection onto the Kruskal-Wallis test", (KRUSKAL_1952,))

KRUSKAL = replace(
    rank_method("kruskal", "pairwise test on joint ranks", kruskal, (DUNN_1964,)),
    contrasts="two",
    settle=_settle,
    adjustments=("chi-square", *ADJUSTMENTS),
    adjustment_wording={"chi-square": _PROJECTION},
)
KRUSKAL_WALLIS = Method(
    "kruskal",
    "Kruskal-Wallis test",
    overall,
    _PROJECTION.sources,
    estimator="median",
    estimators="fixed",
    intervals=(),
    designs="independent",
    contrasts="successive",
    ordinal=True,
    estimand=lambda analysis: "the groups' mean ranks",
)
