"""One browser tab's left pane: what the user brings and answers, step by step."""

from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Any

from htmltools import TagChild, tags
from shiny import Inputs, Outputs, Session, reactive

from posthoc.app.batches import file_name, lacking_files, run_project, run_tables
from posthoc.app.fields import OPTIONS_OF_ANY_DESIGN, Answers
from posthoc.app.form_answers import answers_for, compare_keywords
from posthoc.app.page_result import PageResult
from posthoc.app.questions import VisibleControls
from posthoc.app.result_pane import ResultPane
from posthoc.app.role_controls import chosen_roles
from posthoc.app.sheet_view import table_list
from posthoc.app.sheets import read_sheet, reading_form
from posthoc.app.tab import BackgroundTask, Tab, answers_in
from posthoc.app.work import OpenTable, Work
from posthoc.app.workbook import EXAMPLES, InputFile
from posthoc.errors import InputError, and_list
from posthoc.projects.project_file import entries_in, is_project
from posthoc.report.blocks import visible


def _first_table(data: InputFile, version: int) -> OpenTable:
    return OpenTable.of(read_sheet(data, None, {}), {}, {}, version)


def _reread(before: OpenTable, reading: Answers, entered: Answers, version: int) -> OpenTable:
    """Read the open file under other answers. What was entered stays if the table is the same."""
    sheet = read_sheet(before.sheet.data, before.sheet.book, reading)
    return OpenTable.of(
        sheet, reading, entered if sheet.place == before.sheet.place else {}, version
    )


def _reassigned(before: OpenTable, roles: Answers, entered: Answers, version: int) -> OpenTable:
    """Give the open table other roles. The options that suit any design stay."""
    sheet = before.sheet.with_roles(chosen_roles(roles))
    assert sheet.table is not None
    kept = {name: entered[name] for name in OPTIONS_OF_ANY_DESIGN if name in entered}
    return OpenTable.of(sheet, before.reading, answers_for(sheet.table.roles) | kept, version)


def _filled(answers: Answers) -> dict[str, set[str]]:
    return {name: set(values) for name, values in answers.items() if values}


