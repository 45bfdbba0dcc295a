"""Run the plan of a comparison, join its batches, and adjust over its parts where it asks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.batches import Batch
from posthoc.design.problem import Problem
from posthoc.diagnostics.degenerate_samples import degenerate_samples
from posthoc.estimators.resampler import evaluate
from posthoc.model.scope import Scope
from posthoc.pipeline.batch_jobs import over_batches
from posthoc.pipeline.error_rates import joint_maximum, pooled
from posthoc.pipeline.plan import Plan, Task, pool_of
from posthoc.pipeline.request import Request
from posthoc.stats.cell_intervals import cell_margins
from posthoc.stats.decisions import conclude, signed_evidence
from posthoc.stats.effect_sizes import Effects, effect_estimators, effect_sizes, model_effects
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import Options


def with_cells(inference: Inference, batch: Batch, options: Options, intervals: bool) -> Inference:
    """Add the groups' estimates and their margins, where the method did not find them."""
    if inference.locations is None:
        cells = [evaluate(options.estimator, group)[0] for group in batch.groups]
        inference = replace(inference, locations=np.hstack(cells))
    if intervals and inference.location_margins is None:
        streams = zip(batch.groups, batch.streams, strict=True)
        margins = np.hstack(
            [
                cell_margins(group, options.estimator, options.alpha, options.seed, stream)
                for group, stream in streams
            ]
        )
        inference = replace(inference, location_margins=margins)
    return inference


_NO_ARRAYS = ("trace", "maxima", "stages", "fits")


def share_maxima(inference: Inference, first: Inference) -> Inference:
    """Merge a batch's maxima into the first batch's, so that only one set is ever held."""
    maxima = inference.maxima
    shared = first.maxima
    if maxima is None or shared is None:
        return inference
    np.maximum(shared.test, maxima.test, out=shared.test)
    np.maximum(shared.interval, maxima.interval, out=shared.interval)
    return replace(inference, maxima=replace(maxima, test=shared.test, interval=shared.interval))


def _join_arrays(arrays: Sequence[Any], counts: Sequence[int], order: Ints) -> Any:
    """Join the pieces' arrays, with NaN for a piece that has none. Return None if none has."""
    known = next((array for array in arrays if array is not None), None)
    if known is None:
        return None
    filled = [
        np.full((count, *known.shape[1:]), np.nan) if array is None else array
        for array, count in zip(arrays, counts, strict=True)
    ]
    return np.concatenate(filled)[order]


def _join_lists(lists: Sequence[Any], counts: Sequence[int], order: Ints) -> Any:
    """Join the pieces' lists, with None for each outcome of a piece that has none."""
    if not any(lists):
        return None
    joined: list[Any] = []
    for listed, count in zip(lists, counts, strict=True):
        joined += listed or [None] * count
    return [joined[i] for i in order]


def merged(pieces: Sequence[tuple[Ints, Inference]]) -> Inference:
    """Return one inference in the order of the outcomes. Each piece comes with its own outcomes."""
    if len(pieces) == 1:
        return pieces[0][1]
    order = np.concatenate([outcomes for outcomes, _ in pieces]).argsort()
    counts = [len(outcomes) for outcomes, _ in pieces]
    inferences = [inference for _, inference in pieces]

    def joined_arrays(holders: Sequence[Any], name: str) -> Any:
        return _join_arrays([getattr(holder, name) for holder in holders], counts, order)

    # The resampled maxima are shared already. Only what belongs to each outcome is joined.
    every = [inference.maxima for inference in inferences]
    maxima = every[0] if all(every) else None
    if maxima:
        maxima = replace(
            maxima,
            threshold=joined_arrays(every, "threshold"),
            unit=joined_arrays(every, "unit"),
            welch_df=joined_arrays(every, "welch_df"),
        )

    array_fields = [field.name for field in fields(Inference) if field.name not in _NO_ARRAYS]
    return Inference(
        **{name: joined_arrays(inferences, name) for name in array_fields},
        trace=Trace.joined([inference.trace for inference in inferences]),
        maxima=maxima,
        stages=_join_lists([inference.stages for inference in inferences], counts, order),
        fits=_join_lists([inference.fits for inference in inferences], counts, order),
    )


@dataclass(frozen=True)
class Run:
    """One request, its tasks with what each did, and the inference for each of its families."""

    request: Request
    tasks: list[Task]
    traces: list[Trace]
    inferences: list[Inference]

    @cached_property
    def chosen(self) -> Ints:
        """Each outcome's task."""
        chosen = np.zeros(len(self.request.design.outcomes), int)
        for number, task in enumerate(self.tasks):
            chosen[task.outcomes] = number
        return chosen

    @property
    def resamples(self) -> Floats:
        """How many random resamples lie behind each outcome's p-values. Infinite for none."""
        counts = np.full(len(self.tasks), np.inf)
        for number, (task, trace) in enumerate(zip(self.tasks, self.traces, strict=True)):
            if trace.monte_carlo and task.options.n_resamples:
                counts[number] = task.options.n_resamples
        return counts[self.chosen]


