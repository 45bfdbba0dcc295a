"""The first step of a step-down test, as an omnibus test."""

from dataclasses import replace
from functools import partial

import numpy as np

from posthoc.design.problem import Problem
from posthoc.methods.method import Method
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference, OmnibusTest
from posthoc.stats.options import Options


def _first_step(method: Method[Inference], problem: Problem, options: Options) -> OmnibusTest:
    result = method.run(problem, replace(options, adjust="step-down", interval="none"))
    assert result.statistic is not None
    tested, p = is_tested(result.notes), np.maximum(result.p_adj, result.p_raw)
    extremity = result.maxima.threshold if result.maxima else -result.p_raw
    top = np.arange(len(p)), np.where(tested, extremity, -np.inf).argmax(-1)
    notes = result.notes[top] | Note.PARTIAL * (tested[top] & ~tested.all(-1))
    notes |= np.where(is_tested(notes), 0, np.bitwise_or.reduce(result.notes, axis=-1))
    return OmnibusTest(np.abs(result.statistic[top]), p[top], notes, trace=result.trace)


def on_largest(method: Method[Inference], title: str = "") -> Method[OmnibusTest]:
    """The test that no contrast of a family differs from zero, by the most extreme of them."""
    takes = tuple(name for name in method.takes if name not in ("alternative", "logic"))
    changed = {"takes": takes, "adjustments": (), "intervals": (), "title": title or method.title}
    return Method(**vars(method) | changed | {"run": partial(_first_step, method)})
