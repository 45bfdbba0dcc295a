"""The methods paragraph for a paper, and the works that it cites.

It is in the past tense, and says only what happened to the rows that were analysed.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from posthoc.design.courses import CURVE_NAMES
from posthoc.design.design import PLACEHOLDERS
from posthoc.errors import and_list, counted, in_words
from posthoc.methods.own_rules import MANUAL_PAGE, OWN_RULES
from posthoc.methods.references import MATTHEWS_1990, Citation, entry_of
from posthoc.model.analyses import ComparisonModel, OmnibusModel
from posthoc.model.procedure import Metadata, Procedure, percent
from posthoc.readers.vocabulary import names_a_figure
from posthoc.report.blocks import visible
from posthoc.report.conclusions import margin_words, no_effect
from posthoc.report.contrast_words import comparisons_made
from posthoc.report.curve_words import summary_of
from posthoc.report.footer import interval_reach, users

_MOST_NAMED = 6
_INTERVALS = {
    "simultaneous": "held simultaneously for all comparisons of a family",
    "pointwise": "held for each comparison alone",
    "stepwise": "were formed at the level of each comparison's own step",
}


def _hypothesis(model: ComparisonModel) -> str:
    """Return what a one-sided test looks for, with the groups by name where that is short."""
    question = model.question
    way = "higher" if question.side > 0 else "lower"
    sides = [*dict.fromkeys(row.sides for part in model.parts for row in part.rows)]
    firsts = [first for first, _ in sides if first is not None]
    seconds = {second for _, second in sides}
    if question.against is not None:
        return f"values {way} than {question.against:g}"
    if not firsts:
        return f"each contrast being {way} than {no_effect(question)}"
    if len(seconds) == 1 and None not in seconds:
        whom = and_list(firsts) if len(firsts) <= _MOST_NAMED else "each other group"
        return f"{whom} being {way} than {seconds.pop()}"
    return f"the side that each comparison names first being {way}"


def _sides(model: ComparisonModel) -> str:
    question = model.question
    if question.alternative == "equivalent":
        return f"those of {margin_words(question).test}"
    if question.margin is not None:
        return f"one-sided, for {margin_words(question).goal}"
    if question.side:
        return f"one-sided, for {_hypothesis(model)}"
    return "two-sided"


def _on_intervals(procedure: Procedure, model: ComparisonModel) -> str:
    question = model.question
    clauses = []
    if procedure.intervals_from:
        clauses.append(f"came from {procedure.intervals_from}")
    if procedure.adjustment or not procedure.familywise:
        clauses.append(_INTERVALS[question.interval] + interval_reach(model))
    which = f", which {' and '.join(clauses)}" if clauses else ""
    return f"We computed {question.level} confidence intervals{which}."


class _Paragraph:
    """Collects the works as the sentences cite them, so that each one is listed."""

    def __init__(self) -> None:
        self.works: list[Citation] = []

    def cite(self, sources: Sequence[Citation]) -> str:
        self.works += sources
        works = "; ".join(f"{source.authors}, {source.year}" for source in dict.fromkeys(sources))
        return f" ({works})" if works else ""

    def name(self, sources: Sequence[Citation]) -> str:
        self.works += sources
        return and_list([str(source) for source in dict.fromkeys(sources)])

    def on_curve(self, model: ComparisonModel) -> Iterator[str]:
        if courses := model.parts[0].courses:
            yield (
                f"We reduced each subject's course over {courses.time} to {summary_of(courses)}"
                f"{self.cite([MATTHEWS_1990])}, and analysed those numbers."
            )

    def on_test(self, procedure: Procedure, logged: bool) -> Iterator[str]:
        """Yield the sentences on the test: its name, how it was chosen, and its resamples."""
        if procedure.ours:
            basis = f", which builds on {self.name(procedure.sources)}" if procedure.sources else ""
            yield f"We used the {procedure.description}. This is posthoc's own procedure{basis}."
        else:
            yield f"We used the {procedure.description}{self.cite(procedure.sources)}."
        if procedure.reason:
            basis = "the design, the sample sizes and the ties among the values"
            if logged:  # Ratios may have been chosen by the range, which an effect widens.
                yield f"Once the scale was chosen, a fixed rule selected the test from {basis}."
            else:
                yield (
                    f"A fixed rule selected it from {basis}, without regard to the differences "
                    "between the groups."
                )
        drawn = f"{procedure.resamples:,} random resamples (seed {procedure.seed})"
        if procedure.enumerated:
            intervals = f", and the intervals {drawn}" if procedure.draws_for_intervals else ""
            yield f"The test used {procedure.enumerated}{intervals}."
        elif procedure.resamples:
            yield f"The p-values rested on {drawn}."

    def on_own_rules(self, procedure: Procedure) -> Iterator[str]:
        """Yield the sentences that disclose which of our own rules took part."""
        rules = [OWN_RULES[name] for name in procedure.own_rules if name in OWN_RULES]
        if rules:
            if procedure.ours:
                lead = "In this procedure,"
            else:
                lead = "Departing from the published procedure,"
            actions = [rule.action + self.cite(rule.sources) for rule in rules]
            last = f"; and {actions.pop()}" if len(actions) > 1 else ""
            yield f"{lead} {'; '.join(actions)}{last}."
        if rules or procedure.ours:
            yield f"The posthoc manual defines this under “{MANUAL_PAGE}”."

    def on_p_values(self, procedure: Procedure, model: ComparisonModel) -> str:
        """Return the sentence on the p-values' sides, their adjustment and their level."""
        start = f"The p-values were {_sides(model)}, and were"
        alpha = f"{model.question.alpha:g}"
        if not procedure.adjustment and procedure.familywise:
            if len(model.comparisons["p_adj"]) == 1:
                return f"The p-value was {_sides(model)}, and was compared with {alpha}."
            return f"{start} compared with {alpha} unadjusted, as each answers a separate question."
        how = "not adjusted"
        if procedure.adjustment:
            how = f"adjusted {procedure.adjustment}{self.cite(procedure.adjustment_sources)}"
        if procedure.familywise:
            return f"{start} {how}, for a familywise error rate of {alpha}."
        return (
            f"{start} {how}. They were compared with {alpha}, which does not control the "
            "familywise error rate."
        )

    def on_comparisons(self, procedure: Procedure, model: ComparisonModel) -> Iterator[str]:
        """Yield all the sentences on one procedure, from its estimate to its effect size."""
        question = model.question
        which = "The" if len(model.comparisons["p_adj"]) == 1 else "Each"
        cited = self.cite(procedure.estimator_sources)
        yield f"{which} comparison estimated {procedure.estimand}{cited}."
        if procedure.spacing:
            yield procedure.spacing.replace("Trends are", "Trends were")
        yield from self.on_test(procedure, question.scale == "ratio")
        yield self.on_p_values(procedure, model)
        yield from self.on_own_rules(procedure)
        if question.interval != "none":
            yield _on_intervals(procedure, model)
        if effect := procedure.effect:
            intervals = effect.intervals.replace("intervals are", "intervals were")
            yield (
                f"The effect size was {effect.name}{self.cite(effect.sources)}; its "
                f"{percent(1 - question.alpha)} {intervals}."
            )

    def on_overall_tests(self, model: ComparisonModel) -> Iterator[str]:
        """Yield the sentences on the tests of whole factors, if any were made."""
        if model.overall is None:
            return
        tests = dict.fromkeys(
            f"the {procedure.description}{self.cite(procedure.sources)}"
            for _, procedure in model.overall.procedures
        )
        interactions = "interaction" if len(model.parts[0].factors) == 2 else "interactions"
        yield (
            f"In the same subjects, we also tested each factor and their {interactions} as a "
            f"whole, with {' or '.join(tests)}. These tests were not adjusted for each other, and "
            "the comparisons did not depend on them."
        )
        known = {rule for _, procedure in users(model) for rule in procedure.own_rules}
        for _, procedure in model.overall.procedures:
            new = tuple(rule for rule in procedure.own_rules if rule not in known)
            known.update(new)
            if new:
                yield from self.on_own_rules(replace(procedure, own_rules=new))

    def finished(self, sentences: Iterable[str], metadata: Metadata) -> tuple[str, list[str]]:
        ending = f"The analysis was done in posthoc {metadata.settings['version']}."
        text = visible(" ".join([*sentences, ending]))
        return text, sorted_entries(map(entry_of, self.works))


