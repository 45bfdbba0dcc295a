"""Work through a task's outcomes in batches, so that memory stays bounded."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from posthoc.design.batches import Batch, batches
from posthoc.pipeline.plan import Task
from posthoc.progress_bar import progress_bar
from posthoc.resampling.jobs import run_jobs

Done = TypeVar("Done")
# The replicates that are held at once for one batch.
_REPLICATES = 4_000_000
# The most outcomes in a batch, with resampling and without.
_OUTCOMES = 64
_UNRESAMPLED_OUTCOMES = 10_000


def batch_size(task: Task, subjects: int, most: int, light: bool = False) -> int:
    """Return how many outcomes to analyse at once, so that memory stays bounded.

    A `light` analysis draws nothing, not even for effect sizes.
    """
    rows = max(len(family.contrasts) for family in task.families)
    width = max(task.options.n_resamples, subjects, 100 if light and rows == 1 else 600)
    return min(max(_REPLICATES // (rows * width), 1), most)


def over_batches(
    task: Task,
    function: Callable[[Task, Batch], Done],
    finish: Callable[[Batch, Done], None],
    executor: Any = None,
    aligned: bool = False,
    effects: bool = False,
) -> None:
    """Apply `function` to every batch of the task's outcomes, and `finish` to each result."""
    subjects = sum(group.shape[-1] for group in task.design.groups)
    draws = bool(task.options.n_resamples) or effects or len(task.design.factors) > 1
    most = _OUTCOMES if task.options.n_resamples else _UNRESAMPLED_OUTCOMES
    size = batch_size(task, subjects, most, not draws)
    jobs = list(batches(task.design, task.available, aligned, size, draws))
    # A job may go to another machine, so its task leaves the values behind.
    bare = replace(task.design, groups=(), outcomes=(), nuisance=None)
    light = replace(task, design=bare, outcomes=task.outcomes[:0])
    with progress_bar():
        run_jobs(
            partial(function, light),
            jobs,
            lambda i, done: finish(jobs[i], done),
            executor,
            "Outcomes",
        )
