"""Wald-type omnibus tests: Welch-Johansen, and methods A and B of Wilcox (2005)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import doubtful_errors, liberal_reference, skewed_means
from posthoc.diagnostics.sample_size import liberal_below
from posthoc.errors import InputError, about, one_of
from posthoc.methods.method import Method
from posthoc.methods.references import JOHANSEN_1980, WILCOX_2005
from posthoc.stats.inference import OmnibusTest
from posthoc.stats.options import Options
from posthoc.stats.quadratic_forms import distances, invert
from posthoc.stats.studentising import Replicates, observe

_REFERENCES = {"hotelling": "Hotelling's F", "johansen": "Johansen's F", "paper": "F(df1, ∞)"}


def _cell_covariances(problem: Problem, options: Options) -> list[Floats]:
    """Each group's covariance of its cells' estimates: by formula, or else by the bootstrap."""
    estimator, (outcomes, cells, _) = options.estimator, problem.columns[0].shape
    if estimator.has_error:
        blank = np.full((outcomes, cells, cells), np.nan)
        usable = [x.shape[-1] >= estimator.minimum for x in problem.columns]
        return [
            estimator.covariance(x) if ok else blank
            for x, ok in zip(problem.columns, usable, strict=True)
        ]
    replicates = Replicates.bootstrap(problem, estimator, options.seed)

    def locations(block: range) -> Floats:
        return np.concatenate(list(replicates.pieces(block, 1, mixed=False)[:, 0]), axis=1)

    null = replicates.null(locations, options.n_resamples)
    cloud = null.collect(outcomes, cells * len(problem.columns))
    cloud -= cloud.mean(-1, keepdims=True)
    parts = np.split(cloud, len(problem.columns), axis=1)
    return [part @ part.swapaxes(1, 2) / (options.n_resamples - 1) for part in parts]


def wald(problem: Problem, options: Options) -> OmnibusTest:
    """Wilcox (2005), equation (6): method A for quantiles, B for medians; else Welch-Johansen."""
    estimator, q = options.estimator, problem.shape[1]
    observed = observe(problem, estimator, studentised=False)
    sizes = np.array([group.shape[-1] for group in problem.columns])
    df = 1.0 * (estimator.degrees_of_freedom(sizes) if estimator.has_error else sizes - 1)
    weights = problem.family.dense(len(sizes)).swapaxes(0, 1)
    parts = [c @ v @ c.T for c, v in zip(weights, _cell_covariances(problem, options), strict=True)]
    inverse, notes = invert(np.sum(parts, axis=0), problem, observed.notes, df)
    statistic = distances(observed.estimate[..., None], inverse)[:, 0]
    if options.tuning["reference"] == "paper":
        return OmnibusTest(statistic / q, special.chdtrc(q, statistic), notes, q, np.inf)
    if options.tuning["reference"] == "hotelling":
        df2 = np.full(len(statistic), df[0] + 1 - q)
        f = statistic * df2 / (q * df[0])
    else:  # Johansen (1980).
        a = np.zeros(len(statistic))
        for part, group_df in zip(parts, df, strict=True):
            share = inverse @ part
            traces = np.einsum("rij,rji->r", share, share) + np.einsum("rii->r", share) ** 2
            a += traces / (2 * group_df)
        f, df2 = statistic / (q + 2 * a - 6 * a / (q + 2)), q * (q + 2) / (3 * a)
    return OmnibusTest(f, special.fdtrc(q, df2, f), notes, q, df2)


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """Hotelling's F needs one group, and only an estimator without an error needs the bootstrap."""
    choices = [name for name in _REFERENCES if name != "hotelling" or design.shape[0] == 1]
    with about("reference"):
        reference = one_of(
            "For method 'wald', reference", given.get("reference", choices[0]), choices
        )
    options = replace(options, tuning={"reference": reference})
    if not options.estimator.has_error:
        return options
    if unused := {"n_resamples", "rng"} & set(given):
        raise InputError(
            f"{min(unused)} does not apply: the {options.estimator.title} needs no resampling."
        )
    return replace(options, n_resamples=0)


def _details(analysis: Analysis) -> Iterator[str]:
    yield "referred to " + _REFERENCES[analysis.options.tuning["reference"]]


WALD = Method(
    "wald",
    "Wald-type test",
    wald,
    takes=("n_resamples", "rng", "reference"),
    scores=("marginal",),
    intervals=(),
    contrasts="successive",
    sources=(JOHANSEN_1980, WILCOX_2005),
    settle=_settle,
    details=_details,
    diagnostics=(
        partial(liberal_below, independent=10, repeated=0),
        doubtful_errors,
        liberal_reference,
        skewed_means,
    ),
)
