"""Run the parts of a comparison, adjust over them where that is asked, and write the account."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from posthoc.account.accounts import ComparisonAccount
from posthoc.account.describing import Scope
from posthoc.account.table import stacked
from posthoc.account.words import Background, Question
from posthoc.analysis.background import attributed, call_text, merged_settings
from posthoc.analysis.choosing import plans_for
from posthoc.analysis.over_outcomes import for_joint_maximum, joint_maximum, pooled
from posthoc.analysis.planning import Plan
from posthoc.analysis.running import gathered, run_plan
from posthoc.analysis.tabulating import Run, tabulate
from posthoc.design.layout import Design
from posthoc.errors import InputError
from posthoc.inference.answers import Conduct, Inference, conclude, made
from posthoc.methods.catalogue import COMPARISONS


def _settle(
    parts: Sequence[Plan[Inference]], scope: Scope
) -> tuple[list[list[Plan[Inference]]], Scope]:
    """Choose each part's procedures, and how their p-values are to be joined."""
    if not scope.pooled:
        return [plans_for(COMPARISONS, part) for part in parts], scope
    if scope.pooled == ("outcomes",) and not scope.pooling:
        chosen = plans_for(COMPARISONS, parts[0])
        if not chosen[0].method.joint:
            raise InputError(
                "error_rate 'familywise' needs method 'auto', 'signflip', 'max-t', 'permutation' "
                "or 'bootstrap-t'."
            )
        if (
            len(chosen) == 1
            and chosen[0].method.joint == "maximum"
            and parts[0].options.margin is None
        ):
            return [[for_joint_maximum(chosen[0])]], scope
    scope = replace(scope, pooling=scope.pooling or "holm")
    outcomes = len(parts[0].design.outcomes) if "outcomes" in scope.pooled else 1
    rows: Counter[str] = Counter()
    for family in (family for part in parts for family in part.families):
        rows[family.name] += outcomes * len(family.contrasts)
    if scope.error_rate != "fdr":
        parts = [replace(p, shares=tuple(rows[f.name] for f in p.families)) for p in parts]
    return [plans_for(COMPARISONS, part, max(rows.values())) for part in parts], scope


def _run(part: Plan[Inference], plans: list[Plan[Inference]], scope: Scope, executor: Any) -> Run:
    each = [run_plan(plan, scope, executor) for plan in plans]
    chosen = np.zeros(len(part.design.outcomes), int)
    for number, plan in enumerate(plans[1:], 1):
        chosen[plan.positions] = number
    findings = [
        gathered([(np.flatnonzero(chosen == number), own) for number, own in enumerate(family)])
        for family in zip(*each, strict=True)
    ]
    conducts = [Conduct.joined([f.inference.conduct for f in own]) for own in each]
    limits = [frozenset().union(*(f.effects.limits for f in own)) for own in each]
    return Run(part, plans, conducts, limits, chosen, findings)


def _pool(runs: list[Run], scope: Scope) -> None:
    """Replace the findings of each family by those adjusted over all the runs."""
    places: dict[str, list[tuple[Run, int]]] = {}
    for run in runs:
        for number, family in enumerate(run.part.families):
            places.setdefault(family.name, []).append((run, number))
    for own in places.values():
        inferences = [run.findings[number].inference for run, number in own]
        adjusted = pooled(
            inferences, [run.resamples for run, _ in own], scope, runs[0].part.options.alpha
        )
        for (run, number), inference in zip(own, adjusted, strict=True):
            run.findings[number] = replace(run.findings[number], inference=inference)


def _conclude(run: Run) -> None:
    for number, findings in enumerate(run.findings):
        inference, options = findings.inference, run.plans[0].options
        if inference.maxima:
            inference = joint_maximum(inference, inference.maxima, options)
        values = np.where(made(inference.notes), findings.effects.values, np.nan)
        effects = replace(findings.effects, values=values)
        run.findings[number] = replace(
            findings, inference=conclude(inference, options), effects=effects
        )


def assemble(
    whole: Design,
    parts: Sequence[Plan[Inference]],
    scope: Scope,
    given: Mapping[str, Any],
    executor: Any,
) -> ComparisonAccount:
    """The account of a comparison. `whole` is the design before it was split into parts."""
    chosen, scope = _settle(parts, scope)
    runs = [_run(part, plans, scope, executor) for part, plans in zip(parts, chosen, strict=True)]
    if scope.pooling:
        _pool(runs, scope)
    for run in runs:
        _conclude(run)
    options = parts[0].options
    question = Question(options.alpha, options.alternative, options.interval)
    done = [tabulate(run, scope, question) for run in runs]

    def of_parts(field: str) -> list[str]:
        return attributed([(each.part.name, getattr(each, field)) for each in done])

    cautions = (*whole.warnings, *of_parts("cautions"), *whole.unreadable.values())
    dropped = (*whole.dropped, *of_parts("dropped"))
    background = Background(
        whole.title,
        merged_settings([s for each in done for s in each.settings]) | {"dropped": list(dropped)},
        cautions,
        (*cautions, *of_parts("row_warnings"), *(f"Dropped: {item}." for item in dropped)),
        whole.guesses,
        dropped,
        parts[0].available,
        call=call_text("compare", given, options.seed),
    )
    stages = [each.stages for each in done if each.stages is not None]
    return ComparisonAccount(
        background,
        question,
        tuple(each.part for each in done),
        comparisons=stacked([each.comparisons for each in done]),
        verdicts=stacked([each.verdicts for each in done]),
        groups=stacked([each.groups for each in done]),
        marks=stacked([each.marks for each in done]),
        stages=stacked(stages) if stages else None,
    )
