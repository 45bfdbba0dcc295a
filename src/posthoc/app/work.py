"""What the user has brought and made. It outlives any tab, until posthoc stops or it is cleared."""

from dataclasses import dataclass, field
from itertools import count

from htmltools import HTML
from shiny import reactive

from posthoc.app.fields import Answers
from posthoc.app.page_result import PageResult
from posthoc.app.questions import Questions
from posthoc.app.sheet_view import sheet_view
from posthoc.app.sheets import Sheet
from posthoc.app.workbook import InputFile, Workbook
from posthoc.projects.analyses import EntryResult
from posthoc.projects.entry import Entry


@dataclass(frozen=True, eq=False)
class OpenTable:
    """The table in the left pane, with all that the page shows of it."""

    sheet: Sheet
    reading: Answers  # Those that picked it out of its file.
    cells: HTML
    version: int
    questions: Questions | None = None
    answers: Answers = field(default_factory=dict)
    form: HTML | None = None

    @classmethod
    def of(cls, sheet: Sheet, reading: Answers, entered: Answers, version: int) -> "OpenTable":
        """Draw it. The answers that were `entered` stay, as far as they still fit."""
        cells = HTML(str(sheet_view(sheet, version)))
        if sheet.table is None:
            return cls(sheet, reading, cells, version)
        questions = Questions(sheet.table, sheet.codes)
        answers = questions.first_answers(entered)
        form = HTML(str(questions.form(answers, version)))
        return cls(sheet, reading, cells, version, questions, answers, form)


class Work:
    """Every tab shows the same work, so a reload or a new tab finds it as it was."""

    def __init__(self, first: InputFile | None) -> None:
        self.first = first  # The file that the command named, until a tab opens it.
        self.files: dict[str, InputFile] = {}  # By name. A project reaches these and no others.
        self.project: list[Entry] = []  # One that waits for its data.
        # Each form carries a version, so that a late message about an earlier one is passed over.
        self.versions = count(1)
        self.entered = False  # Whether the answers are the user's own, and not just suggested.

        self.first_table = reactive.Value[OpenTable | None](None)  # Of the open file.
        self.book = reactive.Value[Workbook | None](None)
        self.table = reactive.Value[OpenTable | None](None)
        self.answers = reactive.Value[Answers]({})
        self.results = reactive.Value[tuple[PageResult, ...]](())
        self.unanalysed = reactive.Value[tuple[EntryResult, ...]](())
        self.shown = reactive.Value[PageResult | None](None)
        self.shown_version = 0

    def clear(self) -> None:
        """Forget every file and every result."""
        self.files = {}
        self.project = []
        self.entered = False
        for value in (self.first_table, self.book, self.table, self.shown):
            value.set(None)
        self.answers.set({})
        self.results.set(())
        self.unanalysed.set(())
