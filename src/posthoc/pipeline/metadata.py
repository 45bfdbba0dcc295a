"""What every analysis says about itself: its title, call, settings, cautions and losses."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from posthoc.design.batches import usable_subjects
from posthoc.design.design import Design
from posthoc.design.families import ordered_factors
from posthoc.design.roles import as_list
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import spread_grows_with_level
from posthoc.diagnostics.covariates import doubtful_covariates
from posthoc.diagnostics.dropout import dropout
from posthoc.errors import counted
from posthoc.model.procedure import Procedure
from posthoc.model.scope import Scope
from posthoc.pipeline.plan import Task
from posthoc.pipeline.request import Request
from posthoc.report.procedure_words import describe, settings_of


def _spacing(request: Request) -> str:
    """Return the sentence that says where a trend's levels lie, or "" for other contrasts."""
    if request.spec.kind != "trend":
        return ""
    places = []
    for factor in ordered_factors(request.design, request.spec):
        where = "in equal steps"
        if factor.values:
            where = "at " + ", ".join(f"{value:g}" for value in factor.values)
        places.append(f"{factor.name} ({', '.join(factor.levels)}) {where}")
    return f"Trends are orthogonal polynomials of unit length, with {' and '.join(places)}."


def procedure_of(request: Request, task: Task, analysis: Analysis, scope: Scope) -> Procedure:
    """Return the description of a task that has run."""
    procedure = describe(task.method, analysis, scope)
    unused = task.unused
    if task.options.n_resamples and not procedure.resamples:
        unused += tuple(name for name in ("n_resamples", "rng") if name in request.given)
    return replace(procedure, reason=task.reason, unused=unused, spacing=_spacing(request))


def task_settings(
    request: Request, task: Task, analysis: Analysis, procedure: Procedure, scope: Scope
) -> dict[str, Any]:
    """Return a task's options, and under "for" the stratum and the outcomes that it had."""
    whose: dict[str, Any] = {"by": request.stratum} if request.stratum else {}
    if len(task.design.outcomes) < len(request.design.outcomes):
        whose["outcomes"] = list(task.design.outcomes)
    return settings_of(task.method, analysis, scope, procedure) | {"for": whose}


def task_warnings(
    task: Task, analysis: Analysis, procedure: Procedure, scope: Scope
) -> Iterator[str]:
    """Yield what the diagnostics have to say of a task."""
    method = task.method
    several = scope.several_outcomes or any(len(f.contrasts) > 1 for f in task.families)
    if several and not procedure.familywise:
        what = f"Method {method.name!r}"
        if method.familywise:
            what = "A false discovery rate" if procedure.adjustment else "Making no adjustment"
        yield f"{what} does not control the familywise error rate."
    if not method.keeps_incomplete:
        yield from dropout(analysis)
    if analysis.smallest:
        for diagnostic in (*method.diagnostics, doubtful_covariates):
            yield from diagnostic(analysis)
        if method.intervals and not method.ordinal:
            yield from spread_grows_with_level(analysis)


def _literal(value: Any) -> Any:
    """Return an argument as plain values."""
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
    """Return the call that reproduces a result, with the seed that it really used."""
    arguments = {name: seed if name == "rng" else _literal(value) for name, value in given.items()}
    return f"posthoc.{function}(data{''.join(f', {k}={v!r}' for k, v in arguments.items())})"


def merged_settings(each: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Return several procedures' settings as one. "procedures" lists those that differ."""
    merged = {key: value for key, value in each[0].items() if key != "for"}
    differing = [key for key in merged if any(other.get(key) != merged[key] for other in each)]

    # Texts that differ are joined. Of other values, the first stands for all.
    for key in differing:
        values = [settings[key] for settings in each if settings.get(key) is not None]
        if isinstance(values[0], str):
            separator = " " if key == "chosen_because" else ", "
            merged[key] = separator.join(dict.fromkeys(values))
        else:
            merged[key] = values[0]

    if differing:
        merged["procedures"] = [
            settings["for"] | {key: settings.get(key) for key in differing} for settings in each
        ]
    return merged


def incomplete(design: Design, available: bool) -> list[str]:
    """Return the subjects that were set aside for lacking a value."""
    items = []
    usable = np.hstack([usable_subjects(group, available) for group in design.groups])
    lost = (~usable).sum(1)
    total = usable.shape[1]
    if len(design.outcomes) == 1 and lost[0]:
        items.append(f"{lost[0]:,} of {total:,} subjects as incomplete")
    elif lost.any():
        where = counted(int(np.count_nonzero(lost)), "outcome")
        items.append(f"up to {lost.max():,} of {total:,} subjects as incomplete in {where}")
    return items


def attributed(texts: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    """Return each owner's texts once, after the owners' names unless all of them have it."""
    owners: dict[str, dict[str, None]] = defaultdict(dict)
    for name, theirs in texts:
        for text in theirs:
            owners[text][name] = None
    everyone = len({name for name, _ in texts})
    return [
        text if len(names) == everyone else f"{'; '.join(names)}: {text}"
        for text, names in owners.items()
    ]
