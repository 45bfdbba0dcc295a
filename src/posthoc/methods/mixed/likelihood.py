"""The restricted likelihood (Patterson and Thompson 1971) of cell means with subjects' terms.

Subjects who lack the same occasions share one inverse covariance, so every sum runs over those
patterns, and the cost does not grow with the subjects. The shapes use k for the patterns, g for the
groups, t for the occasions, q for the subjects' terms, p for all terms and r for the parameters.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from posthoc.arrays import Bools, Floats, Ints


class Patterns:
    """The sufficient statistics. `y` is (subjects, t), and `terms` is (subjects, q)."""

    def __init__(self, y: Floats, group: Ints, terms: Floats) -> None:
        observed, which = np.unique(~np.isnan(y), axis=0, return_inverse=True)
        self.observed: Bools = observed
        self.groups = int(group.max()) + 1
        design, values = np.hstack([np.eye(self.groups)[group], terms]), np.nan_to_num(y)
        both = np.hstack([design, values])
        sums = np.array(
            [own.T @ own for own in (both[which.ravel() == k] for k in range(len(observed)))]
        )
        g, m = self.groups, design.shape[1]
        self.gram, self.cross, self.squares = sums[:, :m, :m], sums[:, :m, m:], sums[:, m:, m:]
        self.counts = np.einsum("kgg->kg", self.gram[:, :g, :g])
        # The terms that the data can estimate: all but the cells without a value.
        self.kept = np.r_[(self.counts.T @ observed > 0).ravel(), np.ones(m - g, bool)]

    def by_group(self, coefficients: Floats) -> Floats:
        """From (p,) to what each column of the subjects' design adds on each occasion."""
        t, full = self.observed.shape[1], np.zeros(len(self.kept))
        full[self.kept] = coefficients
        cells, terms = np.split(full, [self.groups * t])
        return np.vstack([cells.reshape(-1, t), terms[:, None].repeat(t, 1)])

    def by_term(self, sums: Floats) -> Floats:
        """The adjoint of `by_group`, over any leading axes."""
        cells = sums[..., : self.groups, :].reshape(*sums.shape[:-2], -1)
        return np.concatenate([cells, sums[..., self.groups :, :].sum(-1)], axis=-1)[..., self.kept]

    def weighted(self, weights: Floats) -> Floats:
        """X′MX, with each pattern's symmetric M in `weights`: from (..., k, t, t) to (..., p,
        p)."""
        g, t, lead = self.groups, self.observed.shape[1], weights.shape[:-3]
        out = np.zeros((*lead, len(self.kept), len(self.kept)))
        blocks = self.counts.T @ weights.reshape(*lead, -1, t * t)
        for i in range(g):
            out[..., i * t : i * t + t, i * t : i * t + t] = blocks[..., i, :].reshape(*lead, t, t)
        if len(self.kept) > g * t:
            rows = weights.sum(-1)
            mixed = np.einsum("...kt,kgq->...gtq", rows, self.gram[:, :g, g:]).reshape(
                *lead, g * t, -1
            )
            out[..., : g * t, g * t :], out[..., g * t :, : g * t] = mixed, mixed.swapaxes(-1, -2)
            out[..., g * t :, g * t :] = np.tensordot(rows.sum(-1), self.gram[:, g:, g:], 1)
        return out if self.kept.all() else out[..., self.kept, :][..., self.kept]

    def explained(self, covariance: Floats) -> Floats:
        """The sum of XΦX′ over each pattern's subjects, which is the adjoint of `weighted`."""
        g, t, full = self.groups, self.observed.shape[1], np.zeros((len(self.kept),) * 2)
        full[np.ix_(self.kept, self.kept)] = covariance
        cells = np.einsum("gagb->gab", full[: g * t, : g * t].reshape(g, t, g, t))
        mixed = full[: g * t, g * t :].reshape(g, t, len(full) - g * t)
        rows = np.einsum("gtq,kgq->kt", mixed, self.gram[:, :g, g:])
        terms = np.tensordot(self.gram[:, g:, g:], full[g * t :, g * t :], 2)
        total = np.tensordot(self.counts, cells, 1) + rows[:, None] + rows[..., None]
        return np.asarray(total + terms[:, None, None])


@dataclass(frozen=True)
class Curvature:
    """The information about the parameters, and what Kenward and Roger need beside it."""

    expected: Floats
    observed: Floats
    sandwiches: Floats  # (r, p, p): X′V⁻¹ V_a V⁻¹X.
    scaled: Floats  # (r, k, t, t): V⁻¹V_a.


class Likelihood:
    """At one covariance matrix, whose derivatives are `slopes`. It raises LinAlgError if
    singular."""

    def __init__(self, patterns: Patterns, sigma: Floats, slopes: Floats) -> None:
        self.patterns, self.sigma, self._slopes = patterns, sigma, slopes
        both = patterns.observed[:, None] & patterns.observed[..., None]
        filled = np.where(both, sigma, np.eye(len(sigma)))
        roots = np.linalg.cholesky(np.concatenate([filled, sigma[None]]))[:-1]
        self.inverses: Floats = np.linalg.inv(filled) * both
        factor = linalg.cho_factor(patterns.weighted(self.inverses), check_finite=False)
        self.covariance: Floats = linalg.cho_solve(
            factor, np.eye(len(factor[0])), check_finite=False
        )
        self.coefficients = self.covariance @ patterns.by_term(
            (patterns.cross @ self.inverses).sum(0)
        )
        fitted = patterns.by_group(self.coefficients)
        self._cross = patterns.cross - patterns.gram @ fitted
        self._squares = (
            patterns.squares - patterns.cross.swapaxes(1, 2) @ fitted - fitted.T @ self._cross
        )
        self._sizes = patterns.counts.sum(1)
        volume = (
            self._sizes @ np.log(np.einsum("ktt->kt", roots)).sum(1)
            + np.log(factor[0].diagonal()).sum()
        )
        self.loss = float(volume + (self.inverses * self._squares).sum() / 2)

    @cached_property
    def _parts(self) -> tuple[Floats, Floats, Floats]:
        inverses, explained = self.inverses, self.patterns.explained(self.covariance)
        whole = self._sizes[:, None, None] * inverses
        return whole, inverses @ explained @ inverses, inverses @ self._squares @ inverses

    @cached_property
    def pull(self) -> Floats:
        """The derivative of the loss, which is minus the log-likelihood, by the matrix."""
        whole, explained, residual = self._parts
        return np.asarray((whole - explained - residual).sum(0) / 2)

    @cached_property
    def gradient(self) -> Floats:
        """The same by the parameters."""
        return np.tensordot(self._slopes, self.pull, 2)

    @cached_property
    def curvature(self) -> Curvature:
        """Without the second derivatives of the matrix, which vanish if it is linear."""
        (whole, explained, residual), slopes = self._parts, self._slopes[:, None]
        scaled, r = self.inverses @ slopes, len(slopes)
        both = scaled @ self.inverses
        sandwiches = self.patterns.weighted(both)

        def traces(weights: Floats) -> Floats:
            products = scaled.reshape(r, -1) @ (slopes @ weights).reshape(r, -1).T
            return np.asarray(products + products.T) / 2

        moved = self.covariance @ sandwiches
        overlap = moved.reshape(r, -1) @ moved.swapaxes(1, 2).reshape(r, -1).T
        expected = (traces(whole - 2 * explained) + overlap) / 2
        scores = self.patterns.by_term((self._cross @ both).sum(1))
        observed = traces(residual) - scores @ self.covariance @ scores.T - expected
        return Curvature(expected, observed, sandwiches, scaled)
