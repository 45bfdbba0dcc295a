"""Fit one outcome, and give its contrasts the errors of Kenward and Roger (1997)."""

from dataclasses import dataclass

import numpy as np
import scipy

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.design import Nuisance
from posthoc.methods.mixed.covariances import Structure
from posthoc.methods.mixed.likelihood import Likelihood, Patterns
from posthoc.methods.mixed.maximum import Search, is_positive_definite


@dataclass(frozen=True)
class SubjectTerms:
    """Columns for the blocks and covariates: (subjects, columns).

    They are zero at each covariate's mean, and on average over the blocks.
    """

    each: Floats  # These have a coefficient at every occasion.
    common: Floats  # These have one for all occasions.
    # From the coefficients of both in turn to the covariates' slopes.
    to_slopes: Floats

    @property
    def count(self) -> int:
        """How many degrees of freedom they take from the subjects."""
        return int(self.each.shape[1] + self.common.shape[1])

    @classmethod
    def of(cls, nuisance: Nuisance | None, subjects: int, slopes_each: bool) -> "SubjectTerms":
        """Return independent columns that span the blocks and the covariates."""
        nothing = np.zeros((subjects, 0))
        if nuisance is None:
            return cls(nothing, nothing, np.zeros((0, 0)))

        centred = nuisance.covariates[0] - nuisance.covariates[0].mean(-1, keepdims=True)
        lengths = np.linalg.norm(centred, axis=-1, keepdims=True)
        covariates = centred / np.where(lengths > 0, lengths, 1)
        indicators = [np.unique(codes)[:, None] == codes for codes in nuisance.blocks]
        blocks = [levels - 1 / len(levels) for levels in indicators]

        if slopes_each:
            common = scipy.linalg.orth(np.vstack(blocks).T, 1e-9) if blocks else nothing
            to_slopes = np.eye(len(covariates), len(covariates) + common.shape[1])
            return cls(covariates.T, common, to_slopes / lengths)

        # The left singular vectors are independent, even if a covariate follows from the blocks.
        left, sizes, right = scipy.linalg.svd(
            np.vstack([covariates, *blocks]).T, full_matrices=False
        )
        kept = sizes > 1e-9 * sizes[0]
        to_slopes = (right[kept].T / sizes[kept])[: len(covariates)]
        return cls(nothing, left[:, kept], to_slopes / lengths)


