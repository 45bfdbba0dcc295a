"""A progress bar on standard error, for work that turns out to be long."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from posthoc import progress

_PATIENCE = 0.7
_SECONDS_BETWEEN_LINES = 10


@contextmanager
def progress_bar(log: bool = False) -> Iterator[None]:
    """Show a bar on a terminal. Elsewhere, with `log`, print a line now and then."""
    terminal = sys.stderr is not None and sys.stderr.isatty()
    if progress.is_watched() or not (terminal or log):
        yield
        return
    last = time.monotonic()
    bar = None
    task = None

    def line(label: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            print(f"{label}: {done / total:.0%}", file=sys.stderr, flush=True)

    def draw(label: str, done: int, total: int) -> None:
        nonlocal bar, task
        if bar is None and time.monotonic() - last > _PATIENCE:
            bar = stack.enter_context(_rich_bar())
            task = bar.add_task(label)
        if bar is not None:
            bar.update(task, description=label, completed=done, total=total)

    with ExitStack() as stack, progress.watched_by(draw if terminal else line):
        yield


def _rich_bar() -> Any:
    from rich.console import Console
    from rich.progress import Progress

    return Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
