"""The one linear model: a location for each group, additive blocks, and common slopes.

A row of the design matrix has few entries that are not zero, so it is kept as their columns and
values. Memory then grows with the rows, and with the square of the parameters.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.design import Nuisance
from posthoc.estimators.estimator import NORMAL_MAD

_SINGULAR = 1e-10
_MOST_STEPS = 200
_CONVERGED = 1e-11
# Huber's slope is the share of a group's residuals that are not clipped, but at least this.
_LEAST_SLOPE = 0.3


def _transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def _pseudo_inverse(gram: Floats) -> tuple[Floats, Ints]:
    """Return a generalised inverse of X′X, and its rank.

    The rank is not full, because blocks repeat what the groups say of the overall level.
    """
    scale = np.sqrt(np.einsum("opp->op", gram))
    scale = np.where(scale > 0, scale, 1)[..., None]
    values, vectors = np.linalg.eigh(gram / scale / _transposed(scale))
    kept = values > _SINGULAR * values[:, -1:]
    vectors = vectors / scale
    reciprocals = np.where(kept, 1 / values, 0)[:, None]
    return vectors * reciprocals @ _transposed(vectors), kept.sum(-1)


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
        """Build the design matrix. Its rows are those of each group in turn."""
        groups = len(sizes)
        columns = [np.repeat(np.arange(groups), sizes)]
        averages = [np.eye(groups)]
        parameters = groups

        # A group's adjusted location averages over the levels of each blocking factor.
        for codes in nuisance.blocks:
            levels, block = np.unique(codes, return_inverse=True)
            columns.append(parameters + block)
            averages.append(np.full((groups, len(levels)), 1 / max(len(levels), 1)))
            parameters += len(levels)
        outcomes, covariates, rows = nuisance.covariates.shape
        indicators = np.ones((outcomes, len(columns), rows))

        # Covariates are centred, so the locations hold at their means, and scaled to ±1.
        columns += [np.full(rows, parameters + i) for i in range(covariates)]
        averages.append(np.zeros((groups, covariates)))
        means = nuisance.covariates.sum(-1) / max(rows, 1)
        centred = nuisance.covariates - means[..., None]
        spreads = np.abs(centred).max(-1, initial=0)
        is_constant = ~(spreads > 1e-13 * np.abs(means))
        spreads = np.where(is_constant, np.inf, spreads)
        values = np.concatenate([indicators, centred / spreads[..., None]], axis=1)
        return cls(np.array(columns), values, np.array(sizes), np.hstack(averages), means, spreads)

    def with_variances(self, ratios: Floats) -> "LinearModel":
        """Return the model for weighted least squares, given each group's relative variance."""
        row_scales = 1 / np.sqrt(ratios).repeat(self.sizes)
        return replace(self, values=self.values * row_scales, row_scales=row_scales)

    def _sums(self, places: Ints, terms: Floats, length: int) -> Floats:
        """Return each outcome's sums of `terms`, in `length` bins that `places` chooses."""
        at = places + length * np.arange(len(terms))[:, None]
        return np.bincount(at.ravel(), terms.ravel(), length * len(terms)).reshape(-1, length) * 1.0

    @property
    def _entries(self) -> list[tuple[Ints, Floats]]:
        """The columns and the values of each row's first entry, of its second, and so on."""
        return list(zip(self.columns, self.values.swapaxes(0, 1), strict=True))

    def _gram(self, weights: Floats | float) -> Floats:
        """Return X′WX."""
        p = self.averages.shape[1]
        pairs = product(self._entries, repeat=2)
        parts = (self._sums(i * p + j, x * z * weights, p * p) for (i, x), (j, z) in pairs)
        return np.reshape(sum(parts), (-1, p, p))

    def _solve(self, inverse: Floats, y: Floats) -> Floats:
        """Return the coefficients `inverse` X′y."""
        parts = (self._sums(i, x * y, inverse.shape[-1]) for i, x in self._entries)
        totals = np.asarray(sum(parts))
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
        """The covariance of the groups' locations, for a residual variance of one."""
        return np.asarray(self.averages @ self._inverse[0] @ self.averages.T)

    @cached_property
    def leverages(self) -> Floats:
        """The diagonal of the hat matrix: (outcomes or 1, rows)."""
        inverse, _ = self._inverse
        pairs = product(self._entries, repeat=2)
        return np.asarray(sum(inverse[:, i, j] * x * z for (i, x), (j, z) in pairs))

    def estimable(self, weights: Floats) -> Bools:
        """Return which contrasts of the groups can be told from the blocks and covariates."""
        rows = weights @ self.averages
        # A contrast c is estimable if c (X′X)⁻ X′X = c.
        lost = rows @ self._inverse[0][0] @ self._gram(1.0)[0] - rows
        return np.asarray(np.abs(lost).max(-1) < 1e-6 * np.abs(rows).max(-1))

    def _fitted(
        self, centre: Floats, coefficients: Floats, covariance: Floats, residuals: Floats
    ) -> Fitted:
        locations = np.where(self.sizes > 0, centre + coefficients @ self.averages.T, np.nan)
        slopes = coefficients[:, coefficients.shape[1] - self.means.shape[1] :] / self.spreads
        return Fitted(locations, self.averages @ covariance @ self.averages.T, slopes, residuals)

    def _sandwich(self, bread: Floats, scores: Floats, power: int) -> Floats:
        """Return bread X′ diag(score² / (1 − h)^power) X bread: HC2 for power 1, and HC3 for 2.

        A row that the model fits exactly, such as one alone in its block, has no score.
        """
        free = 1 - self.leverages
        return np.asarray(
            bread @ self._gram(np.where(free > 1e-8, scores**2 / free**power, 0)) @ bread
        )

    def least_squares(self, y: Floats, variance: str) -> Fitted:
        """Fit the model, with a "pooled" residual variance, "hc2", or else HC3 standard errors."""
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
        """Fit Huber's regression by reweighting, with the residuals' MAD and sandwich errors."""
        centre = np.median(y, axis=-1, keepdims=True)
        y = y - centre

        # Start from least squares. A residual beyond the reach gets the weight reach / |residual|.
        coefficients = self._solve(self._inverse[0], y)
        for _ in range(_MOST_STEPS):
            residuals = y - self._predict(coefficients)
            reach = k * np.median(np.abs(residuals), axis=-1, keepdims=True) / NORMAL_MAD
            is_beyond = (reach > 0) & (np.abs(residuals) > reach)
            weights = np.where(is_beyond, reach / np.abs(residuals), 1)
            step = self._solve(_pseudo_inverse(self._gram(weights))[0], weights * residuals)
            coefficients = coefficients + step
            if (np.abs(step) <= _CONVERGED * reach).all():
                break

        # The sandwich's bread needs the mean of ψ′, which is each group's share within the reach.
        inside = self._sums(self.columns[0], (weights == 1) * 1.0, len(self.sizes)) / self.sizes
        bread = _pseudo_inverse(self._gram(inside.clip(_LEAST_SLOPE)[:, self.columns[0]]))[0]
        covariance = self._sandwich(bread, residuals.clip(-reach, reach), 2)
        return self._fitted(centre, coefficients, covariance, residuals)
