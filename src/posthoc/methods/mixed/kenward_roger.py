"""Fit one outcome, and give its contrasts the errors of Kenward and Roger (1997)."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.design import Nuisance
from posthoc.methods.mixed.covariances import Structure
from posthoc.methods.mixed.likelihood import Likelihood, Patterns

# The fit has converged when a Newton step would gain less than this log-likelihood. It has run
# into a boundary when its correlation matrix has an eigenvalue this small.
_CONVERGED, _SINGULAR, _MOST_STEPS = 1e-9, 1e-7, 100


def subject_terms(nuisance: Nuisance | None, subjects: int) -> tuple[Floats, Floats]:
    """Independent columns for the blocks and covariates, and the way back to the slopes.

    They are zero at each covariate's mean, and on average over the blocks.
    """
    if nuisance is None:
        return np.zeros((subjects, 0)), np.zeros((0, 0))
    x = nuisance.covariates[0] - nuisance.covariates[0].mean(-1, keepdims=True)
    spreads = np.linalg.norm(x, axis=-1, keepdims=True)
    dummies = (np.unique(codes)[:, None] == codes for codes in nuisance.blocks)
    columns = np.vstack(
        [x / np.where(spreads > 0, spreads, 1), *(own - 1 / len(own) for own in dummies)]
    )
    left, sizes, right = linalg.svd(columns.T, full_matrices=False)
    kept = sizes > 1e-9 * sizes[0]
    return left[:, kept], (right[kept].T / sizes[kept])[: len(x)] / spreads


@dataclass(frozen=True)
class Fit:
    """The cells are those of all groups in turn. An empty one has a mean of NaN."""

    means: Floats
    covariance: Floats  # Of the means, as the model gives it.
    inflated: Floats  # The same, allowing for the error of the covariance parameters.
    changes: Floats  # (parameters, cells, cells): how the first changes with each parameter.
    uncertainty: Floats  # The covariance of the parameters.
    sigma: Floats  # (occasions, occasions)
    terms: Floats  # The coefficients of the subjects' terms.

    def contrasts(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """Each row's estimate, its standard error and its degrees of freedom (Satterthwaite
        1946)."""
        variance, inflated, change = (
            ((weights @ matrix) * weights).sum(-1)
            for matrix in (self.covariance, self.inflated, self.changes)
        )
        df = 2 * variance**2 / (change * (self.uncertainty @ change)).sum(0)
        lacking = (weights[:, np.isnan(self.means)] != 0).any(-1)
        return np.where(lacking, np.nan, weights @ np.nan_to_num(self.means)), np.sqrt(inflated), df

    def f_test(self, weights: Floats) -> tuple[float, int, float]:
        """Kenward and Roger's scaled F for all the rows at once, with its degrees of freedom."""
        basis = linalg.orth(weights.T).T
        spreads, axes = linalg.eigh(basis @ self.covariance @ basis.T)
        kept = spreads > 1e-12 * spreads[-1]
        basis, q = (axes[:, kept] / np.sqrt(spreads[kept])).T @ basis, int(kept.sum())
        estimate, changes = basis @ np.nan_to_num(self.means), basis @ self.changes @ basis.T
        f = float(estimate @ np.linalg.solve(basis @ self.inflated @ basis.T, estimate)) / q
        traces, flat = np.einsum("aii->a", changes), changes.reshape(len(changes), -1)
        a1, a2 = traces @ self.uncertainty @ traces, (flat * (self.uncertainty @ flat)).sum()
        if abs(a1 - q * a2) < 1e-8 * a1:  # One error term serves all rows, and F is exact.
            return f, q, float(2 * q / a2)
        b, g = (a1 + 6 * a2) / (2 * q), ((q + 1) * a1 - (q + 4) * a2) / ((q + 2) * a2)
        c1, c2, c3 = np.array([g, q - g, q + 2 - g]) * b / (3 * q + 2 * (1 - g))
        rho = ((1 - a2 / q) / (1 - c2)) ** 2 * (1 + c1) / (1 - c3) / q
        df = 4 + (q + 2) / (q * rho - 1)
        return float(f * df * (1 - a2 / q) / (df - 2)), q, float(df)


