"""Work on a thread of its own, so that the page can show its progress and cancel it."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from posthoc import progress

Done = TypeVar("Done")


class _CancelledError(Exception):
    """Ends the work at its next report."""


class Job(Generic[Done]):
    """Once it is `finished`, it has an `outcome`."""

    def __init__(self, work: Callable[[], Done], label: str = "Working") -> None:
        self.label = label
        self.share: float | None = None
        self._future: Future[Done] = Future()
        self._cancelled = threading.Event()
        threading.Thread(target=self._run, args=[work], daemon=True).start()

    def _watch(self, label: str, done: int, total: int) -> None:
        if self._cancelled.is_set():
            raise _CancelledError
        self.label = label
        self.share = done / total

    def _run(self, work: Callable[[], Done]) -> None:
        try:
            with progress.watched_by(self._watch):
                self._future.set_result(work())
        except Exception as error:
            self._future.set_exception(error)

    @property
    def finished(self) -> bool:
        """Whether the work has ended, in any way."""
        return self._future.done()

    def outcome(self) -> Done:
        """Return what the work returned. What it raised is raised again."""
        return self._future.result()

    def cancel(self) -> None:
        """Ask the work to end."""
        self._cancelled.set()