def sorted_entries(entries: Iterable[str]) -> list[str]:
    """Return a list of references, in which Š stands with S."""
    return sorted({*entries}, key=lambda entry: unicodedata.normalize("NFD", entry))


def _sizes(model: ComparisonModel, unit: str) -> str:
    """Return a phrase such as "n = 8 to 12 in each group"."""
    every = model.groups["n"]
    sizes = every[every > 0]
    if not len(sizes):
        return "no values"
    span = " to ".join(dict.fromkeys([f"{sizes.min():,}", f"{sizes.max():,}"]))
    if len(model.parts[0].labels) == 1:
        return f"n = {span}"
    if len(sizes) < len(every):
        return f"n = {span}, apart from {counted(len(every) - len(sizes), f'empty {unit}')}"
    return f"n = {span} in each {unit}"


def _crossed_design(model: ComparisonModel) -> str:
    """Return the phrase for a design of several factors."""
    kinds = {True: "within", False: "between"}
    factors = [
        f"{factor.title} ({len(factor.levels)} levels, {kinds[factor.within]} subjects)"
        for factor in model.parts[0].factors
    ]
    return f"in a design that crossed {and_list(factors)}, with {_sizes(model, 'cell')}"


def _one_way_design(model: ComparisonModel) -> str:
    """Return the phrase for a design of one factor."""
    (factor,) = model.parts[0].factors
    if factor.within:
        units = "repeated measurements of the same subjects"
    elif model.metadata.settings.get("blocks"):
        units = "groups"
    else:
        units = "independent groups"
    count = f"{len(factor.levels)} {units}" if len(factor.levels) > 1 else "one group"
    names = f"{in_words(factor.levels)}; " if 1 < len(factor.levels) <= _MOST_NAMED else ""
    sizes = _sizes(model, "condition" if factor.within else "group")
    return f"in {count} ({names}{sizes})"


