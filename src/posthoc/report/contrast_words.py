"""Which comparisons were made, in words for the methods paragraph."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from posthoc.errors import and_list
from posthoc.model.analyses import ComparisonModel, ContrastLabel, Part

_MOST_NAMED = 6


def _of_family(rows: Sequence[ContrastLabel], part: Part) -> str:
    """Return one family's comparisons as a noun phrase."""
    factors = {factor.name: factor for factor in part.factors}
    sides = [*dict.fromkeys(row.sides for row in rows)]
    seconds = {second for _, second in sides}
    factor = rows[0].factor
    levels = factors[factor].levels if factor else part.labels
    if factor:
        noun = f"level of {factor}"
        nouns = f"levels of {factor}"
    else:
        noun = "condition" if part.factors[0].within else "group"
        nouns = f"{noun}s"

    if sides[0][0] is None:
        if rows[0].family not in factors and ") x (" in rows[0].label:
            return f"the contrasts of the interaction {rows[0].family.replace(':', ' × ')}"
        if len(rows) <= _MOST_NAMED:
            return f"the contrasts {and_list([repr(row.label) for row in rows])}"
        return f"{len(rows):,} contrasts of the {nouns}"
    if seconds == {None}:
        return f"each {noun} against the average of all"
    if len(sides) == 1:
        return f"{sides[0][0]} against {sides[0][1]}"
    if 2 * len(sides) == len(levels) * (len(levels) - 1):
        return f"all pairs of {nouns}"
    if len(seconds) == 1 and len(sides) == len(levels) - 1:
        return f"each other {noun} against {sides[0][1]}"
    if sides == [*pairwise(levels)]:
        return f"each {noun} against the next"
    if len(sides) <= _MOST_NAMED:
        return and_list([f"{first} against {second}" for first, second in sides])
    return f"{len(sides):,} chosen pairs of {nouns}"


def comparisons_made(model: ComparisonModel) -> str:
    """Return the sentence that says what was compared with what."""
    part = max(model.parts, key=lambda part: len(part.rows))  # A stratum may lack some groups.
    if model.question.against is not None:
        subject = "each group" if len(part.labels) > 1 else "the values"
        return f"We tested {subject} against {model.question.against:g}."

    phrases = []
    for _, members in groupby(part.rows, lambda row: row.family):
        rows = [*members]
        phrase = _of_family(rows, part)
        if rows[0].where:
            phrase += f" at each level of {and_list([name for name, _ in rows[0].where])}"
        elif rows[0].factor:
            others = [factor.name for factor in part.factors if factor.name != rows[0].factor]
            phrase += f", averaged over {and_list(others)}"
        phrases.append(phrase)
    if len(phrases) > 1:
        phrases[-1] = f"and {phrases[-1]}"
    return f"We tested {'; '.join(phrases)}."
