"""The form for one table: its open questions, and the roles and options folded away."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

from htmltools import Tag, tags

from posthoc.app.controls import Choices, control, folded
from posthoc.app.fields import ADJUSTING, CHOOSING, CONTROL, FIELDS, OPTIONS, ROLES, Answers, Field
from posthoc.app.form_answers import answers_for, asked_roles, compare_keywords, level_choice
from posthoc.app.plain_questions import plain_questions
from posthoc.design.design import Factor
from posthoc.errors import InputError
from posthoc.pipeline.form_choices import FormChoices, offer
from posthoc.readers.tables.table import Table, questions_of

_MOST_COLUMNS = 100
# A factor gets a box for each level, and for each pair of levels, if it has no more than these.
_MOST_TICKED = 30
_MOST_PAIRED = 10
_OF_NUMBERS = ("value", "columns", "covariates")
_OF_LABELS = ("within", "between", "subject", "blocks", "by")


@dataclass(frozen=True)
class VisibleControls:
    """The controls that apply under some answers, and the choices that follow from them."""

    shown: list[str]
    choices: dict[str, dict[str, str]]
    factors: tuple[Factor, ...] = ()


def _choices(offered: FormChoices, answers: Answers) -> dict[str, dict[str, str]]:
    """Return the entries of each menu that depends on the data or on the method."""
    factors = offered.factors
    contrasts = dict(FIELDS["contrasts"].choices)
    by_name = {
        "control": {level: level for factor in factors for level in factor.levels},
        "simple": {factor.name: factor.name for factor in factors},
        "method": {name: f"{name}: {title}" for name, title in offered.methods.items()},
        "estimator": offered.estimators,
        "adjust": {name: name for name in offered.adjustments},
    }
    for name, choices in by_name.items():
        # A choice that no longer applies stays, and is refused, unless its column is gone.
        if not factors or name not in ("control", "simple"):
            by_name[name] = {value: value for value in answers.get(name, ())} | choices
    if len(factors) < 2 and answers.get("contrasts") != ["cells"]:
        del contrasts["cells"]
    found = {name: {**FIELDS[name].choices, **choices} for name, choices in by_name.items()}
    return found | {"contrasts": contrasts}


def _boxes(factors: tuple[Factor, ...], simple: list[str]) -> dict[str, dict[str, str]]:
    """Return the boxes for the levels to keep, and for the pairs of the factor that is compared."""
    levels: dict[str, str] = {}
    pairs = {}
    for factor in factors:
        if 2 < len(factor.levels) <= _MOST_TICKED:
            prefix = f"{factor.name} " if factor.values else ""  # A bare number needs its name.
            levels |= {level_choice(factor, level): prefix + level for level in factor.levels}
        is_compared = len(factors) == 1 or [factor.name] == simple
        if is_compared and 2 < len(factor.levels) <= _MOST_PAIRED:
            for pair in combinations(factor.levels, 2):
                pairs[json.dumps(pair)] = " and ".join(pair)
    return {"only": levels, "pairs": pairs}


def _pattern_in_words(pattern: str) -> str:
    if pattern == "*":
        return "All other columns"
    return f"All other columns whose names start with {pattern[:-1]!r}"


@dataclass(frozen=True, eq=False)
class Questions:
    """What is asked about one table."""

    table: Table
    codes: Mapping[str, Any]  # The keyword for missing codes, if any were given.

    @cached_property
    def columns(self) -> Choices:
        """The columns that each question offers. Of thousands, a pattern stands for most."""
        names = [*dict.fromkeys(map(str, self.table.data.columns))]
        are_many = len(names) > _MOST_COLUMNS
        numbers = labels = names
        if are_many:
            kept = {*names[:_MOST_COLUMNS], *self.table.dimensions}
            numbers = [name for name in names if name in kept]
            labels = [name for name in names if name in self.table.dimensions]

        # Whatever a proposed reading names must be on offer, be it a column or a pattern.
        roles = self.table.roles
        others = [choice.applied(roles) for choice in questions_of(self.table)]
        readings = [*map(answers_for, [roles, *others])]

        found = {}
        for field in (*_OF_NUMBERS, *_OF_LABELS):
            suggested = [column for reading in readings for column in reading[field]]
            patterns = [column for column in suggested if column not in names]
            if field == "value" and are_many:
                patterns.append("*")
            choices = {**FIELDS[field].choices}
            choices |= {pattern: _pattern_in_words(pattern) for pattern in patterns}
            fitting = numbers if field in _OF_NUMBERS else labels
            choices |= {name: name for name in (*fitting, *suggested) if name not in choices}
            found[field] = choices
        return found

    def first_answers(self, earlier: Answers) -> Answers:
        """Return the earlier answers if their columns are all still there, or else the table's."""
        asked = [name for name in asked_roles(earlier) if name in self.columns]
        named = [column in self.columns[name] for name in asked for column in earlier.get(name, ())]
        if named and all(named):
            return earlier
        return answers_for(self.table.roles)

    def shape(self, answers: Answers) -> VisibleControls:
        """Return which controls to show. One that was filled in stays, so that none acts unseen."""
        keywords = {}
        with suppress(InputError):
            names = (*asked_roles(answers), "method", "curve")
            roles = {name: answers.get(name, []) for name in names}
            # Stand-ins let one group, and an open question, pass for complete.
            stand_ins = {"against": ["0"], "again": roles["again"] or ["no"]}
            keywords = compare_keywords(roles | stand_ins)
        offered = offer(self.table.data, {**keywords, **self.codes})

        applying = offered.keywords
        if not answers.get("alternative"):
            applying = applying - {"margin"}
        options = [field.name for field in (CONTROL, *OPTIONS)]
        shown = [name for name in options if name in applying or answers.get(name)]
        # Beside blocks or covariates the default keeps every subject, so nothing is to be asked.
        adjusted = answers.get("blocks") or answers.get("covariates")
        if answers.get("again") == ["yes"] and not (adjusted or answers.get("curve")):
            shown.append("dropout")
        for name, boxes in _boxes(offered.factors, answers.get("simple", [])).items():
            if boxes or answers.get(name):
                shown.append(name)
        return VisibleControls(
            [*asked_roles(answers), *shown], _choices(offered, answers), offered.factors
        )

    def form(self, answers: Answers, version: int) -> Tag:
        """Return the form. Any option that the table did not bring with it is in view."""
        shape = self.shape(answers)
        suggested = answers_for(self.table.roles)
        boxes = _boxes(shape.factors, answers.get("simple", []))
        choices = {**self.columns, **shape.choices, **boxes}

        def section(title: str, fields: Sequence[Field], opened: bool = False) -> Tag:
            controls = [control(field, answers, choices, shape.shown) for field in fields]
            changed = any(answers.get(field.name, []) != suggested[field.name] for field in fields)
            return folded(title, controls, opened or changed)

        asked = enumerate(plain_questions(self.table))
        adjusted = bool(answers.get("blocks") or answers.get("covariates"))
        return tags.form(
            {"data-input": "answers", "data-version": version},
            *(question.view(f"doubt-{i}", answers, shape.shown) for i, question in asked),
            control(CONTROL, answers, choices, shape.shown),
            section("Choose groups or pairs", CHOOSING) if any(boxes.values()) else None,
            section("What each column is", ROLES, opened=not self.table.roles),
            section("Blocks, a baseline, or separate analyses", ADJUSTING, opened=adjusted),
            section("More options", OPTIONS),
            id="answers-form",
        )