def _effects(task: Task, problem: Problem, inference: Inference) -> Effects:
    method = task.method
    options = task.options
    if inference.effects is not None:
        return np.moveaxis(inference.effects, -1, 0), inference.trace.effect_limits
    if problem.batch.nuisance:
        return model_effects(problem, inference, options)
    estimators = effect_estimators(options.estimator, method.estimators == "fixed")
    return effect_sizes(problem, options, *estimators, by_theory=method.large_effects)


def _analyse(scope: Scope, task: Task, batch: Batch) -> list[Inference]:
    """Return each family's inference on one batch, with effect sizes and the groups' estimates."""
    inferences = []
    for number, family in enumerate(task.families):
        problem = task.problem(batch, family)
        options = task.options_for(number)
        if scope.effects and task.method.effect:
            options = replace(options, effect_alpha=task.options.alpha)
        inference: Inference = task.method.run(problem, options)

        # One error rate over all outcomes needs only the largest statistic among them.
        maxima = inference.maxima if scope.joint_maximum else None
        if maxima:
            test = maxima.test.max(0)[None]
            interval = maxima.interval.max(0)[None]
            maxima = replace(maxima, test=test, interval=interval)

        effects: Effects = np.full((3, *problem.shape), np.nan), frozenset()
        if scope.effects and not task.method.locations:
            effects = _effects(task, problem, inference)
        inference = replace(
            inference,
            notes=inference.notes | degenerate_samples(problem, task.options.estimator),
            maxima=maxima,
            direction=signed_evidence(inference),
            effects=np.moveaxis(effects[0], 0, -1),
            sizes=problem.sides if inference.sizes is None else inference.sizes,
            trace=replace(inference.trace, effect_limits=effects[1]),
        )
        if number == 0:  # The groups are the same in every family.
            inference = with_cells(inference, batch, task.options, len(task.design.factors) > 1)
        inferences.append(inference)
    return inferences


def _run_task(task: Task, scope: Scope, executor: Any) -> list[Inference]:
    """Return each family's inference, for all of a task's batches of outcomes together."""
    done: list[tuple[Ints, list[Inference]]] = []

    def finish(batch: Batch, inferences: list[Inference]) -> None:
        shared = [*map(share_maxima, inferences, done[0][1])] if done else inferences
        done.append((batch.outcomes, shared))

    over_batches(
        task, partial(_analyse, scope), finish, executor, scope.joint_maximum, scope.effects
    )
    return [
        merged([(outcomes, inferences[family]) for outcomes, inferences in done])
        for family in range(len(task.families))
    ]


def _run_request(request: Request, tasks: list[Task], scope: Scope, executor: Any) -> Run:
    """Run a request's tasks, which share out its outcomes, and join them family by family."""
    by_task = [_run_task(task, scope, executor) for task in tasks]
    traces = [Trace.joined([inference.trace for inference in each]) for each in by_task]
    outcomes = [task.outcomes for task in tasks]
    by_family = [merged([*zip(outcomes, each, strict=True)]) for each in zip(*by_task, strict=True)]
    return Run(request, tasks, traces, by_family)


def _adjust_together(runs: list[Run], scope: Scope) -> None:
    """Replace each family's inference by one that is adjusted over all the runs."""
    pools: dict[tuple[str, str], list[tuple[Run, int]]] = defaultdict(list)
    for run in runs:
        for number, family in enumerate(run.request.families):
            pools[pool_of(run.request, family, scope)].append((run, number))
    for members in pools.values():
        inferences = [run.inferences[number] for run, number in members]
        resamples = [run.resamples for run, _ in members]
        adjusted = pooled(inferences, resamples, scope, runs[0].request.options.alpha)
        for (run, number), inference in zip(members, adjusted, strict=True):
            run.inferences[number] = inference


def run_plan(plan: Plan, executor: Any) -> list[Run]:
    """Return a concluded run for each request."""
    each = zip(plan.requests, plan.tasks, strict=True)
    runs = [_run_request(request, tasks, plan.scope, executor) for request, tasks in each]
    if plan.scope.pooling:
        _adjust_together(runs, plan.scope)
    for run in runs:
        options = run.tasks[0].options
        for number, inference in enumerate(run.inferences):
            if inference.maxima:
                inference = joint_maximum(inference, inference.maxima, options)
            run.inferences[number] = conclude(inference, options)
    return runs
