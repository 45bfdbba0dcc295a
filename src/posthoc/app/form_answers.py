"""From the answers in a form to the library's keywords, and back."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from posthoc.app.fields import (
    ADJUSTING,
    CHOOSING,
    CONTROL,
    FIELDS,
    OPTIONS,
    READING,
    ROLES,
    WHERE,
    Answers,
    Field,
)
from posthoc.design.design import Factor
from posthoc.errors import InputError


def _numbers(field: Field, text: str) -> Any:
    """Return the number that was typed in a field, or its list of numbers."""
    kind = field.kind.removesuffix("s")
    several = field.kind.endswith("s")
    words = text.replace(", ", " ").split() if several else [text]
    try:
        numbers = [int(word) if kind == "whole" else float(word) for word in words]
    except ValueError:
        what = "a whole number" if kind == "whole" else "a number with a decimal point"
        raise InputError(f"{text!r} is not {what}.", option=field.name) from None
    return numbers if several else numbers[0]


def _value(field: Field, given: list[str]) -> Any:
    """Return a keyword's value, from the texts that the form sent for its field."""
    if field.kind == "several":
        return given
    if field.kind in ("tick", "yes-no"):
        return given != ["False"]
    if field.kind == "lines":
        return [line.strip() for line in given[0].splitlines() if line.strip()]
    if field.kind in ("select", "radio"):
        return given[0]
    return given[0].strip() if field.kind == "text" else _numbers(field, given[0])


def keywords_of(fields: Iterable[Field], answers: Answers) -> dict[str, Any]:
    """Return the values of those fields that are filled in."""
    filled = (field for field in fields if "".join(answers.get(field.name, ())).strip())
    return {field.name: _value(field, answers[field.name]) for field in filled}


def reading_keywords(answers: Answers) -> dict[str, Any]:
    """Return the keywords of `read` that the answers give."""
    return keywords_of((*WHERE, *READING), answers)


def asked_roles(answers: Answers) -> list[str]:
    """Return the questions about columns that follow from the answers so far."""
    is_repeated = answers.get("again") == ["yes"]
    names = ["layout", "again", "by"]
    if answers.get("layout") == ["wide"]:
        names.append("columns")
        if is_repeated:
            names += ["between", "blocks", "covariates"]
        columns = answers.get("columns", [])
        if len(columns) > 3 and all("_" in name for name in columns):  # Such as "WT_drug".
            names.append("factors")
        return names

    names += ["value", "between", "subject", "blocks", "covariates"]
    if is_repeated:
        names.append("within")
    if answers.get("subject"):
        names.append("aggregate")
        if answers.get("between"):
            names.append("nested")
    return names


def _check_complete(roles: Mapping[str, Any], wide: bool, again: bool, alone: bool) -> None:
    needed = {"columns": "Tick the columns to compare."}
    if not wide:
        needed = {"value": "Tick the column that holds the measurement."}
        if again:
            needed["within"] = "Tick the column that says which condition each row is."
            needed["subject"] = "Choose the column that says whose measurement each row is."
        elif not alone:
            needed["between"] = "Tick the column that says which group each row is in."
    for name, text in needed.items():
        if name not in roles:
            raise InputError(text, option=name)


def level_choice(factor: Factor, level: str) -> str:
    """Return the value of a level's box. It carries all the levels, so that the rest are known."""
    return json.dumps([factor.name, level, factor.levels])


def _chosen(answers: Answers) -> dict[str, Any]:
    """Return the keywords for the levels that were unticked, and for the pairs that were ticked."""
    keywords: dict[str, Any] = {}
    for name, level, levels in map(json.loads, answers.get("only", ())):
        keywords.setdefault("only", {}).setdefault(name, levels).remove(level)
    if pairs := answers.get("pairs"):
        if answers.get("contrasts") or answers.get("control"):
            raise InputError(
                "Tick pairs, or choose a control or other comparisons.", option="pairs"
            )
        keywords["contrasts"] = [*map(json.loads, pairs)]
    return keywords


def compare_keywords(answers: Answers) -> dict[str, Any]:
    """Return the keywords of `compare`, with every option that was filled in."""
    asked = asked_roles(answers)
    roles = keywords_of((field for field in (*ROLES, *ADJUSTING) if field.name in asked), answers)
    options = keywords_of((CONTROL, *OPTIONS), answers)
    if "again" not in roles:
        raise InputError("Answer this first: the file cannot tell.", option="again")
    wide = roles.pop("layout", "") == "wide"
    again = roles.pop("again") == "yes"
    _check_complete(roles, wide, again, "against" in options)
    if wide:
        names = {"columns": "groups", "factors": "between"}
        if again:
            names = {"columns": "repeated", "factors": "within"}
        roles = {names.get(name, name): value for name, value in roles.items()}
    return roles | options | _chosen(answers)


def answers_for(keywords: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return the answers that give these keywords, with every other question blank."""
    fields = (*ROLES, *ADJUSTING, CONTROL, *CHOOSING, *OPTIONS)
    answers: dict[str, list[str]] = {field.name: [] for field in fields}

    # In wide data, some keywords are answered by a field of another name.
    names = {"repeated": "columns", "groups": "columns"}
    if "repeated" in keywords or "groups" in keywords:
        names["within" if "repeated" in keywords else "between"] = "factors"

    for keyword, value in keywords.items():
        field = FIELDS.get(names.get(keyword, keyword))
        if field is None or value is False:
            continue
        texts = [*map(str, value if isinstance(value, list) else [value])]
        answers[field.name] = ["\n".join(texts)] if field.kind == "lines" else texts

    answers["layout"] = ["wide" if answers["columns"] else "long"]
    answers["again"] = ["yes" if "within" in keywords or "repeated" in keywords else "no"]
    return answers
