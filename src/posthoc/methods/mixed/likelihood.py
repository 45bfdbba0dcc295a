"""The restricted likelihood (Patterson and Thompson 1971) of the model for repeated measures.

Subjects who lack the same occasions and have the same scale share one covariance matrix V. Every
sum therefore runs over those patterns, and the cost does not grow with the number of subjects.

The shapes use k for the patterns, t for the occasions, m for the columns that describe a subject,
p for the coefficients of the model, and r for the parameters of the covariance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from posthoc.arrays import Bools, Floats, Ints


class Patterns:
    """The sufficient statistics of each pattern, and products with the design matrix X.

    `values` is (subjects, t). Each column of `each` has a coefficient at every occasion, as a
    group has. Each column of `common` has one for all occasions, as a block has.
    """

    def __init__(self, values: Floats, each: Floats, common: Floats, scale: Ints) -> None:
        keys = np.column_stack([scale, ~np.isnan(values)])
        distinct, pattern = np.unique(keys, axis=0, return_inverse=True)
        pattern = pattern.ravel()
        self.scale: Ints = distinct[:, 0]
        self.observed: Bools = distinct[:, 1:].astype(bool)
        self.sizes = np.bincount(pattern)

        columns = np.hstack([each, common, np.nan_to_num(values)])
        members = (columns[pattern == k] for k in range(len(distinct)))
        products = np.array([rows.T @ rows for rows in members])
        m = each.shape[1] + common.shape[1]
        self.gram = products[:, :m, :m]
        self.cross = products[:, :m, m:]
        self.squares = products[:, m:, m:]

        self._each = each.shape[1]
        self._occasions = values.shape[1]
        # The coefficients that the data can estimate: all but those of cells without a value.
        has_values = (each != 0).T @ ~np.isnan(values)
        self.kept: Bools = np.r_[has_values.ravel(), np.ones(common.shape[1], bool)]

    def by_column(self, coefficients: Floats) -> Floats:
        """Return what each column adds on each occasion: from (p,) to (m, t)."""
        full = np.zeros(len(self.kept))
        full[self.kept] = coefficients
        each, common = np.split(full, [self._each * self._occasions])
        return np.vstack([each.reshape(self._each, -1), common[:, None].repeat(self._occasions, 1)])

    def by_coefficient(self, sums: Floats) -> Floats:
        """Return the adjoint of `by_column`: from (..., m, t) to (..., p)."""
        each = sums[..., : self._each, :].reshape(*sums.shape[:-2], -1)
        common = sums[..., self._each :, :].sum(-1)
        return np.concatenate([each, common], axis=-1)[..., self.kept]

    def weighted(self, weights: Floats) -> Floats:
        """Return X′MX for each pattern's symmetric M: from (..., k, t, t) to (..., p, p)."""
        e = self._each
        t = self._occasions
        leading = weights.shape[:-3]
        k = len(self.gram)

        # The block of the occasions' own coefficients is the sum of the Kronecker products G ⊗ M.
        products = self.gram[:, :e, :e].reshape(k, -1).T @ weights.reshape(*leading, k, -1)
        top = products.reshape(*leading, e, e, t, t).swapaxes(-3, -2).reshape(*leading, e * t, -1)
        full = top
        if len(self.kept) > e * t:
            row_sums = weights.sum(-1)
            side = np.einsum("...kt,keq->...etq", row_sums, self.gram[:, :e, e:])
            side = side.reshape(*leading, e * t, -1)
            corner = np.tensordot(row_sums.sum(-1), self.gram[:, e:, e:], 1)
            full = np.block([[top, side], [side.swapaxes(-1, -2), corner]])
        return full if self.kept.all() else full[..., self.kept, :][..., self.kept]

    def explained(self, covariance: Floats) -> Floats:
        """Return the sum of XΦX′ over each pattern's subjects, which is `weighted`'s adjoint."""
        e = self._each
        t = self._occasions
        full = np.zeros((len(self.kept), len(self.kept)))
        full[np.ix_(self.kept, self.kept)] = covariance

        top = full[: e * t, : e * t].reshape(e, t, e, t)
        side = full[: e * t, e * t :].reshape(e, t, len(full) - e * t)
        of_each = np.tensordot(self.gram[:, :e, :e], top, ([1, 2], [0, 2]))
        of_both = np.einsum("etq,keq->kt", side, self.gram[:, :e, e:])
        of_common = np.tensordot(self.gram[:, e:, e:], full[e * t :, e * t :], 2)
        total = of_each + of_both[:, None] + of_both[..., None] + of_common[:, None, None]
        return np.asarray(total)


