"""A table of a file, ready to analyse."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

# The roles that say what the design is. Whoever names one of them has taken charge of them all.
DESIGN = (
    *("between", "within", "subject", "nested", "aggregate", "by", "blocks", "covariates"),
    *("simple", "incomplete", "repeated", "groups", "error_rate"),
)


# The roles that name the factors.
FACTORS = frozenset(["between", "within", "groups", "repeated"])


@dataclass(frozen=True)
class Choice:
    """What a file cannot decide. `otherwise` holds the roles that the other answer changes."""

    question: str
    assumed: bool
    otherwise: Mapping[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.question} The answer is taken to be {'yes' if self.assumed else 'no'}."

    def applied(self, roles: Mapping[str, Any]) -> dict[str, Any]:
        """The roles under the other answer."""
        kept = dict(roles)
        if {"between", "within"} & set(self.otherwise):
            kept = {name: value for name, value in roles.items() if name not in DESIGN}
        if {"repeated", "groups"} & set(self.otherwise):
            kept.pop("value", None)
        return {name: value for name, value in (kept | dict(self.otherwise)).items() if value}


@dataclass(frozen=True, repr=False, eq=False)
class Table:
    """One table of a file. ``compare(table.data, **table.roles)`` analyses it.

    Attributes
    ----------
    title, sheet, cells : str
        Its name, and where it stands, as in "A7:B23".
    layout : str
        How it is laid out, such as "grouped" or "a row for each group".
    data : DataFrame
        Its values as a long table.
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
    _choices: tuple[Choice, ...] = ()

    @property
    def questions(self) -> list[str]:
        """For a table that cannot be analysed, the reason."""
        return [*map(str, self._choices)] if self.roles else [self.description]

    def __repr__(self) -> str:
        return f"<Table {self.title!r}, {self.cells}: {self.description}>"


def choices_of(table: Table) -> tuple[Choice, ...]:
    """Its questions, with what each answer does."""
    return table._choices


def with_roles(table: Table, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The table's roles under the user's. Whoever names the factors names the whole design."""
    own = FACTORS & set(arguments)
    replaced = {*DESIGN} if own else {"simple"} if "contrasts" in arguments else set()
    replaced |= {"value"} if {"groups", "repeated"} & own else set()
    replaced |= {"incomplete"} if arguments.get("method") == "mixed" else set()
    return {name: value for name, value in table.roles.items() if name not in replaced} | {
        **arguments
    }
