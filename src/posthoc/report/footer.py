"""The headed sentences below the tables, which say what was done."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from posthoc.errors import and_list, counted
from posthoc.methods.own_rules import MANUAL_PAGE, OWN_RULES
from posthoc.model.analyses import ComparisonModel
from posthoc.model.procedure import Metadata, Procedure, Question, percent
from posthoc.report.conclusions import margin_words
from posthoc.report.curve_words import summary_of
from posthoc.report.procedure_words import estimand_name, how_adjusted

Lines = list[tuple[str, str]]

_INTERVALS = {
    "simultaneous": "simultaneous, holding for all rows of a table together",
    "pointwise": "pointwise, each holding on its own",
    "stepwise": "step-wise, each at the level of its own step and not simultaneous",
}
_MOST_NAMES = 4


def _capital(text: str) -> str:
    """Return the text with a capital first letter, unless it starts with a symbol, as "t test"."""
    starts_with_symbol = text[1:2] in (" ", "-") and not text.startswith("a ")
    return text if starts_with_symbol else text[:1].upper() + text[1:]


def _own_rules(procedure: Procedure) -> str:
    """Return our own rules in plain words. A stored result may name one that no longer exists."""
    return "; ".join(
        OWN_RULES[name].in_brief if name in OWN_RULES else name for name in procedure.own_rules
    )


def method_lines(procedure: Procedure) -> Lines:
    """Return the lines on the method, and on why it ran."""
    text = f"{_capital(procedure.description)} (method {procedure.method})"
    if cited := and_list([str(source) for source in procedure.sources]):
        text += f", our own procedure, built on {cited}" if procedure.ours else f", after {cited}"
    lines = [("Method", f"{text}.")]
    if procedure.own_rules:
        rules = _capital(_own_rules(procedure))
        lines.append(("Our rules", f"{rules}. See “{MANUAL_PAGE}” in the manual."))
    if procedure.reason:
        lines.append(("Why", procedure.reason))
    if procedure.unused:
        lines.append(
            ("Not used", f"{and_list(procedure.unused)}, which this analysis has no use for.")
        )
    return lines


def resampling_lines(procedure: Procedure) -> Lines:
    """Return the line on how many resamples there were, if any."""
    if not procedure.resamples:
        return [("Resamples", f"{procedure.enumerated}.")] if procedure.enumerated else []
    drawn = f"{procedure.resamples:,}, seed {procedure.seed}."
    if procedure.enumerated and not procedure.draws_for_intervals:
        seed = f"; seed {procedure.seed} for the effect sizes" if procedure.effect else ""
        drawn = f"{procedure.enumerated}{seed}."
    elif procedure.enumerated:
        drawn = f"{procedure.enumerated}; for intervals {drawn}"
    return [("Resamples", drawn)]


def data_lines(metadata: Metadata) -> Lines:
    """Return the lines on what was guessed, combined and set aside, if anything was."""
    lines = []
    if metadata.guessed:
        lines.append(("Guessed", "; ".join(metadata.guessed) + "."))
    if metadata.combined:
        lines.append(("Combined", f"{metadata.combined}."))
    if metadata.dropped:
        lines.append(("Dropped", "; ".join(metadata.dropped) + "."))
    if metadata.available:
        lines.append(("Gaps", "Incomplete subjects take part where they can."))
    return lines


def _estimate_line(procedure: Procedure, model: ComparisonModel) -> str:
    """Return what the estimates are, which way they point, and what they are averaged over."""
    part = model.parts[0]
    question = model.question
    words = [procedure.estimand]
    if any(row.sides[1] is not None for row in part.rows) and question.scale != "probability":
        words.append("first over second" if question.scale == "ratio" else "first minus second")
    text = ", ".join(words)
    if any(row.factor and len(row.where) < len(part.factors) - 1 for row in part.rows):
        others = "factor" if len(part.factors) == 2 else "factors"
        text += f"; main effects average over the other {others}"
    if part.covariates:
        text += f", at the mean of {and_list([covariate.name for covariate in part.covariates])}"
    return f"{text}. {procedure.spacing}".strip()


def _p_value_line(procedure: Procedure, question: Question) -> str:
    words = [how_adjusted(procedure)]
    if procedure.familywise and not procedure.adjustment:
        words[0] += ", as each stands alone"
    if question.margin is not None:
        words.append(margin_words(question).test)
    elif question.side:
        words.append(f"one-sided ({question.alternative})")
    return "; ".join(words) + "."


def interval_reach(model: ComparisonModel) -> str:
    """Return what to add where simultaneous intervals could be taken to hold over all outcomes."""
    apart = model.metadata.settings.get("error_rate") != "familywise"
    several = len(model.parts[0].outcomes) > 1 and model.question.interval == "simultaneous"
    return " within each outcome" if several and apart else ""


def _procedure_lines(procedure: Procedure, model: ComparisonModel) -> Lines:
    """Return the footer's lines on a procedure's test, estimate, intervals and effect size."""
    question = model.question
    lines = method_lines(procedure)
    lines.append(("Estimate", _estimate_line(procedure, model)))
    lines.append(("p-values", _p_value_line(procedure, question)))
    if question.interval != "none":
        source = f", from {procedure.intervals_from}" if procedure.intervals_from else ""
        kind = f", {_INTERVALS[question.interval]}{interval_reach(model)}"
        if not procedure.adjustment and procedure.familywise:  # Each row stands alone.
            kind = ""
        lines.append(("Intervals", f"{question.level}{kind}{source}."))
    if effect := procedure.effect:
        level = percent(1 - question.alpha)
        lines.append(("Effect", f"{effect.name}; its {level} {effect.intervals}."))
    return lines + resampling_lines(procedure)


def _for_quantiles(procedure: Procedure, quantiles: list[str]) -> Procedure:
    title = f"Harrell-Davis estimate of each quantile ({', '.join(quantiles)})"
    one_quantile = re.compile(r"Harrell-Davis (median|\S+ quantile)")
    return replace(
        procedure,
        estimand=one_quantile.sub(title, procedure.estimand),
        estimator="",
        estimator_title=title,
    )


def users(model: ComparisonModel, tested_only: bool = False) -> list[tuple[str, Procedure]]:
    """Return each procedure, with the stratum and the outcomes that it was for."""
    found = []
    start = 0
    quantiles = [f"{q:g}" for q in dict.fromkeys(part.quantile for part in model.parts) if q]
    for part in model.parts:
        end = start + len(part.outcomes) * len(part.rows)
        p = model.comparisons["p_adj"][start:end].reshape(-1, len(part.rows))
        tested = ~np.isnan(p).all(1)  # For each outcome, whether any of its rows was.
        start = end
        for number, procedure in enumerate(part.procedures):
            if tested_only and not tested[part.chosen == number].any():
                continue
            if quantiles:  # Their procedures differ only in the number that they name.
                procedure = _for_quantiles(procedure, quantiles)
            outcomes = np.flatnonzero(part.chosen == number)
            if len(part.procedures) == 1:
                names = ""
            elif len(outcomes) <= _MOST_NAMES:
                names = and_list([part.outcomes[i] for i in outcomes])
            else:
                names = counted(len(outcomes), "outcome")
            found.append((", ".join(filter(None, [part.heading, names])), procedure))
    return list(dict.fromkeys(found))


def merged(footers: Sequence[tuple[str, Lines]]) -> Lines:
    """Several procedures' lines. One that does not hold for all says for whom it does."""
    owners: dict[str, dict[str, list[str]]] = {}
    for name, lines in footers:
        for head, text in lines:
            owners.setdefault(head, {}).setdefault(text, []).append(name)
    return [
        (head, text if len(names) == len(footers) else f"For {and_list(names)}: {text}")
        for head, texts in owners.items()
        for text, names in texts.items()
    ]


