"""Error rates that hold over all outcomes, strata or quantiles at once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.batches import usable_subjects
from posthoc.design.building import Designs
from posthoc.errors import InputError
from posthoc.model.describing import Scope
from posthoc.multiplicity.adjustment import ADJUSTMENTS, adjust_rows
from posthoc.multiplicity.step_down import critical_value
from posthoc.pipeline.request import Plan
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum
from posthoc.stats.separate_tests import adjust_resampled
from posthoc.stats.sides import limits_around


def scope_of(
    designs: Designs,
    parts: Sequence[Plan[Inference]],
    error_rate: str,
    effects: bool,
    together: bool,
) -> Scope:
    """What the error rate runs over. Refuse what such an adjustment cannot honour."""
    plan, several = parts[0], len(designs.whole.outcomes) > 1
    if together and not designs.by and len({c.family for c in plan.families[0].contrasts}) == 1:
        raise InputError("across_families does not apply: these contrasts form a single family.")
    over = []
    if error_rate != "outcome" and (several or not designs.by):
        over.append("outcomes")
    if designs.by and (together or error_rate != "outcome"):
        over.append(f"levels of {designs.by}")
    if over and (
        "adjust" in plan.given or plan.options.logic or plan.options.interval == "stepwise"
    ):
        option = "across_families" if error_rate == "outcome" else f"error_rate {error_rate!r}"
        raise InputError(
            f"{option} makes its own adjustment over all {' and '.join(over)}, so adjust, logic "
            "and step-wise intervals do not apply."
        )
    rule = "fdr" if error_rate == "fdr" else ""
    if len({part.quantile for part in parts}) > 1:
        if plan.options.interval == "stepwise" or plan.options.logic:
            raise InputError("With several quantiles, logic and step-wise intervals do not apply.")
        rule = rule if over or plan.options.adjust not in ADJUSTMENTS else str(plan.options.adjust)
        over.append("quantiles")
    return Scope(error_rate, effects, together, several, rule, tuple(over))


def for_joint_maximum(plan: Plan[Inference]) -> Plan[Inference]:
    """The plan that keeps its resampled maxima in a form that can be joined over outcomes."""
    options = plan.options
    complete = [usable_subjects(group, False) for group in plan.design.groups]
    if options.scores == "marginal" and any((c != c[0]).any() for c in complete):
        raise InputError(
            "With marginal scores, error_rate 'familywise' needs the same subjects in every "
            "outcome. Use difference scores, or remove the subjects with gaps."
        )
    return replace(plan, options=replace(options, adjust="single-step"))


def joint_maximum(inference: Inference, maxima: ResampledMaximum, options: Options) -> Inference:
    """Refer every row to the largest statistic of all outcomes."""
    p_adj = maxima.proportion(maxima.single_step())
    notes = (inference.notes & ~Note.BORDERLINE) | maxima.notes(p_adj, options.alpha)
    low, high = inference.low, inference.high
    if options.interval == "simultaneous":
        margin = maxima.margin(critical_value(maxima.interval, options.alpha))
        low, high = limits_around(inference.estimate, margin)
    return replace(inference, p_adj=p_adj, low=low, high=high, notes=notes)


def _adjusted(p: Floats, resamples: Floats, rule: str, alpha: float) -> tuple[Floats, Ints]:
    """`resamples` is infinite where a p-value has no Monte Carlo error."""
    if np.isinf(resamples).all():
        return adjust_rows(p, rule), np.zeros(p.shape, int)
    p_adj, chance = adjust_resampled(p, resamples, 2, rule, alpha)
    return p_adj, chance | Note.FEW_RESAMPLES * ((p <= 2 / (resamples + 1)) & (p_adj > alpha))


def pooled(
    inferences: Sequence[Inference], resamples: Sequence[Floats], scope: Scope, alpha: float
) -> list[Inference]:
    """Adjust the raw p-values of one family in every part together.

    `resamples` holds, for each part, the number behind each outcome's p-values.
    """
    raw = [np.where(is_tested(own.notes), own.p_raw, np.nan) for own in inferences]
    p = np.hstack(raw)
    counts = np.hstack(
        [np.broadcast_to(n[:, None], x.shape) for n, x in zip(resamples, raw, strict=True)]
    )
    shape = (1, p.size) if "outcomes" in scope.pooled else p.shape
    p_adj, chance = _adjusted(p.reshape(shape), counts.reshape(shape), scope.pooling, alpha)
    ends = np.cumsum([x.shape[1] for x in raw])[:-1]
    parts = (np.hsplit(array.reshape(p.shape), ends) for array in (p_adj, chance))
    return [
        replace(own, p_adj=adjusted, notes=own.notes & ~Note.BORDERLINE | notes)
        for own, adjusted, notes in zip(inferences, *parts, strict=True)
    ]
