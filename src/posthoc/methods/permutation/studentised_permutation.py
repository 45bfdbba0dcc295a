"""The studentised permutation test: Janssen (1997), and Chung and Romano (2013).

It is exact when the groups compared have one distribution, and valid in large samples otherwise.
Each contrast permutes only its own groups, so that a real difference elsewhere cannot affect it.

Discrete p-values make a plain adjustment strict. So a step takes, for each contrast that remains,
the real chance of a p-value as small as the one under test, which is less than that p-value. The
mean of those chances is then referred to the largest of correlated statistics, as in max-t.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from posthoc import limits
from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import skewed_against
from posthoc.diagnostics.outliers import gross_outliers
from posthoc.methods.first_step import on_largest
from posthoc.methods.method import ON_LARGEST, Method
from posthoc.methods.own_rules import (
    ATTAINABLE_P,
    BORROWED_ERROR,
    FLIPPED_RESIDUALS,
    MID_P_ONCE,
    applied,
    of_joint_adjustment,
)
from posthoc.methods.permutation.rearrangements import ContrastSamples, Rearranged, rearranged
from posthoc.methods.references import CHUNG_2013, JANSSEN_1997, LANCASTER_1961, Citation
from posthoc.methods.signflip.residual_null import central_only
from posthoc.resampling.threads import run_all
from posthoc.stats.contrast_estimates import Observed, cell_locations, observe
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import STEPPED, Options
from posthoc.stats.parametric_maximum import (
    ParametricMaximum,
    error_factors,
    sidak_weight,
    within_reach,
)
from posthoc.stats.resampled_maximum import thresholds
from posthoc.stats.sides import extremity, limits_around

_STEPS = {
    "dealt": "permuting the values of the groups compared",
    "flipped": "flipping the signs of the subjects' differences",
    "residuals": "flipping the signs of residuals",
}


@dataclass(frozen=True)
class _Tail:
    """The values that a statistic can take, from the largest down, and the p-value of each."""

    values: Floats
    p: Floats
    chances: Floats  # Of each value or a larger one. They exceed `p` only if that is a mid-p value.

    @classmethod
    def of(cls, null: Rearranged, options: Options) -> "_Tail":
        """Sort a null distribution. A statistic that could not be computed counts as extreme."""
        rising = np.fmax(-extremity(null.t, options.side), -np.inf)
        if null.chances is None:  # The data count as one resample, beyond all the others.
            rising = np.concatenate([[-np.inf], np.sort(rising)])
            tail = np.arange(1, len(rising) + 1) / len(rising)
        else:
            order = rising.argsort()
            rising = rising[order]
            tail = null.chances[order].cumsum()
        ends_a_run = np.append(rising[1:] - rising[:-1] > 1e-9, True)
        chances = tail[ends_a_run]
        p = chances
        if options.tuning["mid_p"]:  # Rearrangements just as extreme as the data count one half.
            beyond_the_first = chances[0] if null.chances is None else 0
            beyond = np.append(beyond_the_first, chances[:-1])
            p = (chances + beyond) / 2
        return cls(-rising[ends_a_run], p.clip(1e-300, 1), chances.clip(1e-300, 1))

    def p_value(self, threshold: float) -> float:
        return float(self.p[max(int(np.count_nonzero(self.values >= threshold)) - 1, 0)])

    def chance(self, p: Floats) -> Floats:
        """Return the chance, under the null, of a p-value of at most p."""
        at = self.p.searchsorted(p * (1 + 1e-9), "right")
        return np.where(at > 0, self.chances[at - 1], 0)

    def critical(self, level: float) -> float:
        """Return the value to exceed at this level, or NaN if that is not finite."""
        rejected = int(self.p.searchsorted(level * (1 + 1e-9), "right"))
        value = self.values[min(rejected, len(self.p) - 1)]
        return float(value) if np.isfinite(value) else np.nan


def smallest_p(sizes: Sequence[int], flipped: bool, tails: int) -> float:
    """Return the smallest p-value that samples of these sizes can give."""
    if flipped:
        return tails * 0.5 ** sum(sizes)
    log_ways = math.lgamma(sum(sizes) + 1) - sum(math.lgamma(n + 1) for n in sizes)
    return (tails if len(set(sizes)) == 1 else 1) * math.exp(-log_ways)


def _mean_chances(
    tails: dict[tuple[int, int], _Tail], p: Floats, joint: ParametricMaximum
) -> Floats:
    """Return for each step the mean chance that a remaining contrast has a p-value as small."""
    ranked = joint.ranked(p)
    places = joint.order.argsort()
    total = np.zeros(p.shape)
    for (outcome, row), tail in tails.items():
        place = places[outcome, row]
        start = 0 if joint.single_step else place
        chances = tail.chance(ranked[outcome, start:])
        chances[place - start] = p[outcome, row]  # Only the row under test gets half of its ties.
        total[outcome, start:] += chances
    return np.where(np.isnan(ranked), np.nan, total / joint.remaining)


@dataclass(frozen=True)
class _RawTests:
    """Each contrast against its own rearrangements: (outcomes, contrasts)."""

    p: Floats
    least_p: Floats
    drawn: Bools  # Whether the rearrangements were drawn, and not listed.
    tails: dict[tuple[int, int], _Tail]
    steps: set[str]


def _test_each(problem: Problem, options: Options, threshold: Floats, tested: Bools) -> _RawTests:
    """Return each contrast's raw p-value, and the smallest that its permutations could give."""
    p, least_p = np.full((2, *problem.shape), np.nan)
    raw = _RawTests(p, least_p, np.zeros(problem.shape, bool), {}, set())

    def test(row: int) -> None:
        samples = ContrastSamples.of(problem, row, options.estimator)
        raw.steps.add(_STEPS[samples.how])
        outcomes = np.flatnonzero(tested[:, row]).tolist()
        for outcome, null in rearranged(samples, outcomes, options):
            at = outcome, row
            raw.tails[at] = _Tail.of(null, options)
            raw.drawn[at] = null.chances is None
            p[at] = raw.tails[at].p_value(threshold[at])
            sizes = problem.sizes[at][problem.family.weight[row] != 0].tolist()
            least_p[at] = smallest_p(sizes, samples.how != "dealt", options.tails)

    run_all(test, range(problem.shape[1]), "Permuting")
    return raw