class _Search:
    """What the optimiser sees. Outside the positive definite matrices the loss is infinite."""

    def __init__(
        self, patterns: Patterns, structure: Structure, places: Ints, scales: Floats
    ) -> None:
        self._patterns, self._structure, self._places = patterns, structure, places
        self._scales, self._known = np.outer(scales, scales), dict[bytes, Likelihood | None]()

    def at(self, theta: Floats) -> Likelihood | None:
        if (key := theta.tobytes()) not in self._known:
            sigma = self._structure.matrix(theta, self._places) * self._scales
            slopes = self._structure.slopes(theta, self._places) * self._scales
            self._known = dict([*self._known.items()][-1:])
            try:
                self._known[key] = Likelihood(self._patterns, sigma, slopes)
            except np.linalg.LinAlgError:
                self._known[key] = None
        return self._known[key]

    def loss(self, theta: Floats) -> tuple[float, Floats]:
        point = self.at(theta)
        return (point.loss, point.gradient) if point else (np.inf, np.ones_like(theta))

    def information(self, theta: Floats) -> Floats:
        if (point := self.at(theta)) is None:
            return np.eye(len(theta))
        observed, step = point.curvature.observed, 1e-6 * np.eye(len(theta))
        if not self._structure.observed:  # The matrix bends with its parameters.
            bent = self._structure.matrix(
                theta + step[:, None] + 1e-30j * np.eye(len(theta)), self._places
            )
            bends = (bent.imag * 1e30 - self._structure.slopes(theta, self._places)) * 1e6
            observed = observed + np.tensordot(bends * self._scales, point.pull, 2)
        observed = (observed + observed.T) / 2
        return observed if _is_positive(observed) else point.curvature.expected


def _is_positive(matrix: Floats) -> bool:
    scale = np.sqrt(np.abs(matrix.diagonal()))
    return bool(
        (scale > 0).all() and np.linalg.eigvalsh(matrix / np.outer(scale, scale))[0] > 1e-13
    )


def _maximum(
    patterns: Patterns, structure: Structure, places: Ints, scales: Floats
) -> Likelihood | None:
    search = _Search(patterns, structure, places, scales)
    theta = optimize.minimize(
        search.loss,
        structure.start(places),
        jac=True,
        hess=search.information,
        method="trust-exact",
        options={"maxiter": _MOST_STEPS, "gtol": 1e-6},
    ).x
    point, information = search.at(theta), search.information(theta)
    if point is None or not _is_positive(information):
        return None
    spreads = np.sqrt(point.sigma.diagonal())
    least = np.linalg.eigvalsh(point.sigma / np.outer(spreads, spreads))[0]
    step = np.linalg.solve(information, point.gradient)
    return (
        search.at(theta - step)
        if least > _SINGULAR and step @ point.gradient < _CONVERGED
        else None
    )


def _errors(point: Likelihood, structure: Structure) -> tuple[Floats, Floats, Floats]:
    """The inflated covariance of the terms, its derivatives, and the parameters' covariance."""
    own, phi = point.curvature, point.covariance
    uncertainty = np.linalg.inv(own.observed if structure.observed else own.expected)
    twice = (own.scaled @ np.tensordot(uncertainty, own.scaled, 1)).sum(0) @ point.inverses
    once = (own.sandwiches @ phi @ np.tensordot(uncertainty, own.sandwiches, 1)).sum(0)
    inflated = phi + 2 * phi @ (point.patterns.weighted(twice) - once) @ phi
    return inflated, phi @ own.sandwiches @ phi, uncertainty


def fit(groups: list[Floats], terms: Floats, structure: Structure, resolution: float) -> Fit | None:
    """Each group is (occasions, subjects). None if the likelihood has no proper maximum.

    An occasion without any spread, such as a baseline that is set to 100, is taken as known.
    """
    y, group = np.hstack(groups).T, np.repeat(np.arange(len(groups)), [g.shape[1] for g in groups])
    counts = np.array([(~np.isnan(g)).sum(1) for g in groups])
    means = np.array([np.nansum(g, 1) for g in groups]) / counts
    residuals, df = y - means[group], (counts - 1).clip(0).sum(0)
    spreads = np.sqrt(np.nansum(residuals**2, 0) / df.clip(1))
    free: Bools = (spreads > resolution) | ((df == 0) & counts.any(0) & (not structure.own_spreads))
    means[:, (df == 0) & ~free] = np.nan
    if not (spreads > resolution).any():
        return None
    unit = float(np.sqrt(np.mean(spreads[free] ** 2)))
    scales = spreads[free] / unit if structure.own_spreads else np.ones(free.sum())
    used = ~np.isnan(y[:, free]).all(1)
    patterns = Patterns(residuals[used][:, free] / unit, group[used], terms[used])
    point = _maximum(patterns, structure, np.flatnonzero(free), scales)
    if point is None or not _is_positive(
        point.curvature.observed if structure.observed else point.curvature.expected
    ):
        return None
    inflated, changes, uncertainty = _errors(point, structure)
    cells = np.flatnonzero((counts > 0) & free)
    placed = unit * np.eye(means.size, dtype=float)[:, cells] @ np.eye(len(cells), len(inflated))
    sigma = np.zeros((len(free),) * 2)
    sigma[np.ix_(free, free)] = point.sigma * unit**2
    return Fit(
        means.ravel() + placed @ point.coefficients,
        placed @ point.covariance @ placed.T,
        placed @ inflated @ placed.T,
        placed @ changes @ placed.T,
        uncertainty=uncertainty,
        sigma=sigma,
        terms=point.coefficients[len(cells) :] * unit,
    )
