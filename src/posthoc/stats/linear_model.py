"""The one linear model: a location for each group, additive blocks, and common slopes.

A row of the design matrix has few entries that are not zero, so it is kept as their columns and
values. Memory then grows with the rows, and with the square of the parameters.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.design import Nuisance
from posthoc.estimators.estimator import NORMAL_MAD

_SINGULAR = 1e-10
_MOST_STEPS, _CONVERGED = 200, 1e-11
# Huber's slope is the share of a group's residuals that are not clipped, but at least this.
_LEAST_SLOPE = 0.3


def _transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def _pseudo_inverse(gram: Floats) -> tuple[Floats, Ints]:
    """Also the rank. Blocks repeat what the groups say of the overall level, so it is not full."""
    scale = np.sqrt(np.einsum("opp->op", gram))
    scale = np.where(scale > 0, scale, 1)[..., None]
    values, vectors = np.linalg.eigh(gram / scale / _transposed(scale))
    kept = values > _SINGULAR * values[:, -1:]
    vectors = vectors / scale
    return vectors * np.where(kept, 1 / values, 0)[:, None] @ _transposed(vectors), kept.sum(-1)


@dataclass(frozen=True)
class Fitted:
    """The model's fit to each outcome."""

    locations: Floats  # (outcomes, groups), at the covariates' means and averaged over blocks.
    covariance: Floats  # (outcomes, groups, groups)
    slopes: Floats  # (outcomes, covariates)
    residuals: Floats


