"""What a table cannot decide, as questions in the user's words.

Each answer fills in the controls that are folded away, so the form has one source of truth.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from htmltools import Tag, tags

from posthoc.app.fields import Answers
from posthoc.app.form_answers import answers_for
from posthoc.app.problems import in_page_words
from posthoc.design.building import build_designs
from posthoc.design.roles import Roles
from posthoc.errors import InputError
from posthoc.pipeline.proposing import FOLD
from posthoc.readers.tables.table import OpenQuestion, Table, questions_of
from posthoc.report.blocks import visible


@dataclass(frozen=True)
class Doubt:
    """A question, and what each answer fills in. One without answers is only to be checked."""

    question: str
    options: dict[str, Answers]
    needs: str = ""  # What the form must show for the question to arise.

    def view(self, name: str, answers: Answers, shown: list[str]) -> Tag:
        """The answer that the controls now give is ticked."""
        text = visible(in_page_words(self.question))
        if not self.options:
            return tags.p(text, class_="doubt")
        options = (
            tags.label(
                tags.input(
                    {"data-fill": json.dumps(filled), "name": name},
                    type="radio",
                    checked=all(answers.get(own, []) == given for own, given in filled.items()),
                ),
                label,
            )
            for label, filled in self.options.items()
        )
        return tags.fieldset(
            {"data-needs": self.needs or None, "hidden": self.needs not in ("", *shown)},
            tags.legend(text),
            tags.div(*options, class_="ticks"),
            class_="doubt",
        )


_RATIOS = Doubt(
    "Do you want fold changes or differences?",
    {"Fold changes": {"ratio": ["True"]}, "Differences": {"ratio": []}},
    "ratio",
)
_MISSED = Doubt(
    "Some subjects miss a measurement. Do you want to keep them?",
    {
        "Yes, with a mixed model (best after dropout)": {
            "method": ["mixed"],
            "variance": ["separate"],
            "incomplete": [],
        },
        "Yes, with the values that they have": {
            "method": [],
            "variance": [],
            "incomplete": ["available"],
        },
        "No, leave them out": {"method": [], "variance": [], "incomplete": []},
    },
    "dropout",
)


def _yes_or_no(table: Table, choice: OpenQuestion) -> Doubt:
    if not choice.otherwise:
        return Doubt(str(choice), {})
    both = answers_for(table.roles), answers_for(choice.applied(table.roles))
    differing = [name for name in both[0] if both[0][name] != both[1][name]]
    assumed, other = ({name: own[name] for name in differing} for own in both)
    assumed.pop("incomplete", None)  # That has a question of its own.
    yes, no = (assumed, other) if choice.assumed else (other, assumed)
    return Doubt(choice.question, {"Yes": yes, "No": no})


def doubts(table: Table) -> Iterator[Doubt]:
    """The table's own open questions, and then those that its values raise."""
    roles, choices = (
        table.roles,
        [own for own in questions_of(table) if "ratio" not in own.otherwise],
    )
    if not roles:
        return
    if roles.get("aggregate") and not (
        roles.get("within") or any("between" in own.otherwise for own in choices)
    ):
        question = (
            f"Are rows with the same {roles['subject']} one animal or sample, to be averaged?"
        )
        choices.append(OpenQuestion(question, True, {"subject": "", "aggregate": "", "nested": ""}))
    yield from (_yes_or_no(table, choice) for choice in choices)
    with suppress(InputError), np.errstate(all="ignore"):
        designs = build_designs(table.data, Roles.take(roles | {"ratio": False}), True, False)
        groups = [group for design in designs.strata.values() for group in design.groups]
        values = np.concatenate([group.ravel() for group in groups])
        missing = [np.isnan(group) for group in groups]
        if designs.whole.repeated and any((own.any(1) & ~own.all(1)).any() for own in missing):
            yield _MISSED
        values = values[~np.isnan(values)]
        rated = (values % 1 == 0).all() and values.max(initial=0) <= 10
        if "ratio" in roles or (not rated and 0 < FOLD * values.min() <= values.max()):
            yield _RATIOS