def _limits(
    problem: Problem, observed: Observed, raw: _RawTests, levels: Floats, tails: int
) -> tuple[Floats, Floats]:
    """Return the limits from the permutations, or from Student's t where that is the wider."""
    critical = -special.stdtrit(observed.df, levels / tails)
    factor = observed.error_factor[..., 0]
    for at, tail in raw.tails.items():
        critical[at] = np.fmax(critical[at], tail.critical(levels[at]) / factor[at])
    margin = np.where(observed.se > 0, critical * observed.se, np.nan)
    ends = np.array(limits_around(observed.estimate, margin))
    return within_reach(problem, *np.where(np.abs(ends) <= 8 * problem.resolution, 0, ends))


def _reach_notes(raw: _RawTests, p_adj: Floats, tested: Bools, options: Options) -> Ints:
    """Return notes where subjects or resamples are too few to reach alpha, or to decide."""
    alpha = options.alpha
    total = options.n_resamples
    first_step = alpha / tested.sum(-1, keepdims=True).clip(1)
    least_p = raw.least_p / 2 if options.tuning["mid_p"] else raw.least_p
    notes = Note.FEW_SUBJECTS * ((least_p > first_step) & (p_adj > alpha))
    notes |= Note.FEW_RESAMPLES * (raw.drawn & (1 / (total + 1) > first_step) & (p_adj > alpha))
    # The adjusted p-value has the relative Monte Carlo error of the raw one.
    error = p_adj * np.sqrt((1 - raw.p) / (raw.p * total))
    return np.asarray(notes | Note.BORDERLINE * (raw.drawn & (np.abs(p_adj - alpha) < 2 * error)))


