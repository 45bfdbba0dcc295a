"""Run the parts of a comparison, adjust over them where that is asked, and write the model."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from posthoc.design.building import Designs
from posthoc.design.contrasts import Family
from posthoc.design.families import ordered_factors
from posthoc.errors import InputError
from posthoc.methods.catalogue import COMPARISONS
from posthoc.model.analyses import ComparisonModel
from posthoc.model.describing import Scope
from posthoc.model.procedure import Metadata, Question
from posthoc.model.tidy import stacked
from posthoc.pipeline.auto import plans_for
from posthoc.pipeline.error_rates import for_joint_maximum, joint_maximum, pooled
from posthoc.pipeline.metadata import attributed, call_text, merged_settings
from posthoc.pipeline.request import Plan
from posthoc.pipeline.run import gathered, run_plan
from posthoc.pipeline.tabulating import Run, tabulate
from posthoc.stats.decisions import conclude
from posthoc.stats.flags import is_tested
from posthoc.stats.inference import Inference, Trace


def _pool_of(part: Plan[Inference], family: Family, scope: Scope) -> tuple[str, str]:
    """Families with the same answer are adjusted together."""
    return family.name, "" if scope.over_strata else part.stratum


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
    rows: Counter[tuple[str, str]] = Counter()
    for part in parts:
        rows.update({_pool_of(part, f, scope): outcomes * len(f.contrasts) for f in part.families})
    if scope.error_rate != "fdr":
        shares = (tuple(rows[_pool_of(p, f, scope)] for f in p.families) for p in parts)
        parts = [replace(part, shares=own) for part, own in zip(parts, shares, strict=True)]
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
    traces = [Trace.joined([f.inference.trace for f in own]) for own in each]
    limits = [frozenset().union(*(f.effects.limits for f in own)) for own in each]
    return Run(part, plans, traces, limits, chosen, findings)


def _pool(runs: list[Run], scope: Scope) -> None:
    """Replace the findings of each family by those adjusted over all the runs."""
    places: dict[tuple[str, str], list[tuple[Run, int]]] = {}
    for run in runs:
        for number, family in enumerate(run.part.families):
            places.setdefault(_pool_of(run.part, family, scope), []).append((run, number))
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
        values = np.where(is_tested(inference.notes), findings.effects.values, np.nan)
        effects = replace(findings.effects, values=values)
        run.findings[number] = replace(
            findings, inference=conclude(inference, options), effects=effects
        )


def _on_order(plan: Plan[Inference]) -> list[str]:
    return [
        f"The contrasts depend on the order of {factor.name!r}, which is only alphabetical: "
        f"{', '.join(factor.levels)}. If that is wrong, give it with --order (order=)."
        for factor in ordered_factors(plan.design, plan.spec)
        if factor.alphabetical and len(factor.levels) > 2
    ]


def _spacing(plan: Plan[Inference]) -> str:
    if plan.spec.kind != "trend":
        return ""
    places = (
        f"{f.name} ({', '.join(f.levels)}) "
        + (f"at {', '.join(f'{x:g}' for x in f.values)}" if f.values else "in equal steps")
        for f in ordered_factors(plan.design, plan.spec)
    )
    return f"Trends are orthogonal polynomials of unit length, with {' and '.join(places)}."


def assemble(
    designs: Designs,
    parts: Sequence[Plan[Inference]],
    scope: Scope,
    given: Mapping[str, Any],
    executor: Any,
) -> ComparisonModel:
    """The model of a comparison."""
    chosen, scope = _settle(parts, scope)
    runs = [_run(part, plans, scope, executor) for part, plans in zip(parts, chosen, strict=True)]
    if scope.pooling:
        _pool(runs, scope)
    for run in runs:
        _conclude(run)
    options, whole, by = parts[0].options, designs.whole, designs.by
    margin = options.margin
    if margin is not None and options.ratio:
        margin = float(f"{np.exp(margin):.12g}")
    scale, against = "ratio" if options.ratio else parts[0].method.scale, parts[0].spec.against
    question = Question(
        options.alpha, options.alternative, options.interval, scale, margin, against
    )
    done = [tabulate(run, replace(scope, spacing=_spacing(run.part)), question, by) for run in runs]

    def of_parts(field: str) -> list[str]:
        owned: dict[str, list[str]] = {}
        for each in done:  # A quantile's cautions name it themselves.
            owned.setdefault(
                each.part.name if field == "row_warnings" else each.part.heading, []
            ).extend(getattr(each, field))
        return attributed([*owned.items()])

    general_warnings = (
        *whole.warnings,
        *_on_order(parts[0]),
        *of_parts("general_warnings"),
        *whole.unreadable.values(),
    )
    dropped = (*whole.dropped, *of_parts("dropped"))
    settings = merged_settings([own for each in done for own in each.settings])
    combined = "; ".join(dict.fromkeys(filter(None, (part.design.combined for part in parts))))
    quantiles = [*dict.fromkeys(part.quantile for part in parts if part.quantile)]
    asked = {
        "by": by,
        "quantiles": quantiles,
        "margin": margin,
        "aggregate": given.get("aggregate"),
        "combined": combined,
    }
    settings |= {} if against is None else {"against": against}
    metadata = Metadata(
        whole.title + (f", for each {by}" if by else ""),
        settings
        | {name: value for name, value in asked.items() if value}
        | {"dropped": list(dropped)},
        general_warnings,
        (*general_warnings, *of_parts("row_warnings"), *(f"Dropped: {item}." for item in dropped)),
        whole.guesses,
        dropped,
        parts[0].available,
        combined,
        call=call_text("compare", given, options.seed),
    )
    stages = [each.stages for each in done if each.stages is not None]
    return ComparisonModel(
        metadata,
        question,
        tuple(each.part for each in done),
        comparisons=stacked([each.comparisons for each in done]),
        verdicts=stacked([each.verdicts for each in done]),
        groups=stacked([each.groups for each in done]),
        marks=stacked([each.marks for each in done]),
        stages=stacked(stages) if stages else None,
    )
