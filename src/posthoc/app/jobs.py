"""An analysis on a thread of its own, so that the page can show its progress and cancel it."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from posthoc import progress

Done = TypeVar("Done")


class _CancelledError(Exception):
    """Ends the work at its next report."""


class Job(Generic[Done]):
    """Once it is `finished`, it has a `result` or an `error`."""

    def __init__(self, work: Callable[[], Done]) -> None:
        self.label = "Working"
        self.share: float | None = None
        self.result: Done | None = None
        self.error: Exception | None = None
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self._thread.start()

    def _watch(self, label: str, done: int, total: int) -> None:
        if self._cancelled.is_set():
            raise _CancelledError
        self.label, self.share = label, done / total

    def _run(self, work: Callable[[], Done]) -> None:
        try:
            with progress.watched_by(self._watch):
                self.result = work()
        except Exception as error:
            self.error = error

    @property
    def finished(self) -> bool:
        """Whether the work has ended, in any way."""
        return not self._thread.is_alive()

    def cancel(self) -> None:
        """Ask the work to end."""
        self._cancelled.set()
