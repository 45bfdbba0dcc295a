"""Decisions in words. Every direction is the one that the model records for the test."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from posthoc.errors import and_list, counted, in_words
from posthoc.model.analyses import ComparisonModel, ContrastLabel
from posthoc.model.procedure import Question
from posthoc.model.views import ComparisonRow, View, strongest
from posthoc.report.blocks import Items
from posthoc.report.curve_words import is_higher
from posthoc.report.level_names import Place, at_levels, level_name

# One line spells out at most so many claims, and looks for them among so many comparisons.
_MOST_CLAIMS = 3
_MOST_COUNTED = 200


@dataclass(frozen=True)
class MarginWords:
    """How a test against a margin is spoken of."""

    goal: str  # What a rejection establishes.
    test: str
    # Where the first of a pair lies beside the second, and where any other estimate lies.
    of_pair: str
    of_estimate: str


def margin_words(question: Question) -> MarginWords:
    """Return the words for the question's margin."""
    low, high = (f"{bound:.4g}" for bound in question.bounds)
    size = f"a factor of {high}" if question.scale == "ratio" else high
    if question.alternative == "equivalent":
        span = size if question.scale == "ratio" else f"±{high}"
        return MarginWords(
            f"equivalence within {span}",
            f"two one-sided tests for equivalence within {span}",
            f"within {size} of",
            f"between {low} and {high}",
        )
    greater = question.alternative == "greater"
    return MarginWords(
        f"non-inferiority with a margin of {size}",
        f"one-sided ({question.alternative}), for non-inferiority with a margin of {size}",
        f"at most {size} {'below' if greater else 'above'}",
        f"above {low}" if greater else f"below {high}",
    )


def goal(question: Question) -> str:
    """Return what a rejection establishes."""
    return "a difference" if question.margin is None else margin_words(question).goal


def no_effect(question: Question) -> str:
    """Return the value that a contrast is tested against."""
    return "zero" if question.scale == "difference" else f"{question.null:g}"


def sides_of(line: ComparisonRow) -> tuple[str, str] | None:
    """Return the two things that a row compares, if it compares two."""
    first, second = line.row.sides
    if first is None:
        return None
    first = level_name(line.row.factor, first)
    second = second and level_name(line.row.factor, second)
    if second is None:
        against = line.view.question.against
        second = "the average" if against is None else f"{against:g}"
    return first, second


def _last_of(place: Place) -> tuple[str, list[str]]:
    """Return the name of the last factor that is held fixed, and its level in a list."""
    if not place:
        return "", []
    name, level = place[-1]
    return name, [level]


def setting(row: ContrastLabel) -> str:
    """Return where the row compares its sides, such as " at dose = 10"."""
    return at_levels(row.where[:-1], *_last_of(row.where))


def _other_claim(line: ComparisonRow, question: Question) -> str:
    """Return what a row established, unless it is that one of a pair is the higher."""
    row = line.row
    sides = sides_of(line)
    if question.margin is not None:
        words = margin_words(question)
        if sides is None:
            return f"{row.label} is {words.of_estimate}"
        return f"{sides[0]} is {words.of_pair} {sides[1]}{setting(row)}"
    if sides is None:
        way = "above" if line.direction > 0 else "below"
        return f"{row.label} is {way} {no_effect(question)}"
    way = "higher" if line.direction > 0 else "lower"
    courses = line.view.part.courses
    whose = f"The {courses.name} of " if courses else ""
    return f"{whose}{sides[0]} is {way} than {sides[1]}{setting(row)}"


def _claims(lines: Sequence[ComparisonRow], question: Question) -> list[str]:
    """Return what was established. One claim names all the groups below one group."""
    lower_groups: dict[tuple[str, Place], list[str]] = defaultdict(list)
    others = []
    for line in lines:
        sides = sides_of(line)
        if sides is None or line.row.sides[1] is None or question.margin is not None:
            others.append(_other_claim(line, question))
            continue
        higher, lower = sides if line.direction > 0 else reversed(sides)
        lower_groups[f"{higher} {is_higher(line)}", line.row.where].append(lower)

    # A claim that holds at several times is made once, with all of them.
    times: dict[tuple[str, Place, str], list[str]] = defaultdict(list)
    for (start, place), groups in sorted(lower_groups.items(), key=lambda item: -len(item[1])):
        name, level = _last_of(place)
        times[f"{start} {and_list(groups)}", place[:-1], name] += level
    claims = [text + at_levels(held, name, levels) for (text, held, name), levels in times.items()]
    return claims + others


