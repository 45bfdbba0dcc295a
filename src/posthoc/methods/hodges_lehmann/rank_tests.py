"""The shift of Hodges and Lehmann (1963), with the rank test that gives its interval.

A contrast of two independent groups gets the median of all their differences, and the permutation
test on the Brunner-Munzel statistic. One group's scores get the median of their averages of two,
and the signed-rank test. Each contrast uses only its own values, and Holm's method adjusts.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from posthoc.arrays import Bools, Floats, Ints, ascending, positions_of
from posthoc.design.contrasts import Family
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import skewed_against
from posthoc.errors import InputError
from posthoc.methods.first_step import on_largest
from posthoc.methods.hodges_lehmann.on_means import OnMeans
from posthoc.methods.hodges_lehmann.one_sample import OneSample
from posthoc.methods.hodges_lehmann.rank_nulls import LARGE_SAMPLE, is_listed
from posthoc.methods.hodges_lehmann.two_samples import TwoSamples
from posthoc.methods.method import Method
from posthoc.methods.own_rules import MEANS_WHERE_TOO_SMALL, POOLED_FLOOR, applied
from posthoc.methods.references import (
    BRUNNER_2000,
    HODGES_1963,
    NEUBERT_2007,
    PRATT_1959,
    WILCOXON_1945,
    Citation,
)
from posthoc.resampling.threads import run_all
from posthoc.stats.effect_sizes import standardised_shift
from posthoc.stats.flags import Note
from posthoc.stats.inference import EffectLimits, Inference, Trace
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import (
    HOLM_FIRST,
    adjust_resampled,
    interval_levels,
    with_stand_ins,
)

# All n values of a much wider group fall on one side of the other group with a chance of
# 2^(1 − n), whatever the other's size. From five values that is close to the usual level.
LEAST_FOR_RANKS = 5
_NO_SAMPLE = -1  # The size of the second sample, in a test of one.


def suits_ranks(family: Family) -> bool:
    """Return whether every contrast is one group's scores, or the difference of two groups'."""
    used = (family.weight != 0).sum(-1)
    opposite = np.abs(family.weight.sum(-1)) < 1e-9 * np.abs(family.weight).sum(-1)
    return bool(((used == 1) | ((used == 2) & opposite)).all())


def least_p(family: Family, sizes: Ints, tails: int) -> Floats:
    """Return the smallest p-value that ranks can give. `sizes` is (outcomes, contrasts, pieces)."""
    used = family.weight != 0
    total = (sizes * used).sum(-1)
    larger = (sizes * used).max(-1)
    sign_flips = 2.0 ** np.minimum(total, 990)  # A higher power would overflow.
    ways = np.where(used.sum(-1) == 1, sign_flips, special.comb(total, larger))
    is_untestable = (used & (sizes < 2)).any(-1)
    return np.where(is_untestable, 1, tails / ways)


def has_small_group(family: Family, sizes: Ints, least: int) -> Bools:
    """Return a mask of the pairs of groups in which one has fewer than `least` values."""
    used = family.weight != 0
    return np.asarray((used.sum(-1) == 2) & (used & (sizes < least)).any(-1))


def _least_size(options: Options) -> int:
    """Return how many values each group of a pair needs for ranks. Only the default sets it."""
    return int(options.tuning.get("least_for_ranks", 0))


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    if "least_for_ranks" in given:
        options = replace(options, tuning={"least_for_ranks": given["least_for_ranks"]})
    return with_stand_ins(options)


def needs_draws(family: Family, sizes: Ints, resamples: int) -> Bools:
    """Return a mask of the contrasts too large to list exactly, yet too small to approximate."""
    used = family.weight != 0
    larger = (sizes * used).max(-1)
    smaller = (sizes * used).sum(-1) - larger  # Zero for one group's scores.
    return np.asarray(
        (smaller > 1) & (smaller < LARGE_SAMPLE) & ~is_listed(smaller, larger, resamples)
    )


def within_reach_of_ranks(least: Floats, level: float) -> Bools:
    """Return where ranks can reach a level, which needs a smallest p-value of half of it."""
    return least <= level / 2


@dataclass(frozen=True)
class _Job:
    """Outcomes and contrasts whose samples have the same sizes, and so are tested at once."""

    at: tuple[Ints, Ints]  # The outcome and the contrast of each.
    sizes: list[int]  # Of the one sample of scores, or of the two groups.
    on_means: bool


Test = OneSample | TwoSamples | OnMeans


class _Rows:
    """The results of all the jobs. Each array starts with the shape (outcomes, contrasts)."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.estimate, self.p, self.se = np.full((3, *shape), np.nan)
        self.statistic, self.df, self.probability = np.full((3, *shape), np.nan)
        self.drawn, self.approximate, self.floored = np.zeros((3, *shape), bool)
        self.limits = np.full((*shape, 2), np.nan)
        self.effects = np.full((*shape, 3), np.nan)