def short_footer(model: ComparisonModel) -> Lines:
    """Return the footer of a single comparison: the test, its reason, and what was left out."""
    ((_, procedure),) = users(model)
    question = model.question
    test = f"{_capital(procedure.description)} (method {procedure.method})"
    test += f", for the {estimand_name(procedure)}"
    if question.margin is not None:
        test += f"; {margin_words(question).test}"
    elif question.side:
        test += f"; one-sided ({question.alternative})"
    if procedure.own_rules:
        test += f". We add {_own_rules(procedure)}"
    if procedure.resamples and not procedure.enumerated:
        test += f". {procedure.resamples:,} resamples, seed {procedure.seed}"
    others = [line for line in method_lines(procedure) if line[0] in ("Why", "Not used")]
    return [*_curve_lines(model), ("Method", f"{test}."), *others, *data_lines(model.metadata)]


def _curve_lines(model: ComparisonModel) -> Lines:
    courses = model.parts[0].courses
    if courses is None:
        return []
    return [("Curve", f"Each subject's course was reduced to {summary_of(courses)}.")]


def footer(model: ComparisonModel) -> Lines:
    """Return the footer of a comparison."""
    each = [(name, _procedure_lines(procedure, model)) for name, procedure in users(model)]
    return _curve_lines(model) + merged(each) + data_lines(model.metadata)
