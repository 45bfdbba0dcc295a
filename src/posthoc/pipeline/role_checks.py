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
_MOST_NAMED = 10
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
    if not all((stratum.few & ~stratum.ranks_reach).all() for stratum in facts):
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


def _groups_in_words(plan: Plan) -> str:
    """Return the groups with their sizes, as "Vehicle and Drug, 4 each" or "WT (5) and KO (6)"."""
    designs = [request.design for request in plan.requests]
    alike = [design.groups for design in designs if len(design.groups) == len(designs[0].groups)]
    sizes = []  # For each group, its size in each stratum.
    for in_strata in zip(*alike, strict=True):
        counts = [
            int(usable_subjects(group, True).sum(1).max()) for group in in_strata if group.size
        ]
        sizes.append(counts or [0])

    between = [factor for factor in plan.whole.factors if not factor.within]
    spans = [_span(counts) for counts in sizes]
    if len(between) == 1 and len(spans) == len(between[0].levels) and len(set(spans)) > 1:
        levels = zip(between[0].levels, spans, strict=True)
        return in_words([f"{level} ({span})" for level, span in levels], _MOST_NAMED)
    span = _span([n for counts in sizes for n in counts])
    if not between:
        return f"{span} subjects"
    names = " × ".join(in_words(factor.levels, _MOST_NAMED) for factor in between)
    return f"{names}, {span} each"


def _description(plan: Plan) -> str:
    """Return the design in a sentence, as "Vehicle and Drug, 4 each, at 5 levels of Week"."""
    whole = plan.whole
    parts = [_groups_in_words(plan)]
    within = [factor for factor in whole.factors if factor.within]
    for factor in within:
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
    """Return a table with its design in words, or with the reason why its roles cannot run."""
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
