"""What the rank tests of independent groups share. Their p-values are for large samples.

They report the Hodges-Lehmann shift: the median of all differences between two groups' values.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.design.resolution import merge_ties
from posthoc.diagnostics.analysis import Analysis
from posthoc.distributions.studentized import normal_range, studentized_point
from posthoc.methods.method import Method, on_log_scale
from posthoc.methods.references import HODGES_1963, Citation
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.pair_sums import PairSums


def rank_statistics(problem: Problem, groups: list[int]) -> tuple[Floats, Floats]:
    """Return each group's mean rank among `groups`, and the variance of a rank given the ties."""
    from scipy.stats import rankdata

    samples = [problem.columns[g][:, 0] for g in groups]
    inside = np.isin(problem.family.group, groups).all(-1)
    joined = merge_ties(np.concatenate(samples, axis=-1), problem.resolution[:, inside].min(-1))
    ranks = rankdata(joined, axis=-1)
    parts = np.split(ranks, np.cumsum([x.shape[-1] for x in samples[:-1]]), axis=-1)
    n = ranks.shape[-1]
    variance = ((ranks - (n + 1) / 2) ** 2).sum(-1) / np.float64(n - 1)
    return np.stack([part.sum(-1) / part.shape[-1] for part in parts], axis=-1), variance


def _critical_z(problem: Problem, options: Options) -> float:
    """Return the critical value of the intervals: the range's for all pairs, else Bonferroni's."""
    if options.interval != "simultaneous":
        return float(-special.ndtri(options.alpha / 2))
    if problem.family.pairs is None:
        return float(-special.ndtri(options.alpha / 2 / problem.shape[1]))
    tail = normal_range(len(problem.columns))
    return float(studentized_point(tail, options.alpha, np.array([np.inf]))[0] / np.sqrt(2))


def _shifts(problem: Problem, critical: float) -> tuple[Floats, Floats, Floats]:
    """Return each pair's shift and its limits, which are order statistics of the differences."""
    found = np.full((*problem.shape, 4), np.nan)  # The two middle differences, and the two limits.
    for row, (first, second) in enumerate(problem.family.group):
        m, n = problem.sizes[0, row]
        if min(m, n) < 2:
            continue

        # The count of differences below the true shift has mean mn/2 and variance mn(m + n + 1)/12.
        count = m * n
        cut = int(np.floor(count / 2 - critical * np.sqrt(count / 12 * (m + n + 1))))
        ranks = np.clip([(count - 1) // 2, count // 2, cut, count - 1 - cut], 0, count - 1)
        samples = zip(problem.columns[first], problem.columns[second], strict=True)
        for outcome, (x, y) in enumerate(samples):
            differences = PairSums(np.sort(x[0]), np.sort(-y[0]), problem.resolution[outcome, row])
            found[outcome, row] = differences.order_statistics(ranks.tolist())
        if cut < 0:
            found[:, row, 2:] = -np.inf, np.inf

    found[np.abs(found) <= problem.resolution[..., None]] = 0
    medians = found[..., :2].mean(-1)
    return medians, found[..., 2], found[..., 3]


def with_shifts(
    problem: Problem,
    options: Options,
    z: Floats,
    largest: Floats,
    adjusted: Callable[[Floats], Floats],
) -> Inference:
    """Add the shifts and their pairwise-rank intervals. `largest` is the most that z could be."""
    k = len(problem.columns)
    sizes = problem.sizes[0]
    notes = np.where((sizes < 2).any(-1), Note.TOO_SMALL, Note.NO_SPREAD * ~np.isfinite(z))
    z = np.where(is_tested(notes), z, np.nan)
    p = 2 * special.ndtr(-np.abs(z))
    notes |= Note.FEW_SUBJECTS * (adjusted(largest[None]) > options.alpha)
    p_adj = p if k == 2 else adjusted(z)
    notes &= ~(Note.FEW_SUBJECTS * (p_adj <= options.alpha))  # Ties can lift z past `largest`.
    estimate, low, high = _shifts(problem, _critical_z(problem, options))
    return Inference(
        estimate=estimate,
        p_raw=p,
        p_adj=p_adj,
        low=low,
        high=high,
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
    sources: tuple[Citation, ...],
) -> Method[Inference]:
    """Return the method whose `run` ends in `with_shifts`."""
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
