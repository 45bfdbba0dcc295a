"""Run larger jobs on this machine's threads, or on an executor such as a Dask client."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from posthoc import progress
from posthoc.errors import InputError
from posthoc.resampling.cluster import Cluster
from posthoc.resampling.threads import on_one_thread, run_all

Job = TypeVar("Job")
Done = TypeVar("Done")

_IN_FLIGHT = 512
_SECONDS_BETWEEN_CHECKS = 1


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
    if not hasattr(executor, "get_executor"):
        if not hasattr(executor, "submit"):
            raise InputError("executor must be a Dask client or a concurrent.futures executor.")
        _submit_all(function, jobs, finish, executor, label, lambda: None)
        return
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    cluster = Cluster(executor)  # It reruns what a lost worker held.
    try:
        _submit_all(function, jobs, finish, executor.get_executor(pure=False), label, cluster.check)
    except (CancelledError, KilledWorker, CommClosedError) as error:
        raise cluster.stopped(error) from None


def _submit_all(
    function: Callable[[Job], Done],
    jobs: Sequence[Job],
    finish: Callable[[int, Done], None],
    executor: Any,
    label: str,
    check: Callable[[], None],
) -> None:
    """Run all jobs on the executor. `check` precedes each result, so none is an unfit worker's."""
    waiting = iter(range(len(jobs)))
    finished = 0
    running: dict[Future[Done], int] = {}
    try:
        check()
        while finished < len(jobs):
            for number in islice(waiting, _IN_FLIGHT - len(running)):
                running[executor.submit(_remotely, function, jobs[number])] = number
            done = wait(running, _SECONDS_BETWEEN_CHECKS, FIRST_COMPLETED).done
            check()
            for future in done:
                finish(running.pop(future), future.result())
                finished += 1
            progress.report(label, finished, len(jobs))
    finally:
        for future in running:
            future.cancel()
