"""One browser tab: what it has brought and answered, and how each step feeds the next."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from htmltools import HTML, TagChild, tags
from shiny import Inputs, Outputs, Session, reactive

from posthoc.app.fields import Answers
from posthoc.app.finished import Finished
from posthoc.app.form_answers import compare_keywords
from posthoc.app.questions import Questions, Shape
from posthoc.app.sheet_view import sheet_view, table_list
from posthoc.app.sheets import Sheet, read_sheet, reading_form
from posthoc.app.shelf import Shelf
from posthoc.app.tab import Lane, Tab, answers_in
from posthoc.app.workbook import EXAMPLES, Data, Workbook
from posthoc.errors import InputError
from posthoc.readers.source import KEY
from posthoc.report.blocks import visible


@dataclass(frozen=True, eq=False)
class Taken:
    """A table with all that the page shows of it, which is made in the background."""

    sheet: Sheet
    cells: HTML
    version: int
    questions: Questions | None = None
    answers: Answers = field(default_factory=dict)
    form: HTML | None = None


def _take(
    data: Data, reading: Answers, before: Sheet | None, entered: Answers, version: int
) -> Taken:
    """The answers that were `entered` stay, if it is the same table and they still fit."""
    sheet = read_sheet(data, before.book if before else None, reading)
    cells = HTML(str(sheet_view(sheet)))
    if sheet.table is None or KEY not in sheet.table.data.attrs:
        return Taken(sheet, cells, version)
    asked = Questions(sheet.table, sheet.codes)
    answers = asked.first_answers(entered if before and before.place == sheet.place else {})
    return Taken(sheet, cells, version, asked, answers, HTML(str(asked.form(answers, version))))


def _filled(answers: Answers) -> dict[str, set[str]]:
    return {name: set(values) for name, values in answers.items() if values}


class Visit:
    """Each form carries a version, so that a late message about an earlier one is passed over."""

    def __init__(
        self, inputs: Inputs, outputs: Outputs, session: Session, first: Data | None
    ) -> None:
        self._tab = tab = Tab(inputs, outputs, session)
        self._shelf, self._version = Shelf(tab), 0
        self._brought = reactive.Value[Taken | None](None)  # The file's first table.
        self._book = reactive.Value[Workbook | None](None)
        self._taken = reactive.Value[Taken | None](None)
        self._answers = reactive.Value[Answers]({})
        self._entered = False  # Whether the answers are the visitor's own, and not just suggested.
        self._waiting: dict[str, Any] | None = None  # A run that was asked for during a reading.
        self._opening = Lane(tab, self._opened, "data", "Opening the file")
        self._reading = Lane(tab, self._read, "data", "Reading")
        self._shaping = Lane(tab, self._shaped, "run")
        self._running = Lane(tab, self._shelf.add, "run", "Comparing")
        handlers: dict[str, Callable[[Any], Awaitable[None]]] = {
            "upload": self._on_upload,
            "pasted": self._on_paste,
            "example": self._on_example,
            "reading": self._on_reading,
            "answers": self._on_answers,
            "run": self._on_run,
            "cancel": self._stop,
        }
        for name, handler in handlers.items():
            tab.listen(inputs[name], handler)
        if first:
            tab.listen(lambda: first, self._bring)
        tab.show(self.file, self.tables, self.sheet, self.where, self.questions, self.outdated)

    async def _stop(self, _: object = None) -> None:
        self._waiting = None
        for lane in (self._opening, self._reading, self._shaping, self._running):
            lane.start(None)

    def _current(self, message: dict[str, Any]) -> Answers | None:
        """The form's answers, unless others have replaced them."""
        answers, taken = answers_in(message), self._taken()
        # Leaving a control of the table for the button redraws the form under the click.
        same = _filled(answers) == _filled(self._answers())
        return answers if taken and (message["version"] == taken.version or same) else None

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
        await self._stop()
        await self._tab.complain(None)
        self._version += 1
        take = partial(_take, data, {}, None, {}, self._version)
        self._opening.start(partial(Finished.stored, data) if data.is_a_result else take)

    async def _opened(self, found: Taken | Finished) -> None:
        if isinstance(found, Finished):
            await self._shelf.add(found)
            return
        self._brought.set(found)
        await self._read(found)

    async def _on_reading(self, message: dict[str, Any]) -> None:
        brought, taken = self._brought(), self._taken()
        if brought and taken and message["version"] == brought.version:
            await self._stop()
            self._version += 1
            sheet, entered = taken.sheet, self._answers() if self._entered else {}
            self._reading.start(
                partial(_take, sheet.data, answers_in(message), sheet, entered, self._version)
            )

    async def _read(self, taken: Taken) -> None:
        """A new table takes the last result out of the pane."""
        self._entered &= taken.answers is self._answers()
        self._book.set(taken.sheet.book)
        self._taken.set(taken)
        self._answers.set(taken.answers)
        self._shelf.show(None)
        await self._tab.complain(taken.sheet.problem)
        if message := self._waiting:
            self._waiting = None
            await self._on_run(message)

    async def _on_answers(self, message: dict[str, Any]) -> None:
        taken, answers = self._taken(), self._current(message)
        if taken and (asked := taken.questions) and answers:
            self._answers.set(answers)
            self._entered = True
            self._shaping.start(lambda: (asked.shape(answers), answers))

    async def _shaped(self, found: tuple[Shape, Answers]) -> None:
        shape, answers = found
        choices = {
            name: [(value, visible(text)) for value, text in own.items()]
            for name, own in shape.choices.items()
        }
        await self._tab.send("shape", shown=shape.shown, choices=choices, answers=answers)

    async def _on_run(self, message: dict[str, Any]) -> None:
        if self._reading.busy:
            self._waiting = message
            return
        taken, answers = self._taken(), self._current(message)
        if taken is None or taken.questions is None or answers is None or self._opening.busy:
            return
        self._running.start(None)
        self._answers.set(answers)
        try:
            keywords = compare_keywords(answers)
        except InputError as problem:
            await self._tab.complain(problem, focus=True)
            return
        await self._tab.complain(None)
        self._running.start(partial(Finished.of, taken.sheet, keywords))

    def file(self) -> TagChild:
        """The file's name."""
        brought = self._brought()
        return tags.h2(visible(Path(brought.sheet.data.name).name)) if brought else None

    def tables(self) -> TagChild:
        """The list of its tables."""
        return table_list(book) if (book := self._book()) else None

    def sheet(self) -> TagChild:
        """The cells."""
        return taken.cells if (taken := self._taken()) else None

    def where(self) -> TagChild:
        """The controls for reading the file, which are drawn once for it."""
        return reading_form(first.sheet, first.version) if (first := self._brought()) else None

    def questions(self) -> TagChild:
        """The form is drawn once for each table. After that the script only shows and hides."""
        return taken.form if (taken := self._taken()) else None

    def outdated(self) -> TagChild:
        """A warning if the result is not that of the table and the answers beside it."""
        done, taken = self._shelf.shown(), self._taken()
        if done is None or taken is None:
            return None
        if done.sheet.table is not taken.sheet.table:
            return tags.p("This result is not of the table that is open.", class_="hint")
        try:
            same = compare_keywords(self._answers()) == done.keywords
        except InputError:
            same = False
        text = "This result is for your earlier answers. Press Compare to bring it up to date."
        return None if same else tags.p(text, class_="caution", role="status")
