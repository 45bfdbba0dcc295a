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
_AT_THEIR_OWN_LEVEL = Note.BORDERLINE | Note.COARSE


def _one_side(
    method: Method[Inference], problem: Problem, options: Options, side: int
) -> Inference:
    """Whether each contrast lies above the lower end (`side` 1), or below the upper one."""
    assert options.margin is not None
    tests = problem.shape[1] if options.interval == "simultaneous" else 1
    alone = replace(
        options,
        alternative="greater" if side > 0 else "less",
        alpha=options.alpha / tests,
        adjust=method.adjustments[0] if method.adjustments else None,
        interval="none" if options.interval == "none" else "pointwise",
        margin=None,
        effect_alpha=None,
        first_level=options.first_level or options.alpha / problem.shape[1],
    )
    each = [
        method.run(problem.alone(row, side * options.margin), alone)
        for row in range(problem.shape[1])
    ]

    def joined(name: str, shift: float = 0.0) -> Floats:
        blank = np.full((problem.shape[0], 1), np.nan)
        return (
            np.hstack([blank if (values := getattr(row, name)) is None else values for row in each])
            - shift
        )

    moved = {name: joined(name, side * options.margin) for name in ("estimate", "low", "high")}
    return Inference(
        **{name: joined(name) for name in ("p_raw", "p_adj", "se", "statistic", "df")} | moved,  # type: ignore[arg-type]
        notes=np.hstack([row.notes for row in each]) & ~_AT_THEIR_OWN_LEVEL,
        slopes=each[0].slopes,
        trace=Trace.joined([row.trace for row in each]),
    )


def _run(method: Method[Inference], problem: Problem, options: Options) -> Inference:
    result = _one_side(method, problem, options, options.side or 1)
    if not options.side:
        below = _one_side(method, problem, options, -1)
        upper = below.p_raw > result.p_raw
        result = replace(
            result,
            p_raw=np.maximum(result.p_raw, below.p_raw),
            high=below.high,
            notes=result.notes | below.notes,
            statistic=np.where(upper, below.statistic, result.statistic),  # type: ignore[arg-type]
        )
    estimate = np.where(
        np.abs(result.estimate) <= 1e-12 * (options.margin or 0), 0, result.estimate
    )
    p, rule = np.where(is_tested(result.notes), result.p_raw, np.nan), str(options.adjust)
    p_adj, notes = adjust_rows(p, rule), result.notes
    if options.n_resamples and result.trace.monte_carlo:
        notes = (
            notes | adjust_resampled(p, np.array(options.n_resamples), 1, rule, options.alpha)[1]
        )
    notes = np.where(
        p_adj <= options.alpha, notes & ~(Note.FEW_SUBJECTS | Note.FEW_RESAMPLES), notes
    )
    if method.effect:  # Its effect sizes and probabilities are of the data as they are.
        plain = method.run(
            problem, replace(options, alternative="two-sided", interval="none", margin=None)
        )
        own = ("effects", "probability", "locations", "location_margins", "slopes", "sizes")
        result = replace(result, **{name: getattr(plain, name) for name in own})
    return replace(result, estimate=estimate, p_adj=p_adj, notes=notes, direction=estimate)


def with_margin(method: Accepting) -> Accepting:
    """The method, or what the default accepts, for tests against a margin."""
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
