"""The bootstrap multiple test of Johnsson (1986), Section 4.

1. Order the pairs by the size of their difference d, as in (28). Each pair is one stage.
2. Resample the groups after centring each on its own estimate, and take the differences d* (30).
3. Section 4.2: at each stage, count the resamples in which any hypothesis not yet rejected has a
   d* of at least that stage's d (35). Their share is the stage's p-value (36).
4. Section 4.3: with `logic`, count only hypotheses that can all be true given the rejections.
5. The test stops at the first stage that does not reject (29), so the adjusted p-value is the
   running maximum over the stages.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem
from posthoc.diagnostics.sample_size import liberal_below
from posthoc.methods.method import Method
from posthoc.methods.references import JOHNSSON_1986
from posthoc.multiplicity.logic import Stages
from posthoc.multiplicity.step_down import Null, running_maximum, stage_order, tally
from posthoc.resampling.replicate_summaries import spread
from posthoc.stats.contrast_estimates import Replicates, observe
from posthoc.stats.flags import Note, is_tested, with_note
from posthoc.stats.inference import Inference, Stage
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum
from posthoc.stats.step_down_test import apply_logic, decide, undecided


def _pattern(blocks: Ints, labels: list[str]) -> str | None:
    """Return a pattern of equal groups as text, such as "a = b | c".

    `blocks` has a number for each group, whose bits mark the groups that are equal to it.
    """
    if not blocks.any():
        return None
    texts = []
    for block in dict.fromkeys(blocks):
        members = [label for group, label in enumerate(labels) if block >> group & 1]
        texts.append(" = ".join(members))
    return " | ".join(texts)


def _preliminary_counts(starred: Floats, threshold: Floats) -> Ints:
    """Return the counts of (35) for one outcome. Each d* has been given the sign of its d.

    The hypotheses not yet rejected are both directions of the pairs still to come, and the mirror
    images of the pairs already passed.
    """
    order = stage_order(threshold)
    by_stage = starred[order]
    largest = np.maximum.accumulate(np.abs(by_stage[::-1]))[::-1]
    largest_mirrored = np.maximum.accumulate(-by_stage[:-1])
    largest[1:] = np.maximum(largest[1:], largest_mirrored)

    counts = np.zeros(len(threshold), int)
    falls_short = largest < threshold[order, None]  # A resample that failed counts as reaching d.
    counts[order] = (~falls_short).sum(-1)
    return counts


def _stages(
    problem: Problem, threshold: Floats, preliminary: Floats, logical: Floats, search: Stages
) -> list[tuple[Stage, ...]]:
    """Return each outcome's stages in the order tested, as the paper's tables show them."""
    tables = []
    for outcome, of_outcome in enumerate(threshold):
        stages = []
        for row in stage_order(of_outcome).tolist():
            at = outcome, row
            pattern = _pattern(search.patterns[at], problem.family.labels)
            is_exact = bool(search.exact[at])
            stages.append(Stage(row, float(preliminary[at]), float(logical[at]), pattern, is_exact))
        tables.append(tuple(stages))
    return tables


def johnsson(problem: Problem, options: Options) -> Inference:
    """Step down on unstudentised differences against those of the centred groups."""
    total = options.n_resamples
    observed = observe(problem, options.estimator, studentised=False)
    d = observed.estimate
    starred = Replicates.bootstrap(problem, options.estimator, options.seed).estimates(total)
    _, se = spread(starred, d)
    notes = with_note(observed.notes, Note.NO_SPREAD, ~(se > problem.resolution))

    # Step 1. A d* that misses d only by rounding error reaches it.
    threshold = np.where(is_tested(notes), np.abs(d) - problem.resolution, np.nan)

    # Step 2. Centring the groups lowers every d* by d.
    starred -= d[..., None]
    starred *= np.where(d < 0, -1, 1)[..., None]

    # Step 3. The counts come first, because the tally overwrites each d* with its size.
    counts = np.array([*map(_preliminary_counts, starred, threshold)])
    tallies = tally(Null(lambda _: starred, [range(total)]), threshold, 0, keep=True)
    maxima = ResampledMaximum(threshold, tallies.maxima, tallies.maxima, np.ones(problem.shape))
    preliminary_p = maxima.proportion(counts)

    # Step 4.
    if options.logic:
        pairs = problem.family.pairs
        assert pairs is not None
        search, cut_short = apply_logic(tallies, threshold, pairs, not problem.batch.simulated)
        notes |= cut_short
        logical_p = maxima.proportion(search.counts)
    else:
        no_patterns = np.zeros((*problem.shape, 1), int)
        search = Stages(counts, np.ones(problem.shape, bool), no_patterns)
        logical_p = np.full(problem.shape, np.nan)

    # Step 5.
    result = undecided(d, notes, se, d)
    if not problem.batch.simulated:
        result = replace(
            result, stages=_stages(problem, threshold, preliminary_p, logical_p, search)
        )
    stepped = replace(tallies, stepped=running_maximum(search.counts, threshold))
    return decide(problem, replace(options, logic=False), result, maxima, stepped, tallies)


JOHNSSON = Method(
    "johnsson",
    "bootstrap step-down on unstudentised differences",
    johnsson,
    takes=("n_resamples", "rng", "logic"),
    estimator="mean",
    scores=("marginal",),
    adjustments=("step-down",),
    designs="one-way",
    contrasts="pairs",
    logic=True,
    sources=(JOHNSSON_1986,),
    notes={Note.TIED_MEDIAN: ""},
    diagnostics=(partial(liberal_below, independent=40, repeated=40),),
    symbol="",
    figures=("ordering",),
)