@dataclass(frozen=True)
class Curvature:
    """The information about the parameters, and what Kenward and Roger need beside it."""

    expected: Floats
    observed: Floats
    sandwiches: Floats  # (r, p, p): X′V⁻¹ V_a V⁻¹X, which is minus their P_a.
    scaled: Floats  # (r, k, t, t): V⁻¹V_a.


class Likelihood:
    """The likelihood at one value of the parameters. It raises LinAlgError if V is singular.

    `matrices` holds each pattern's V as (k, t, t), and `derivatives` its V_a as (r, k, t, t).
    """

    def __init__(self, patterns: Patterns, matrices: Floats, derivatives: Floats) -> None:
        self.patterns = patterns
        self._derivatives = derivatives
        np.linalg.cholesky(matrices[0])  # The whole must be proper, even if nobody was seen whole.

        # The identity stands in for the occasions that a pattern lacks, and adds nothing below.
        seen = patterns.observed[:, None] & patterns.observed[..., None]
        filled = np.where(seen, matrices, np.eye(matrices.shape[-1]))
        roots = np.linalg.cholesky(filled)
        self.inverses: Floats = np.linalg.inv(filled) * seen

        # Generalised least squares: Φ = (X′V⁻¹X)⁻¹ and β = ΦX′V⁻¹y.
        factor = scipy.linalg.cho_factor(patterns.weighted(self.inverses), check_finite=False)
        identity = np.eye(len(factor[0]))
        self.covariance: Floats = scipy.linalg.cho_solve(factor, identity, check_finite=False)
        totals = patterns.by_coefficient((patterns.cross @ self.inverses).sum(0))
        self.coefficients = self.covariance @ totals

        # The products of the columns with the residuals, and of the residuals with themselves.
        fitted = patterns.by_column(self.coefficients)
        self._cross = patterns.cross - patterns.gram @ fitted
        self._squares = (
            patterns.squares - patterns.cross.swapaxes(1, 2) @ fitted - fitted.T @ self._cross
        )

        # Minus the log-likelihood is half of log|V| + log|X′V⁻¹X| + r′V⁻¹r.
        half_log_v = patterns.sizes @ np.log(np.einsum("ktt->kt", roots)).sum(1)
        half_log_gram = np.log(factor[0].diagonal()).sum()
        self.loss = float(half_log_v + half_log_gram + (self.inverses * self._squares).sum() / 2)

    @cached_property
    def _parts(self) -> tuple[Floats, Floats, Floats]:
        """For each pattern: nV⁻¹, V⁻¹XΦX′V⁻¹ and V⁻¹rr′V⁻¹, summed over its subjects."""
        inverses = self.inverses
        whole = self.patterns.sizes[:, None, None] * inverses
        explained = inverses @ self.patterns.explained(self.covariance) @ inverses
        residual = inverses @ self._squares @ inverses
        return whole, explained, residual

    @cached_property
    def by_matrices(self) -> Floats:
        """The derivative of the loss by each pattern's matrix."""
        whole, explained, residual = self._parts
        return (whole - explained - residual) / 2

    @cached_property
    def gradient(self) -> Floats:
        """The derivative of the loss by the parameters."""
        return np.tensordot(self._derivatives, self.by_matrices, 3)

    @cached_property
    def curvature(self) -> Curvature:
        """The information, without the second derivatives of V, which vanish if V is linear."""
        whole, explained, residual = self._parts
        count = len(self._derivatives)
        scaled = self.inverses @ self._derivatives
        both_sides = scaled @ self.inverses
        sandwiches = self.patterns.weighted(both_sides)

        def traces(weights: Floats) -> Floats:
            """Return tr(V⁻¹V_a W V_b) for all pairs of parameters a and b."""
            weighted = (self._derivatives @ weights).reshape(count, -1)
            products = scaled.reshape(count, -1) @ weighted.T
            return np.asarray(products + products.T) / 2

        # The expected information is tr(PV_aPV_b) / 2, where P = V⁻¹ − V⁻¹XΦX′V⁻¹.
        moved = self.covariance @ sandwiches
        overlap = moved.reshape(count, -1) @ moved.swapaxes(1, 2).reshape(count, -1).T
        expected = (traces(whole - 2 * explained) + overlap) / 2

        # The observed information is y′PV_aPV_bPy less the expected.
        scores = self.patterns.by_coefficient((self._cross @ both_sides).sum(1))
        observed = traces(residual) - scores @ self.covariance @ scores.T - expected
        return Curvature(expected, observed, sandwiches, scaled)
