"""A sentence for each comparison, in the style of the APA."""

import math
from collections.abc import Sequence

from posthoc.model.views import ComparisonRow
from posthoc.report.conclusions import claim, sides_of
from posthoc.report.digits import number, without_noise
from posthoc.report.sections import contrast_decimals


def _apa_p(p: float, alpha: float) -> str:
    """Three decimals, or as many as keep the value on its side of alpha."""
    if p < 0.001 <= alpha:
        return "< .001"
    if p > 0.999 > alpha:
        return "> .999"
    for digits in range(3, 13):
        rounded = round(p, digits)
        if rounded and (rounded <= alpha) == (p <= alpha):
            break
    return "= " + f"{p:.{digits}f}".removeprefix("0")


def _signed(value: float, decimals: int) -> str:
    return number(value, decimals).replace("-", "−").replace("inf", "∞")


def _limits(low: float, high: float, decimals: int) -> str:
    return f"[{_signed(low, decimals)}, {_signed(high, decimals)}]"


def _in_plain_words(line: ComparisonRow, decimals: int) -> str:
    """Return what a Hodges-Lehmann estimate and its probability mean for this row."""
    sides = sides_of(line)
    question = line.view.question
    if math.isnan(line.probability) or not math.isnan(line.se) or sides is None:
        return ""
    first, second = sides
    size = _signed(abs(line.estimate), decimals)
    side = "below" if line.estimate < 0 else "above"
    gap = f"{size} times" if question.scale == "ratio" else f"{size} {side}"
    share = f"{100 * line.probability:.0f}%"
    if line.row.sides[1] is None:
        return f"A value of {first} was typically {gap} {second}, and {share} of them were higher."
    start = f"A value of {first} was typically {gap} one of {second}"
    if line.paired:
        start = f"A subject's value for {first} was typically {gap} that for {second}"
    whole = "the subjects" if line.paired else "all such pairs"
    return f"{start}, and was the higher in {share} of {whole} (ties count half)."


def _sentence(line: ComparisonRow, decimals: int) -> str:
    """Return a comparison as a results section would give it, with its numbers."""
    if not line.tested:
        return f"{line.row.label}. {line.note}"
    question = line.view.question
    procedure = line.view.procedure
    plain = question.margin is None and question.scale == "difference"
    name = "estimate" if question.scale == "difference" else question.scale
    if plain and line.row.sides[0] is not None:
        name = "difference"
    if not math.isnan(line.probability) and math.isnan(line.se):  # A Hodges-Lehmann shift.
        name = f"typical {name}"

    parts = [claim(line), f"{name} = {_signed(line.estimate, decimals)}"]
    if not math.isnan(line.ci_low):
        parts.append(f"{question.level} CI {_limits(line.ci_low, line.ci_high, decimals)}")
    if procedure.symbol and math.isfinite(line.statistic):
        follows_t = math.isfinite(line.df) and not procedure.resamples
        symbol = f"t({round(line.df, 1):g})" if follows_t else procedure.symbol
        parts.append(f"{symbol} = {_signed(line.statistic, 2)}")
    p = "adjusted p" if procedure.adjustment else "p"
    parts.append(f"{p} {_apa_p(line.p_adj, question.alpha)}")
    if procedure.effect and not math.isnan(line.effect_size):
        effect = f"{procedure.effect.symbol} = {_signed(without_noise(line.effect_size), 2)}"
        if not math.isnan(line.effect_low):
            effect += f" {_limits(line.effect_low, line.effect_high, 2)}"
        parts.append(effect)

    sentences = [", ".join(parts) + ".", _in_plain_words(line, decimals), line.note]
    return " ".join(filter(None, sentences))


def result_sentences(lines: Sequence[ComparisonRow]) -> list[str]:
    """Return one sentence for each comparison, followed by its note."""
    by_view: dict[str, list[ComparisonRow]] = {}
    for line in lines:
        by_view.setdefault(line.view.name, []).append(line)
    return [
        (f"{name}: " if name else "") + _sentence(line, contrast_decimals(members))
        for name, members in by_view.items()
        for line in members
    ]
