"""A reading of a table: a role for each of its dimensions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from posthoc.readers.tables.matrix import Dimension, Matrix
from posthoc.readers.tables.meanings import Meaning, meaning_of


class Role(StrEnum):
    """What a comparison does with a dimension."""

    GROUPS = "groups"
    REPEATED = "repeated"
    OUTCOMES = "outcomes"
    SUBJECT = "subject"
    BLOCK = "block"
    COVARIATE = "covariate"
    REPLICATES = "replicates"
    IGNORED = "ignored"


Roles = Mapping[Dimension, Role]


@dataclass(frozen=True)
class Alternative:
    """A question that the file cannot decide, and the roles that the other answer changes."""

    question: str
    assumed: bool
    changes: Roles = field(default_factory=dict)


class NoComparison(Exception):
    """The table is no comparison of groups, or two readings fit it equally."""

    def __init__(self, kind: str, reason: str, rivals: Mapping[str, Roles] | None = None) -> None:
        super().__init__(reason)
        self.kind = kind
        # Readings that would run, each under the condition on which it is right.
        self.rivals = rivals or {}


@dataclass(eq=False)
class Reading:
    """The steps of a proposal fill this in. A dimension without a role is ignored."""

    matrix: Matrix
    # The dimensions that are still to get a role.
    open: list[Dimension] = field(default_factory=list)
    roles: dict[Dimension, Role] = field(default_factory=dict)
    alternatives: list[Alternative] = field(default_factory=list)
    # What the independent replicates are: a dimension of ids, or each row or column.
    unit: Dimension | None = None
    _meanings: dict[Dimension, Meaning] = field(default_factory=dict)

    def meaning(self, dimension: Dimension) -> Meaning:
        """Return what a dimension's labels are."""
        if dimension not in self._meanings:
            self._meanings[dimension] = meaning_of(dimension, self.matrix)
        return self._meanings[dimension]

    def reconsider(self, dimension: Dimension, meaning: Meaning) -> None:
        """Give a dimension the meaning that the rest of the table shows it to have."""
        self._meanings[dimension] = meaning

    def those(self, *meanings: Meaning, of_rows: bool | None = None) -> list[Dimension]:
        """Return the open dimensions that have one of these meanings, on one side or on both."""
        return [
            dimension
            for dimension in self.open
            if self.meaning(dimension) in meanings and of_rows in (None, dimension.of_rows)
        ]

    def having(self, *roles: Role) -> list[Dimension]:
        """Return the dimensions that have one of these roles."""
        return [dimension for dimension, role in self.roles.items() if role in roles]

    def give(self, dimension: Dimension, role: Role) -> None:
        """Settle a dimension's role."""
        self.roles[dimension] = role
        if dimension in self.open:
            self.open.remove(dimension)

    def ask(self, question: str, assumed: bool, changes: Roles | None = None) -> None:
        """Record what the file cannot decide."""
        self.alternatives.append(Alternative(question, assumed, changes or {}))
