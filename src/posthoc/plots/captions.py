"""What a figure's legend says beside its marks: what is shown, n, the test and the adjustment."""

from collections.abc import Mapping, Sequence

import numpy as np

from posthoc.arrays import Ints
from posthoc.errors import and_list, counted, in_words
from posthoc.methods.own_rules import MEANS_WHERE_TOO_SMALL
from posthoc.model.analyses import ComparisonModel
from posthoc.model.procedure import Procedure, Question
from posthoc.model.views import View, views_of
from posthoc.report.conclusions import margin_words
from posthoc.report.footer import users
from posthoc.report.procedure_words import how_adjusted

_MOST_NAMED = 6


def for_panels(sentences: Mapping[str, Sequence[str]], panels: Sequence[str]) -> list[str]:
    """Return the sentences. One that does not hold for all panels names those that it holds for."""
    qualified = []
    for sentence, holders in sentences.items():
        names = [*dict.fromkeys(holders)]
        if names and len(names) < len(set(panels)):
            sentence = f"For {in_words(names)}, {sentence[0].lower()}{sentence[1:]}"
        qualified.append(sentence)
    return qualified


def _units(view: View) -> str:
    """Return what n counts."""
    metadata = view.model.metadata
    if metadata.counts_blocks:
        return "blocks"
    if metadata.combined or view.part.courses or view.part.factors[-1].within:
        return "subjects"
    return "values"


def _range_of_sizes(sizes: Ints, view: View) -> str:
    """Return the sentence that gives the least and the greatest n."""
    filled = sizes[sizes > 0]
    if not len(filled):
        return "There are no values."
    if filled.max() == 1 and len(filled) == len(sizes):
        return "n = 1." if len(sizes) == 1 else "n = 1 in each."
    span = " to ".join(dict.fromkeys([f"{filled.min():,}", f"{filled.max():,}"]))

    factors = view.part.factors
    unit = "cell" if len(factors) > 1 else "group"
    if len(filled) < len(sizes):
        empty = counted(len(sizes) - len(filled), f"empty {unit}")
        return f"n = {span} {_units(view)}, apart from {empty}."
    if len(factors) == 1 and (len(view.cells) == 1 or factors[0].within):
        return f"n = {span} {_units(view)}."
    return f"n = {span} {_units(view)} in each {unit}."


def _sizes(views: Sequence[View]) -> str:
    """Return the sentence on n. A few groups of unequal size are each named."""
    cells = [cell for view in views for cell in view.cells]
    sizes = np.array([cell.n for cell in cells])
    if len(views) == 1 and len(set(sizes)) > 1 and len(cells) <= _MOST_NAMED:
        named = [f"{cell.n:,} ({cell.label})" for cell in cells]
        return f"n = {and_list(named)} {_units(views[0])}."
    return _range_of_sizes(sizes, views[0])


def _test(procedure: Procedure, question: Question) -> str:
    sides = "one-sided" if question.side else "two-sided"
    if question.margin is not None:
        sides = margin_words(question).test
    scale = ", on the logarithms" if question.scale == "ratio" else ""
    sentence = f"The p-values ({sides}) come from the {procedure.description}{scale}"
    sentence += f", and were {how_adjusted(procedure)}."
    if MEANS_WHERE_TOO_SMALL.name in procedure.own_rules:
        sentence += f" However, {MEANS_WHERE_TOO_SMALL.action}."
    return sentence


def _tests(procedures: Sequence[tuple[str, Procedure]], question: Question) -> list[str]:
    """Describe each procedure that gave a p-value. Each comes with the name of its panel."""
    sentences: dict[str, list[str]] = {}
    for name, procedure in procedures:
        sentences.setdefault(_test(procedure, question), []).append(name)
    return for_panels(sentences, [name for name, _ in procedures])


def _untested(notes: Sequence[str | None], total: int) -> list[str]:
    """Say how many comparisons were not tested, given the note of each, and why if they agree."""
    if not notes:
        return []
    if len(notes) < total:
        return [f"{len(notes):,} of the {total:,} comparisons could not be tested."]
    if notes[0] and len(set(notes)) == 1:
        return [notes[0]]
    return ["Not tested: the notes of the result say why."]


def _opening(subject: str, view: View) -> str:
    """Return a caption's first sentence: what is shown, and by which groups."""
    if view.part.courses:
        subject += f", {view.part.courses.name},"
    factors = view.part.factors
    if len(factors) == 1 and not factors[0].is_named:
        groups = f"in {in_words(factors[0].levels)}"
    else:
        groups = f"by {and_list([factor.title for factor in factors])}"
    strata = f", for each {view.part.by}" if view.part.by and not view.is_split_by_quantity else ""
    return f"{subject} {groups}{strata}."


def background(views: Sequence[View]) -> list[str]:
    """Return the opening sentence, and those that follow the key to the marks."""
    first = views[0]
    lines = [line for view in views for line in view.lines]
    tested = [view for view in views if any(line.tested for line in view.lines)]
    outcomes = [*dict.fromkeys(view.quantity for view in views)]
    subject = "The values" if outcomes == ["value"] else in_words(outcomes)
    return [
        _opening(subject, first),
        _sizes(views),
        *_tests([(view.name, view.procedure) for view in tested], first.question),
        *_untested([line.note for line in lines if not line.tested], len(lines)),
    ]


def background_of_screen(model: ComparisonModel) -> list[str]:
    """Return the same sentences for a figure that shows all outcomes together."""
    first = views_of(model, 0)[0]
    p = model.comparisons["p_adj"]
    notes = model.comparisons["note"]
    return [
        _opening(f"{len(first.part.outcomes):,} outcomes", first),
        _range_of_sizes(model.groups["n"], first),
        *_tests(users(model, tested_only=True), model.question),
        *_untested([notes[row] for row in np.flatnonzero(np.isnan(p))], len(p)),
    ]