@dataclass(frozen=True)
class LinearModel:
    """The parameters are the groups, the levels of each blocking factor, and the slopes."""

    columns: Ints  # (entries, rows)
    values: Floats  # (outcomes or 1, entries, rows)
    sizes: Ints
    averages: Floats  # (groups, parameters): the weights of each group's adjusted location.
    means: Floats  # (outcomes or 1, covariates), as are the spreads.
    spreads: Floats
    # For weighted least squares, the root of each row's weight. `values` has been scaled by it.
    row_scales: Floats | float = 1.0

    @classmethod
    def of(cls, sizes: Sequence[int], nuisance: Nuisance) -> "LinearModel":
        """The rows are those of each group in turn."""
        columns, weights = [np.repeat(np.arange(len(sizes)), sizes)], [np.eye(len(sizes))]
        count, x = len(sizes), nuisance.covariates
        for codes in nuisance.blocks:
            levels, block = np.unique(codes, return_inverse=True)
            columns.append(count + block)
            weights.append(np.full((len(sizes), len(levels)), 1 / max(len(levels), 1)))
            count += len(levels)
        ones = np.ones((len(x), len(columns), x.shape[-1]))
        columns += [np.full(x.shape[-1], count + i) for i in range(x.shape[1])]
        weights.append(np.zeros((len(sizes), x.shape[1])))
        means = x.sum(-1) / max(x.shape[-1], 1)
        centred = x - means[..., None]
        spreads = np.abs(centred).max(-1, initial=0)
        spreads = np.where(spreads > 1e-13 * np.abs(means), spreads, np.inf)
        values = np.concatenate([ones, centred / spreads[..., None]], axis=1)
        return cls(np.array(columns), values, np.array(sizes), np.hstack(weights), means, spreads)

    def with_variances(self, ratios: Floats) -> "LinearModel":
        """Return the model for weighted least squares, given each group's relative variance."""
        row_scales = 1 / np.sqrt(ratios).repeat(self.sizes)
        return replace(self, values=self.values * row_scales, row_scales=row_scales)

    def _sums(self, places: Ints, terms: Floats, length: int) -> Floats:
        at = places + length * np.arange(len(terms))[:, None]
        return np.bincount(at.ravel(), terms.ravel(), length * len(terms)).reshape(-1, length) * 1.0

    def _gram(self, weights: Floats | float) -> Floats:
        """X′WX."""
        p, entries = (
            self.averages.shape[1],
            list(zip(self.columns, self.values.swapaxes(0, 1), strict=True)),
        )
        parts = (
            self._sums(i * p + j, x * z * weights, p * p) for i, x in entries for j, z in entries
        )
        return np.reshape(sum(parts), (-1, p, p))

    def _solve(self, inverse: Floats, y: Floats) -> Floats:
        entries = zip(self.columns, self.values.swapaxes(0, 1), strict=True)
        totals = np.asarray(sum(self._sums(i, x * y, inverse.shape[-1]) for i, x in entries))
        return np.asarray((inverse @ totals[..., None])[..., 0])

    def _predict(self, coefficients: Floats) -> Floats:
        return np.asarray((coefficients[:, self.columns] * self.values).sum(1))

    @cached_property
    def _inverse(self) -> tuple[Floats, Ints]:
        return _pseudo_inverse(self._gram(1.0))

    @property
    def rank(self) -> int:
        """How many parameters the data can tell apart."""
        return int(self._inverse[1][0])

    @property
    def df(self) -> int:
        """The residual degrees of freedom."""
        return int(self.sizes.sum()) - self.rank

    @property
    def unit_covariance(self) -> Floats:
        """That of the groups' locations, for a residual variance of one."""
        return np.asarray(self.averages @ self._inverse[0] @ self.averages.T)

    @cached_property
    def leverages(self) -> Floats:
        """The diagonal of the hat matrix: (outcomes or 1, rows)."""
        entries = list(zip(self.columns, self.values.swapaxes(0, 1), strict=True))
        return np.asarray(
            sum(self._inverse[0][:, i, j] * x * z for i, x in entries for j, z in entries)
        )

    def estimable(self, weights: Floats) -> Bools:
        """Which contrasts of the groups the data can separate from the blocks and covariates."""
        rows = weights @ self.averages
        lost = rows @ self._inverse[0][0] @ self._gram(1.0)[0] - rows
        return np.asarray(np.abs(lost).max(-1) < 1e-6 * np.abs(rows).max(-1))

    def _fitted(
        self, centre: Floats, coefficients: Floats, covariance: Floats, residuals: Floats
    ) -> Fitted:
        locations = np.where(self.sizes > 0, centre + coefficients @ self.averages.T, np.nan)
        slopes = coefficients[:, coefficients.shape[1] - self.means.shape[1] :] / self.spreads
        return Fitted(locations, self.averages @ covariance @ self.averages.T, slopes, residuals)

    def _sandwich(self, bread: Floats, scores: Floats, power: int) -> Floats:
        """A row that the model fits exactly, such as one alone in its block, has no score."""
        free = 1 - self.leverages
        return np.asarray(
            bread @ self._gram(np.where(free > 1e-8, scores**2 / free**power, 0)) @ bread
        )

    def least_squares(self, y: Floats, variance: str) -> Fitted:
        """With the "pooled" residual variance, with "hc2", or else with HC3 standard errors."""
        inverse = self._inverse[0]
        centre = y[:, :1]  # Any value near the others keeps digits that a large mean would cost.
        scaled = (y - centre) * self.row_scales
        coefficients = self._solve(inverse, scaled)
        residuals = scaled - self._predict(coefficients)
        if variance == "pooled":
            covariance = inverse * ((residuals**2).sum(-1) / np.float64(self.df))[:, None, None]
        else:
            covariance = self._sandwich(inverse, residuals, 1 if variance == "hc2" else 2)
        return self._fitted(centre, coefficients, covariance, residuals)

    def huber(self, y: Floats, k: float) -> Fitted:
        """Reweighted least squares with the residuals' MAD about zero, and sandwich errors."""
        centre = np.median(y, axis=-1, keepdims=True)
        y = y - centre
        coefficients = self._solve(self._inverse[0], y)
        for _ in range(_MOST_STEPS):
            residuals = y - self._predict(coefficients)
            reach = k * np.median(np.abs(residuals), axis=-1, keepdims=True) / NORMAL_MAD
            weights = np.where(
                (reach > 0) & (np.abs(residuals) > reach), reach / np.abs(residuals), 1
            )
            step = self._solve(_pseudo_inverse(self._gram(weights))[0], weights * residuals)
            coefficients = coefficients + step
            if (np.abs(step) <= _CONVERGED * reach).all():
                break
        inside = self._sums(self.columns[0], (weights == 1) * 1.0, len(self.sizes)) / self.sizes
        bread = _pseudo_inverse(self._gram(inside.clip(_LEAST_SLOPE)[:, self.columns[0]]))[0]
        covariance = self._sandwich(bread, residuals.clip(-reach, reach), 2)
        return self._fitted(centre, coefficients, covariance, residuals)
