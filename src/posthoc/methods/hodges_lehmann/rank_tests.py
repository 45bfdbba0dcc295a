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
    Source,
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
_FROM_THE_TEST = ("se", "statistic", "df", "probability", "drawn", "approximate")


def suits_ranks(family: Family) -> bool:
    """Whether every contrast is one group's scores, or the difference of two groups'."""
    used = (family.weight != 0).sum(-1)
    opposite = np.abs(family.weight.sum(-1)) < 1e-9 * np.abs(family.weight).sum(-1)
    return bool(((used == 1) | ((used == 2) & opposite)).all())


def least_p(family: Family, sizes: Ints, tails: int) -> Floats:
    """The smallest p-value that ranks can give. `sizes` is (outcomes, contrasts, pieces)."""
    used = family.weight != 0
    total, first = (sizes * used).sum(-1), (sizes * used).max(-1)
    ways = np.where(used.sum(-1) == 1, 2.0 ** np.minimum(total, 990), special.comb(total, first))
    return np.where((used & (sizes < 2)).any(-1), 1, tails / ways)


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
    """Which contrasts have too many rearrangements to list, and are too small to approximate."""
    used = family.weight != 0
    larger = (sizes * used).max(-1)
    smaller = (sizes * used).sum(-1) - larger  # Zero for one group's scores.
    return np.asarray(
        (smaller > 1) & (smaller < LARGE_SAMPLE) & ~is_listed(smaller, larger, resamples)
    )


def within_reach_of_ranks(least: Floats, level: float) -> Bools:
    """Ranks can reach a level if their smallest p-value is at most half of it."""
    return least <= level / 2


@dataclass(frozen=True)
class _Piece:
    """One test of several outcomes and contrasts, whose samples have the same sizes."""

    at: tuple[Ints, Ints]
    test: OneSample | TwoSamples | OnMeans
    samples: list[Floats]


def _sides(family: Family) -> Ints:
    """The place of each contrast's first piece and of its second: (contrasts, 2)."""
    first = np.where(family.weight != 0, family.weight, -np.inf).argmax(-1)
    return np.stack([first, family.weight.argmin(-1)], axis=-1)


def _alike(
    problem: Problem, on_means: Bools
) -> Iterator[tuple[tuple[Ints, Ints], list[int], bool]]:
    """Outcomes and contrasts to test at once, their sizes, and whether they are too small."""
    family, rows = problem.family, np.arange(problem.shape[1])[:, None]
    sizes = problem.sizes[:, rows, _sides(family)]
    sizes[:, (family.weight != 0).sum(-1) == 1, 1] = -1
    keys = np.dstack([on_means, sizes]).reshape(-1, 3).tolist()
    for (small, *both), places in positions_of(map(tuple, keys)).items():
        counts = [n for n in both if n >= 0]
        if min(counts) >= 2:
            step = (OneSample if len(counts) == 1 else TwoSamples).at_once(counts)
            for start in range(0, len(places), step):
                yield np.divmod(places[start : start + step], len(rows)), counts, bool(small)


def _samples(problem: Problem, at: tuple[Ints, Ints], sizes: list[int]) -> list[Floats]:
    """The contrasts' scores, or the two samples that they subtract, ascending."""
    family, (outcomes, rows), samples = problem.family, at, list[Floats]()
    for side, (n, pieces) in enumerate(zip(sizes, _sides(family)[rows].T, strict=False)):
        groups, scores = family.group[rows, pieces], family.score[rows, pieces]
        weights, values = (
            family.weight[rows, pieces] * (-1 if side else 1),
            np.empty((len(rows), n)),
        )
        for group, places in positions_of(groups.tolist()).items():
            columns = problem.columns[group][outcomes[places], scores[places]]
            values[places] = ascending(columns * weights[places, None])[:, :n]
        samples.append(values)
    return samples


def _piece(
    problem: Problem, options: Options, at: tuple[Ints, Ints], sizes: list[int], small: bool
) -> _Piece:
    samples, resolution = _samples(problem, at, sizes), problem.resolution[at]
    if small:
        return _Piece(at, OnMeans(samples, resolution, min(sizes) < _least_size(options)), samples)
    if len(samples) == 1:
        return _Piece(at, OneSample(samples[0], resolution), samples)
    return _Piece(at, TwoSamples(samples[0], samples[1], resolution, options), samples)


def _agreeing(limits: Floats, rejected: Bools, resolution: Floats) -> Floats:
    """Zero stays in if it is not rejected: under ties, its test has a null of its own."""
    low, high = np.where(np.abs(limits) <= resolution, 0, limits)
    return np.where(rejected, [low, high], [np.minimum(low, 0), np.maximum(high, 0)])


def _fill_test(problem: Problem, options: Options, piece: _Piece, out: dict[str, Floats]) -> None:
    at, test, resolution = piece.at, piece.test, problem.resolution[piece.at]
    out["estimate"][at] = estimate = np.where(np.abs(test.estimate) <= resolution, 0, test.estimate)
    out["p"][at] = np.where(test.no_spread, np.nan, test.p_value(options.side))
    for name in _FROM_THE_TEST:
        out[name][at] = getattr(test, name)
    out["floored"][at] = isinstance(test, OnMeans) and test.floored
    if (alpha := options.effect_alpha) is not None:
        limits = test.limits(np.full(len(estimate), alpha), 0)
        limits = _agreeing(limits, test.p_value(0) <= alpha, resolution)
        out["effects"][at] = standardised_shift(estimate, limits, piece.samples, alpha).T


