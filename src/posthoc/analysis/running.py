"""Run a plan over all outcomes, in batches that share their draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from posthoc.analysis.planning import Plan
from posthoc.arrays import Floats, Ints
from posthoc.design.batches import Batch, batches, usable_subjects
from posthoc.design.problem import Problem
from posthoc.errors import InputError
from posthoc.inference.answers import Inference, Note, conclude, limits_around, made
from posthoc.inference.effect_sizes import effect_sizes
from posthoc.inference.maxima import Maxima
from posthoc.inference.peculiarities import peculiarities
from posthoc.inference.separate import adjust_resampled
from posthoc.multiplicity.adjustment import adjust_rows
from posthoc.multiplicity.step_down import critical_value
from posthoc.presentation.progress_bar import progress_bar
from posthoc.resampling.jobs import run_jobs
from posthoc.results.findings import Findings

Done = TypeVar("Done")

# Replicates held at once for one batch, and the most outcomes in it.
_REPLICATES, _OUTCOMES = 4_000_000, 64
_FIELDS = ("estimate", "p_raw", "p_adj", "low", "high", "notes", "se", "statistic", "df")


def batch_size(plan: Plan[Any], subjects: int, most: int) -> int:
    """How many outcomes to analyse at once, so that memory stays bounded."""
    rows = max(len(family.contrasts) for family in plan.families)
    return min(max(_REPLICATES // (rows * max(plan.options.n_resamples, subjects, 600)), 1), most)


def over_batches(
    plan: Plan[Any],
    function: Callable[[Plan[Any], Batch], Done],
    finish: Callable[[Batch, Done], None],
    executor: Any = None,
    aligned: bool = False,
) -> None:
    """Apply `function` to every batch of the plan's outcomes, and `finish` to each result."""
    subjects = sum(group.shape[-1] for group in plan.design.groups)
    jobs = list(
        batches(plan.design, plan.available, aligned, batch_size(plan, subjects, _OUTCOMES))
    )
    light = replace(plan, design=replace(plan.design, groups=(), outcomes=()))
    with progress_bar():
        run_jobs(
            partial(function, light),
            jobs,
            lambda i, done: finish(jobs[i], done),
            executor,
            "Outcomes",
        )


@dataclass(frozen=True)
class _Part:
    """One family's results for one batch."""

    inference: Inference
    sizes: Ints
    effects: Floats


def _sides(problem: Problem) -> Ints:
    """How many subjects stand on the positive and on the negative side of each contrast."""
    family = problem.family
    signs = np.array([family.scores > 0, family.scores < 0]).sum(-1) > 0
    rises, falls = signs[:, family.score]
    up, down = family.weight > 0, family.weight < 0
    sides = np.array([(up & rises) | (down & falls), (up & falls) | (down & rises)])
    return np.asarray((sides[:, None] * problem.sizes).sum(-1))


def _analyse(effects: bool, joint: bool, plan: Plan[Inference], batch: Batch) -> list[_Part]:
    parts = []
    for family in plan.families:
        problem = plan.problem(batch, family)
        inference = plan.method.run(problem, plan.options)
        extras = dict(inference.extras)
        if maxima := extras.pop("maxima", None):
            extras["exact"] = maxima.test.shape[-1] if maxima.exact else 0
            if joint:
                largest = {
                    name: getattr(maxima, name).max(0)[None] for name in ("test", "interval")
                }
                extras["maxima"] = replace(maxima, **largest)
        notes = inference.notes | peculiarities(problem, plan.options.estimator)
        sizes = np.full((3, *problem.shape), np.nan)
        if effects:
            sizes = effect_sizes(problem, plan.method, plan.options)
        parts.append(_Part(replace(inference, notes=notes, extras=extras), _sides(problem), sizes))
    return parts


def _gather(outcomes: Ints, arrays: list[Any], axis: int = 0) -> Any:
    """Join the batches' arrays, in the order of the outcomes."""
    if len(arrays) == 1:
        return arrays[0]
    return np.concatenate(arrays, axis).take(outcomes.argsort(), axis)


def _across_outcomes(inference: Inference, maxima: Maxima, plan: Plan[Inference]) -> Inference:
    """Refer every row to the largest statistic of all outcomes."""
    options, p_adj = plan.options, maxima.proportion(maxima.single_step())
    notes = (inference.notes & ~Note.BORDERLINE) | maxima.notes(p_adj, options.alpha)
    low, high = inference.low, inference.high
    if options.interval == "simultaneous":
        margin = maxima.margin(critical_value(maxima.interval, options.alpha))
        low, high = limits_around(inference.estimate, margin)
    return replace(inference, p_adj=p_adj, low=low, high=high, notes=notes)


