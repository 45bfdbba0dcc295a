"""From one analysis's findings to its part of a model: the tables, and what stands by them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.batches import usable_subjects
from posthoc.design.design import Design
from posthoc.diagnostics.row_notes import EXPLANATORY, note_sentences
from posthoc.estimators.choice import is_own
from posthoc.estimators.resampler import evaluate
from posthoc.model.analyses import ContrastLabel, Covariate, Part
from posthoc.model.describing import Scope
from posthoc.model.procedure import Question
from posthoc.model.tidy import Columns, Texts, length
from posthoc.pipeline.lettering import lettered
from posthoc.pipeline.metadata import described, incomplete
from posthoc.pipeline.request import Plan
from posthoc.pipeline.run import Findings
from posthoc.stats.effect_sizes import Limits
from posthoc.stats.flags import Note
from posthoc.stats.inference import Inference, Trace

_NUMBERS = {
    **{"estimate": "estimate", "ci_low": "low", "ci_high": "high", "se": "se"},
    **{"statistic": "statistic", "df": "df", "p_raw": "p_raw", "p_adj": "p_adj"},
}


@dataclass(frozen=True)
class Run:
    """One part of a comparison, the plans that ran on its outcomes, and each family's findings."""

    part: Plan[Inference]
    plans: list[Plan[Inference]]
    traces: list[Trace]
    effect_limits: list[frozenset[Limits]]
    chosen: Ints  # Each outcome's plan.
    findings: list[Findings]

    @property
    def resamples(self) -> Floats:
        """How many random resamples lie behind each outcome's p-values. Infinite for none."""
        pairs = zip(self.plans, self.traces, strict=True)
        counts = [np.inf if c.enumerated else p.options.n_resamples or np.inf for p, c in pairs]
        return np.array(counts, float)[self.chosen]


@dataclass(frozen=True)
class Tabulated:
    """One part with its rows of each table. The fields are those of a model."""

    part: Part
    comparisons: Columns
    verdicts: Columns
    groups: Columns
    marks: Columns
    stages: Columns | None
    settings: list[dict[str, Any]]  # Of each procedure.
    general_warnings: list[str]
    row_warnings: list[str]
    dropped: list[str]


def _joined(findings: Sequence[Findings], field: str) -> Any:
    """One of the method's arrays for all families: (outcomes, contrasts)."""
    arrays = [(getattr(f.inference, field), f.inference.estimate) for f in findings]
    return np.concatenate([like * np.nan if own is None else own for own, like in arrays], 1)


def _labels(outcomes: tuple[str, ...], columns: dict[str, list[Any]]) -> Columns:
    """The outcome, then columns that repeat for each outcome."""
    width = len(next(iter(columns.values())))
    outcome, within = np.divmod(np.arange(len(outcomes) * width), width)
    repeated = {name: Texts(tuple(texts), within) for name, texts in columns.items()}
    return {"outcome": Texts(outcomes, outcome), **repeated}


def _notes(run: Run, notes: Ints) -> tuple[Texts, list[str]]:
    """Each row's note, and the warnings that count them."""
    plans = run.plans
    keys = notes * len(plans) + run.chosen[:, None]
    kinds, codes, counts = np.unique(keys, return_inverse=True, return_counts=True)
    names, warned, codes = [], Counter[str](), codes.reshape(notes.shape)
    for key, count in zip(kinds.tolist(), counts.tolist(), strict=True):
        bits, plan = key // len(plans), plans[key % len(plans)]
        names.append(" ".join(note_sentences(bits, plan.method, plan.options)) or None)
        warned.update(
            dict.fromkeys(note_sentences(bits & ~EXPLANATORY, plan.method, plan.options), count)
        )
    for outcome, reason in run.part.design.unreadable.items():
        codes[outcome] = len(names)
        names.append(f"Not tested: {reason}")
    warnings = [
        f"{count:,} of {notes.size:,} comparisons: {text}" for text, count in warned.items()
    ]
    return Texts(tuple(names), codes.ravel()), warnings


def _analysed_values(design: Design, available: bool) -> tuple[Floats, ...]:
    if available or design.shape[1] == 1:
        return design.groups
    return tuple(np.where(usable_subjects(g, False)[:, None], g, np.nan) for g in design.groups)


def _stages(part: Part, inference: Inference) -> Columns | None:
    """The stages in the order tested, from the largest difference down."""
    if inference.stages is None:
        return None
    every = [(o, n, s) for o, own in enumerate(inference.stages) for n, s in enumerate(own, 1)]
    at = [o for o, _, _ in every], [stage.row for _, _, stage in every]
    sides = [part.rows[row].sides for row in at[1]]
    ranked = [
        (b, a) if e < 0 else (a, b) for (a, b), e in zip(sides, inference.estimate[at], strict=True)
    ]
    return {
        "outcome": Texts(part.outcomes, np.array(at[0], int)),
        "stage": np.array([number for _, number, _ in every], int),
        "higher": Texts.of(higher for higher, _ in ranked),
        "lower": Texts.of(lower for _, lower in ranked),
        "difference": np.abs(inference.estimate[at]),
        "p_stage": np.array([stage.p for _, _, stage in every]),
        "p_stage_with_logic": np.array([stage.p_with_logic for _, _, stage in every]),
        "pattern": Texts.of(stage.pattern for _, _, stage in every),
        "exact": np.array([stage.exact for _, _, stage in every], bool),
        "p_adj": inference.p_adj[at],
    }


