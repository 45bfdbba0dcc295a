"""The methods paragraph for a paper, and the works that it cites."""

from collections.abc import Iterator, Sequence

from posthoc.methods.references import Source
from posthoc.model.analyses import ComparisonModel
from posthoc.model.procedure import Procedure, Question, percent
from posthoc.report.conclusions import and_list, margin_words
from posthoc.report.footer import interval_reach, users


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


def _on_procedure(procedure: Procedure, model: ComparisonModel) -> Iterator[str]:
    question = model.question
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
        kind = question.interval + interval_reach(model)
        yield f"Confidence intervals are {question.level} and {kind}{source}."
    if effect := procedure.effect:
        level = percent(1 - question.alpha)
        name = effect.name + _cited(effect.sources)
        yield f"The effect size is {name}; its {level} {effect.intervals}."


def methods_paragraph(model: ComparisonModel) -> tuple[str, list[str]]:
    """The paragraph, and the entries of the works that it cites."""
    metadata, part = model.metadata, model.parts[0]
    verb = "crossed" if len(part.factors) > 1 else "had"
    sentences = [f"The design {verb} {part.design.replace(') x ', ') with ')}."]
    if strata := [*dict.fromkeys(p.stratum for p in model.parts if p.stratum)]:
        sentences.append(f"We analysed each {part.by} separately: {and_list(strata)}.")
    if metadata.combined:
        sentences.append(f"Before the analysis, {metadata.combined}.")
    owners: dict[tuple[str, ...], list[str]] = {}
    for name, procedure in users(model):
        owners.setdefault(tuple(_on_procedure(procedure, model)), []).append(name)
    for (first, *rest), names in owners.items():
        start = f"For {and_list(names)}, {first[0].lower()}{first[1:]}"
        sentences += [start if len(owners) > 1 else first, *rest]
    if metadata.dropped:
        sentences.append(f"We set aside {'; '.join(metadata.dropped)}.")
    sentences.append(f"The analysis used posthoc {metadata.settings['version']}.")
    entries = {
        source.entry
        for _, p in users(model)
        for sources in (p.sources, p.estimator_sources, p.adjustment_sources)
        for source in (*sources, *(p.effect.sources if p.effect else ()))
    }
    return " ".join(sentences), sorted(entries - {""})
