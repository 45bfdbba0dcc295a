"""Equivalence and non-inferiority, for any method that has one-sided tests.

Each contrast is tested alone, on data that are moved so that one end of the margin becomes zero.
For equivalence the larger of the two one-sided p-values counts (Schuirmann 1987).
"""

from dataclasses import replace
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.problem import Problem
from posthoc.methods.method import Interface, Method
from posthoc.methods.references import SCHUIRMANN_1987
from posthoc.multiplicity.adjustment import ADJUSTMENTS, adjust_rows
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import adjust_resampled

Accepting = TypeVar("Accepting", bound=Interface)
# Notes that speak of a single test's level, which is not the level of the result.
_AT_THEIR_OWN_LEVEL = Note.BORDERLINE | Note.COARSE
_OF_UNMOVED_DATA = ("effects", "probability", "locations", "location_margins", "slopes", "sizes")


def _side_by_side(rows: list[Inference], field: str) -> Floats:
    """Return one field of single contrasts as one array, with NaN where a method lacks it."""
    columns = [getattr(row, field) for row in rows]
    blank = np.full_like(rows[0].estimate, np.nan)
    return np.hstack([blank if column is None else column for column in columns])


def _one_side(
    method: Method[Inference], problem: Problem, options: Options, side: int
) -> Inference:
    """Test that each contrast lies above the margin's lower end (`side` 1), or below its upper."""
    assert options.margin is not None
    contrasts = problem.shape[1]
    tests = contrasts if options.interval == "simultaneous" else 1
    one_sided = replace(
        options,
        alternative="greater" if side > 0 else "less",
        alpha=options.alpha / tests,
        adjust=method.adjustments[0] if method.adjustments else None,
        interval="none" if options.interval == "none" else "pointwise",
        margin=None,
        effect_alpha=None,
        first_level=options.first_level or options.alpha / contrasts,
    )
    shift = side * options.margin
    rows = [method.run(problem.alone(row, shift), one_sided) for row in range(contrasts)]
    return Inference(
        estimate=_side_by_side(rows, "estimate") - shift,
        low=_side_by_side(rows, "low") - shift,
        high=_side_by_side(rows, "high") - shift,
        p_raw=_side_by_side(rows, "p_raw"),
        p_adj=_side_by_side(rows, "p_adj"),
        se=_side_by_side(rows, "se"),
        statistic=_side_by_side(rows, "statistic"),
        df=_side_by_side(rows, "df"),
        notes=np.hstack([row.notes for row in rows]) & ~_AT_THEIR_OWN_LEVEL,
        slopes=rows[0].slopes,
        trace=Trace.joined([row.trace for row in rows]),
    )


def _both_sides(method: Method[Inference], problem: Problem, options: Options) -> Inference:
    """Run Schuirmann's two one-sided tests. The one with the larger p-value decides."""
    above = _one_side(method, problem, options, 1)
    below = _one_side(method, problem, options, -1)
    assert above.statistic is not None
    assert below.statistic is not None
    return replace(
        above,
        p_raw=np.maximum(above.p_raw, below.p_raw),
        high=below.high,
        notes=above.notes | below.notes,
        statistic=np.where(below.p_raw > above.p_raw, below.statistic, above.statistic),
    )


def _run(method: Method[Inference], problem: Problem, options: Options) -> Inference:
    """Test each contrast against the margin, and adjust the p-values."""
    assert options.margin is not None
    if options.side:
        result = _one_side(method, problem, options, options.side)
    else:
        result = _both_sides(method, problem, options)
    is_rounding_error = np.abs(result.estimate) <= 1e-12 * options.margin
    estimate = np.where(is_rounding_error, 0, result.estimate)

    rule = str(options.adjust)
    p = np.where(is_tested(result.notes), result.p_raw, np.nan)
    p_adj = adjust_rows(p, rule)
    notes = result.notes
    if options.n_resamples and result.trace.monte_carlo:
        _, borderline = adjust_resampled(p, np.array(options.n_resamples), 1, rule, options.alpha)
        notes = notes | borderline
    out_of_reach = Note.FEW_SUBJECTS | Note.FEW_RESAMPLES
    notes = np.where(p_adj <= options.alpha, notes & ~out_of_reach, notes)

    if method.effect:  # Its effect sizes and probabilities are of the data as they are.
        two_sided = replace(options, alternative="two-sided", interval="none", margin=None)
        unmoved = method.run(problem, two_sided)
        result = replace(result, **{field: getattr(unmoved, field) for field in _OF_UNMOVED_DATA})
    return replace(result, estimate=estimate, p_adj=p_adj, notes=notes, direction=estimate)


def with_margin(method: Accepting) -> Accepting:
    """Return the method, or what the default accepts, for tests against a margin."""
    changed: Any = replace(
        method,
        takes=tuple(name for name in method.takes if name != "logic"),
        adjustments=("holm", *(name for name in ADJUSTMENTS if name != "holm")),
        intervals=("simultaneous", "pointwise", "none"),
    )
    if isinstance(method, Method):
        changed = replace(
            changed,
            run=partial(_run, method),
            sources=(*method.sources, SCHUIRMANN_1987),
            familywise=True,
            joint="holm",
            adjustment_wording={},
        )
    return cast(Accepting, changed)
