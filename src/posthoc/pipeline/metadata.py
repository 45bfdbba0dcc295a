"""What every analysis says about itself: its title, call, settings, cautions and losses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from posthoc.design.batches import usable_subjects
from posthoc.design.design import Design
from posthoc.design.roles import as_list
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import spread_grows_with_level
from posthoc.diagnostics.covariates import doubtful_covariates
from posthoc.errors import counted
from posthoc.model.describing import Scope, describe, settings_of
from posthoc.model.procedure import Procedure
from posthoc.pipeline.request import Plan
from posthoc.stats.effect_sizes import Limits
from posthoc.stats.inference import Trace


@dataclass(frozen=True)
class Described:
    """A plan that has run, in words."""

    procedure: Procedure
    settings: dict[str, Any]
    general_warnings: list[str]


def _on_error_rate(plan: Plan[Any], procedure: Procedure, scope: Scope) -> Iterator[str]:
    several = scope.several_outcomes or any(len(f.contrasts) > 1 for f in plan.families)
    if procedure.familywise or not several:
        return
    what = f"Method {plan.method.name!r}"
    if plan.method.familywise:
        what = "A false discovery rate" if procedure.adjustment else "Making no adjustment"
    yield f"{what} does not control the familywise error rate."


def described(
    plan: Plan[Any], trace: Trace, scope: Scope, limits: frozenset[Limits] = frozenset()
) -> Described:
    """Ask the method for its words and its cautions."""
    method = plan.method
    analysis = Analysis(
        method.name, plan.design, plan.families, plan.options, plan.available, trace
    )
    procedure = replace(
        describe(method, analysis, scope, limits), reason=plan.reason, unused=plan.unused
    )
    general_warnings = list(_on_error_rate(plan, procedure, scope))
    if analysis.smallest:
        general_warnings += [text for caution in method.diagnostics for text in caution(analysis)]
    settings = settings_of(method, analysis, scope, procedure)
    whose: dict[str, Any] = {"by": plan.stratum} if plan.stratum else {}
    if plan.positions is not None:
        whose["outcomes"] = list(plan.design.outcomes)
    if analysis.smallest:
        general_warnings += doubtful_covariates(analysis)
        if method.intervals and not method.ordinal:
            general_warnings += spread_grows_with_level(analysis)
    return Described(procedure, settings | {"for": whose}, general_warnings)


def _literal(value: Any) -> Any:
    """An argument as plain values."""
    if isinstance(value, Mapping):
        return {key: _literal(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_literal, value))
    if isinstance(value, np.generic):
        return value.item()
    if hasattr(value, "__iter__") and not isinstance(value, str):
        return [_literal(item) for item in as_list(value)]
    return value


def call_text(function: str, given: Mapping[str, Any], seed: int) -> str:
    """The call that reproduces a result, with the seed that it really used."""
    arguments = {name: seed if name == "rng" else _literal(value) for name, value in given.items()}
    return f"posthoc.{function}(data{''.join(f', {k}={v!r}' for k, v in arguments.items())})"


def merged_settings(each: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Several procedures' settings as one. Where they differ, "procedures" lists each one's own."""
    keys = [
        key for key in each[0] if key != "for" and any(own.get(key) != each[0][key] for own in each)
    ]
    merged = {key: value for key, value in each[0].items() if key != "for"}
    for key in keys:
        values = [own[key] for own in each if own.get(key) is not None]
        texts = isinstance(values[0], str)
        joint = " " if key == "chosen_because" else ", "
        merged[key] = joint.join(dict.fromkeys(values)) if texts else values[0]
    if keys:
        merged["procedures"] = [own["for"] | {key: own.get(key) for key in keys} for own in each]
    return merged


def incomplete(design: Design, available: bool) -> list[str]:
    """The subjects that were set aside for lacking a value."""
    items = []
    usable = np.hstack([usable_subjects(group, available) for group in design.groups])
    lost, total = (~usable).sum(1), usable.shape[1]
    if len(design.outcomes) == 1 and lost[0]:
        items.append(f"{lost[0]:,} of {total:,} subjects as incomplete")
    elif lost.any():
        where = counted(int(np.count_nonzero(lost)), "outcome")
        items.append(f"up to {lost.max():,} of {total:,} subjects as incomplete in {where}")
    return items


def attributed(texts: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    """Each owner's texts once, after the owners' names unless all of them have it."""
    owners: dict[str, list[str]] = {}
    for name, own in texts:
        for text in dict.fromkeys(own):
            owners.setdefault(text, []).append(name)
    return [
        text if len(names) == len(texts) else f"{'; '.join(names)}: {text}"
        for text, names in owners.items()
    ]
