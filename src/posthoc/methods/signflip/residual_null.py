"""The null of signflip for several groups: each is rebuilt from residuals about its estimate."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.errors import InputError
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.harrell_davis import HarrellDavis
from posthoc.estimators.resampler import evaluate
from posthoc.multiplicity.step_down import Null
from posthoc.resampling.draws import Bootstrap, Draws, Flips, stream_key
from posthoc.stats.contrast_estimates import Observed, Replicates
from posthoc.stats.options import Options

# Independent groups of up to this size draw their residuals from a common pool.
POOLED = 60
# A residual counts towards its group's scale up to this many times the bulk's own scale.
_CAP = 15.0


def mirrored(values: Floats) -> Floats:
    """Return the support of sign flips: the values, then their negatives."""
    return np.concatenate([values, -values], axis=-1)


def _scale(residuals: Floats) -> Floats:
    """Return the mean absolute residual, with outliers capped."""
    sizes = np.sort(np.abs(residuals))
    present = (~np.isnan(sizes)).sum(-1, keepdims=True)
    sizes = np.fmax(sizes, 0)
    bulk = np.arange(sizes.shape[-1]) < present - present // 5
    typical = (sizes * bulk).sum(-1, keepdims=True) / bulk.sum(-1, keepdims=True)
    capped = np.minimum(sizes, np.where(typical > 0, _CAP * typical, np.inf))
    return np.asarray(capped.sum(-1, keepdims=True) / present)


def _pooled(residuals: list[Floats], estimator: Estimator) -> list[Floats]:
    """Return for each group the standardised residuals of all of them, at its own scale."""
    scales = [_scale(sample) for sample in residuals]
    shapes = [sample / np.where(s > 0, s, 1) for sample, s in zip(residuals, scales, strict=True)]
    pool = np.concatenate(shapes, axis=-1)
    pool -= evaluate(estimator, pool)[0][..., None]
    return [pool * scale for scale in scales]


def residual_null(problem: Problem, options: Options, observed: Observed) -> Null:
    """Rebuild each group from residuals: flip those of a large group, and pool the others.

    In the tied outcomes each group draws from its own instead: ratings on one scale differ in
    shape whenever they differ in spread, and pooling or flipping would blur their steps.
    """
    estimator = options.estimator
    streams = problem.batch.streams
    tied = observed.tied
    residuals = [
        x - at[..., None] for x, at in zip(problem.columns, observed.locations, strict=True)
    ]

    def drawing_from(urns: dict[int, Floats]) -> Null:
        """Draw the groups that have an urn from it, with replacement, and flip the others."""
        supports = [
            urns[g] if g in urns else mirrored(sample) for g, sample in enumerate(residuals)
        ]
        draws: list[Draws] = []
        for g, sample in enumerate(residuals):
            key = stream_key(options.seed, streams[g], "residuals")
            n = sample.shape[-1]
            draws.append(Bootstrap(key, n, urns[g].shape[-1]) if g in urns else Flips(key, n))
        replicates = Replicates(problem, estimator, supports, draws)
        return replicates.studentised(observed, options.n_resamples, without_spread=0.0, welch=True)

    if tied.all():
        return drawing_from(dict(enumerate(residuals)))
    small = [g for g, x in enumerate(residuals) if estimator.minimum <= x.shape[-1] <= POOLED]
    small.sort(key=streams.__getitem__)
    pools = _pooled([residuals[g] for g in small], estimator) if small else []
    pooled = drawing_from(dict(zip(small, pools, strict=True)))
    if not tied.any():
        return pooled
    apart = drawing_from(dict(enumerate(residuals)))
    tied = tied[:, None, None]
    return replace(
        pooled, statistics=lambda b: np.where(tied, apart.statistics(b), pooled.statistics(b))
    )


def central_only(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """Refuse a quantile other than the median, which flipping the signs would turn into another."""
    if isinstance(options.estimator, HarrellDavis) and options.estimator.q != 0.5:
        raise InputError(
            f"This method flips signs or pools groups, which does not suit the "
            f"{options.estimator.title}. Use method 'percentile', as the default does."
        )
    return options