def _all_listed(problem: Problem) -> str:
    if not problem.one_sample or np.ptp(problem.sizes):
        return "all permutations"
    n = int(problem.sizes.flat[0])
    return f"all {2**n:,} sign flips" if n < 30 else "all sign flips"


def permutation(problem: Problem, options: Options) -> Inference:
    """Refer each t statistic to its own permutation distribution, and adjust jointly."""
    limits.check(
        problem.shape[1] * options.n_resamples,
        limits.KEPT_REPLICATES,
        "stored permutations (contrasts times resamples)",
        "Use fewer of either, or method 'max-t'.",
    )
    estimator = options.estimator
    observed = observe(problem, estimator)
    # The rearrangements lack the factor for one sample.
    t = observed.t * observed.error_factor[..., 0]
    # Groups that are constant and apart have no standard error, yet their permutations do differ.
    apart = (observed.notes == Note.NO_SPREAD) & (observed.estimate != 0)
    notes = np.where(apart, Note.ZERO_ERROR, observed.notes)
    tested = is_tested(notes)
    threshold = thresholds(t, 1e-9 + problem.resolution / observed.se, notes, options.side)
    raw = _test_each(problem, options, threshold, tested)

    # The adjustment allows for the contrasts' correlations, and for p-values that come in steps.
    factors = error_factors(problem, estimator, observed)
    weight = sidak_weight(problem, estimator)
    joint = ParametricMaximum.of(
        factors, raw.p, t, tested, options, sidak_weight=weight, rough=problem.batch.simulated
    )
    chances = _mean_chances(dict(sorted(raw.tails.items())), raw.p, joint)
    p_adj = np.maximum(joint.adjusted(chances), raw.p)
    several = problem.shape[1] > 1
    rules = applied(
        {
            ATTAINABLE_P: several,
            MID_P_ONCE: several and options.tuning["mid_p"],
            FLIPPED_RESIDUALS: _STEPS["residuals"] in raw.steps,
            BORROWED_ERROR: not estimator.has_error,
        }
    )
    low, high = _limits(problem, observed, raw, joint.levels(options), options.tails)
    return Inference(
        estimate=observed.estimate,
        p_raw=raw.p,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=notes | _reach_notes(raw, p_adj, tested, options),
        se=observed.se if estimator.has_error else None,
        statistic=observed.t,
        df=observed.df,
        trace=Trace(
            frozenset(raw.steps),
            "" if raw.drawn.any() else _all_listed(problem),
            own_rules=of_joint_adjustment(joint) | rules,
        ),
        locations=cell_locations(problem, observed),
    )


def _details(analysis: Analysis) -> Iterator[str]:
    if analysis.options.tuning["mid_p"]:
        yield "with mid-p values"


def _sources(analysis: Analysis) -> tuple[Citation, ...]:
    return (LANCASTER_1961,) if analysis.options.tuning["mid_p"] else ()


PERMUTATION = Method(
    "permutation",
    "studentised permutation test",
    permutation,
    sources=(JANSSEN_1997, CHUNG_2013),
    takes=("alternative", "n_resamples", "rng", "mid_p"),
    estimator="mean",
    scores=("differences",),
    adjustments=STEPPED,
    joint="holm",
    sees_ties=True,
    more_sources=_sources,
    details=_details,
    settle=central_only,
    diagnostics=(gross_outliers, skewed_against),
    adjustment_wording=ON_LARGEST,
    notes={
        Note.ZERO_ERROR: "The values compared have no spread, so there is no interval.",
        Note.COVERS_ZERO: (
            "The test rejects although the interval covers {null}. The interval is the stricter: "
            "it must hold for groups of different shapes, and together with any others."
        ),
    },
)
LARGEST_PERMUTED = on_largest(PERMUTATION)
