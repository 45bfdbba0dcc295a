"""Run a plan over all outcomes, in batches that share their draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from posthoc.arrays import Ints
from posthoc.design.batches import Batch, batches
from posthoc.design.problem import Problem
from posthoc.diagnostics.degenerate_samples import degenerate_samples
from posthoc.model.describing import Scope
from posthoc.pipeline.group_estimates import with_cells
from posthoc.pipeline.request import Plan
from posthoc.progress_bar import progress_bar
from posthoc.resampling.jobs import run_jobs
from posthoc.stats.decisions import signed_evidence
from posthoc.stats.effect_sizes import Effects, Limits, effect_sizes, model_effects
from posthoc.stats.inference import Inference, Trace

Done = TypeVar("Done")

# Replicates held at once for one batch, and the most outcomes in it.
_REPLICATES, _OUTCOMES, _UNRESAMPLED_OUTCOMES = 4_000_000, 64, 10_000
_ARRAYS = (
    *("estimate", "p_raw", "p_adj", "low", "high", "notes"),
    *("se", "statistic", "df", "locations", "direction", "location_margins", "slopes"),
)


def batch_size(plan: Plan[Any], subjects: int, most: int, light: bool = False) -> int:
    """How many outcomes to analyse at once, so that memory stays bounded.

    A `light` analysis draws nothing, not even for effect sizes.
    """
    rows = max(len(family.contrasts) for family in plan.families)
    width = max(plan.options.n_resamples, subjects, 100 if light and rows == 1 else 600)
    return min(max(_REPLICATES // (rows * width), 1), most)


def over_batches(
    plan: Plan[Any],
    function: Callable[[Plan[Any], Batch], Done],
    finish: Callable[[Batch, Done], None],
    executor: Any = None,
    aligned: bool = False,
    effects: bool = False,
) -> None:
    """Apply `function` to every batch of the plan's outcomes, and `finish` to each result."""
    subjects = sum(group.shape[-1] for group in plan.design.groups)
    draws = bool(plan.options.n_resamples) or effects or len(plan.design.factors) > 1
    most = _OUTCOMES if plan.options.n_resamples else _UNRESAMPLED_OUTCOMES
    size = batch_size(plan, subjects, most, not draws)
    jobs = list(batches(plan.design, plan.available, aligned, size, draws))
    light = replace(plan, design=replace(plan.design, groups=(), outcomes=(), nuisance=None))
    with progress_bar():
        run_jobs(
            partial(function, light),
            jobs,
            lambda i, done: finish(jobs[i], done),
            executor,
            "Outcomes",
        )


@dataclass(frozen=True)
class Findings:
    """One family's results. The arrays end in (outcomes, contrasts)."""

    inference: Inference
    sizes: Ints  # n1 and n2.
    effects: Effects


def _sides(problem: Problem) -> Ints:
    """How many subjects stand on the positive and on the negative side of each contrast."""
    family = problem.family
    signs = np.array([family.scores > 0, family.scores < 0]).sum(-1) > 0
    rises, falls = signs[:, family.score]
    up, down = family.weight > 0, family.weight < 0
    sides = np.array([(up & rises) | (down & falls), (up & falls) | (down & rises)])
    return np.asarray((sides[:, None] * problem.sizes).sum(-1))


def _analyse(scope: Scope, plan: Plan[Inference], batch: Batch) -> list[Findings]:
    found = []
    for number, family in enumerate(plan.families):
        problem = plan.problem(batch, family)
        inference = plan.run(problem, number)
        maxima = inference.maxima if scope.joint_maximum else None
        if maxima:
            test, interval = maxima.test.max(0)[None], maxima.interval.max(0)[None]
            maxima = replace(maxima, test=test, interval=interval)
        notes = inference.notes | degenerate_samples(problem, plan.options.estimator)
        effects = Effects(np.full((3, *problem.shape), np.nan))
        if scope.effects and inference.effects is not None:
            effects = Effects(np.moveaxis(inference.effects, -1, 0), frozenset([Limits.LOGIT]))
        elif scope.effects and batch.nuisance:
            effects = model_effects(problem, inference, plan.options)
        elif scope.effects and not plan.method.locations:
            effects = effect_sizes(problem, plan.method, plan.options)
        inference = replace(
            inference, notes=notes, maxima=maxima, direction=signed_evidence(inference)
        )
        if not number:
            inference = with_cells(inference, batch, plan.options, len(plan.design.factors) > 1)
        found.append(Findings(inference, _sides(problem), effects))
    return found


def _fold(own: Findings, first: Findings) -> Findings:
    """Merge a batch's maxima into the first batch's, so that only one set is ever held."""
    maxima, shared = own.inference.maxima, first.inference.maxima
    if maxima is None or shared is None:
        return own
    np.maximum(shared.test, maxima.test, out=shared.test)
    np.maximum(shared.interval, maxima.interval, out=shared.interval)
    maxima = replace(maxima, test=shared.test, interval=shared.interval)
    return replace(own, inference=replace(own.inference, maxima=maxima))


def gathered(parts: Sequence[tuple[Ints, Findings]]) -> Findings:
    """Join findings for different outcomes, in the order of the outcomes."""
    if len(parts) == 1:
        return parts[0][1]
    order = np.concatenate([outcomes for outcomes, _ in parts]).argsort()
    inferences = [findings.inference for _, findings in parts]

    def arrays(name: str, holders: Sequence[Any] = inferences, axis: int = 0) -> Any:
        each = [getattr(holder, name) for holder in holders]
        known = next((array for array in each if array is not None), None)
        if known is None:
            return None
        for i, (outcomes, _) in enumerate(parts):
            if each[i] is None:
                each[i] = np.full((len(outcomes), *known.shape[1:]), np.nan)
        return np.concatenate(each, axis).take(order, axis)

    def records(name: str) -> Any:
        each = [getattr(inference, name) for inference in inferences]
        if not any(each):
            return None
        filled = (own or [None] * len(at) for own, (at, _) in zip(each, parts, strict=True))
        flat = [record for own in filled for record in own]
        return [flat[i] for i in order]

    every = [inference.maxima for inference in inferences]
    maxima = every[0] if all(every) else None
    if maxima:
        own = {name: arrays(name, every) for name in ("threshold", "unit", "welch_df")}
        maxima = replace(maxima, **own)
    inference = Inference(
        **{name: arrays(name) for name in _ARRAYS},
        trace=Trace.joined([inference.trace for inference in inferences]),
        maxima=maxima,
        stages=records("stages"),
        fits=records("fits"),
    )
    findings = [findings for _, findings in parts]
    effects = [own.effects for own in findings]
    kinds = frozenset().union(*(own.limits for own in effects))
    return Findings(
        inference, arrays("sizes", findings, 1), Effects(arrays("values", effects, 1), kinds)
    )


def run_plan(plan: Plan[Inference], scope: Scope, executor: Any) -> list[Findings]:
    """The findings for each family, over the plan's outcomes, before `conclude`."""
    done: list[tuple[Ints, list[Findings]]] = []

    def finish(batch: Batch, found: list[Findings]) -> None:
        done.append((batch.outcomes, list(map(_fold, found, done[0][1])) if done else found))

    over_batches(
        plan, partial(_analyse, scope), finish, executor, scope.joint_maximum, scope.effects
    )
    return [
        gathered([(outcomes, found[f]) for outcomes, found in done])
        for f in range(len(plan.families))
    ]
