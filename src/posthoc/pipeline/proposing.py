"""Check the roles that a table's layout suggests, say what they find, and propose ratios."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.batches import usable_subjects
from posthoc.errors import InputError, in_words
from posthoc.pipeline.facts import Facts
from posthoc.pipeline.plan import Plan, make_plan
from posthoc.readers.numbers import readings
from posthoc.readers.tables.table import OpenQuestion, Table, findings_of, questions_of

# Ratios are proposed for a few positive values, of which the largest is this many times the least.
FOLD = 3
# Whole numbers up to this are taken for ratings or small counts, whose ratios mean little.
_HIGHEST_RATING = 10
_MOST_TRIED = 100_000  # In cells.


def spans_folds(groups: Sequence[Floats]) -> bool:
    """Return whether the values are positive measurements that span a range of fold changes."""
    values = np.concatenate([group.ravel() for group in groups])
    values = values[~np.isnan(values)]
    if not len(values) or not 0 < FOLD * values.min() <= values.max():
        return False
    return not ((values % 1 == 0).all() and values.max() <= _HIGHEST_RATING)


def _wants_ratios(table: Table, plan: Plan) -> bool:
    """Return whether there are few values, which fold changes describe better than differences."""
    requests = [r for r in plan.requests if any(group.size for group in r.design.groups)]
    if not spans_folds([group for request in requests for group in request.design.groups]):
        return False
    facts = (Facts(r.design, r.given, r.families, r.design.groups, 1) for r in requests)
    if not all((own.few & ~own.ranks_reach).all() for own in facts):
        return False

    # A zero can hide in a subsample, or in a row that the analysis sets aside.
    try:
        with np.errstate(all="ignore"):
            logged = make_plan(table.data, table.roles | {"ratio": True})
    except InputError:
        return False
    return all(
        new.design.unreadable.keys() == old.design.unreadable.keys()
        for new, old in zip(logged.requests, plan.requests, strict=True)
    )


def _span(sizes: list[int]) -> str:
    return f"{min(sizes)}" if min(sizes) == max(sizes) else f"{min(sizes)} to {max(sizes)}"


def _description(plan: Plan) -> str:
    """As "Vehicle and Drug, 4 each, at 5 levels of Week"."""
    designs, whole = [request.design for request in plan.requests], plan.whole
    between = [factor for factor in whole.factors if not factor.within]
    sizes = [
        [int(usable_subjects(group, True).sum(1).max()) for group in own if group.size] or [0]
        for own in zip(
            *(d.groups for d in designs if len(d.groups) == len(designs[0].groups)), strict=True
        )
    ]
    spans = [*map(_span, sizes)]
    if len(between) != 1 or len(spans) != len(between[0].levels) or len(set(spans)) == 1:
        each = _span([n for own in sizes for n in own])
        names = " × ".join(in_words(factor.levels, 10) for factor in between)
        parts = [f"{names}, {each} each" if between else f"{each} subjects"]
    else:
        parts = [
            in_words([f"{a} ({b})" for a, b in zip(between[0].levels, spans, strict=True)], 10)
        ]
    for factor in (factor for factor in whole.factors if factor.within):
        if len(factor.levels) < 5 and not any(map(readings, factor.levels)):
            parts.append(f"measured under {in_words(factor.levels)}")
        else:
            ends = f"{factor.levels[0]} to {factor.levels[-1]}"
            parts.append(f"at {len(factor.levels)} levels of {factor.name} ({ends})")
    if plan.by:
        parts.append(f"separately for {in_words([request.stratum for request in plan.requests])}")
    if len(whole.outcomes) > 1:
        parts.append(f"with {len(whole.outcomes):,} outcomes")
    return ", ".join(parts) + "."


def _runs(table: Table, keywords: Mapping[str, Any]) -> bool:
    try:
        with np.errstate(all="ignore"):
            make_plan(table.data, keywords)
    except InputError:
        return False
    return True


def checked(table: Table) -> Table:
    """Roles that cannot run give way to the reason."""
    if not table.roles:
        findings = findings_of(table)
        rivals = {
            when: keywords for when, keywords in findings.rivals.items() if _runs(table, keywords)
        }
        return replace(table, _findings=replace(findings, rivals=rivals))
    try:
        with np.errstate(all="ignore"):
            plan = make_plan(table.data, table.roles)
    except InputError as error:
        description = str(error)
        if error.option in ("missing", "decimal", "method"):  # The user can say what a cell means.
            findings = replace(findings_of(table), needs_mending=True)
            return replace(table, description=description, _findings=findings)
        return replace(table, roles={}, description=description)
    # The other answer to a question must run too. In a large table that costs too much to try.
    questions = questions_of(table)
    if table.data.size < _MOST_TRIED:
        questions = tuple(
            q for q in questions if not q.otherwise or _runs(table, q.applied(table.roles))
        )
    findings = replace(findings_of(table), questions=questions)
    table = replace(table, description=_description(plan), _findings=findings)
    if not _wants_ratios(table, plan):
        return table
    question = OpenQuestion(
        "Do you want fold changes, which suit so few values better than differences?",
        True,
        {"ratio": False},
    )
    findings = replace(findings_of(table), questions=(*questions_of(table), question))
    return replace(table, roles=table.roles | {"ratio": True}, _findings=findings)
