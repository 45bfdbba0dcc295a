"""A browser tab's wiring: its messages, its outputs, and the work that runs behind it.

Shiny has one lock for all tabs, so nothing slow may run in a handler or an output.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import Any, Generic

from htmltools import TagChild
from shiny import Inputs, Outputs, Session, reactive, render

from posthoc.app.fields import Answers
from posthoc.app.jobs import Done, Job
from posthoc.app.problems import for_page
from posthoc.errors import InputError
from posthoc.report.blocks import visible

_SECONDS_BETWEEN_LOOKS = 0.02


def _explained(error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    if isinstance(error, MemoryError):
        return InputError("Out of memory. Use fewer rows, contrasts or resamples.")
    logging.getLogger("posthoc").error("The page met an unexpected error.", exc_info=error)
    return InputError(f"This is a fault in posthoc, and the terminal has the details: {error!r}")


def answers_in(message: dict[str, Any]) -> Answers:
    """Shiny turns lists into tuples."""
    return {name: list(values) for name, values in message["answers"].items()}


class Tab:
    """An error in a handler is shown. It would otherwise end the visit, and lose its results."""

    def __init__(self, inputs: Inputs, outputs: Outputs, session: Session) -> None:
        self.inputs = inputs
        self._outputs = outputs
        self.session = session

    def listen(self, source: Callable[[], Any], handler: Callable[[Any], Awaitable[None]]) -> None:
        """Pass each new value of `source` to `handler`."""

        @reactive.effect
        @reactive.event(source)
        async def _() -> None:
            try:
                await handler(source())
            except Exception as error:
                await self.complain(for_page(_explained(error), "data"))

    def show(self, *views: Callable[[], TagChild]) -> None:
        """Let each view fill the place on the page that has its name."""
        for view in views:
            self._outputs(id=view.__name__, suspend_when_hidden=False)(render.ui(view))

    async def send(self, kind: str, **message: object) -> None:
        """To the page's script."""
        await self.session.send_custom_message(kind, message)

    async def complain(self, problem: InputError | None, focus: bool = False) -> None:
        """Show it beside the control that it names, or clear what is shown."""
        message = {"field": problem.option, "text": visible(str(problem))} if problem else {}
        await self.send("problem", **message, focus=focus)


class BackgroundTask(Generic[Done]):
    """One kind of background work, of which only the latest counts.

    An error that names no control is shown at `place`. Work with a `label` shows its progress.
    """

    def __init__(
        self, tab: Tab, then: Callable[[Done], Awaitable[None]], place: str, label: str = ""
    ) -> None:
        self._tab = tab
        self._then = then
        self._place = place
        self._label = label
        self._job: Job[Done] | None = None
        self._followers: set[asyncio.Task[None]] = set()  # The loop keeps only weak references.
        tab.session.on_ended(lambda: self.start(None))

    @property
    def busy(self) -> bool:
        """Whether a result is still to come."""
        return self._job is not None

    def start(self, work: Callable[[], Done] | None) -> None:
        """Cancel what runs. None starts nothing in its place."""
        if self._job:
            self._job.cancel()
        self._job = Job(work, self._label) if work else None
        if self._job:
            self._followers.add(task := asyncio.create_task(self._follow(self._job)))
            task.add_done_callback(self._followers.discard)

    async def _status(self, **status: object) -> None:
        if self._label:
            await self._tab.send("status", lane=self._label, **status)

    async def _follow(self, job: Job[Done]) -> None:
        said = None
        while job is self._job and not job.finished:
            if said != (job.label, job.share):
                said = job.label, job.share
                await self._status(label=job.label, share=job.share)
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
        async with reactive.lock():
            if self._job in (job, None):
                await self._status()
            if job is self._job:
                self._job = None
                await self._hand_over(job)
                await reactive.flush()

    async def _hand_over(self, job: Job[Done]) -> None:
        try:
            with reactive.isolate():
                await self._then(job.outcome())
        except Exception as error:
            problem = for_page(_explained(error), self._place)
            await self._tab.complain(problem, focus=self._place == "run")
