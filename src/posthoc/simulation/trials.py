"""Run methods on one chunk of simulated data sets, and add up what happened."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from posthoc.arrays import Bools, Floats
from posthoc.design.batches import Batch
from posthoc.design.contrasts import Family
from posthoc.design.design import Nuisance
from posthoc.distributions.skew_t_model import Model
from posthoc.estimators.trimming import Mean
from posthoc.methods.catalogue import COMPARISONS
from posthoc.pipeline.batch_jobs import batch_size
from posthoc.pipeline.plan import Task, choose_tasks
from posthoc.pipeline.request import Request
from posthoc.simulation.population import (
    Population,
    as_matrix,
    even_sample,
    marginal_value,
    score_values,
)
from posthoc.stats.decisions import conclude
from posthoc.stats.flags import is_tested
from posthoc.stats.inference import OmnibusTest
from posthoc.stats.options import Options

# Replications in one unit of work. Saved progress depends on it, and on the order of the sums.
CHUNK = 250
# Population values are integrals, and two that agree this closely are equal.
_NEGLIGIBLE = 2e-4
_NEGLIGIBLE_STATISTIC = 0.5
SUMS = (
    *("runs", "fwe", "directional", "any_power", "all_power", "coverage", "failures"),
    # Squared errors of the method's estimates (a) and of the mean's (b), for the efficiency.
    *("pairs", "a", "b", "aa", "bb", "ab"),
)
_ROUNDING = 1e-9  # Numbers that differ by this share are equal.


@dataclass(frozen=True)
class Scenario:
    """A population and the methods to run on it. `labels` describes it in the result."""

    labels: dict[str, Any]
    population: Population
    requests: dict[str, Request]
    replications: int

    def truth(self, family: Family) -> Floats:
        """Return each contrast's true value, once the estimand has been centred."""
        weights = family.dense(len(self.population.groups))
        truth = (weights * self.population.shifts).sum((1, 2))
        return np.where(np.abs(truth) > 1e-12 * np.abs(self.population.shifts).max(), truth, 0)


@dataclass(frozen=True)
class Chunk:
    """One unit of work. Its samples depend only on the seed and the two numbers."""

    scenario: Scenario
    seed: int
    scenario_number: int
    number: int


def _pairwise_values(population: Population, task: Task, family: Family) -> Floats:
    """Return the true values for a method on pairs: its estimates in very large, even samples."""
    groups = tuple(even_sample(group)[None] for group in population.groups)
    batch = Batch(groups, tuple(range(len(groups))), np.zeros(1, int), simulated=True)
    options = replace(task.options, interval="none", margin=None)
    plain = replace(family, against=None if family.against is None else 0.0)
    found = COMPARISONS[task.method.name].run(task.problem(batch, plain), options)
    assert found.statistic is not None
    # Tied values can differ in their ranks and not in their median difference.
    real = np.abs(found.statistic[0]) > _NEGLIGIBLE_STATISTIC
    return np.asarray(
        real
        * np.where(found.estimate[0] == 0, 1e-9 * np.sign(found.statistic[0]), found.estimate[0])
    )


def _centres(population: Population, task: Task, family: Family) -> list[Floats]:
    """Return for each group the population value of the method's estimator in each column."""
    options = task.options
    if task.method.pairwise:  # The centres whose differences come nearest to the true estimates.
        weights = np.zeros((len(family.weight), len(population.groups), len(family.scores)))
        rows = np.arange(len(weights))[:, None]
        np.add.at(weights, (rows, family.group, family.score), family.weight)
        values = _pairwise_values(population, task, family)
        centres = np.linalg.lstsq(weights.reshape(len(weights), -1), values)[0]
        return [*centres.reshape(weights.shape[1:])]

    estimator = options.estimator
    model = Model(options.tuning.get("shape"), options.tuning.get("df"))
    if options.scores == "differences" and not isinstance(estimator, Mean):
        return [score_values(g, as_matrix(family.scores), estimator) for g in population.groups]
    cells = [
        np.array([marginal_value(m, estimator, model) for m in g.margins])
        for g in population.groups
    ]
    if options.scores == "differences":
        return [family.scores @ values for values in cells]
    return cells


def _false_nulls(truth: Floats, options: Options) -> Bools:
    """Return a mask of the contrasts whose null hypothesis is false."""
    if options.margin is not None:  # The null is that the truth lies at or beyond the margin.
        distance = -options.side * truth if options.side else np.abs(truth)
        return distance < options.margin * (1 - _ROUNDING)
    if options.side:
        return options.side * truth > 0
    return np.asarray(truth != 0)


