"""Run larger jobs on this machine's threads, or on an executor such as a Dask client."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from posthoc import progress
from posthoc.errors import InputError
from posthoc.resampling.threads import on_one_thread, run_all

Job = TypeVar("Job")
Done = TypeVar("Done")

_IN_FLIGHT = 512


def _remotely(function: Callable[[Job], Done], job: Job) -> Done:
    with on_one_thread():
        return function(job)


def run_jobs(
    function: Callable[[Job], Done],
    jobs: Sequence[Job],
    finish: Callable[[int, Done], None],
    executor: Any,
    label: str,
) -> None:
    """Hand each job's number and result to `finish`, one at a time and in any order."""
    if executor is None:
        lock = threading.Lock()

        def task(number: int) -> None:
            with np.errstate(all="ignore"):
                done = function(jobs[number])
            with lock:
                finish(number, done)

        run_all(task, range(len(jobs)), label)
        return
    if hasattr(executor, "get_executor"):  # A Dask client, which reruns what a lost worker held.
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise InputError("executor must be a Dask client or a concurrent.futures executor.")
    waiting, finished = iter(range(len(jobs))), 0
    running: dict[Future[Done], int] = {}
    try:
        while finished < len(jobs):
            for number in islice(waiting, _IN_FLIGHT - len(running)):
                running[executor.submit(_remotely, function, jobs[number])] = number
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                finish(running.pop(future), future.result())
                finished += 1
            progress.report(label, finished, len(jobs))
    finally:
        for future in running:
            future.cancel()
