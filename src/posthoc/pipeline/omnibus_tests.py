"""Run the plan of an omnibus test, and build its model."""

from dataclasses import replace

import numpy as np

from posthoc.arrays import Floats, positions_of
from posthoc.design.batches import Batch
from posthoc.diagnostics.degenerate_samples import degenerate_samples
from posthoc.errors import listing
from posthoc.model.analyses import OmnibusModel
from posthoc.model.procedure import Metadata, as_warnings
from posthoc.model.scope import Scope
from posthoc.model.tidy import Columns, Texts, stacked
from posthoc.multiplicity.adjustment import adjust_rows
from posthoc.pipeline.batch_jobs import over_batches
from posthoc.pipeline.metadata import (
    attributed,
    call_text,
    incomplete,
    merged_settings,
    procedure_of,
    task_settings,
    task_warnings,
)
from posthoc.pipeline.plan import Plan, Task
from posthoc.pipeline.request import Request
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import OmnibusTest, Trace

_NUMBERS = ("statistic", "df1", "df2", "p")


def _test(task: Task, batch: Batch) -> list[OmnibusTest]:
    tests = []
    for family in task.families:
        problem = task.problem(batch, family)
        test = task.method.run(problem, task.options)
        # The test gets the notes of all its contrasts. It can do without one contrast's error.
        of_contrasts = degenerate_samples(problem, task.options.estimator)
        notes = test.notes | np.bitwise_or.reduce(of_contrasts, axis=-1)
        tests.append(replace(test, notes=notes & ~Note.ZERO_ERROR))
    return tests


def _run_task(task: Task, numbers: dict[str, Floats]) -> tuple[Trace, list[str]]:
    """Fill in the task's outcomes. Return what it did, and its notes as sentences."""
    design = task.design
    traces = []
    notes = np.zeros((len(design.outcomes), len(task.families)), int)

    def finish(batch: Batch, tests: list[OmnibusTest]) -> None:
        for family, test in enumerate(tests):
            traces.append(test.trace)
            notes[batch.outcomes, family] = test.notes
            for name, array in numbers.items():
                values = np.where(is_tested(test.notes), getattr(test, name), np.nan)
                array[task.outcomes[batch.outcomes], family] = values

    over_batches(task, _test, finish)
    texts = []
    for outcome, family in np.argwhere(notes).tolist():
        where = task.families[family].name
        if len(numbers["p"]) > 1:
            where = f"{design.outcomes[outcome]}, {where}"
        texts += [f"{where}: {text}" for text in task.sentences(int(notes[outcome, family]))]
    return Trace.joined(traces), texts


def _table(request: Request, numbers: dict[str, Floats], by: str) -> Columns:
    """Return a row for each outcome and family of one stratum."""
    outcomes = request.design.outcomes
    names = tuple(family.name for family in request.families)
    outcome, family = np.divmod(np.arange(numbers["p"].size), len(names))
    table: Columns = {"outcome": Texts(outcomes, outcome)} if len(outcomes) > 1 else {}
    table["family"] = Texts(names, family)
    table |= {name: array.ravel() for name, array in numbers.items()}
    if by:
        table["by"] = Texts((request.stratum,), np.zeros_like(family))
    return table


def _adjusted(table: Columns, scope: Scope) -> Columns:
    """Return each family's p-values, over all outcomes and strata."""
    p_adj = np.empty(len(table["p"]))
    for rows in positions_of(table["family"][i] for i in range(len(p_adj))).values():
        p_adj[rows] = adjust_rows(table["p"][rows][None], scope.pooling)[0]
    return table | {"p_adj": p_adj}


def run_omnibus(plan: Plan) -> OmnibusModel:
    """Return one test for each outcome and family of each stratum."""
    whole = plan.whole
    first = plan.requests[0]
    scope = plan.scope
    tables = []
    procedures = []
    settings = []
    of_strata = []
    lost = []

    for request, tasks in zip(plan.requests, plan.tasks, strict=True):
        shape = len(request.design.outcomes), len(request.families)
        numbers: dict[str, Floats] = {name: np.empty(shape) for name in _NUMBERS}
        stratum = f"{plan.by} = {request.stratum}" if plan.by else ""
        warnings = list(request.design.warnings)
        for task in tasks:
            trace, notes = _run_task(task, numbers)
            analysis = task.analysis(trace)
            procedure = procedure_of(request, task, analysis, scope)
            outcomes = listing(task.design.outcomes, 4) if len(tasks) > 1 else ""
            procedures.append((", ".join(filter(None, [stratum, outcomes])), procedure))
            settings.append(task_settings(request, task, analysis, procedure, scope))
            warnings += [*task_warnings(task, analysis, procedure, scope), *notes]
        tables.append(_table(request, numbers, plan.by))
        of_strata.append((stratum, warnings))
        lost.append((stratum, incomplete(request.design, request.available)))

    excluded = (*whole.dropped, *attributed(lost))
    dropped = (*whole.unread, *excluded)
    general = (*whole.warnings, *whole.unreadable.values(), *attributed(of_strata))
    curve = {"curve": whole.courses.curve} if whole.courses else {}
    metadata = Metadata(
        title=whole.title,
        settings=merged_settings(settings) | curve | {"dropped": list(dropped)},
        general_warnings=general,
        warnings=(*general, *as_warnings(dropped)),
        guessed=whole.guesses,
        dropped=dropped,
        available=first.available and any(request.design.has_gaps for request in plan.requests),
        combined=whole.combined or first.design.combined,
        call=call_text("omnibus", plan.given, first.options.seed),
        excluded=excluded,
    )
    table = stacked(tables)
    if scope.is_pooled:
        table = _adjusted(table, scope)
    return OmnibusModel(metadata, tuple(procedures), table)