def _discovery_rate(inference: Inference, resamples: int, alpha: float) -> Inference:
    """Benjamini and Hochberg's adjustment over every row of every outcome."""
    p = np.where(made(inference.notes), inference.p_raw, np.nan).reshape(1, -1)
    if resamples:
        p_adj, chance = adjust_resampled(p, resamples, 2, "fdr", alpha)
        chance |= Note.FEW_RESAMPLES * ((p <= 2 / (resamples + 1)) & (p_adj > alpha))
    else:
        p_adj, chance = adjust_rows(p, "fdr"), np.zeros(p.shape, int)
    notes = (inference.notes & ~Note.BORDERLINE) | chance.reshape(inference.notes.shape)
    return replace(inference, p_adj=p_adj.reshape(notes.shape), notes=notes)


def _fold(part: _Part, first: _Part) -> None:
    """Merge a batch's maxima into the first batch's, so that only one set is ever held."""
    own, shared = part.inference.extras["maxima"], first.inference.extras["maxima"]
    np.maximum(shared.test, own.test, out=shared.test)
    np.maximum(shared.interval, own.interval, out=shared.interval)
    part.inference.extras["maxima"] = replace(own, test=shared.test, interval=shared.interval)


def _findings(plan: Plan[Inference], done: list[tuple[Ints, _Part]], error_rate: str) -> Findings:
    outcomes, parts = np.concatenate([d[0] for d in done]), [d[1] for d in done]
    columns: dict[str, Any] = {}
    for name in _FIELDS:
        arrays = [getattr(part.inference, name) for part in parts]
        if any(array is not None for array in arrays):
            blanks = (np.full(part.effects.shape[1:], np.nan) for part in parts)
            filled = [b if a is None else a for a, b in zip(arrays, blanks, strict=True)]
            columns[name] = _gather(outcomes, filled)
    inference = Inference(**columns)
    if error_rate == "familywise":
        every = [part.inference.extras["maxima"] for part in parts]
        names = ["threshold", "unit"] + ["welch_df"] * (every[0].welch_df is not None)
        joined = {name: _gather(outcomes, [getattr(m, name) for m in every]) for name in names}
        inference = _across_outcomes(inference, replace(every[0], **joined), plan)
    elif error_rate == "fdr":
        exact = all(part.inference.extras.get("exact") for part in parts)
        inference = _discovery_rate(
            inference, 0 if exact else plan.options.n_resamples, plan.options.alpha
        )
    effects = _gather(outcomes, [part.effects for part in parts], 1)
    extras = {
        int(outcome): (row, part.inference.extras)
        for numbers, part in done
        for row, outcome in enumerate(numbers)
    }
    return Findings(
        conclude(inference, plan.options),
        _gather(outcomes, [part.sizes for part in parts], 1),
        np.where(made(inference.notes), effects, np.nan),
        extras,
    )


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
    if plan.method.name not in ("signflip", "bootstrap-t"):
        raise InputError("error_rate 'familywise' needs method 'signflip' or 'bootstrap-t'.")
    complete = [usable_subjects(group, False) for group in plan.design.groups]
    if options.scores == "marginal" and any((c != c[0]).any() for c in complete):
        raise InputError(
            "With marginal scores, error_rate 'familywise' needs the same subjects in every "
            "outcome. Use difference scores, or remove the subjects with gaps."
        )
    return replace(plan, options=replace(options, adjust="single-step"))


def run_comparison(
    plan: Plan[Inference], effects: bool, error_rate: str, executor: Any
) -> list[Findings]:
    """The findings for each family, over all outcomes."""
    joint = error_rate == "familywise"
    done: list[tuple[Ints, list[_Part]]] = []

    def finish(batch: Batch, parts: list[_Part]) -> None:
        done.append((batch.outcomes, parts))
        for part, first in zip(parts, done[0][1], strict=True) if joint else ():
            _fold(part, first)

    over_batches(plan, partial(_analyse, effects, joint), finish, executor, joint)
    with np.errstate(all="ignore"):
        return [
            _findings(plan, [(outcomes, parts[f]) for outcomes, parts in done], error_rate)
            for f in range(len(plan.families))
        ]
