"""From the runs of a comparison to its model."""

from collections.abc import Sequence

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.batches import usable_subjects
from posthoc.design.design import Design
from posthoc.design.families import ordered_factors
from posthoc.diagnostics.assumptions import alphabetical_order
from posthoc.estimators.choice import is_own
from posthoc.model.analyses import ComparisonModel, ContrastLabel, Covariate, Part
from posthoc.model.procedure import Metadata, Procedure, Question, as_warnings
from posthoc.model.tidy import stacked
from posthoc.pipeline.metadata import (
    attributed,
    call_text,
    incomplete,
    merged_settings,
    procedure_of,
    task_settings,
    task_warnings,
)
from posthoc.pipeline.plan import Plan
from posthoc.pipeline.request import Request
from posthoc.pipeline.result_tables import (
    comparison_table,
    group_tables,
    row_notes,
    stage_table,
    verdict_table,
)
from posthoc.pipeline.run import Run


def _analysed_values(design: Design, available: bool) -> tuple[Floats, ...]:
    if available or design.shape[1] == 1:
        return design.groups
    return tuple(np.where(usable_subjects(g, False)[:, None], g, np.nan) for g in design.groups)


def _covariates(design: Design, slopes: Floats | None) -> tuple[Covariate, ...]:
    """Return each covariate's values by group, with its mean and its slope in each outcome."""
    if design.nuisance is None:
        return ()
    present = np.hstack([usable_subjects(group, True) for group in design.groups])
    ends = np.cumsum([group.shape[-1] for group in design.groups])[:-1]
    if slopes is None:
        slopes = np.full((len(present), len(design.covariates)), np.nan)

    covariates = []
    for at, name in enumerate(design.covariates):
        x = design.nuisance.covariates[0, at]
        means = present @ x / present.sum(-1)
        covariates.append(Covariate(name, tuple(np.split(x, ends)), means, slopes[:, at]))
    return tuple(covariates)


def _question(request: Request) -> Question:
    options = request.options
    margin = request.options.margin
    if margin is not None and options.ratio:
        margin = float(f"{np.exp(margin):.12g}")
    scale = "ratio" if options.ratio else request.method.scale
    return Question(
        options.alpha, options.alternative, options.interval, scale, margin, request.spec.against
    )


def _part(run: Run, by: str, procedures: Sequence[Procedure], values: tuple[Floats, ...]) -> Part:
    """Return what one run analysed and how, apart from its tables."""
    request = run.request
    design = run.request.design
    first = run.inferences[0]
    contrasts = (contrast for family in request.families for contrast in family.contrasts)
    estimator = request.options.estimator
    return Part(
        factors=design.factors,
        design=design.summary,
        outcomes=design.outcomes,
        labels=tuple(design.labels),
        rows=tuple(
            ContrastLabel(c.family, c.label, c.sides, c.cells, c.factor, c.where) for c in contrasts
        ),
        procedures=tuple(procedures),
        chosen=run.chosen,
        values=tuple(map(np.exp, values)) if design.logged else values,
        covariates=_covariates(design, first.slopes),
        fits=tuple(first.fits or ()),
        scale_labels=design.scale_labels,
        by=by,
        stratum=request.stratum,
        quantile=request.quantile,
        subsamples=design.subsamples,
        courses=design.courses,
        own_estimator=estimator if is_own(estimator) else None,
    )


def _model_of_run(run: Run, plan: Plan, question: Question) -> ComparisonModel:
    """Return the model of one request alone, without what concerns the whole table."""
    request = run.request
    design = run.request.design
    scope = plan.scope
    procedures = []
    settings = []
    warnings = list(design.warnings)
    for task, trace in zip(run.tasks, run.traces, strict=True):
        analysis = task.analysis(trace)
        procedure = procedure_of(request, task, analysis, scope)
        procedures.append(procedure)
        settings.append(task_settings(request, task, analysis, procedure, scope))
        warnings += task_warnings(task, analysis, procedure, scope)
    values = _analysed_values(design, request.available)
    part = _part(run, plan.by, procedures, values)
    warnings += [text for fit in part.fits if fit for text in fit.warnings]
    notes, row_warnings = row_notes(run)
    verdicts = verdict_table(run)
    groups, marks = group_tables(run, part, question, values, verdicts)
    metadata = Metadata(
        title=part.name,
        settings={"procedures": settings},
        general_warnings=tuple(warnings),
        warnings=tuple(row_warnings),
        dropped=tuple(incomplete(design, request.available)),
        combined=design.combined,
    )
    return ComparisonModel(
        metadata,
        question,
        parts=(part,),
        comparisons=comparison_table(run, part, question, notes),
        verdicts=verdicts,
        groups=groups,
        marks=marks,
        stages=stage_table(part, run.inferences[0]),
    )


def _metadata(plan: Plan, question: Question, models: Sequence[ComparisonModel]) -> Metadata:
    """Return the settings and the warnings of all runs. Each warning names those it is about."""
    whole = plan.whole
    first = plan.requests[0]
    each = [(model.parts[0], model.metadata) for model in models]

    general = (
        *whole.warnings,
        *alphabetical_order(ordered_factors(first.design, first.spec)),
        # A quantile's warnings name it themselves.
        *attributed([(part.heading, metadata.general_warnings) for part, metadata in each]),
        *whole.unreadable.values(),
    )
    of_rows = attributed([(part.name, metadata.warnings) for part, metadata in each])

    excluded = (
        *whole.dropped,
        *attributed([(part.heading, metadata.dropped) for part, metadata in each]),
    )
    dropped = (*whole.unread, *excluded)
    combinations = [whole.combined, *(metadata.combined for _, metadata in each)]
    combined = "; ".join(dict.fromkeys(filter(None, combinations)))

    settings = merged_settings([s for _, metadata in each for s in metadata.settings["procedures"]])
    if question.against is not None:
        settings["against"] = question.against
    asked = {
        "by": plan.by,
        "quantiles": [*dict.fromkeys(part.quantile for part, _ in each if part.quantile)],
        "margin": question.margin,
        "aggregate": plan.given.get("aggregate"),
        "combined": combined,
        "curve": plan.given.get("curve"),
    }
    settings |= {name: value for name, value in asked.items() if value}

    return Metadata(
        title=whole.title + (f", for each {plan.by}" if plan.by else ""),
        settings=settings | {"dropped": list(dropped)},
        general_warnings=general,
        warnings=(*general, *of_rows, *as_warnings(dropped)),
        guessed=whole.guesses,
        dropped=dropped,
        available=first.available and any(request.design.has_gaps for request in plan.requests),
        combined=combined,
        call=call_text("compare", plan.given, first.options.seed),
        excluded=excluded,
        columns=whole.columns,
        counts_blocks=bool(combined) and "subject" not in plan.given,
    )


def build_comparison(plan: Plan, runs: Sequence[Run]) -> ComparisonModel:
    """Return the models of the runs, one after another."""
    question = _question(plan.requests[0])
    models = [_model_of_run(run, plan, question) for run in runs]
    stages = [model.stages for model in models if model.stages is not None]
    return ComparisonModel(
        _metadata(plan, question, models),
        question,
        parts=tuple(model.parts[0] for model in models),
        comparisons=stacked([model.comparisons for model in models]),
        verdicts=stacked([model.verdicts for model in models]),
        groups=stacked([model.groups for model in models]),
        marks=stacked([model.marks for model in models]),
        stages=stacked(stages) if stages else None,
    )