def _outcomes(answer: Any, task: Task, truth: Floats, mean_errors: Floats) -> dict[str, Any]:
    """Return each replication's value for each of the SUMS that is defined for this method."""
    options = task.options
    is_false = _false_nulls(truth, options)
    if isinstance(answer, OmnibusTest):
        rejected = is_tested(answer.notes) & (answer.p <= options.alpha)
        rate = "any_power" if is_false.any() else "fwe"
        return {"runs": 1, rate: rejected, "failures": ~is_tested(answer.notes)}

    result = conclude(answer, options)
    values: dict[str, Any] = {"runs": 1, "failures": ~is_tested(result.notes).all(-1)}
    rejected = result.p_adj <= options.alpha
    if not is_false.all():
        values["fwe"] = rejected[:, ~is_false].any(-1)

    # Power counts only the rejections that point the right way.
    if is_false.any():
        right = rejected & ((result.direction == np.sign(truth)) | (options.margin is not None))
        values["directional"] = (rejected & ~right)[:, is_false].any(-1)
        values["any_power"] = right[:, is_false].any(-1)
        values["all_power"] = right[:, is_false].all(-1)

    # A rank or a probability is on another scale than the truth, and so has no coverage.
    if options.interval != "none" and not task.method.ordinal:
        slack = _ROUNDING * np.abs(truth)
        missed = (result.low > truth + slack) | (result.high < truth - slack)
        values["coverage"] = ~missed.any(-1)

    # Efficiency is a ratio of squared errors: a is the estimator's, and b that of the mean.
    a = ((result.estimate - truth) ** 2).mean(-1)
    finite = np.isfinite(a)
    a = np.where(finite, a, 0)
    b = finite * (mean_errors**2).mean(-1)
    return values | {"pairs": finite, "a": a, "b": b, "aa": a * a, "bb": b * b, "ab": a * b}


def _own_effects(population: Population, task: Task, family: Family) -> Floats:
    """Return each contrast's value among the groups as they are drawn, before any shift."""
    if task.method.pairwise:
        return _pairwise_values(population, task, family)
    centres = np.array(_centres(population, task, family))
    if task.options.scores == "marginal":
        centres = centres @ family.scores.T
    effects = (family.weight * centres[family.group, family.score]).sum(-1)
    return np.where(np.abs(effects) > _NEGLIGIBLE * np.abs(centres).max(), effects, 0)


def _sums(
    scenario: Scenario,
    task: Task,
    family: Family,
    samples: list[Floats],
    errors: Floats,
    centred: bool,
    nuisance: Nuisance | None,
) -> Floats:
    """Return the SUMS of one procedure over some of a chunk's data sets.

    `errors` are those of the cells' means.
    """
    population = scenario.population
    count = len(errors)
    centres = _centres(population, task, family)
    truth = scenario.truth(family)
    truth = truth - (family.against or 0)
    if not centred:
        centres = [0 * centre for centre in centres]
        truth = truth + _own_effects(population, task, family)
    mean_errors = np.einsum("lgc,rgc->rl", family.dense(len(samples)), errors)

    step = batch_size(task, sum(population.sizes), CHUNK)
    sums = np.zeros(len(SUMS))
    for start in range(0, count, step):
        part = np.arange(start, min(start + step, count))
        batch = Batch(
            tuple(x[part] for x in samples),
            tuple(range(len(samples))),
            part,
            True,
            nuisance and replace(nuisance, covariates=nuisance.covariates[part]),
        )
        problem = task.problem(batch, family)

        # Centre each score on its own true value, so that only the planned shifts remain.
        columns = tuple(x - at[:, None] for x, at in zip(problem.columns, centres, strict=True))
        options = replace(task.options, seed=task.options.seed + start)
        if task.method.ordinal:  # It reads the cells themselves.
            problem = replace(problem, batch=replace(batch, groups=columns))
        elif task.method.keeps_incomplete and centred:  # So does a model of the cells' means.
            means = (
                [marginal_value(m, Mean(), Model()) for m in g.margins] for g in population.groups
            )
            cells = tuple(
                x - np.c_[of_group] for x, of_group in zip(batch.groups, means, strict=True)
            )
            problem = replace(problem, batch=replace(batch, groups=cells))

        answer = task.method.run(replace(problem, columns=columns), options)
        values = _outcomes(answer, task, truth, mean_errors[part])
        sums += [np.broadcast_to(values.get(name, np.nan), len(part)).sum() for name in SUMS]
    return sums


def run_chunk(chunk: Chunk) -> Floats:
    """Return the sums for each family of each method, all on the same samples: (rows, SUMS)."""
    scenario = chunk.scenario
    key = [chunk.seed, chunk.scenario_number, chunk.number]
    population = scenario.population
    rng = np.random.default_rng(key)
    count = min(CHUNK, scenario.replications - chunk.number * CHUNK)
    samples = population.draw(rng, count)
    seed = int(rng.integers(2**52))
    means = [[marginal_value(m, Mean(), Model()) for m in g.margins] for g in population.groups]
    errors = np.stack([x.mean(-1) for x in samples], axis=1) - means - population.shifts
    samples, nuisance = population.with_nuisance(samples, rng)

    rows = []
    for request in scenario.requests.values():
        # Centring takes tied values off their scale, and a method that sees the ties would notice.
        centred = not (population.as_drawn or (population.stepped and request.method.sees_ties))
        tasks = choose_tasks(request, samples)
        for family in request.families:
            each = []
            for task in tasks:
                at = task.outcomes
                seeded = replace(task, options=replace(task.options, seed=seed))
                beside = nuisance and replace(nuisance, covariates=nuisance.covariates[at])
                values = [x[at] for x in samples]
                each.append(_sums(scenario, seeded, family, values, errors[at], centred, beside))
            # A measure can be defined for one procedure's estimand and not for another's.
            rows.append(np.where(np.isnan(each).all(0), np.nan, np.nansum(each, 0)))
    return np.array(rows)