def _on_design(model: ComparisonModel) -> Iterator[str]:
    """Yield the sentences that say what was analysed, and in which design."""
    part = model.parts[0]
    settings = model.metadata.settings
    outcomes = and_list(part.outcomes[:_MOST_NAMED])
    if len(part.outcomes) > _MOST_NAMED:
        outcomes = f"{len(part.outcomes):,} outcomes"
    elif outcomes == "value":
        outcomes = "the values"
    elif names_a_figure(outcomes):
        outcomes = f"the values of {outcomes}"

    design = _crossed_design(model) if len(part.factors) > 1 else _one_way_design(model)
    nuisance = [f"{name} as a block" for name in settings.get("blocks", ())]
    nuisance += [f"{name} as a covariate" for name in settings.get("covariates", ())]
    if nuisance:
        design += f", with {and_list(nuisance)}"
    yield f"We analysed {outcomes} {design}."
    if strata := [*dict.fromkeys(p.stratum for p in model.parts if p.stratum)]:
        which = part.by if part.by in PLACEHOLDERS else f"level of {part.by}"
        yield f"Each {which} ({in_words(strata, len(strata))}) was analysed separately."


def _on_data(metadata: Metadata) -> Iterator[str]:
    if metadata.combined:
        yield f"Before the analysis, {metadata.combined.replace('n counts', 'n counted')}."
    if excluded := metadata.dropped if metadata.excluded is None else metadata.excluded:
        yield f"We left out {and_list(excluded)}."
    if metadata.settings.get("ratio"):
        yield "The analysis used the logarithms of the values."


