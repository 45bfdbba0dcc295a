"""How long computations tell whoever is watching how far they are."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, int, int], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def report(label: str, done: int, total: int) -> None:
    """Pass on that `done` of `total` steps are finished."""
    if watcher := _watcher.get():
        watcher(label, done, total)


def is_watched() -> bool:
    """Return whether somebody receives this thread's reports."""
    return _watcher.get() is not None


@contextmanager
def watched_by(watcher: Watcher | None) -> Iterator[None]:
    """Send this thread's reports to `watcher`, or nowhere."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
