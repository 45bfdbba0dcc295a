"""From one run to its rows of the tables."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from posthoc.arrays import Floats
from posthoc.diagnostics.row_notes import EXPLANATORY
from posthoc.errors import counted
from posthoc.estimators.resampler import evaluate
from posthoc.model.analyses import Part
from posthoc.model.procedure import Question
from posthoc.model.tidy import Columns, Texts, length
from posthoc.pipeline.group_letters import lettered
from posthoc.pipeline.run import Run
from posthoc.stats.descriptives import descriptives
from posthoc.stats.flags import Note
from posthoc.stats.inference import Inference

# The table's columns of numbers, with the field of an `Inference` that fills each.
_NUMBERS = {
    "estimate": "estimate",
    "ci_low": "low",
    "ci_high": "high",
    "se": "se",
    "statistic": "statistic",
    "df": "df",
    "p_raw": "p_raw",
    "p_adj": "p_adj",
}


def _joined(run: Run, field: str) -> Any:
    """Return one of the method's arrays for all families: (outcomes, contrasts)."""
    arrays = []
    for inference in run.inferences:
        array = getattr(inference, field)
        if array is None:  # The method has no such number, as a rank test has no df.
            array = np.full(inference.estimate.shape, np.nan)
        arrays.append(array)
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, 1)


def _labels(outcomes: tuple[str, ...], columns: dict[str, list[Any]]) -> Columns:
    """Return the outcome, then columns that repeat for each outcome."""
    width = len(next(iter(columns.values())))
    outcome, within = np.divmod(np.arange(len(outcomes) * width), width)
    repeated = {name: Texts(tuple(texts), within) for name, texts in columns.items()}
    return {"outcome": Texts(outcomes, outcome), **repeated}


def row_notes(run: Run) -> tuple[Texts, list[str]]:
    """Return each row's note, and the warnings that count them."""
    tasks = run.tasks
    notes = _joined(run, "notes")
    if not notes.any() and not run.request.design.unreadable:
        return Texts((None,), np.zeros(notes.size, int)), []
    # Rows with the same notes from the same task have the same sentences, which are made once.
    keys = notes * len(tasks) + run.chosen[:, None]
    kinds, codes, counts = np.unique(keys, return_inverse=True, return_counts=True)
    names = []
    warned = Counter[str]()
    codes = codes.reshape(notes.shape)
    for key, count in zip(kinds.tolist(), counts.tolist(), strict=True):
        bits = key // len(tasks)
        task = tasks[key % len(tasks)]
        names.append(" ".join(task.sentences(bits)) or None)
        if task.design.unanalysed is None:  # Such a stratum has one warning, with the true reason.
            warned.update(dict.fromkeys(task.sentences(bits & ~EXPLANATORY), count))
    for outcome, reason in run.request.design.unreadable.items():
        codes[outcome] = len(names)
        names.append(f"Not tested: {reason}")
    every = counted(notes.size, "comparison")
    warnings = [f"{count:,} of {every}: {text}" for text, count in warned.items()]
    return Texts(tuple(names), codes.ravel()), warnings


def _on_own_scale(comparisons: Columns, question: Question) -> Columns:
    """Return the table with ratios or probabilities, where the procedure gave differences."""
    ends = ("estimate", "ci_low", "ci_high")
    if question.scale == "ratio":
        ratios = {name: np.exp(comparisons[name]) for name in ends}
        return comparisons | ratios | {"se": comparisons["se"] * ratios["estimate"]}
    if question.scale == "probability":
        return comparisons | {name: np.clip(comparisons[name] + 0.5, 0, 1) for name in ends}
    return comparisons


def _with_part(table: Columns, part: Part) -> Columns:
    """Return the columns that say which part the rows belong to."""
    rows = length(table)
    table = dict(table)
    if part.by:
        table["by"] = Texts((part.stratum,), np.zeros(rows, int))
    if part.quantile:
        table["quantile"] = np.full(rows, part.quantile)
    return table


