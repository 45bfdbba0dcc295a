"""The first step of a step-down test, as an omnibus test."""

from dataclasses import replace
from functools import partial

import numpy as np

from posthoc.design.problem import Problem
from posthoc.methods.method import Method
from posthoc.stats.flags import Note, is_tested, with_note
from posthoc.stats.inference import Inference, OmnibusTest
from posthoc.stats.options import Options


def _first_step(method: Method[Inference], problem: Problem, options: Options) -> OmnibusTest:
    """Return the test of each outcome's most extreme contrast, adjusted for all the others."""
    result = method.run(problem, replace(options, adjust="step-down", interval="none"))
    assert result.statistic is not None
    p = np.maximum(result.p_adj, result.p_raw)
    tested = is_tested(result.notes)
    extremity = result.maxima.threshold if result.maxima else -result.p_raw
    most_extreme = np.where(tested, extremity, -np.inf).argmax(-1)
    first = np.arange(len(p)), most_extreme

    notes = with_note(result.notes[first], Note.PARTIAL, ~tested.all(-1))
    # If no contrast was tested, give the reasons of them all.
    notes |= np.where(is_tested(notes), 0, np.bitwise_or.reduce(result.notes, axis=-1))
    return OmnibusTest(np.abs(result.statistic[first]), p[first], notes, trace=result.trace)


def on_largest(method: Method[Inference], title: str = "") -> Method[OmnibusTest]:
    """Return the test that no contrast differs from zero, by the most extreme of them."""
    takes = tuple(name for name in method.takes if name not in ("alternative", "logic"))
    changed = {
        "run": partial(_first_step, method),
        "title": title or method.title,
        "takes": takes,
        "adjustments": (),
        "intervals": (),
    }
    # `replace` cannot do this, because the new method returns another type of result.
    return Method(**(vars(method) | changed))