def _covariates(design: Design, slopes: Floats | None) -> tuple[Covariate, ...]:
    if design.nuisance is None:
        return ()
    present = np.hstack([~np.isnan(group[:, 0]) for group in design.groups])
    ends = np.cumsum([group.shape[-1] for group in design.groups])[:-1]
    if slopes is None:
        slopes = np.full((len(present), len(design.covariates)), np.nan)
    return tuple(
        Covariate(name, tuple(np.split(x, ends)), present @ x / present.sum(-1), slope)
        for name, x, slope in zip(
            design.covariates, design.nuisance.covariates[0], slopes.T, strict=True
        )
    )


def _on_own_scale(comparisons: Columns, question: Question) -> Columns:
    """Procedures work with differences. A ratio or a probability is reported as itself."""
    ends = ("estimate", "ci_low", "ci_high")
    if question.scale == "ratio":
        own = {name: np.exp(comparisons[name]) for name in ends}
        return comparisons | own | {"se": comparisons["se"] * own["estimate"]}
    if question.scale == "probability":
        return comparisons | {name: np.clip(comparisons[name] + 0.5, 0, 1) for name in ends}
    return comparisons


def _with_part(table: Columns, part: Part) -> Columns:
    """The columns that say which part the rows belong to."""
    rows = length(table)
    by = {"by": Texts((part.stratum,), np.zeros(rows, int))} if part.by else {}
    return table | by | ({"quantile": np.full(rows, part.quantile)} if part.quantile else {})


def tabulate(run: Run, scope: Scope, question: Question, by: str) -> Tabulated:
    """Everything that a model keeps of one part."""
    plan, findings = run.part, run.findings
    design, first = plan.design, findings[0].inference
    facts = zip(run.plans, run.traces, run.effect_limits, strict=True)
    told = [described(own, trace, scope, limits) for own, trace, limits in facts]
    contrasts = (contrast for family in plan.families for contrast in family.contrasts)
    rows = tuple(
        ContrastLabel(c.family, c.label, c.sides, c.cells, c.factor, c.where) for c in contrasts
    )
    values, estimator = _analysed_values(design, plan.available), plan.options.estimator
    part = Part(
        design.factors,
        design.summary,
        design.outcomes,
        tuple(design.labels),
        rows,
        tuple(each.procedure for each in told),
        run.chosen,
        tuple(map(np.exp, values)) if design.logged else values,
        _covariates(design, first.slopes),
        tuple(first.fits or ()),
        design.scale_labels,
        by,
        plan.stratum,
        plan.quantile,
        own_estimator=estimator if is_own(estimator) else None,
    )
    notes = _joined(findings, "notes")
    comparisons = _labels(
        design.outcomes,
        {
            "family": [row.family for row in rows],
            "contrast": [row.label for row in rows],
            "group1": [row.sides[0] for row in rows],
            "group2": [row.sides[1] for row in rows],
        },
    )
    comparisons["n1"], comparisons["n2"] = np.dstack([f.sizes for f in findings]).reshape(2, -1)
    comparisons |= {name: _joined(findings, field).ravel() for name, field in _NUMBERS.items()}
    p = comparisons["p_adj"]
    comparisons["reject"] = np.where(np.isnan(p), np.nan, p <= question.alpha)
    effects = np.dstack([f.effects.values for f in findings]).reshape(3, -1)
    comparisons["effect_size"], comparisons["effect_low"], comparisons["effect_high"] = effects
    comparisons["note"], row_warnings = _notes(run, notes)
    verdicts = {
        "direction": np.nan_to_num(_joined(findings, "direction")).ravel().astype(int),
        "powerless": notes.ravel() & (Note.FEW_SUBJECTS | Note.FEW_RESAMPLES) > 0,
    }

    estimates = first.locations
    assert estimates is not None
    directions, powerless = (column.reshape(notes.shape) for column in verdicts.values())
    lettering = lettered(rows, estimates, p.reshape(notes.shape), directions, powerless, question)
    groups = _labels(design.outcomes, {"group": list(part.labels)})
    groups["n"] = np.hstack([(~np.isnan(group)).sum(-1) for group in values]).ravel()
    bars, margins = estimates, np.nan if first.location_margins is None else first.location_margins
    if plan.method.locations:
        bars = np.hstack([evaluate(estimator, group)[0] for group in values])
    drawn = np.array([estimates, bars, bars - margins, bars + margins]).reshape(4, -1)
    groups["estimate"], bar, low, high = np.exp(drawn) if design.logged else drawn
    groups["letters"] = lettering.letters
    marks = {
        "bar": bar,
        "low": low,
        "high": high,
        "place": lettering.places,
        "no_letters": lettering.obstacles,
    }
    stages = _stages(part, first)
    of_fits = dict.fromkeys(text for fit in part.fits if fit for text in fit.warnings)
    return Tabulated(
        part,
        _with_part(_on_own_scale(comparisons, question), part),
        verdicts,
        _with_part(groups, part),
        marks,
        stages and _with_part(stages, part),
        [each.settings for each in told],
        [*design.warnings, *(text for each in told for text in each.general_warnings), *of_fits],
        row_warnings,
        incomplete(design, plan.available),
    )
