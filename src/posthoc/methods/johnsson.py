"""The bootstrap multiple test of Johnsson (1986), Section 4."""

from dataclasses import replace
from functools import partial

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem
from posthoc.diagnostics.sample_size import liberal_below
from posthoc.methods.method import Method
from posthoc.methods.references import JOHNSSON_1986
from posthoc.multiplicity.step_down import Null, running_maximum, stage_order, tally
from posthoc.resampling.replicate_summaries import spread
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference, Stage
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum
from posthoc.stats.step_down_test import apply_logic, decide, undecided
from posthoc.stats.studentising import Replicates, observe


def _pattern(blocks: Ints, labels: list[str]) -> str | None:
    """From the bit set of each group's block."""
    if not blocks.any():
        return None
    members = (
        [label for g, label in enumerate(labels) if b >> g & 1] for b in dict.fromkeys(blocks)
    )
    return " | ".join(" = ".join(block) for block in members)


def _preliminary_counts(toward: Floats, threshold: Floats) -> Ints:
    """Section 4.2, for one outcome. `toward` holds each d* in the direction of its observed d.

    A stage takes the maximum over all ordered pairs not yet rejected: both directions of the
    pairs still to come, and the mirror images of those behind it.
    """
    order = stage_order(threshold)
    counts, ranked = np.zeros(len(threshold), int), toward[order]
    largest = np.maximum.accumulate(np.abs(ranked[::-1]))[::-1]
    largest[1:] = np.maximum(largest[1:], np.maximum.accumulate(-ranked[:-1]))
    counts[order] = (~(largest < threshold[order, None])).sum(-1)
    return counts


def johnsson(problem: Problem, options: Options) -> Inference:
    """Step down on unstudentised differences against those of the centred groups."""
    in_data, total = observe(problem, options.estimator, studentised=False), options.n_resamples
    starred = Replicates.bootstrap(problem, options.estimator, options.seed).estimates(total)
    se = spread(starred, in_data.estimate)[1]
    notes = in_data.notes | Note.NO_SPREAD * (is_tested(in_data.notes) & ~(se > problem.resolution))
    threshold = np.where(is_tested(notes), np.abs(in_data.estimate) - problem.resolution, np.nan)

    starred -= in_data.estimate[..., None]  # Equation (30): each group centred on its own estimate.
    starred *= np.where(in_data.estimate < 0, -1, 1)[..., None]
    counts = np.array([*map(_preliminary_counts, starred, threshold)])
    plain = tally(Null(lambda _: starred, [range(total)]), threshold, 0, keep=True)
    maxima = ResampledMaximum(threshold, plain.maxima, plain.maxima, np.ones(problem.shape))

    preliminary, logical = maxima.proportion(counts), np.full(problem.shape, np.nan)
    exact, patterns = np.ones(problem.shape, bool), np.zeros((*problem.shape, 1), int)
    if options.logic:  # Section 4.3.
        assert problem.family.pairs is not None
        stages, bounded = apply_logic(
            plain, threshold, problem.family.pairs, not problem.batch.simulated
        )
        counts, notes = stages.counts, notes | bounded
        logical, exact, patterns = maxima.proportion(counts), stages.exact, stages.patterns

    def stage(r: int, c: int) -> Stage:
        pattern = _pattern(patterns[r, c], problem.family.labels)
        return Stage(c, float(preliminary[r, c]), float(logical[r, c]), pattern, bool(exact[r, c]))

    observed = undecided(in_data.estimate, notes, se, in_data.estimate)
    if not problem.batch.simulated:
        orders = enumerate(stage_order(rows).tolist() for rows in threshold)
        observed = replace(
            observed, stages=[tuple(stage(r, c) for c in rows) for r, rows in orders]
        )
    stepped = replace(plain, stepped=running_maximum(counts, threshold))
    return decide(problem, replace(options, logic=False), observed, maxima, stepped, plain)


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