def stage_table(part: Part, inference: Inference) -> Columns | None:
    """Return the stages in the order tested, from the largest difference down."""
    if inference.stages is None:
        return None
    stages = [stage for of_outcome in inference.stages for stage in of_outcome]
    counts = [len(of_outcome) for of_outcome in inference.stages]
    outcomes = np.repeat(np.arange(len(counts)), counts)
    rows = [stage.row for stage in stages]
    differences = inference.estimate[outcomes, rows]

    ranked = []
    for row, difference in zip(rows, differences, strict=True):
        first, second = part.rows[row].sides
        ranked.append((second, first) if difference < 0 else (first, second))
    table = {
        "outcome": Texts(part.outcomes, outcomes),
        "stage": np.concatenate([np.arange(1, count + 1) for count in counts]),
        "higher": Texts.of(higher for higher, _ in ranked),
        "lower": Texts.of(lower for _, lower in ranked),
        "difference": np.abs(differences),
        "p_stage": np.array([stage.p for stage in stages]),
        "p_stage_with_logic": np.array([stage.p_with_logic for stage in stages]),
        "pattern": Texts.of(stage.pattern for stage in stages),
        "exact": np.array([stage.exact for stage in stages], bool),
        "p_adj": inference.p_adj[outcomes, rows],
    }
    return _with_part(table, part)


def comparison_table(run: Run, part: Part, question: Question, notes: Texts) -> Columns:
    """Return the result's `table`."""
    labels: dict[str, list[Any]] = {
        "family": [row.family for row in part.rows],
        "contrast": [row.label for row in part.rows],
        "group1": [row.sides[0] for row in part.rows],
        "group2": [row.sides[1] for row in part.rows],
    }
    table = _labels(part.outcomes, labels)

    table["n1"], table["n2"] = _joined(run, "sizes").reshape(-1, 2).T
    sizes = run.request.design.unanalysed
    if sizes is not None:  # Nothing was analysed, so the sizes are those of the data.
        pairs = [sizes[[*row.cells]].tolist() if row.cells else [0, 0] for row in part.rows]
        table["n1"], table["n2"] = np.tile(np.transpose(pairs), len(part.outcomes))

    table |= {name: _joined(run, field).ravel() for name, field in _NUMBERS.items()}
    table["reject"] = np.where(np.isnan(table["p_adj"]), np.nan, table["p_adj"] <= question.alpha)
    effects = _joined(run, "effects").reshape(-1, 3).T
    table["effect_size"], table["effect_low"], table["effect_high"] = effects
    table["note"] = notes
    table = _with_part(_on_own_scale(table, question), part)
    if any(inference.probability is not None for inference in run.inferences):
        table["probability"] = _joined(run, "probability").ravel()
    return table


def verdict_table(run: Run) -> Columns:
    """Return the sign that each test points to, and whether it could not have reached alpha."""
    return {
        "direction": np.nan_to_num(_joined(run, "direction")).ravel().astype(int),
        "powerless": _joined(run, "notes").ravel() & (Note.FEW_SUBJECTS | Note.FEW_RESAMPLES) > 0,
    }


def group_tables(
    run: Run, part: Part, question: Question, values: Sequence[Floats], verdicts: Columns
) -> tuple[Columns, Columns]:
    """Return the result's `groups`, and the marks beside them.

    `values` are on the analysed scale.
    """
    first = run.inferences[0]
    task = run.tasks[0]
    p = _joined(run, "p_adj")
    estimates = first.locations
    assert estimates is not None
    directions = verdicts["direction"].reshape(p.shape)
    powerless = verdicts["powerless"].reshape(p.shape)
    lettering = lettered(part.rows, estimates, p, directions, powerless, question)

    # A figure draws the estimates, unless they are on a scale of their own, such as ranks.
    bars = estimates
    margins = first.location_margins
    below, above = (np.nan, np.nan) if margins is None else np.moveaxis(margins, -1, 0)
    if task.method.locations:
        bars = np.hstack([evaluate(task.options.estimator, group)[0] for group in values])
    drawn = np.array([estimates, bars, bars - below, bars + above]).reshape(4, -1)
    estimate, bar, low, high = np.exp(drawn) if task.design.logged else drawn

    groups = _labels(part.outcomes, {"group": list(part.labels)})
    groups["n"] = np.hstack([(~np.isnan(group)).sum(-1) for group in values]).ravel()
    if task.design.unanalysed is not None:
        groups["n"] = np.tile(task.design.unanalysed, len(part.outcomes))
    groups["estimate"] = estimate
    groups["letters"] = lettering.letters
    marks = {
        "bar": bar,
        "low": low,
        "high": high,
        "place": lettering.places,
        "no_letters": lettering.obstacles,
    }
    return _with_part(groups, part) | descriptives(part.values or ()), marks