def conclusions(lines: Sequence[ComparisonRow], question: Question) -> Items:
    """Return one family's decisions in plain words."""
    tested = [line for line in lines if line.tested]
    alpha = question.alpha
    found = [line for line in tested if line.reject]
    if not tested:
        return Items("No comparison could be tested: see the notes.", [])
    if all(line.powerless for line in tested):
        return Items(
            f"There are too few subjects or resamples for this test to reach {alpha:g}.", []
        )

    remarks = []
    if len(tested) < len(lines):
        remarks.append(f"{len(lines) - len(tested)} could not be tested")
    if powerless := sum(line.powerless for line in tested):
        remarks.append(f"{powerless} cannot reach it")
    aside = f" ({'; '.join(remarks)})" if remarks else ""

    if found and len(lines) == 1:
        return Items(f"At the {alpha:g} level, {_claims(found, question)[0]}.", [])
    if found:
        share = f"{len(found):,} of {counted(len(tested), 'comparison')}"
        lead = f"At the {alpha:g} level, {goal(question)} is established in {share}{aside}:"
        return Items(lead, _claims(found, question))

    # Nothing was found, so say what that does not show.
    if question.margin is not None:
        lead = f"At the {alpha:g} level, {goal(question)} is not established{aside}."
        return Items(f"{lead} That does not show the opposite: see the intervals.", [])
    if question.side:
        way = "higher" if question.side > 0 else "lower"
        return Items(
            f"In no comparison is the first side shown to be {way}, at the {alpha:g} level{aside}. "
            "The test is one-sided, so it says nothing of the other direction.",
            [],
        )
    if len(lines) == 1:
        return Items(f"No difference is established at the {alpha:g} level, but one may exist.", [])
    return Items(
        f"No difference is established at the {alpha:g} level{aside}. That does not show "
        "that there is none: see how much the intervals allow.",
        [],
    )


def _short_name(view: View) -> str:
    """Return a view's name without that of its stratum's column."""
    return view.name.replace(view.part.heading, view.part.stratum, 1)


def in_one_line(model: ComparisonModel) -> str:
    """Return what a whole analysis found, in a sentence or two."""
    p = model.comparisons["p_adj"]
    found = int((p <= model.question.alpha).sum())
    tested = int((~np.isnan(p)).sum())
    if not tested:
        return "No comparison could be tested."
    what = goal(model.question)
    if tested < len(p):
        untested = f" {counted(len(p) - tested, 'comparison')} could not be tested."
    else:
        untested = ""
    if not found:
        if model.verdicts["powerless"][~np.isnan(p)].all():
            return f"There are too few values for the test to reach {model.question.alpha:g}."
        return f"No comparison establishes {what}.{untested}"

    count = f"{what.capitalize()} is established in {found:,} of {counted(tested, 'comparison')}"
    if found > _MOST_COUNTED:
        return f"{count}.{untested}"

    # A claim that holds in several outcomes or strata is made once, and names them.
    places: dict[str, list[str]] = defaultdict(list)
    established = strongest(model, found, in_order=True)
    for name, lines in groupby(established, lambda line: _short_name(line.view)):
        for text in _claims([*lines], model.question):
            places[text].append(name)
    if len(places) > _MOST_CLAIMS:
        return f"{count}.{untested}"
    claims = [
        f"{text} in {in_words(names)}" if any(names) else text for text, names in places.items()
    ]
    return f"{'; '.join(claims)}.{untested}"


def claim(line: ComparisonRow) -> str:
    """Return the start of one row's sentence for a paper."""
    question = line.view.question
    row = line.row
    way = line.direction if line.reject else question.side
    shown = "shown" if line.reject else "not shown"
    significantly = "" if line.reject else " not significantly"

    sides = sides_of(line)
    if sides is None:
        contrast = f"The contrast {row.label}"
        if question.margin is not None:
            return f"{contrast} was {shown} to be {margin_words(question).of_estimate}"
        if not way:
            return f"{contrast} did not differ significantly from {no_effect(question)}"
        side = "above" if way > 0 else "below"
        return f"{contrast} was{significantly} {side} {no_effect(question)}"

    first, second = sides
    is_pair = row.sides[1] is not None
    courses = line.view.part.courses
    values = f"The {courses.name}" if courses else "Values"
    were = "was" if courses else "were"
    if question.margin is not None:
        relation = margin_words(question).of_pair
        return f"{values} for {first} {were} {shown} to be {relation} {second}{setting(row)}"
    if not way:
        return f"{values} did not differ significantly between {first} and {second}{setting(row)}"
    side = "higher" if way > 0 else "lower"
    other = f"for {second}" if is_pair else second
    return f"{values} {were}{significantly} {side} for {first} than {other}{setting(row)}"