def _for_each(owners: Iterable[tuple[str, Iterable[str]]]) -> Iterator[str]:
    """Yield each procedure's sentences once, with whom it was for if there are several."""
    names: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, sentences in owners:
        names[tuple(sentences)].append(name)
    for (first, *rest), whom in names.items():
        yield f"For {and_list(whom)}, {first[0].lower()}{first[1:]}" if len(names) > 1 else first
        yield from rest


def _on_what_was_done(model: ComparisonModel, paragraph: _Paragraph) -> Iterator[str]:
    """Yield the sentences on the design, the data and the comparisons that were made."""
    yield from _on_design(model)
    yield from paragraph.on_curve(model)
    yield from _on_data(model.metadata)
    if not users(model, tested_only=True):
        yield "No comparison could be tested."
        return
    yield comparisons_made(model)
    if untested := int(np.isnan(model.comparisons["p_adj"]).sum()):
        yield f"Of these comparisons, {untested:,} could not be tested."


def methods_paragraph(model: ComparisonModel) -> tuple[str, list[str]]:
    """Return the paragraph, and the entries of the works that it cites."""
    paragraph = _Paragraph()
    ran = [(name, paragraph.on_comparisons(p, model)) for name, p in users(model, tested_only=True)]
    sentences = [*_on_what_was_done(model, paragraph), *_for_each(ran)]
    return paragraph.finished([*sentences, *paragraph.on_overall_tests(model)], model.metadata)


@dataclass(frozen=True)
class Methods:
    """A methods paragraph in parts, so that several analyses can share those on the procedures."""

    design: str
    # Whom each procedure was for, if there are several, and its paragraph.
    procedures: list[tuple[str, str]]
    references: list[str]


def methods_in_parts(model: ComparisonModel) -> Methods:
    """Return the same sentences as `methods_paragraph`, without the version."""
    paragraph = _Paragraph()
    design = " ".join(_on_what_was_done(model, paragraph))
    names: dict[str, list[str]] = defaultdict(list)
    for name, procedure in users(model, tested_only=True):
        names[" ".join(paragraph.on_comparisons(procedure, model))].append(name)
    procedures = [(and_list(whom) if len(names) > 1 else "", text) for text, whom in names.items()]
    if overall := " ".join(paragraph.on_overall_tests(model)):
        procedures.append(("the overall tests", overall))
    return Methods(design, procedures, sorted_entries(map(entry_of, paragraph.works)))


def omnibus_paragraph(model: OmnibusModel) -> tuple[str, list[str]]:
    """Return the paragraph of an omnibus test, and the entries of the works that it cites."""
    paragraph = _Paragraph()
    effects = and_list([*dict.fromkeys(filter(None, model.table["family"].names))])
    logged = bool(model.metadata.settings.get("ratio"))
    ran = [
        (name, [*paragraph.on_test(p, logged), *paragraph.on_own_rules(p)])
        for name, p in model.procedures
    ]
    opening = f"We tested whether there was any difference at all, for {effects}."
    if curve := model.metadata.settings.get("curve"):
        cited = paragraph.cite([MATTHEWS_1990])
        opening += f" Each subject's time course gave one number, its {CURVE_NAMES[curve]}{cited}."
    sentences = [opening, *_on_data(model.metadata), *_for_each(ran)]
    if "p_adj" in model.table:
        first = model.procedures[0][1]
        sentences.append(
            "The p-values were adjusted "
            f"{first.adjustment}{paragraph.cite(first.adjustment_sources)}."
        )
    return paragraph.finished(sentences, model.metadata)