def _fill_limits(problem: Problem, options: Options, piece: _Piece, out: dict[str, Floats]) -> None:
    at, levels = piece.at, out["level"][piece.at]
    limits = piece.test.limits(levels, options.side)
    out["limits"][at] = _agreeing(limits, out["p"][at] <= levels, problem.resolution[at]).T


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


def _test_all(problem: Problem, options: Options, on_means: Bools) -> dict[str, Floats]:
    """Every contrast's own results by name, each (outcomes, contrasts) at least."""
    out: dict[str, Floats] = {
        name: np.full(problem.shape, np.nan)
        for name in ("estimate", "p", "floored", *_FROM_THE_TEST)
    }
    out["limits"], out["effects"] = (np.full((*problem.shape, n), np.nan) for n in (2, 3))
    any_p = np.where((problem.sizes >= 2).all(-1), 0.0, np.nan)
    out["level"] = interval_levels(any_p, options) * options.tails
    waiting = []  # The level of a step-wise interval depends on all the p-values.

    def test(job: tuple[tuple[Ints, Ints], list[int], bool]) -> None:
        piece = _piece(problem, options, *job)
        _fill_test(problem, options, piece, out)
        if options.interval == "stepwise":
            waiting.append(piece)
        elif options.interval != "none":
            _fill_limits(problem, options, piece, out)

    run_all(test, [*_alike(problem, on_means)], "Ranking")
    if waiting:
        out["level"] = interval_levels(out["p"], options) * options.tails
    for piece in waiting:
        _fill_limits(problem, options, piece, out)
    return out


def _trace(out: dict[str, Floats], on_means: Bools) -> Trace:
    steps, drawn = set(), bool((out["drawn"] == 1).any())
    if approximate := bool((out["approximate"] == 1).any()):
        steps.add(f"by the large-sample approximation from {LARGE_SAMPLE} values a sample")
    return Trace(
        frozenset(steps),
        enumerated="" if drawn or approximate else "all rearrangements",
        random=drawn,
        effect_limits=frozenset([EffectLimits.TEST]),
        own_rules=applied(
            {MEANS_WHERE_TOO_SMALL: on_means.any(), POOLED_FLOOR: (out["floored"] == 1).any()}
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
    least, sized = (
        least_p(problem.family, problem.sizes, options.tails),
        (problem.sizes >= 2).all(-1),
    )
    on_means = _too_small(problem, options, least)
    out = _test_all(problem, options, on_means)
    p, drawn, alpha = out["p"], out["drawn"] == 1, options.alpha
    resamples = np.where(drawn, options.n_resamples, np.inf)
    p_adj, notes = adjust_resampled(p, resamples, 1, str(options.adjust), alpha)
    level = alpha if options.adjust == "none" else alpha / problem.shape[1]
    notes |= Note.ON_MEANS * on_means
    notes |= Note.FEW_SUBJECTS * (~on_means & (least > level) & (p_adj > alpha))
    notes |= Note.FEW_RESAMPLES * ((1 / (resamples + 1) > level) & (p_adj > alpha))
    return Inference(
        estimate=out["estimate"],
        p_raw=p,
        p_adj=p_adj,
        low=out["limits"][..., 0],
        high=out["limits"][..., 1],
        notes=np.where(sized, np.where(np.isnan(p), Note.NO_SPREAD, notes), Note.TOO_SMALL),
        se=out["se"],
        statistic=out["statistic"],
        df=out["df"],
        probability=out["probability"],
        effects=out["effects"],
        trace=_trace(out, on_means),
    )


def _kinds(analysis: Analysis) -> tuple[bool, bool]:
    """Whether some contrasts compare two groups, and whether some are one group's scores."""
    pieces = np.concatenate([(family.weight != 0).sum(-1) for family in analysis.families])
    return bool((pieces == 2).any()), bool((pieces == 1).any())


def _title(analysis: Analysis) -> str:
    between, within = _kinds(analysis)
    tests = ["permutation test on the Brunner-Munzel statistic"] * between
    tests += ["Wilcoxon signed-rank test"] * within
    return " between groups, and the ".join(tests) + (" within them" if between and within else "")


def _sources(analysis: Analysis) -> tuple[Source, ...]:
    between, within = _kinds(analysis)
    return (BRUNNER_2000, NEUBERT_2007) * between + (WILCOXON_1945, PRATT_1959) * within


def _estimand(analysis: Analysis) -> str:
    between, within = _kinds(analysis)
    logged, design = analysis.options.ratio, analysis.design
    what, mean = ("ratios", "geometric means") if logged else ("differences", "averages")
    scores = f"the subjects' {what}"
    if (against := analysis.families[0].against) is not None:
        scores = (
            f"the values over {math.exp(against):g}" if logged else f"the values less {against:g}"
        )
    unit = "a subject's score in" if design.repeated else "a value of"
    meanings = [f"the median of all {what} between {unit} one group and one of the other"] * between
    meanings += [f"the median of the {mean} of every two of {scores}"] * within
    name = "ratio" if logged else "shift"
    return f"the Hodges-Lehmann {name}, which is {' or, within a group, '.join(meanings)}"


def _effect(analysis: Analysis) -> tuple[str, str, tuple[Source, ...]]:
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
            "The test rejects although the simultaneous interval covers {null}: the interval must "
            "hold for the whole family in one step, and tied values can put a limit at {null}."
        ),
    },
    diagnostics=(skewed_against, _small_for_ranks),
)
SMALLEST_RANK_P = on_largest(HODGES_LEHMANN)
