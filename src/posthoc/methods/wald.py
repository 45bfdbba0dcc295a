"""Wald-type omnibus tests: Welch-Johansen, and methods A and B of Wilcox (2005).

1. Estimate the cells' locations Θ and their covariance V. Method A takes V from a formula, and
   method B, for the usual median, from the bootstrap.
2. Equation (6): Q = Θ′C′ (CVC′)⁻¹ CΘ, for the q contrasts in the rows of C.
3. The paper refers Q / q to F(q, ∞). That is liberal in larger designs, so the usual reference is
   Hotelling's F for one group of subjects, and Johansen's (1980) F for several.
"""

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
from posthoc.stats.contrast_estimates import Replicates, observe
from posthoc.stats.inference import OmnibusTest
from posthoc.stats.options import Options
from posthoc.stats.quadratic_forms import distances, invert

_REFERENCES = {"hotelling": "Hotelling's F", "johansen": "Johansen's F", "paper": "F(df1, ∞)"}


def _bootstrap_covariances(problem: Problem, options: Options) -> list[Floats]:
    """Return each group's covariance of its cells' locations, from the bootstrap."""
    outcomes, cells, _ = problem.columns[0].shape
    replicates = Replicates.bootstrap(problem, options.estimator, options.seed)

    def locations(block: range) -> Floats:
        by_group = replicates.pieces(block, 1, mixed=False)[:, 0]
        return np.concatenate(list(by_group), axis=1)

    null = replicates.null(locations, options.n_resamples)
    cloud = null.collect(outcomes, cells * len(problem.columns))
    cloud -= cloud.mean(-1, keepdims=True)
    by_group = np.split(cloud, len(problem.columns), axis=1)
    return [group @ group.swapaxes(1, 2) / (options.n_resamples - 1) for group in by_group]


def _cell_covariances(problem: Problem, options: Options) -> list[Floats]:
    """Return each group's block of V, of the shape (outcomes, cells, cells)."""
    estimator = options.estimator
    if not estimator.has_error:
        return _bootstrap_covariances(problem, options)
    covariances = []
    for group in problem.columns:
        outcomes, cells, n = group.shape
        if n >= estimator.minimum:
            covariances.append(estimator.covariance(group))
        else:
            covariances.append(np.full((outcomes, cells, cells), np.nan))
    return covariances


def _johansen_a(inverse: Floats, parts: list[Floats], df: Floats) -> Floats:
    """Return A = Σ (tr(R_g²) + tr(R_g)²) / (2 df_g), with R_g = (CVC′)⁻¹ C_g V_g C_g′."""
    a = np.zeros(len(inverse))
    for part, group_df in zip(parts, df, strict=True):
        share = inverse @ part
        trace_of_square = np.einsum("rij,rji->r", share, share)
        trace = np.einsum("rii->r", share)
        a += (trace_of_square + trace**2) / (2 * group_df)
    return a


def wald(problem: Problem, options: Options) -> OmnibusTest:
    """Test that all the contrasts are zero."""
    estimator = options.estimator
    q = problem.shape[1]
    sizes = np.array([group.shape[-1] for group in problem.columns])
    df = 1.0 * (estimator.degrees_of_freedom(sizes) if estimator.has_error else sizes - 1)

    # Step 1. The groups are independent, so CVC′ is a sum with one part for each.
    observed = observe(problem, estimator, studentised=False)
    weights = problem.family.dense(len(sizes)).swapaxes(0, 1)
    covariances = _cell_covariances(problem, options)
    parts = [c @ v @ c.T for c, v in zip(weights, covariances, strict=True)]

    # Step 2.
    inverse, notes = invert(np.sum(parts, axis=0), problem, observed.notes, df)
    statistic = distances(observed.estimate[..., None], inverse)[:, 0]

    # Step 3.
    if options.tuning["reference"] == "paper":
        return OmnibusTest(statistic / q, special.chdtrc(q, statistic), notes, q, np.inf)
    if options.tuning["reference"] == "hotelling":
        df2 = np.full(len(statistic), df[0] + 1 - q)
        f = statistic * df2 / (q * df[0])
    else:
        a = _johansen_a(inverse, parts, df)
        df2 = q * (q + 2) / (3 * a)
        f = statistic / (q + 2 * a - 6 * a / (q + 2))
    return OmnibusTest(f, special.fdtrc(q, df2, f), notes, q, df2)


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """Choose the reference, and refuse resampling options where a formula gives V."""
    choices = [*_REFERENCES]
    if design.shape[0] > 1:  # Hotelling's F is for one group of subjects.
        choices.remove("hotelling")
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