def _sides(family: Family) -> Ints:
    """Return the place of each contrast's first piece and of its second: (contrasts, 2)."""
    first = np.where(family.weight != 0, family.weight, -np.inf).argmax(-1)
    return np.stack([first, family.weight.argmin(-1)], axis=-1)


def _jobs(problem: Problem, on_means: Bools) -> Iterator[_Job]:
    """Yield the jobs that cover every contrast with two or more values in each of its samples."""
    family = problem.family
    contrasts = problem.shape[1]
    sizes = problem.sizes[:, np.arange(contrasts)[:, None], _sides(family)]
    is_one_sample = (family.weight != 0).sum(-1) == 1
    sizes[:, is_one_sample, 1] = _NO_SAMPLE

    # The contrasts of any outcomes that have the same sizes and the same test go together.
    keys = np.dstack([on_means, sizes]).reshape(-1, 3).tolist()
    for (uses_means, *both), places in positions_of(map(tuple, keys)).items():
        counts = [n for n in both if n != _NO_SAMPLE]
        if min(counts) < 2:
            continue
        step = OneSample.at_once(counts) if len(counts) == 1 else TwoSamples.at_once(counts)
        for start in range(0, len(places), step):
            at = np.divmod(places[start : start + step], contrasts)
            yield _Job(at, counts, bool(uses_means))


def _samples(problem: Problem, job: _Job) -> list[Floats]:
    """Return the contrasts' scores, or the two samples that they subtract, in ascending order."""
    family = problem.family
    outcomes, rows = job.at
    samples: list[Floats] = []
    for n, pieces, sign in zip(job.sizes, _sides(family)[rows].T, (1, -1), strict=False):
        groups = family.group[rows, pieces]
        scores = family.score[rows, pieces]
        weights = sign * family.weight[rows, pieces]
        values = np.empty((len(rows), n))
        for group, places in positions_of(groups.tolist()).items():
            columns = problem.columns[group][outcomes[places], scores[places]]
            values[places] = ascending(columns * weights[places, None])[:, :n]
        samples.append(values)
    return samples


def _test_of(job: _Job, samples: list[Floats], resolution: Floats, options: Options) -> Test:
    if job.on_means:
        return OnMeans(samples, resolution, floor=min(job.sizes) < _least_size(options))
    if len(samples) == 1:
        return OneSample(samples[0], resolution)
    return TwoSamples(samples[0], samples[1], resolution, options)


def _agreeing(limits: Floats, rejected: Bools, resolution: Floats) -> Floats:
    """Return limits that hold zero wherever the test does not reject it.

    Under ties, the test of zero has a null distribution of its own, so the two can disagree.
    """
    low, high = np.where(np.abs(limits) <= resolution, 0, limits)
    return np.where(rejected, [low, high], [np.minimum(low, 0), np.maximum(high, 0)])


def _run_job(problem: Problem, options: Options, job: _Job, rows: _Rows) -> Test:
    """Enter the job's estimates, p-values and effect sizes in `rows`, and return its test."""
    at = job.at
    resolution = problem.resolution[at]
    samples = _samples(problem, job)
    test = _test_of(job, samples, resolution, options)
    estimate = np.where(np.abs(test.estimate) <= resolution, 0, test.estimate)

    rows.estimate[at] = estimate
    rows.p[at] = np.where(test.no_spread, np.nan, test.p_value(options.side))
    rows.se[at] = test.se
    rows.statistic[at] = test.statistic
    rows.df[at] = test.df
    rows.probability[at] = test.probability
    rows.drawn[at] = test.drawn
    rows.approximate[at] = test.approximate
    rows.floored[at] = isinstance(test, OnMeans) and test.floored
    if (alpha := options.effect_alpha) is not None:
        limits = test.limits(np.full(len(estimate), alpha), 0)
        limits = _agreeing(limits, test.p_value(0) <= alpha, resolution)
        rows.effects[at] = standardised_shift(estimate, limits, samples, alpha).T
    return test


