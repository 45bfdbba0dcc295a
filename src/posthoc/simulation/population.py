"""What is sampled from, and the population value of any estimator in it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.design import Nuisance
from posthoc.distributions.skew_t_model import Model, fit_skew_t
from posthoc.estimators.choice import SkewTLocation
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.resampler import evaluate
from posthoc.estimators.trimming import Mean
from posthoc.simulation.shapes import Margin

Matrix = tuple[tuple[float, ...], ...]

# The standard deviation of the blocks' effects.
_BLOCK_SPREAD = 2.0
# So many quantiles stand for one margin: fewer where each value costs a likelihood.
_GRID = 100_001
_SKEW_T_GRID = 2001
# So many quasi-random points stand for a group's correlated cells.
_POINTS = 2**16
# A score's location within this share of its spread is zero by symmetry, and is made exactly so.
_SYMMETRIC = 0.004


def as_matrix(array: Floats) -> Matrix:
    """Return an array in a form that can be hashed."""
    return tuple(map(tuple, array.tolist()))


@dataclass(frozen=True)
class Group:
    """One group's cells: correlated normal variables, each transformed to its margin."""

    margins: tuple[Margin, ...]
    correlation: Matrix

    def transform(self, z: Floats) -> Floats:
        """Turn independent normal values into the cells' values, both (..., cells, subjects)."""
        if len(self.margins) > 1:
            values, vectors = np.linalg.eigh(self.correlation)
            square_root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
            z = square_root @ z
        return np.stack([margin(z[..., c, :]) for c, margin in enumerate(self.margins)], axis=-2)


@dataclass(frozen=True)
class Population:
    """Groups with their sizes, and the shift that is added to each cell: (groups, cells)."""

    groups: tuple[Group, ...]
    sizes: tuple[int, ...]
    shifts: Matrix
    # Whether the values are tied, and whether the groups' own differences are the true effects.
    stepped: bool = False
    as_drawn: bool = False
    blocks: int = 0
    # A standard normal covariate's slope, and the rise of its mean over the groups.
    slope: float = 0.0
    imbalance: float = 0.0

    def with_nuisance(
        self, samples: list[Floats], rng: np.random.Generator
    ) -> tuple[list[Floats], Nuisance | None]:
        """Return the samples with the effects of blocks and a covariate added, if there are any."""
        if not (self.blocks or self.slope):
            return samples, None
        count = len(samples[0])
        rows = sum(self.sizes)
        blocks = np.zeros((0, rows), int)
        x = np.zeros((count, 0, rows))
        effects = np.zeros((count, 1, rows))
        if self.blocks:  # Each group's subjects go round the blocks.
            blocks = np.concatenate([np.arange(n) % self.blocks for n in self.sizes])[None]
            effects += rng.normal(0, _BLOCK_SPREAD, (count, 1, self.blocks))[..., blocks[0]]
        if self.slope:
            means = np.linspace(0, self.imbalance, len(self.sizes)).repeat(self.sizes)
            x = rng.normal(means, 1, (count, 1, rows))
            effects += self.slope * x
        parts = np.split(effects, np.cumsum(self.sizes)[:-1], axis=-1)
        shifted: list[Floats] = [sample + part for sample, part in zip(samples, parts, strict=True)]
        return shifted, Nuisance(blocks, x)

    def draw(self, rng: np.random.Generator, replications: int) -> list[Floats]:
        """Return a sample for each group: (replications, cells, subjects)."""
        samples = []
        for group, n, shifts in zip(self.groups, self.sizes, self.shifts, strict=True):
            z = rng.standard_normal((replications, len(shifts), n))
            samples.append(group.transform(z) + np.array(shifts)[:, None])
        return samples


@lru_cache(maxsize=4096)
def marginal_value(margin: Margin, estimator: Estimator, model: Model) -> float:
    """Return the estimator on evenly spaced quantiles or, for the mean, an integral."""
    if isinstance(estimator, Mean):
        z = np.linspace(-20, 20, 4 * _GRID)
        weights = np.exp(-z * z / 2)
        return float((margin(z) * weights).sum() / weights.sum())
    count = _SKEW_T_GRID if isinstance(estimator, SkewTLocation) else _GRID
    values = margin(special.ndtri((np.arange(count) + 0.5) / count))
    if isinstance(estimator, SkewTLocation):
        return float(fit_skew_t([values[None]], model).locations.item())
    return float(evaluate(estimator, values[None, None]).item())


@lru_cache(maxsize=64)
def even_sample(group: Group, size: int = 2**14) -> Floats:
    """Return a quasi-random sample, which is far closer to the population than a random one."""
    from scipy.stats import qmc

    # The first points may be zero, whose normal quantile is infinite, so all move by half a step.
    points = qmc.Sobol(len(group.margins), rng=0).random(size) + 2.0**-31
    return group.transform(special.ndtri(points.T))


@lru_cache(maxsize=1024)
def score_values(group: Group, scores: Matrix, estimator: Estimator) -> Floats:
    """Return the estimator on each score, over a quasi-random sample of the group."""
    cells = even_sample(group, _POINTS)
    values = []
    for weights in scores:
        score = np.array(weights) @ cells
        value = evaluate(estimator, score[None, None]).item()
        spread = np.quantile(np.abs(score), 0.75)
        values.append(value if abs(value) > _SYMMETRIC * spread else 0.0)
    return np.array(values)
