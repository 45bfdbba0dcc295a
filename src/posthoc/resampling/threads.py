"""Run independent tasks on all cores.

The kernels release the GIL, so plain threads suffice. Numba's own parallel layers are avoided
because they fail after a fork or under a caller's threads.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

import numpy as np

from posthoc import progress
from posthoc.errors import whole

Item = TypeVar("Item")

_local = threading.local()


def thread_count() -> int:
    """Return the threads to use: POSTHOC_THREADS or the cores, but one inside a parallel task."""
    if getattr(_local, "busy", False):
        return 1
    if chosen := os.environ.get("POSTHOC_THREADS"):
        return whole("POSTHOC_THREADS", int(chosen) if chosen.isdecimal() else chosen, 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _helpers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(os.cpu_count() or 1, 8), thread_name_prefix="posthoc")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_helpers.cache_clear)


@contextmanager
def on_one_thread() -> Iterator[None]:
    """Keep the enclosed work on this thread and unreported, as one task among many."""
    before = getattr(_local, "busy", False)
    _local.busy = True
    try:
        with progress.watched_by(None), np.errstate(all="ignore"):
            yield
    finally:
        _local.busy = before


def run_all(
    task: Callable[[Item], None],
    items: Sequence[Item],
    label: str = "Resampling",
    most: int | None = None,
) -> None:
    """Call `task` on every item. An error or Ctrl-C stops each thread after its current item."""
    if len(items) == 1:
        task(items[0])
        return
    waiting = list(reversed(items))

    def work() -> None:
        try:
            while True:
                try:
                    item = waiting.pop()
                except IndexError:
                    return
                with on_one_thread():
                    task(item)
                progress.report(label, len(items) - len(waiting), len(items))
        finally:
            waiting.clear()

    threads = min(thread_count(), len(items), len(items) if most is None else most)
    helpers = [_helpers().submit(work) for _ in range(threads - 1)]
    try:
        work()
    finally:
        for helper in helpers:
            if not helper.cancel():
                helper.result()
