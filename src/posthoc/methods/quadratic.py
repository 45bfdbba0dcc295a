"""Omnibus tests that measure all the contrasts at once by a quadratic form."""

import numpy as np
from scipy import special

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.problem import Problem
from posthoc.inference.answers import Note, OverallTest, made
from posthoc.inference.maxima import borderline
from posthoc.inference.options import Method, Options
from posthoc.inference.statistics import Replicates, observe


def _inverse(covariance: Floats, problem: Problem, notes: Ints, df: Floats) -> tuple[Floats, Ints]:
    """Invert each outcome's covariance matrix, or note why that cannot be done."""
    notes, q = np.bitwise_or.reduce(notes, axis=-1), problem.shape[1]
    errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    notes |= Note.NO_SPREAD * (made(notes) & ~(errors > problem.resolution).all(-1))
    scale = errors[:, :, None] * errors[:, None]
    correlation = np.where(made(notes)[:, None, None], covariance / scale, np.eye(q))
    singular: Bools = (np.linalg.eigvalsh(correlation)[:, 0] < 1e-10) | (df.sum() < q)
    notes |= Note.SINGULAR * (made(notes) & singular)
    correlation[singular] = np.eye(q)
    return np.linalg.inv(correlation) / scale, notes


def _distances(offsets: Floats, inverse: Floats) -> Floats:
    """Squared Mahalanobis lengths of (outcomes, contrasts, points)."""
    return np.asarray((offsets * (inverse @ offsets)).sum(1))


def depth(problem: Problem, options: Options) -> OverallTest:
    """Wilcox (2002), Section 4: how deep zero lies in the cloud of bootstrap contrasts."""
    seen, total = observe(problem, options.estimator, studentised=False), options.n_resamples
    cloud = Replicates.bootstrap(problem, options.estimator, options.seed).estimates(total)
    # The paper's F is centred on the estimate, and its T on the bootstrap mean.
    centre = (seen.estimate if options.centre == "estimate" else cloud.mean(-1))[..., None]
    cloud -= centre
    notes: Ints = seen.notes | Note.FAILED * (made(seen.notes) & np.isnan(cloud).any(-1))
    df = np.array([group.shape[-1] - 1.0 for group in problem.columns])
    inverse, notes = _inverse(cloud @ cloud.swapaxes(1, 2) / (total - 1), problem, notes, df)
    statistic = _distances(centre, inverse)
    p = (1 + (_distances(cloud, inverse) >= statistic * (1 - 1e-7)).sum(-1)) / (total + 1)
    chance = Note.BORDERLINE * borderline(p, total, options.alpha)
    notes |= Note.FEW_RESAMPLES if 1 / (total + 1) > options.alpha else chance
    return OverallTest(statistic[:, 0], p, notes)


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


def wald(problem: Problem, options: Options) -> OverallTest:
    """Wilcox (2005), equation (6): method A for quantiles, B for medians; else Welch-Johansen."""
    estimator, q = options.estimator, problem.shape[1]
    seen = observe(problem, estimator, studentised=False)
    sizes = np.array([group.shape[-1] for group in problem.columns])
    df = 1.0 * (estimator.degrees_of_freedom(sizes) if estimator.has_error else sizes - 1)
    weights = problem.family.dense(len(sizes)).swapaxes(0, 1)
    parts = [c @ v @ c.T for c, v in zip(weights, _cell_covariances(problem, options), strict=True)]
    inverse, notes = _inverse(np.sum(parts, axis=0), problem, seen.notes, df)
    statistic = _distances(seen.estimate[..., None], inverse)[:, 0]
    if options.reference == "paper":
        return OverallTest(statistic / q, special.chdtrc(q, statistic), notes, q, np.inf)
    if options.reference == "hotelling":
        df2 = np.full(len(statistic), df[0] + 1 - q)
        f = statistic * df2 / (q * df[0])
    else:  # Johansen (1980).
        a = np.zeros(len(statistic))
        for part, own in zip(parts, df, strict=True):
            share = inverse @ part
            traces = np.einsum("rij,rji->r", share, share) + np.einsum("rii->r", share) ** 2
            a += traces / (2 * own)
        f, df2 = statistic / (q + 2 * a - 6 * a / (q + 2)), q * (q + 2) / (3 * a)
    return OverallTest(f, special.fdtrc(q, df2, f), notes, q, df2)


DEPTH = Method(
    "depth",
    "depth of zero in the bootstrap cloud",
    depth,
    takes=("n_resamples", "rng", "centre"),
    estimator="mom",
    scores=("marginal",),
    intervals=(),
    contrasts="successive",
    sources=("Wilcox (2002)",),
)

WALD = Method(
    "wald",
    "Wald-type test",
    wald,
    takes=("n_resamples", "rng", "reference"),
    scores=("marginal",),
    intervals=(),
    contrasts="successive",
    sources=("Wilcox (2005)",),
)