def _too_small(problem: Problem, options: Options, least: Floats) -> Bools:
    """Return a mask of the contrasts whose groups are too small for a rank test."""
    level = options.first_level or options.alpha / problem.shape[1]
    reach = within_reach_of_ranks(least, level)
    others = reach.any(-1, keepdims=True)
    if problem.shift:  # A margin tests each contrast alone, so look at the design's largest groups.
        largest = sorted(group.shape[-1] for group in problem.batch.groups)[::-1]
        sizes = np.resize(largest, problem.sizes.shape[-1])[None, None]
        others = within_reach_of_ranks(least_p(problem.family, sizes, options.tails), level)
    small = has_small_group(problem.family, problem.sizes, _least_size(options))
    return np.asarray((small | (~reach & others)) & (problem.sizes >= 2).all(-1))


def _test_all(problem: Problem, options: Options, on_means: Bools) -> _Rows:
    """Test every contrast, and invert each test for its interval."""
    rows = _Rows(problem.shape)

    def invert(job: _Job, test: Test, levels: Floats) -> None:
        limits = test.limits(levels[job.at], options.side)
        rejected = rows.p[job.at] <= levels[job.at]
        rows.limits[job.at] = _agreeing(limits, rejected, problem.resolution[job.at]).T

    # Other levels depend only on how many tests there are, but step-wise ones on all the p-values.
    any_p = np.where((problem.sizes >= 2).all(-1), 0.0, np.nan)
    fixed_levels = interval_levels(any_p, options) * options.tails
    waiting = []

    def run(job: _Job) -> None:
        test = _run_job(problem, options, job, rows)
        if options.interval == "stepwise":
            waiting.append((job, test))
        elif options.interval != "none":
            invert(job, test, fixed_levels)

    run_all(run, [*_jobs(problem, on_means)], "Ranking")
    if waiting:
        stepwise_levels = interval_levels(rows.p, options) * options.tails
        for job, test in waiting:
            invert(job, test, stepwise_levels)
    return rows


def _trace(rows: _Rows, on_means: Bools) -> Trace:
    """Return what was done for these rows, for the footer and the methods paragraph."""
    steps = set()
    if rows.approximate.any():
        steps.add(f"by the large-sample approximation from {LARGE_SAMPLE} values a sample")
    is_exact = not (rows.drawn.any() or rows.approximate.any())
    return Trace(
        frozenset(steps),
        enumerated="all rearrangements" if is_exact else "",
        random=bool(rows.drawn.any()),
        effect_limits=frozenset([EffectLimits.TEST]),
        own_rules=applied(
            {MEANS_WHERE_TOO_SMALL: on_means.any(), POOLED_FLOOR: rows.floored.any()}
        ),
    )


def hodges_lehmann(problem: Problem, options: Options) -> Inference:
    """Test each contrast on its own ranks, and adjust the p-values."""
    if not suits_ranks(problem.family):
        raise InputError(
            "Method 'hodges-lehmann' compares two groups at a time, or tests one group's scores. "
            "With several factors, use simple or contrasts 'cells'. The default takes any "
            "contrast.",
            option="contrasts",
        )
    options = with_stand_ins(options)
    least = least_p(problem.family, problem.sizes, options.tails)
    on_means = _too_small(problem, options, least)
    rows = _test_all(problem, options, on_means)

    alpha = options.alpha
    resamples = np.where(rows.drawn, options.n_resamples, np.inf)
    p_adj, notes = adjust_resampled(rows.p, resamples, 1, str(options.adjust), alpha)

    first_level = alpha if options.adjust == "none" else alpha / problem.shape[1]
    notes |= Note.ON_MEANS * on_means
    notes |= Note.FEW_SUBJECTS * (~on_means & (least > first_level) & (p_adj > alpha))
    notes |= Note.FEW_RESAMPLES * ((1 / (resamples + 1) > first_level) & (p_adj > alpha))
    notes = np.where(np.isnan(rows.p), Note.NO_SPREAD, notes)
    notes = np.where((problem.sizes < 2).any(-1), Note.TOO_SMALL, notes)
    return Inference(
        estimate=rows.estimate,
        p_raw=rows.p,
        p_adj=p_adj,
        low=rows.limits[..., 0],
        high=rows.limits[..., 1],
        notes=notes,
        se=rows.se,
        statistic=rows.statistic,
        df=rows.df,
        probability=rows.probability,
        effects=rows.effects,
        trace=_trace(rows, on_means),
    )


