"""The rank procedures that Johnsson (1986) surveys, with large-sample p-values.

Both report the Hodges-Lehmann shift: the median of all differences between two groups' values.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem, merge_ties
from posthoc.distributions.studentized import normal_range, range_tail, studentized_point
from posthoc.inference.answers import Inference, Note, made
from posthoc.inference.options import Method, Options
from posthoc.multiplicity.adjustment import ADJUSTMENTS, adjust_rows

_DIFFERENCES_AT_ONCE = 2**22


def _rank_statistics(problem: Problem, groups: list[int]) -> tuple[Floats, Floats]:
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


def _ordered_differences(x: Floats, y: Floats, ranks: Ints) -> Floats:
    """The given order statistics, counted from 0, of all x − y."""
    if x.size * y.size <= _DIFFERENCES_AT_ONCE:
        return np.sort(np.subtract.outer(x, y), axis=None)[ranks]
    x, y, out = np.sort(x), np.sort(y), []
    for rank in ranks:  # Bisect on the value, never forming the differences.
        low, high = 2 * (x[0] - y[-1]) - (x[-1] - y[0]), x[-1] - y[0]
        while low < (middle := (low + high) / 2) < high:
            at_most = x.size * y.size - y.searchsorted(x - middle).sum()
            low, high = (low, middle) if at_most > rank else (middle, high)
        out.append(high)
    return np.array(out)


def _conclude(
    problem: Problem,
    options: Options,
    z: Floats,
    largest: Floats,
    adjusted: Callable[[Floats], Floats],
) -> Inference:
    """Add the shifts and their pairwise-rank intervals. `largest` is the most that z could be."""
    k, sizes = len(problem.columns), problem.sizes[0]
    notes = np.where((sizes < 2).any(-1), Note.TOO_SMALL, Note.NO_SPREAD * ~np.isfinite(z))
    z = np.where(made(notes), z, np.nan)
    p = 2 * special.ndtr(-np.abs(z))
    notes |= Note.FEW_SUBJECTS * (adjusted(largest[None]) > options.alpha)
    critical = -special.ndtri(options.alpha / 2)
    if options.interval == "simultaneous":
        point = studentized_point(normal_range(k), options.alpha, np.array([np.inf]))
        critical = point[0] / np.sqrt(2)
    shifts = np.full((*problem.shape, 4), np.nan)
    for row, ((i, j), (m, n)) in enumerate(zip(problem.family.group, sizes, strict=True)):
        if min(m, n) < 2:
            continue
        cut = int(np.floor(m * n / 2 - critical * np.sqrt(m * n / 12 * (m + n + 1))))
        ranks = np.clip([(m * n - 1) // 2, m * n // 2, cut, m * n - 1 - cut], 0, m * n - 1)
        for outcome, (x, y) in enumerate(zip(problem.columns[i], problem.columns[j], strict=True)):
            shifts[outcome, row] = _ordered_differences(x[0], y[0], ranks)
        if cut < 0:
            shifts[:, row, 2:] = -np.inf, np.inf
    shifts[np.abs(shifts) <= problem.resolution[..., None]] = 0
    estimate, p_adj = shifts[..., :2].mean(-1), p if k == 2 else adjusted(z)
    notes &= ~(Note.FEW_SUBJECTS * (p_adj <= options.alpha))  # Ties can lift z past `largest`.
    return Inference(estimate, p, p_adj, shifts[..., 2], shifts[..., 3], notes, statistic=z)


def steel_dwass(problem: Problem, options: Options) -> Inference:
    """Rank each pair on its own, and refer the largest Wilcoxon statistic to the range."""
    sizes, z = problem.sizes[0], np.empty(problem.shape)
    for row, pair in enumerate(problem.family.group):
        means, variance = _rank_statistics(problem, list(pair))
        z[:, row] = (means[:, 0] - means[:, 1]) / np.sqrt(variance * (1 / sizes[row]).sum())
    k = max(2, sum(group.shape[-1] > 1 for group in problem.columns))
    largest = np.sqrt(3 * sizes.prod(-1) / (sizes.sum(-1) + 1))
    return _conclude(
        problem, options, z, largest, lambda z: range_tail(np.abs(z) * 2**0.5, k, np.array(np.inf))
    )


def kruskal(problem: Problem, options: Options) -> Inference:
    """Rank all groups together. Project onto the Kruskal-Wallis test, or adjust as Dunn does."""
    sizes, pairs = problem.sizes[0], problem.family.group
    means, variance = _rank_statistics(problem, list(range(len(problem.columns))))
    weights = (1 / sizes).sum(-1)
    z = (means[:, pairs[:, 0]] - means[:, pairs[:, 1]]) / np.sqrt(variance[:, None] * weights)
    counts = [group.shape[-1] for group in problem.columns]
    total, df = sum(counts), max(1, np.count_nonzero(counts) - 1)
    largest = (total - sizes.sum(-1) / 2) / np.sqrt(total * (total + 1) / 12 * weights)

    def adjusted(z: Floats) -> Floats:
        if options.adjust in ADJUSTMENTS:
            return adjust_rows(2 * special.ndtr(-np.abs(z)), str(options.adjust))
        return np.asarray(special.chdtrc(df, z * z))

    return _conclude(problem, options, z, largest, adjusted)


def _rank_method(
    name: str,
    title: str,
    run: Callable[[Problem, Options], Inference],
    adjustments: tuple[str, ...],
) -> Method[Inference]:
    return Method(
        name,
        title,
        run,
        estimator="median",
        estimators="fixed",
        adjustments=adjustments,
        intervals=("simultaneous", "pointwise", "none"),
        designs="independent",
        contrasts="pairs",
    )


RANKS = (
    _rank_method("steel-dwass", "Steel-Dwass test on pairwise ranks", steel_dwass, ()),
    _rank_method("kruskal", "pairwise test on joint ranks", kruskal, ("chi-square", *ADJUSTMENTS)),
)
