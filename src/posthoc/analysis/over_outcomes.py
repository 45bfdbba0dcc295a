"""Error rates that hold over all outcomes at once."""

from dataclasses import replace

import numpy as np

from posthoc.analysis.planning import Plan
from posthoc.design.batches import usable_subjects
from posthoc.errors import InputError
from posthoc.inference.answers import Inference, Note, limits_around, made
from posthoc.inference.maxima import Maxima
from posthoc.inference.options import Options
from posthoc.inference.separate import adjust_resampled
from posthoc.multiplicity.adjustment import adjust_rows
from posthoc.multiplicity.step_down import critical_value


def check_error_rate(plan: Plan[Inference], error_rate: str, adjust: str | None) -> Plan[Inference]:
    """Refuse what a rate over all outcomes cannot honour, and settle the adjustment for it."""
    options = plan.options
    if error_rate == "outcome":
        return plan
    if adjust is not None or options.logic or options.interval == "stepwise":
        raise InputError(
            f"error_rate {error_rate!r} makes its own adjustment over all outcomes, so adjust, "
            "logic and step-wise intervals do not apply."
        )
    if error_rate == "fdr":
        return plan
    if not plan.method.joint:
        raise InputError("error_rate 'familywise' needs method 'signflip' or 'bootstrap-t'.")
    complete = [usable_subjects(group, False) for group in plan.design.groups]
    if options.scores == "marginal" and any((c != c[0]).any() for c in complete):
        raise InputError(
            "With marginal scores, error_rate 'familywise' needs the same subjects in every "
            "outcome. Use difference scores, or remove the subjects with gaps."
        )
    return replace(plan, options=replace(options, adjust="single-step"))


def joint_maximum(inference: Inference, maxima: Maxima, options: Options) -> Inference:
    """Refer every row to the largest statistic of all outcomes."""
    p_adj = maxima.proportion(maxima.single_step())
    notes = (inference.notes & ~Note.BORDERLINE) | maxima.notes(p_adj, options.alpha)
    low, high = inference.low, inference.high
    if options.interval == "simultaneous":
        margin = maxima.margin(critical_value(maxima.interval, options.alpha))
        low, high = limits_around(inference.estimate, margin)
    return replace(inference, p_adj=p_adj, low=low, high=high, notes=notes)


def discovery_rate(inference: Inference, resamples: int, alpha: float) -> Inference:
    """Benjamini and Hochberg's adjustment over every row of every outcome."""
    p = np.where(made(inference.notes), inference.p_raw, np.nan).reshape(1, -1)
    if resamples:
        p_adj, chance = adjust_resampled(p, resamples, 2, "fdr", alpha)
        chance |= Note.FEW_RESAMPLES * ((p <= 2 / (resamples + 1)) & (p_adj > alpha))
    else:
        p_adj, chance = adjust_rows(p, "fdr"), np.zeros(p.shape, int)
    notes = (inference.notes & ~Note.BORDERLINE) | chance.reshape(inference.notes.shape)
    return replace(inference, p_adj=p_adj.reshape(notes.shape), notes=notes)