def _kinds(analysis: Analysis) -> tuple[bool, bool]:
    """Return whether some contrasts compare two groups, and whether some are one group's scores."""
    pieces = np.concatenate([(family.weight != 0).sum(-1) for family in analysis.families])
    return bool((pieces == 2).any()), bool((pieces == 1).any())


def _title(analysis: Analysis) -> str:
    between, within = _kinds(analysis)
    of_groups = "Brunner-Munzel permutation test"
    of_scores = "Wilcoxon signed-rank test"
    if between and within:
        return f"{of_groups} between groups, and the {of_scores} within them"
    return of_groups if between else of_scores


def _sources(analysis: Analysis) -> tuple[Citation, ...]:
    between, within = _kinds(analysis)
    return (BRUNNER_2000, NEUBERT_2007) * between + (WILCOXON_1945, PRATT_1959) * within


def _scores_in_words(analysis: Analysis) -> str:
    logged = analysis.options.ratio
    against = analysis.families[0].against
    if against is None:
        return "the subjects' ratios" if logged else "the subjects' differences"
    return f"the values over {math.exp(against):g}" if logged else f"the values less {against:g}"


def _estimand(analysis: Analysis) -> str:
    between, within = _kinds(analysis)
    logged = analysis.options.ratio
    meanings = []
    if between:
        what = "ratios" if logged else "differences"
        unit = "a subject's score in" if analysis.design.repeated else "a value of"
        meanings.append(f"the median of all {what} between {unit} one group and one of the other")
    if within:
        means = "geometric means" if logged else "averages"
        meanings.append(f"the median of the {means} of every two of {_scores_in_words(analysis)}")
    name = "ratio" if logged else "shift"
    return f"the Hodges-Lehmann {name}, which is {' or, within a group, '.join(meanings)}"


def _effect(analysis: Analysis) -> tuple[str, str, tuple[Citation, ...]]:
    between, _ = _kinds(analysis)
    samples = "the groups compared" if between else "the subjects' scores"
    scale = ", on the log scale" if analysis.options.ratio else ""
    name = f"the shift in robust standard deviations (20% Winsorized, rescaled) of {samples}{scale}"
    return name, "d", ()


def _small_for_ranks(analysis: Analysis) -> Iterator[str]:
    unguarded = not _least_size(analysis.options) and analysis.between_groups
    if unguarded and analysis.smallest < LEAST_FOR_RANKS:
        yield (
            f"A group has only {analysis.smallest} values. If it is the wider one, ranks find "
            "false differences more often than alpha allows. The default compares such a group "
            "by its mean."
        )


HODGES_LEHMANN = Method(
    "hodges-lehmann",
    "rank tests with Hodges-Lehmann estimates",
    hodges_lehmann,
    sources=(),
    takes=("alternative", "n_resamples", "rng"),
    estimator="median",
    estimators="fixed",
    scores=("differences",),
    adjustments=HOLM_FIRST,
    joint="holm",
    sees_ties=True,
    pairwise=True,
    settle=_settle,
    title_for=_title,
    more_sources=_sources,
    estimand=_estimand,
    estimand_sources=(HODGES_1963,),
    effect=_effect,
    intervals_from="the shifts that the same test does not reject",
    symbol="",
    notes={
        Note.NO_SPREAD: "Not tested: the values compared have no spread.",
        Note.TOO_SMALL: "Not tested: a group has fewer than two values.",
        Note.COVERS_ZERO: (
            "The test rejects although the interval covers {null}. Tied values can put a limit "
            "there, and an interval that holds together with others is stricter than the test."
        ),
    },
    diagnostics=(skewed_against, _small_for_ranks),
)
SMALLEST_RANK_P = on_largest(HODGES_LEHMANN)