class Visit:
    """The handlers of one tab, which change the `Work`, and the views of its left pane."""

    def __init__(self, inputs: Inputs, outputs: Outputs, session: Session, work: Work) -> None:
        tab = Tab(inputs, outputs, session)
        self._tab = tab
        self._work = work
        self._results = ResultPane(tab, work)
        self._waiting: dict[str, Any] | None = None  # A run that was asked for during a reading.
        self._opening = BackgroundTask(tab, self._opened, "data", "Opening the file")
        self._reading = BackgroundTask(tab, self._read, "data", "Reading")
        self._shaping = BackgroundTask(tab, self._shaped, "run")
        self._running = BackgroundTask(tab, self._results.add, "run", "Comparing")
        self._running_all = BackgroundTask(tab, self._results.add_all, "run", "Analysing")

        handlers: dict[str, Callable[[Any], Awaitable[None]]] = {
            "upload": self._on_upload,
            "pasted": self._on_paste,
            "example": self._on_example,
            "reading": self._on_reading,
            "roles": self._on_roles,
            "answers": self._on_answers,
            "run": self._on_run,
            "run_all": self._on_run_all,
            "cancel": self._stop,
            "clear": self._on_clear,
        }
        for name, handler in handlers.items():
            tab.listen(inputs[name], handler)
        if first := work.first:
            tab.listen(lambda: [first], self._bring)
        tab.show(self.file, self.tables, self.sheet, self.where, self.questions, self.outdated)

    async def _stop(self, _: object = None) -> None:
        self._waiting = None
        for task in (self._opening, self._reading, self._shaping, self._running, self._running_all):
            task.start(None)

    async def _on_clear(self, _: object) -> None:
        await self._stop()
        await self._tab.complain(None)
        self._results.show(None)
        self._work.clear()

    def _current(self, message: dict[str, Any]) -> Answers | None:
        """Return the form's answers, unless others have replaced them."""
        answers = answers_in(message)
        table = self._work.table()
        # Leaving a control of the table for the button redraws the form under the click.
        same = _filled(answers) == _filled(self._work.answers())
        return answers if table and (message["version"] == table.version or same) else None

    async def _on_upload(self, uploads: list[dict[str, Any]]) -> None:
        files = []
        for upload in uploads:
            path = Path(upload["datapath"])
            files.append(InputFile(upload["name"], path.read_bytes()))
            path.unlink()
        await self._bring(files)

    async def _on_paste(self, text: str) -> None:
        await self._bring([InputFile("pasted.txt", text.encode(errors="replace"), saved=False)])

    async def _on_example(self, name: str) -> None:
        if name in EXAMPLES:
            await self._bring([InputFile.example(name)])

    async def _bring(self, files: list[InputFile]) -> None:
        """Open the last data file, and run a project as soon as all its files are there."""
        work = self._work
        await self._stop()
        await self._tab.complain(None)
        projects = [file for file in files if is_project(file.name)]
        data = [file for file in files if file not in projects]
        if len(projects) > 1 or (len(data) > 1 and not (projects or work.project)):
            raise InputError("Drop one file at a time, or one project with its data files.")
        work.files |= {file_name(file.name): file for file in data}
        for project in projects:
            work.project = entries_in(project.content, project.name)

        if data and data[-1].is_a_result:
            self._opening.start(partial(PageResult.stored, data[-1]))
        elif data:
            self._opening.start(partial(_first_table, data[-1], next(work.versions)))
        else:
            await self._run_project()

    async def _run_project(self) -> None:
        work = self._work
        work.first = None
        if lacking := lacking_files(work.project, work.files):
            raise InputError(f"The project needs its data. Drop {and_list(lacking)} on this page.")
        if work.project:
            self._running_all.start(partial(run_project, work.project, dict(work.files)))
            work.project = []

    async def _opened(self, found: OpenTable | PageResult) -> None:
        if isinstance(found, PageResult):
            await self._results.add(found)
        else:
            self._work.first_table.set(found)
            await self._read(found)
        await self._run_project()

    async def _on_reading(self, message: dict[str, Any]) -> None:
        first = self._work.first_table()
        table = self._work.table()
        if first and table and message["version"] == first.version:
            await self._stop()
            entered = self._work.answers() if self._work.entered else {}
            version = next(self._work.versions)
            self._reading.start(partial(_reread, table, answers_in(message), entered, version))

    async def _on_roles(self, message: dict[str, Any]) -> None:
        table = self._work.table()
        if table and table.sheet.table and message["version"] == table.version:
            await self._stop()
            entered = self._work.answers() if self._work.entered else {}
            version = next(self._work.versions)
            self._reading.start(partial(_reassigned, table, answers_in(message), entered, version))

    async def _read(self, table: OpenTable) -> None:
        """Show a table. It takes the last result out of the pane."""
        work = self._work
        work.entered &= table.answers is work.answers()
        work.book.set(table.sheet.book)
        work.table.set(table)
        work.answers.set(table.answers)
        self._results.show(None)
        await self._tab.complain(table.sheet.problem)
        if message := self._waiting:
            self._waiting = None
            await self._on_run(message)

    async def _on_answers(self, message: dict[str, Any]) -> None:
        table = self._work.table()
        answers = self._current(message)
        if table and (questions := table.questions) and answers:
            self._work.answers.set(answers)
            self._work.entered = True
            self._shaping.start(lambda: (questions.shape(answers), answers))

    async def _shaped(self, found: tuple[VisibleControls, Answers]) -> None:
        shape, answers = found
        choices = {
            name: [(value, visible(text)) for value, text in options.items()]
            for name, options in shape.choices.items()
        }
        await self._tab.send("shape", shown=shape.shown, choices=choices, answers=answers)

    async def _on_run(self, message: dict[str, Any]) -> None:
        if self._reading.busy:
            self._waiting = message
            return
        table = self._work.table()
        answers = self._current(message)
        if table is None or table.questions is None or answers is None or self._opening.busy:
            return
        self._running.start(None)
        self._work.answers.set(answers)
        try:
            keywords = compare_keywords(answers)
        except InputError as problem:
            await self._tab.complain(problem, focus=True)
            return
        await self._tab.complain(None)
        self._running.start(partial(PageResult.of, table.sheet, keywords))

    async def _on_run_all(self, _: object) -> None:
        if book := self._work.book():
            await self._tab.complain(None)
            self._running_all.start(partial(run_tables, book, self._work.results()))

    def file(self) -> TagChild:
        """Draw the file's name."""
        first = self._work.first_table()
        return tags.h2(visible(file_name(first.sheet.data.name))) if first else None

    def tables(self) -> TagChild:
        """Draw the list of its tables."""
        book = self._work.book()
        return table_list(book) if book else None

    def sheet(self) -> TagChild:
        """Draw the cells and their roles."""
        table = self._work.table()
        return table.cells if table else None

    def where(self) -> TagChild:
        """Draw the controls for reading the file, once for each file and each load of the page."""
        first = self._work.first_table()
        with reactive.isolate():
            table = self._work.table()
        return reading_form(table.sheet, table.reading, first.version) if first and table else None

    def questions(self) -> TagChild:
        """Draw the form, once for each table. After that the script only shows and hides."""
        table = self._work.table()
        with reactive.isolate():
            answers = self._work.answers()
        if table is None or table.questions is None:
            return None
        if answers is table.answers:
            return table.form
        return table.questions.form(answers, table.version)

    def outdated(self) -> TagChild:
        """Warn if the result is not that of the table and the answers beside it."""
        result = self._work.shown()
        table = self._work.table()
        if result is None or table is None:
            return None
        if result.sheet.data is not table.sheet.data or result.sheet.place != table.sheet.place:
            return tags.p("This result is not of the table that is open.", class_="hint")
        try:
            asked = answers_for(compare_keywords(self._work.answers()))
        except InputError:
            asked = {}
        if _filled(asked) == _filled(answers_for(result.analysis.keywords)):
            return None
        text = "This result is for your earlier answers. Press Compare to bring it up to date."
        return tags.p(text, class_="caution", role="status")
