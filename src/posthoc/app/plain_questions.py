"""What the roles cannot say, as questions in the user's words.

Each answer fills in controls that are folded away, so the form has one source of truth.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from htmltools import Tag, tags

from posthoc.app.fields import CURVES, Answers
from posthoc.app.form_answers import answers_for
from posthoc.app.problems import in_page_words
from posthoc.arrays import Floats
from posthoc.design.roles import Roles
from posthoc.design.strata import build_designs
from posthoc.errors import InputError
from posthoc.pipeline.role_checks import spans_folds
from posthoc.readers.tables.table import OpenQuestion, Table, keywords_with, questions_of
from posthoc.report.blocks import visible


@dataclass(frozen=True)
class PlainQuestion:
    """A question, and what each answer fills in. One without answers is only to be checked."""

    text: str
    options: dict[str, Answers]
    needs: str = ""  # What the form must show for the question to arise.
    decided_by: str = ""  # The one control that shows which answer holds, if not all of them do.

    def _option(self, name: str, label: str, answers: Answers) -> Tag:
        filled = self.options[label]
        deciding = [self.decided_by] if self.decided_by else [*filled]
        radio = tags.input(
            {"data-fill": json.dumps(filled), "data-deciding": " ".join(deciding), "name": name},
            type="radio",
            checked=all(answers.get(control, []) == filled[control] for control in deciding),
        )
        return tags.label(radio, label)

    def view(self, name: str, answers: Answers, shown: list[str]) -> Tag:
        """Return the question, with a tick at the answer that the controls now give."""
        text = visible(in_page_words(self.text))
        if not self.options:
            return tags.p(text, class_="doubt")
        return tags.fieldset(
            {"data-needs": self.needs or None, "hidden": self.needs not in ("", *shown)},
            tags.legend(text),
            tags.div(
                *(self._option(name, label, answers) for label in self.options), class_="ticks"
            ),
            class_="doubt",
        )


_RATIOS = PlainQuestion(
    "Do you want fold changes or differences?",
    {"Fold changes": {"ratio": ["True"]}, "Differences": {"ratio": []}},
    "ratio",
)
_DROPOUT = PlainQuestion(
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


def _differing(first: Answers, second: Answers) -> tuple[Answers, Answers]:
    """Return each set of answers without the controls on which the two agree."""
    names = [name for name in first if first[name] != second[name]]
    return {name: first[name] for name in names}, {name: second[name] for name in names}


def _yes_or_no(table: Table, question: OpenQuestion) -> PlainQuestion:
    if not question.otherwise:
        return PlainQuestion(str(question), {})
    assumed, other = _differing(
        answers_for(table.roles), answers_for(question.applied(table.roles))
    )
    yes, no = (assumed, other) if question.assumed else (other, assumed)
    return PlainQuestion(question.question, {"Yes": yes, "No": no})


def _what_to_compare(table: Table) -> PlainQuestion:
    each_time, by_curve = _differing(
        answers_for(table.roles), answers_for(keywords_with(table, {"curve": "auc"}))
    )
    options = {"The groups at each time": each_time}
    for curve, label in CURVES.items():  # One number a subject needs no mixed model.
        options[label] = {**by_curve, "curve": [curve], "method": [], "variance": []}
    text = "What do you want to compare? Choose from your question, and not from the p-values."
    return PlainQuestion(text, options, decided_by="curve")


def _has_incomplete_subjects(group: Floats) -> bool:
    """Return whether some subject has a value at some occasions, and none at others."""
    absent = np.isnan(group)
    return bool((absent.any(1) & ~absent.all(1)).any())


def plain_questions(table: Table) -> Iterator[PlainQuestion]:
    """Yield the table's own open questions, and then those that its values raise."""
    if not table.roles:
        return
    for question in questions_of(table):
        if not (question.is_about_roles or "ratio" in question.otherwise):
            yield _yes_or_no(table, question)

    with suppress(InputError), np.errstate(all="ignore"):
        roles = Roles.take(keywords_with(table, {"curve": None, "ratio": False}))
        designs = build_designs(table.data, roles, alone=True)
        timed = [f for f in designs.whole.factors if f.within and f.values and len(f.levels) > 2]
        if len(timed) == 1 and len(designs.whole.factors) > 1:
            yield _what_to_compare(table)

        groups = [group for design in designs.strata.values() for group in design.groups]
        is_repeated = "within" in table.roles or "repeated" in table.roles
        if is_repeated and any(map(_has_incomplete_subjects, groups)):
            yield _DROPOUT
        if "ratio" in table.roles or spans_folds(groups):
            yield _RATIOS
