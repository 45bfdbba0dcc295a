"""Sentences for a paper: the methods paragraph, its references, and APA-style results."""

import math
from collections.abc import Iterator, Sequence

from posthoc.account.accounts import ComparisonAccount
from posthoc.account.views import Line
from posthoc.account.words import Procedure, Question, percent
from posthoc.inference.sources import Source
from posthoc.presentation.claims import and_list, claim, margin_words
from posthoc.presentation.document import number
from posthoc.presentation.footer import interval_reach, users
from posthoc.presentation.summary import contrast_decimals


def _cited(sources: Sequence[Source]) -> str:
    works = "; ".join(f"{source.authors}, {source.year}" for source in dict.fromkeys(sources))
    return f" ({works})" if works else ""


def _on_p_values(procedure: Procedure, question: Question) -> str:
    sides = f"one-sided ({question.alternative})" if question.side else "two-sided"
    start = f"The {sides} p-values were"
    if question.margin is not None:
        start = f"The p-values ({margin_words(question).test}) were"
    how = f"adjusted {procedure.adjustment}{_cited(procedure.adjustment_sources)}"
    how = how if procedure.adjustment else "not adjusted"
    if procedure.familywise:
        return f"{start} {how}, for a familywise error rate of {question.alpha:g}."
    return (
        f"{start} {how}, and were held against {question.alpha:g}, which does not control the "
        "familywise error rate."
    )


def _on_procedure(procedure: Procedure, account: ComparisonAccount) -> Iterator[str]:
    question = account.question
    yield f"Each comparison estimates {procedure.estimand}{_cited(procedure.estimator_sources)}."
    if procedure.spacing:
        yield procedure.spacing
    name = f"method “{procedure.method}”"
    yield f"We used the {procedure.description} ({name}; {_cited(procedure.sources)[2:]}."
    if procedure.reason:
        yield procedure.reason
    drawn = f"{procedure.resamples:,} resamples (seed {procedure.seed})"
    if procedure.enumerated:
        intervals = f", and intervals {drawn}" if procedure.draws_for_intervals else ""
        yield f"Tests used {procedure.enumerated}{intervals}."
    elif procedure.resamples:
        yield f"We drew {drawn}."
    yield _on_p_values(procedure, question)
    if question.interval != "none":
        source = f", from {procedure.intervals_from}" if procedure.intervals_from else ""
        kind = question.interval + interval_reach(account)
        yield f"Confidence intervals are {question.level} and {kind}{source}."
    if effect := procedure.effect:
        level = percent(1 - question.alpha)
        name = effect.name + _cited(effect.sources)
        yield f"The effect size is {name}; its {level} {effect.intervals}."


def methods_paragraph(account: ComparisonAccount) -> tuple[str, list[str]]:
    """The paragraph, and the entries of the works that it cites."""
    background, part = account.background, account.parts[0]
    verb = "crossed" if len(part.factors) > 1 else "had"
    sentences = [f"The design {verb} {part.design.replace(') x ', ') with ')}."]
    if strata := [*dict.fromkeys(p.stratum for p in account.parts if p.stratum)]:
        sentences.append(f"We analysed each {part.by} separately: {and_list(strata)}.")
    if background.combined:
        sentences.append(f"Before the analysis, {background.combined}.")
    owners: dict[tuple[str, ...], list[str]] = {}
    for name, procedure in users(account):
        owners.setdefault(tuple(_on_procedure(procedure, account)), []).append(name)
    for (first, *rest), names in owners.items():
        start = f"For {and_list(names)}, {first[0].lower()}{first[1:]}"
        sentences += [start if len(owners) > 1 else first, *rest]
    if background.dropped:
        sentences.append(f"We set aside {'; '.join(background.dropped)}.")
    sentences.append(f"The analysis used posthoc {background.settings['version']}.")
    entries = {
        source.entry
        for _, p in users(account)
        for sources in (p.sources, p.estimator_sources, p.adjustment_sources)
        for source in (*sources, *(p.effect.sources if p.effect else ()))
    }
    return " ".join(sentences), sorted(entries - {""})


def _apa_p(p: float, alpha: float) -> str:
    """Three decimals, or as many as keep the value on its side of alpha."""
    if p < 0.001 <= alpha:
        return "< .001"
    if p > 0.999 > alpha:
        return "> .999"
    digits = next(
        (d for d in range(3, 12) if (round(p, d) <= alpha) == (p <= alpha) and round(p, d)), 12
    )
    return "= " + f"{p:.{digits}f}".removeprefix("0")


def _signed(value: float, decimals: int) -> str:
    return number(value, decimals).replace("-", "−").replace("inf", "∞")


def _limits(low: float, high: float, decimals: int) -> str:
    return f"[{_signed(low, decimals)}, {_signed(high, decimals)}]"


def _sentence(line: Line, decimals: int) -> str:
    if not line.tested:
        return f"{line.row.label}. {line.note}"
    question, procedure = line.view.question, line.view.procedure
    plain = question.margin is None and question.scale == "difference"
    name = "estimate" if question.scale == "difference" else question.scale
    name = "difference" if plain and line.row.sides[0] is not None else name
    parts = [claim(line), f"{name} = {_signed(line.estimate, decimals)}"]
    if not math.isnan(line.ci_low):
        parts.append(f"{question.level} CI {_limits(line.ci_low, line.ci_high, decimals)}")
    if procedure.symbol and math.isfinite(line.statistic):
        referred = math.isfinite(line.df) and not procedure.resamples  # Else not referred to t.
        symbol = f"t({round(line.df, 1):g})" if referred else procedure.symbol
        parts.append(f"{symbol} = {_signed(line.statistic, 2)}")
    p = "adjusted p" if procedure.adjustment else "p"
    parts.append(f"{p} {_apa_p(line.p_adj, question.alpha)}")
    if procedure.effect and not math.isnan(line.effect_size):
        effect = f"{procedure.effect.symbol} = {_signed(line.effect_size, 2)}"
        if not math.isnan(line.effect_low):
            effect += f" {_limits(line.effect_low, line.effect_high, 2)}"
        parts.append(effect)
    return " ".join(filter(None, [", ".join(parts) + ".", line.note]))


def result_sentences(lines: Sequence[Line]) -> list[str]:
    """One sentence for each comparison, followed by its note."""
    by_view: dict[str, list[Line]] = {}
    for line in lines:
        by_view.setdefault(line.view.name, []).append(line)
    return [
        (f"{name}: " if name else "") + _sentence(line, contrast_decimals(own))
        for name, own in by_view.items()
        for line in own
    ]
