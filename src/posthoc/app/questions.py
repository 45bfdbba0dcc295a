"""The second step: plain questions about the columns, prefilled from the suggestion."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd
from htmltools import Tag, tags

from posthoc.app.controls import Choices, control, error_place, folded
from posthoc.app.fields import ADJUSTING, CONTROL, FIELDS, OPTIONS, ROLES, Answers
from posthoc.app.form_answers import answers_for, asked_roles, compare_keywords
from posthoc.errors import InputError
from posthoc.pipeline.offering import Offer, offer
from posthoc.readers.layouts.column_kinds import Kinds, kinds_of
from posthoc.readers.layouts.suggesting import Suggestion
from posthoc.report.blocks import visible

_MOST_COLUMNS = 100
_DOUBT = "The file fits both answers, and they give different results."
_OF_NUMBERS = ("value", "columns", "covariates")
_OF_LABELS = ("within", "between", "subject", "blocks", "by")


@dataclass(frozen=True)
class Shape:
    """The controls that apply under some answers, and the choices that follow from them."""

    shown: list[str]
    choices: dict[str, dict[str, str]]


def _choices(offered: Offer, answers: Answers) -> dict[str, dict[str, str]]:
    factors, contrasts = offered.factors, dict(FIELDS["contrasts"].choices)
    own = {
        "control": {level: level for factor in factors for level in factor.levels},
        "simple": {factor.name: factor.name for factor in factors},
        "method": {name: f"{name}: {title}" for name, title in offered.methods.items()},
        "estimator": offered.estimators,
        "adjust": {name: name for name in offered.adjustments},
    }
    for name, choices in own.items():
        # A choice that no longer applies stays, and is refused, unless its column is gone.
        if not factors or name not in ("control", "simple"):
            own[name] = {value: value for value in answers.get(name, ())} | choices
    if len(factors) < 2 and answers.get("contrasts") != ["cells"]:
        del contrasts["cells"]
    found = {name: {**FIELDS[name].choices, **choices} for name, choices in own.items()}
    return found | {"contrasts": contrasts}


@dataclass(frozen=True, eq=False)
class Questions:
    """What is asked about one table."""

    frame: pd.DataFrame
    suggestion: Suggestion
    codes: Mapping[str, Any]  # The keyword for missing codes, if any were given.

    @cached_property
    def _kinds(self) -> Kinds:
        return kinds_of(self.frame)

    @cached_property
    def _readings(self) -> list[dict[str, list[str]]]:
        readings = self.suggestion.readings
        return [answers_for(own.roles) for own in readings if not own.reading]

    @cached_property
    def columns(self) -> Choices:
        """The columns that each question offers. Of thousands, a pattern stands for most."""
        names, kinds = [*dict.fromkeys(map(str, self.frame.columns))], self._kinds
        listed = names
        if len(names) > _MOST_COLUMNS:
            kept = {*names[:_MOST_COLUMNS], *(kinds.factors + kinds.units)[:_MOST_COLUMNS]}
            listed = [name for name in names if name in kept]
        found = {name: {**FIELDS[name].choices} for name in (*_OF_NUMBERS, *_OF_LABELS)}
        measures = set(kinds.measures) if len(names) > _MOST_COLUMNS else set()
        for name, choices in found.items():
            suggested = [own for reading in self._readings for own in reading[name]]
            for pattern in (own for own in suggested if own not in names):
                start = f" whose names start with {pattern[:-1]!r}" if pattern != "*" else ""
                choices[pattern] = f"All other columns{start}"
            if name == "value" and len(names) > _MOST_COLUMNS:
                choices["*"] = "All other columns"
            own = [n for n in listed if name in _OF_NUMBERS or n not in measures]
            choices |= {n: n for n in (*own, *suggested) if n not in choices}
        return found

    def first_answers(self, earlier: Answers) -> Answers:
        """The earlier answers if their columns are all still there, and else the suggestion's."""
        asked = [name for name in asked_roles(earlier) if name in self.columns]
        named = [own in self.columns[name] for name in asked for own in earlier.get(name, ())]
        if named and all(named):
            return earlier
        if self._only_pairing_is_open and not self._kinds.keys:
            return self._readings[0] | {"again": []}  # Without ids, only the owner can know.
        return self._readings[0] if self._readings else answers_for({})

    def shape(self, answers: Answers) -> Shape:
        """An option that was filled in stays in view, so that none is ever dropped unseen."""
        keywords = {}
        with suppress(InputError):
            roles = {name: answers.get(name, []) for name in (*asked_roles(answers), "method")}
            # Stand-ins let one group, and an open question, pass for complete.
            stand_ins = {"against": ["0"], "again": roles["again"] or ["no"]}
            keywords = compare_keywords(roles | stand_ins)
        offered = offer(self.frame, {**keywords, **self.codes})
        applying = offered.keywords - (set() if answers.get("alternative") else {"margin"})
        options = [own.name for own in (CONTROL, *OPTIONS)]
        shown = [name for name in options if name in applying or answers.get(name)]
        return Shape([*asked_roles(answers), *shown], _choices(offered, answers))

    def _doubts(self, answers: Answers) -> Iterator[Tag]:
        """What the structure of the table cannot decide."""
        readings = self.suggestion.readings
        if readings and readings[0].reading:
            turn = tags.button("Turn the table", type="button", id="turn", class_="btn btn-primary")
            text = "The rows look like variables or groups here, and the columns like replicates."
            yield tags.div(tags.p(text), turn, class_="doubt")
        if len(self._readings) < 2 or self._only_pairing_is_open:
            return
        both = sorted(
            zip(readings, self._readings, strict=True), key=lambda own: "no" in own[0].when
        )
        options = (
            tags.label(
                tags.input(
                    {"data-fill": json.dumps(filled), "name": "reading"},
                    type="radio",
                    checked=all(answers.get(name, []) == given for name, given in filled.items()),
                ),
                own.when.removeprefix("If ").capitalize(),
            )
            for own, filled in both
        )
        question = tags.fieldset(
            tags.legend(visible(self.suggestion.question)),
            tags.div(_DOUBT, class_="hint"),
            tags.div(*options, class_="ticks"),
        )
        yield tags.div(question, class_="doubt")

    @property
    def _only_pairing_is_open(self) -> bool:
        """Whether the two readings differ in a question that is asked anyway."""
        if len(self._readings) < 2:
            return False
        first, second = self._readings
        return [name for name in first if first[name] != second[name]] == ["again"]

    def form(self, answers: Answers, version: int) -> Tag:
        """The questions, the options folded away, and the button."""
        shape = self.shape(answers)
        choices = {**self.columns, **shape.choices}
        roles, adjusting, options = (
            [control(own, answers, choices, shape.shown) for own in fields]
            for fields in ((*ROLES, CONTROL), ADJUSTING, OPTIONS)
        )
        if self._only_pairing_is_open:
            again = replace(FIELDS["again"], hint=f"{self.suggestion.question} {_DOUBT}")
            marked = control(again, answers, choices, shape.shown).add_class("doubt")
            roles[ROLES.index(FIELDS["again"])] = marked
        adjusted, chosen = (any(answers.get(own.name) for own in f) for f in (ADJUSTING, OPTIONS))
        return tags.form(
            {"data-input": "answers", "data-version": version},
            *self._doubts(answers),
            tags.div(*roles, class_="fields"),
            folded("Blocks, a baseline, or separate analyses", adjusting, adjusted),
            folded("More options", options, chosen),
            tags.button("Compare", id="compare", class_="btn btn-primary btn-lg"),
            error_place("run"),
        )
