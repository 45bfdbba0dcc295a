"""One browser tab: what it has brought, answered and found, and how each step feeds the next."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, reactive, render
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from posthoc.app.fields import Answers
from posthoc.app.finished import Finished
from posthoc.app.form_answers import compare_keywords
from posthoc.app.jobs import Job
from posthoc.app.problems import for_page
from posthoc.app.questions import Questions
from posthoc.app.result_view import figure_view, result_view
from posthoc.app.sheet_view import sheet_view
from posthoc.app.sheets import EXAMPLES, Data, Sheet, read_sheet, reading_form
from posthoc.errors import InputError
from posthoc.readers.layouts.suggesting import Reading, Suggestion, suggest
from posthoc.report.blocks import visible

_SECONDS_BETWEEN_LOOKS = 0.15


def _unexpected(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Use fewer rows, contrasts or resamples."
    logging.getLogger("posthoc").error("The page met an unexpected error.", exc_info=error)
    return f"This is a fault in posthoc, and the terminal has the details: {error!r}"


def _filled(answers: Answers) -> dict[str, set[str]]:
    return {name: set(values) for name, values in answers.items() if values}


class Visit:
    """Each form carries a version, so that a late message about an earlier one is passed over."""

    def __init__(
        self, inputs: Inputs, outputs: Outputs, session: Session, first: Data | None
    ) -> None:
        self._session, self._versions = session, {"reading": 0, "answers": 0}
        self._brought = reactive.Value[Sheet | None](None)
        self._sheet = reactive.Value[Sheet | None](None)
        self._questions = reactive.Value[Questions | None](None)
        self._answers = reactive.Value[Answers]({})
        self._job = reactive.Value[Job[Finished] | None](None)
        self._done = reactive.Value[Finished | None](None)
        self._figure = reactive.Value(0)
        # What the suggestion said of the table once it is turned.
        self._turned: Suggestion | None = None
        self._entered = False  # Whether the answers are the visitor's own, and not just suggested.
        self._downloads = session.dynamic_route("download", self._download)  # type: ignore[arg-type]
        handlers: dict[str, Callable[[Any], Any]] = {
            "upload": self._on_upload,
            "pasted": self._on_paste,
            "example": self._on_example,
            "reading": self._on_reading,
            "answers": self._on_answers,
            "run": self._on_run,
            "cancel": self._on_cancel,
            "figure_choice": self._on_figure,
        }
        for name, handler in handlers.items():
            self._listen(inputs[name], handler)
        if first:
            self._listen(lambda: first, self._bring)
        views = (self.where, self.sheet, self.questions, self.result, self.figure, self.outdated)
        for view in views:
            self._show(outputs, view)
        reactive.effect(self._watch)
        session.on_ended(self._leave)

    def _listen(self, source: Callable[[], Any], handler: Callable[[Any], Any]) -> None:
        @reactive.effect
        @reactive.event(source)
        async def _() -> None:
            try:
                await handler(source())
            except Exception as error:  # It would end the visit, and lose all that was entered.
                await self._complain(InputError(_unexpected(error), option="data"))

    def _show(self, outputs: Outputs, view: Callable[[], TagChild]) -> None:
        outputs(id=view.__name__, suspend_when_hidden=False)(render.ui(view))

    def _leave(self) -> None:
        with reactive.isolate():
            self._stop()

    def _stop(self) -> None:
        if job := self._job():
            job.cancel()
        self._job.set(None)

    async def _complain(self, problem: InputError | None, focus: bool = False) -> None:
        message = {"field": problem.option, "text": visible(str(problem))} if problem else {}
        await self._session.send_custom_message("problem", {**message, "focus": focus})

    def _current(self, form: str, message: dict[str, Any]) -> Answers | None:
        """A form's answers, unless others have replaced them. Shiny turns lists into tuples."""
        answers = {name: list(values) for name, values in message["answers"].items()}
        if message["version"] == self._versions[form]:
            return answers
        # Leaving a control of the table for the button redraws the form under the click.
        same = form == "answers" and _filled(answers) == _filled(self._answers())
        return answers if same else None

    async def _on_upload(self, files: list[dict[str, Any]]) -> None:
        path = Path(files[0]["datapath"])
        content = path.read_bytes()
        path.unlink()
        await self._bring(Data(files[0]["name"], content))

    async def _on_paste(self, text: str) -> None:
        await self._bring(Data("pasted.txt", text.encode(errors="replace"), saved=False))

    async def _on_example(self, name: str) -> None:
        if name in EXAMPLES:
            await self._bring(Data.example(name))

    async def _bring(self, data: Data) -> None:
        self._versions["reading"] += 1
        self._turned, self._entered = None, False
        await self._take(await asyncio.to_thread(read_sheet, data, {}))
        self._brought.set(self._sheet())

    async def _on_reading(self, message: dict[str, Any]) -> None:
        if (sheet := self._sheet()) and (answers := self._current("reading", message)):
            await self._take(await asyncio.to_thread(read_sheet, sheet.data, answers))

    def _suggestion(self, sheet: Sheet) -> Suggestion:
        assert sheet.frame is not None
        if sheet.keywords.get("transpose") and self._turned:
            return self._turned
        found = suggest(sheet.frame)
        turned = [Reading(own.roles) for own in found.readings if own.reading]
        self._turned = Suggestion(tuple(turned)) if turned else None
        return found

    async def _take(self, sheet: Sheet) -> None:
        """A new table outdates the result, and keeps the answers that still fit."""
        self._stop()
        self._versions["answers"] += 1
        asked = None
        if sheet.frame is not None:
            asked = Questions(sheet.frame, self._suggestion(sheet), sheet.codes)
            self._answers.set(asked.first_answers(self._answers() if self._entered else {}))
        self._sheet.set(sheet)
        self._questions.set(asked)
        self._done.set(None)
        await self._complain(sheet.problem)

    async def _on_answers(self, message: dict[str, Any]) -> None:
        if (asked := self._questions()) and (answers := self._current("answers", message)):
            self._answers.set(answers)
            self._entered = True
            shape = asked.shape(answers)
            choices = {
                name: [(value, visible(text)) for value, text in own.items()]
                for name, own in shape.choices.items()
            }
            reply: dict[str, object] = {
                "shown": shape.shown,
                "choices": choices,
                "answers": answers,
            }
            await self._session.send_custom_message("shape", reply)

    async def _on_run(self, message: dict[str, Any]) -> None:
        sheet, answers = self._sheet(), self._current("answers", message)
        if sheet is None or answers is None:
            return
        self._stop()
        self._answers.set(answers)
        try:
            keywords = compare_keywords(answers)
        except InputError as problem:
            await self._complain(problem, focus=True)
            return
        await self._complain(None)
        self._job.set(Job(partial(Finished.of, sheet, keywords)))

    async def _on_cancel(self, _: object) -> None:
        self._stop()

    async def _on_figure(self, number: int) -> None:
        self._figure.set(number)

    async def _watch(self) -> None:
        job = self._job()
        if job and not job.finished:
            status: dict[str, object] = {"label": job.label, "share": job.share}
            await self._session.send_custom_message("status", status)
            reactive.invalidate_later(_SECONDS_BETWEEN_LOOKS)
            return
        await self._session.send_custom_message("status", {})
        if job and job.error:
            known = job.error if isinstance(job.error, InputError) else None
            problem = for_page(known or InputError(_unexpected(job.error)), "run")
            await self._complain(problem, focus=True)
        elif job:
            self._figure.set(0)
            self._done.set(job.result)

    async def _download(self, request: Request) -> Response:
        with reactive.isolate():
            done = self._done()
        if done is None:
            return PlainTextResponse("There is no result yet.", 404)
        asked = request.query_params
        try:
            name, content = await asyncio.to_thread(
                done.file, asked["form"], int(asked.get("figure", 0))
            )
        except InputError as error:
            await self._complain(InputError(str(error), option="run"), focus=True)
            return PlainTextResponse(str(error), 422)
        headers = {
            "Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}",
            "Cache-Control": "no-store",
        }
        return Response(content, headers=headers, media_type="application/octet-stream")

    def where(self) -> TagChild:
        """The file's name and the controls for reading it."""
        if (sheet := self._brought()) is None:
            return None
        form = reading_form(sheet, self._versions["reading"])
        return TagList(tags.h3(visible(Path(sheet.data.name).name)), form)

    def sheet(self) -> TagChild:
        """The cells."""
        sheet = self._sheet()
        return sheet_view(sheet) if sheet else None

    def questions(self) -> TagChild:
        """The form is drawn once for each table. After that the script only shows and hides."""
        if (asked := self._questions()) is None:
            return None
        with reactive.isolate():
            form = asked.form(self._answers(), self._versions["answers"])
        return TagList(tags.h2("2. What the columns are"), form)

    def result(self) -> TagChild:
        """All of the result but its figure."""
        done = self._done()
        return result_view(done, self._downloads) if done else None

    def figure(self) -> TagChild:
        """The figure that is chosen."""
        done = self._done()
        return figure_view(done, self._figure(), self._downloads) if done and done.figures else None

    def outdated(self) -> TagChild:
        """A warning once the answers no longer are those of the result."""
        done = self._done()
        try:
            same = done is None or compare_keywords(self._answers()) == done.keywords
        except InputError:
            same = False
        text = "This result is for your earlier answers. Press Compare to bring it up to date."
        return None if same else tags.p(text, class_="caution", role="status")