@dataclass(frozen=True)
class MixedFit:
    """A fitted model. The cells are those of all groups in turn, and an empty one's mean is NaN."""

    means: Floats
    covariance: Floats  # Of the means, as the model gives it: their Φ.
    inflated: Floats  # The same, allowing for the error of the covariance parameters: their Φ_A.
    derivatives: Floats  # (parameters, cells, cells): of Φ by each parameter.
    uncertainty: Floats  # The covariance of the parameters: their W.
    sigma: Floats  # (occasions, occasions)
    ratios: Floats  # Each group's covariance is sigma times its ratio.
    slopes: Floats  # Of each covariate, averaged over the occasions.

    def contrasts(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each row's estimate, its standard error and its degrees of freedom."""

        def variances(matrix: Floats) -> Floats:
            return np.asarray(((weights @ matrix) * weights).sum(-1))

        # Satterthwaite (1946): twice the squared variance, over the variance of its estimate.
        gradient = variances(self.derivatives)
        df = 2 * variances(self.covariance) ** 2 / (gradient * (self.uncertainty @ gradient)).sum(0)
        needs_an_empty_cell = (weights[:, np.isnan(self.means)] != 0).any(-1)
        estimate = np.where(needs_an_empty_cell, np.nan, weights @ np.nan_to_num(self.means))
        return estimate, np.sqrt(variances(self.inflated)), df

    def f_test(self, weights: Floats) -> tuple[float, int, float]:
        """Return the scaled F for all rows at once, with its two degrees of freedom."""
        # Independent contrasts of variance one span the same hypothesis, and simplify the traces.
        basis = scipy.linalg.orth(weights.T).T
        variances, axes = scipy.linalg.eigh(basis @ self.covariance @ basis.T)
        kept = variances > 1e-12 * variances[-1]
        basis = (axes[:, kept] / np.sqrt(variances[kept])).T @ basis
        q = int(kept.sum())
        estimate = basis @ np.nan_to_num(self.means)
        wald = float(estimate @ np.linalg.solve(basis @ self.inflated @ basis.T, estimate)) / q

        # Their A₁ and A₂.
        derivatives = basis @ self.derivatives @ basis.T
        traces = np.einsum("aii->a", derivatives)
        flattened = derivatives.reshape(len(derivatives), -1)
        a1 = traces @ self.uncertainty @ traces
        a2 = (flattened * (self.uncertainty @ flattened)).sum()
        if abs(a1 - q * a2) < 1e-8 * a1:  # One error term serves all rows, and F is exact.
            return wald, q, float(2 * q / a2)

        # Their Section 4 matches the mean E* and the variance V* to those of an F variable.
        b = (a1 + 6 * a2) / (2 * q)
        g = ((q + 1) * a1 - (q + 4) * a2) / ((q + 2) * a2)
        c1, c2, c3 = np.array([g, q - g, q + 2 - g]) / (3 * q + 2 * (1 - g))
        mean = 1 / (1 - a2 / q)
        variance = 2 / q * (1 + c1 * b) / ((1 - c2 * b) ** 2 * (1 - c3 * b))
        rho = variance / (2 * mean**2)
        df = 4 + (q + 2) / (q * rho - 1)
        scale = df / (mean * (df - 2))  # Their λ.
        return float(scale * wald), q, float(df)


def _inflated(point: Likelihood, uncertainty: Floats) -> Floats:
    """Return Φ_A = Φ + 2Φ {Σ W_ab (Q_ab − P_a Φ P_b)} Φ, in its form for a linear covariance."""
    phi = point.covariance
    scaled = point.curvature.scaled
    p = point.curvature.sandwiches
    q_sum = point.patterns.weighted(
        (scaled @ np.tensordot(uncertainty, scaled, 1)).sum(0) @ point.inverses
    )
    p_sum = (p @ phi @ np.tensordot(uncertainty, p, 1)).sum(0)
    return np.asarray(phi + 2 * phi @ (q_sum - p_sum) @ phi)


def _scales(variances: Floats, has_scale: Bools) -> tuple[Ints, Floats]:
    """Return which scale each group has, and each scale's variance over that of the first.

    The widest group has the first. A group with too few values for a scale shares that one.
    """
    order = [group for group in np.argsort(-variances, kind="stable") if has_scale[group]]
    scale = np.zeros(len(variances), int)
    scale[order] = np.arange(len(order))
    return scale, variances[order] / variances[order[0]]


def fit(
    groups: list[Floats],
    terms: SubjectTerms,
    structure: Structure,
    separate: bool,
    resolution: float,
) -> MixedFit | None:
    """Fit groups of (occasions, subjects). Return None if the likelihood has no proper maximum.

    An occasion without any spread, such as a baseline that is set to 100, is taken as known. With
    `separate` scales, so is a group without any.
    """
    group = np.repeat(np.arange(len(groups)), [values.shape[1] for values in groups])
    counts = np.array([(~np.isnan(values)).sum(1) for values in groups])
    means = np.array([np.nansum(values, 1) for values in groups]) / counts
    residuals = np.hstack(groups).T - means[group]
    squares = np.array([np.nansum(residuals[group == g] ** 2, 0) for g in range(len(groups))])
    df = (counts - 1).clip(0)

    # The `free` occasions are modelled: those that vary, and those without replicates that can
    # borrow a common variance.
    spreads = np.sqrt(squares.sum(0) / df.sum(0).clip(1))
    varies = spreads > resolution
    if not varies.any():
        return None
    unreplicated = df.sum(0) == 0
    free: Bools = varies | (unreplicated & counts.any(0) & (not structure.variance_each))
    means[:, unreplicated & ~free] = np.nan

    # All groups share one scale, or each starts from its own variance relative to the widest.
    known = np.zeros(len(groups), bool)
    scale = np.zeros(len(groups), int)
    first_ratios: Floats = np.ones(1)
    widest = 1.0
    if separate:
        group_df = df[:, varies].sum(1)
        variances = (squares[:, varies] / spreads[varies] ** 2).sum(1) / group_df.clip(1)
        known = (group_df > 0) & (np.sqrt(squares.sum(1)) <= resolution)
        scale, first_ratios = _scales(variances, (group_df > 0) & ~known)
        widest = variances.max()

    # The residuals are fitted in units of their typical size, so the search is the same for all.
    unit = float(np.sqrt(widest * np.mean(spreads[free] ** 2)))
    used = ~np.isnan(residuals[:, free]).all(1) & ~known[group]
    each = np.hstack([np.eye(len(groups))[group], terms.each])
    patterns = Patterns(
        residuals[used][:, free] / unit, each[used], terms.common[used], scale[group][used]
    )

    # Maximise the restricted likelihood.
    relative = spreads[free] * np.sqrt(widest) / unit
    if not structure.variance_each:
        relative = np.ones(len(relative))
    search = Search(patterns, structure, np.flatnonzero(free), relative, first_ratios)
    theta = search.maximum()
    point = None if theta is None else search.at(theta)
    if theta is None or point is None:
        return None
    information = point.curvature.observed if search.is_linear else point.curvature.expected
    if not is_positive_definite(information):
        return None

    # The first coefficients are those of the cells that have values and are not known.
    cells = np.flatnonzero((counts > 0) & free & ~known[:, None])
    to_cells = unit * np.eye(means.size)[:, cells] @ np.eye(len(cells), len(point.covariance))
    uncertainty = np.linalg.inv(information)
    derivatives = point.covariance @ point.curvature.sandwiches @ point.covariance
    sigma = np.zeros((len(free), len(free)))
    sigma[np.ix_(free, free)] = search.sigma(theta) * unit**2
    of_terms = patterns.by_column(point.coefficients)[len(groups) :].mean(1)
    return MixedFit(
        means=means.ravel() + to_cells @ point.coefficients,
        covariance=to_cells @ point.covariance @ to_cells.T,
        inflated=to_cells @ _inflated(point, uncertainty) @ to_cells.T,
        derivatives=to_cells @ derivatives @ to_cells.T,
        uncertainty=uncertainty,
        sigma=sigma,
        ratios=np.where(known, 0, search.ratios(theta)[scale]),
        slopes=terms.to_slopes @ of_terms * unit,
    )
