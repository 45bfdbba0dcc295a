"""What the rank tests of independent groups share. Their p-values are for large samples.

They report the Hodges-Lehmann shift: the median of all differences between two groups' values.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.design.rounding import merge_ties
from posthoc.diagnostics.analysis import Analysis
from posthoc.distributions.studentized import normal_range, studentized_point
from posthoc.methods.method import Method, on_log_scale
from posthoc.methods.references import HODGES_1963, Source
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.pair_sums import PairSums


def rank_statistics(problem: Problem, groups: list[int]) -> tuple[Floats, Floats]:
    """Each group's mean rank among `groups`, and the variance of a rank given the ties."""
    from scipy.stats import rankdata

    samples = [problem.columns[g][:, 0] for g in groups]
    inside = np.isin(problem.family.group, groups).all(-1)
    joined = merge_ties(np.concatenate(samples, axis=-1), problem.resolution[:, inside].min(-1))
    ranks = rankdata(joined, axis=-1)
    parts = np.split(ranks, np.cumsum([x.shape[-1] for x in samples[:-1]]), axis=-1)
    n = ranks.shape[-1]
    variance = ((ranks - (n + 1) / 2) ** 2).sum(-1) / np.float64(n - 1)
    return np.stack([part.sum(-1) / part.shape[-1] for part in parts], axis=-1), variance


def with_shifts(
    problem: Problem,
    options: Options,
    z: Floats,
    largest: Floats,
    adjusted: Callable[[Floats], Floats],
) -> Inference:
    """Add the shifts and their pairwise-rank intervals. `largest` is the most that z could be."""
    k, sizes = len(problem.columns), problem.sizes[0]
    notes = np.where((sizes < 2).any(-1), Note.TOO_SMALL, Note.NO_SPREAD * ~np.isfinite(z))
    z = np.where(is_tested(notes), z, np.nan)
    p = 2 * special.ndtr(-np.abs(z))
    notes |= Note.FEW_SUBJECTS * (adjusted(largest[None]) > options.alpha)
    critical = -special.ndtri(options.alpha / 2)
    if options.interval == "simultaneous" and problem.family.pairs is None:
        critical = -special.ndtri(options.alpha / 2 / len(sizes))
    elif options.interval == "simultaneous":
        point = studentized_point(normal_range(k), options.alpha, np.array([np.inf]))
        critical = point[0] / np.sqrt(2)
    shifts = np.full((*problem.shape, 4), np.nan)
    for row, ((i, j), (m, n)) in enumerate(zip(problem.family.group, sizes, strict=True)):
        if min(m, n) < 2:
            continue
        cut = int(np.floor(m * n / 2 - critical * np.sqrt(m * n / 12 * (m + n + 1))))
        ranks = np.clip([(m * n - 1) // 2, m * n // 2, cut, m * n - 1 - cut], 0, m * n - 1)
        for outcome, (x, y) in enumerate(zip(problem.columns[i], problem.columns[j], strict=True)):
            differences = PairSums(np.sort(x[0]), np.sort(-y[0]), problem.resolution[outcome, row])
            shifts[outcome, row] = differences.order_statistics(ranks.tolist())
        if cut < 0:
            shifts[:, row, 2:] = -np.inf, np.inf
    shifts[np.abs(shifts) <= problem.resolution[..., None]] = 0
    estimate, p_adj = shifts[..., :2].mean(-1), p if k == 2 else adjusted(z)
    notes &= ~(Note.FEW_SUBJECTS * (p_adj <= options.alpha))  # Ties can lift z past `largest`.
    return Inference(
        estimate=estimate,
        p_raw=p,
        p_adj=p_adj,
        low=shifts[..., 2],
        high=shifts[..., 3],
        notes=notes,
        statistic=z,
    )


def _estimand(analysis: Analysis) -> str:
    shift = "the Hodges-Lehmann shift, which is the median of all differences between two groups"
    return shift + on_log_scale(analysis)


def rank_method(
    name: str,
    title: str,
    run: Callable[[Problem, Options], Inference],
    sources: tuple[Source, ...],
) -> Method[Inference]:
    """The method whose `run` ends in `with_shifts`."""
    return Method(
        name,
        title,
        run,
        sources,
        estimator="median",
        estimators="fixed",
        intervals=("simultaneous", "pointwise", "none"),
        designs="independent",
        contrasts="pairs",
        estimand=_estimand,
        estimand_sources=(HODGES_1963,),
        intervals_from="pairwise ranks",
        symbol="z",
    )
