"""A table of a file, ready to analyse."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from posthoc.readers.tables.reading import Reading

# The keywords that say what the design is. Whoever names one of them has taken charge of them all.
DESIGN = (
    *("between", "within", "subject", "nested", "aggregate", "by", "blocks", "covariates"),
    *("simple", "incomplete", "repeated", "groups", "error_rate"),
)
# The keywords that name the factors.
FACTORS = frozenset(["between", "within", "groups", "repeated"])


@dataclass(frozen=True)
class OpenQuestion:
    """What a file cannot decide. `otherwise` holds the keywords that the other answer changes."""

    question: str
    assumed: bool
    otherwise: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_about_roles(self) -> bool:
        """Whether the other answer gives some dimension another role."""
        return bool(FACTORS & set(self.otherwise))

    def __str__(self) -> str:
        return f"{self.question} The answer is taken to be {'yes' if self.assumed else 'no'}."

    def applied(self, roles: Mapping[str, Any]) -> dict[str, Any]:
        """Return the keywords under the other answer."""
        changed = under_keywords(roles, self.otherwise)
        return {name: value for name, value in changed.items() if value}


@dataclass(frozen=True)
class Findings:
    """What the reader found beside a table's roles, for the listing and the page."""

    reading: "Reading"
    values: tuple[str, ...]  # The columns of the data that hold the values.
    is_wide: bool  # Whether those are the sheet's own columns.
    questions: tuple[OpenQuestion, ...] = ()
    # For a table without roles: keywords that would run, each under its condition.
    rivals: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    # The roles with time as a within factor, where there are so many times that each stands apart.
    over_time: Mapping[str, Any] = field(default_factory=dict)
    # Whether the roles fail until the user says what some cell means.
    needs_mending: bool = False


@dataclass(frozen=True, repr=False, eq=False)
class Table:
    """One table of a file. ``compare(table.data, **table.roles)`` analyses it.

    Attributes
    ----------
    title, sheet, cells : str
        Its name, and where it stands, as in "A7:B23".
    layout : str
        How it is laid out, such as "grouped", or what it seems to be, such as "survival".
    data : DataFrame
        Its values, with a column for everything that labels them.
    dimensions : dict
        The role of each column of labels in `data`: "groups", "repeated", "outcomes", "subject",
        "block", "covariate", "replicates" or "ignored".
    roles : dict
        Keywords for `compare`. It is empty if the table cannot be analysed.
    description : str
        How it was read, or why it cannot be analysed.
    questions : list of str
        What the file cannot decide, each with the answer that `roles` assumes.
    """

    title: str
    sheet: str
    cells: str
    layout: str
    data: pd.DataFrame
    roles: dict[str, Any]
    description: str = ""
    dimensions: dict[str, str] = field(default_factory=dict)
    _findings: Findings | None = None

    @property
    def questions(self) -> list[str]:
        """For a table that cannot be analysed, the reason."""
        return [*map(str, questions_of(self))] if self.roles else [self.description]

    def __repr__(self) -> str:
        return f"<Table {self.title!r}, {self.cells}: {self.description}>"


def findings_of(table: Table) -> Findings:
    """Return what the reader found, for the layers of this package that show a table."""
    assert table._findings is not None
    return table._findings


def _titles_above(table: Table) -> list[str]:
    """Return the two lines of text nearest above a table. Any higher ones title the whole sheet."""
    return [title.strip() for title in findings_of(table).reading.matrix.blocks[0].titles[-2:]]


def heading_of(table: Table) -> str:
    """Return the text above a table, by which it is found again after it has moved."""
    return ", ".join(_titles_above(table))


def full_title(table: Table) -> str:
    """Return a table's title after the text above it, which tells it from its neighbours."""
    return ", ".join(dict.fromkeys([*_titles_above(table), table.title.strip()]))


def questions_of(table: Table) -> tuple[OpenQuestion, ...]:
    """Return a table's questions, with what each answer does."""
    return table._findings.questions if table._findings else ()


def open_questions(table: Table, keywords: Mapping[str, Any]) -> list[OpenQuestion]:
    """Return the questions that the user's own keywords do not answer."""
    answered = {*keywords, *(DESIGN if FACTORS & set(keywords) else ())}
    return [q for q in questions_of(table) if not answered & (set(q.otherwise) or {"value"})]


def under_keywords(roles: Mapping[str, Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return a table's roles under the user's. Whoever names the factors names the whole design."""
    replaced: set[str] = set()
    if FACTORS & set(keywords):
        replaced |= {*DESIGN}
    if {"groups", "repeated"} & set(keywords):
        replaced.add("value")
    if "contrasts" in keywords or keywords.get("curve"):
        replaced.add("simple")
    if keywords.get("method") == "mixed" or keywords.get("curve"):
        replaced.add("incomplete")
    return {name: value for name, value in roles.items() if name not in replaced} | {**keywords}


def keywords_with(table: Table, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords that analyse a table as the user says. A refused one has its values."""
    values = findings_of(table).values
    roles = table.roles or {"value": values[0] if len(values) == 1 else [*values]}
    if "curve" in keywords and findings_of(table).over_time:
        roles = dict(findings_of(table).over_time)
    return under_keywords(roles, keywords)
