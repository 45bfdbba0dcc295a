"""Contrasts of means with one common number of degrees of freedom: pooled, or from the model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem
from posthoc.estimators.m_estimators import Huber
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import Inference
from posthoc.stats.linear_model import Fitted, LinearModel
from posthoc.stats.options import Options
from posthoc.stats.parametric_maximum import ParametricMaximum
from posthoc.stats.sides import limits_around, student_p


def scatter(x: Floats) -> tuple[Floats, Ints]:
    """Return each row's sum of squares about its mean, and how many values it has."""
    present = ~np.isnan(x)
    if present.all():
        centred = x - x.sum(-1, keepdims=True) / max(x.shape[-1], 1)
        return np.einsum("on,on->o", centred, centred), np.full(len(x), x.shape[-1])
    n = present.sum(-1)
    return np.nansum((x - (np.nansum(x, -1) / n)[:, None]) ** 2, -1), n


@dataclass(frozen=True)
class Prior:
    """What other outcomes say of the variance. `ratios` holds each group's multiple of it."""

    df: float = 0
    variance: float = 0
    ratios: tuple[float, ...] = ()

    def shrunk(self, squares: Floats, df: int) -> Floats:
        """Return the posterior variance, for sums of squares on `df` degrees of freedom."""
        return (squares + self.df * self.variance) / np.float64(df + self.df)


NO_PRIOR = Prior()


@dataclass(frozen=True)
class Means:
    """The groups' locations and one family's contrasts of them: (outcomes, contrasts) mostly."""

    problem: Problem
    locations: Floats  # (outcomes, groups)
    # (outcomes, groups, groups), or only the diagonal where the groups are independent.
    covariance: Floats
    df: float
    estimate: Floats
    se: Floats
    notes: Ints
    variance: Floats  # Each outcome's pooled one.
    fitted: Fitted | None = None

    @classmethod
    def of(
        cls, problem: Problem, options: Options, variance: str, prior: Prior = NO_PRIOR
    ) -> "Means":
        """Estimate the contrasts. `variance` is one that `LinearModel` knows.

        Without blocks or covariates, the variance is pooled.
        """
        family = problem.family
        groups = [group[:, 0] for group in problem.columns]
        sizes = np.array([group.shape[-1] for group in groups])
        ratios = np.array(prior.ratios or np.ones(len(sizes)))
        lacking = (problem.sizes < (1 if variance == "pooled" else 2)).any(-1)
        confounded = np.zeros(problem.shape, bool)
        fitted = None

        if problem.batch.nuisance and sizes.any():  # The means are those of a linear model.
            model = LinearModel.of(sizes.tolist(), problem.batch.nuisance).with_variances(ratios)
            if isinstance(options.estimator, Huber):
                fitted = model.huber(np.hstack(groups), options.estimator.parameter)
            else:
                fitted = model.least_squares(np.hstack(groups), variance)
            locations = fitted.locations
            df = model.df + prior.df
            pooled = prior.shrunk((fitted.residuals**2).sum(-1), model.df)
            covariance = fitted.covariance
            if prior.df:
                covariance = model.unit_covariance * pooled[:, None, None]
            if variance == "hc2":  # A pair's error rests on its own two groups' residuals.
                df = min(df, int(np.sort(sizes[sizes > 1] - 1)[:2].sum()))
            weights = family.dense(len(sizes))[..., 0]
            se = np.sqrt(np.maximum(((weights @ covariance) * weights).sum(-1), 0))
            confounded = ~model.estimable(weights) & (problem.sizes > 0).all(-1)
            lacking = lacking | ~model.estimable(weights) | (df < 1)
            resolution = 64 * problem.resolution  # Solving loses digits that adding does not.
        else:  # The pooled variance is s² = Σ (x − mean)² / Σ (n − 1), and a mean has s² / n.
            locations = np.stack([group.sum(-1) for group in groups], axis=-1) / sizes
            squares = np.zeros(len(locations))
            for group, mean, ratio in zip(groups, locations.T, ratios, strict=True):
                squares += ((group - mean[:, None]) ** 2).sum(-1) / ratio
            residual_df = int(sizes.sum() - np.count_nonzero(sizes))
            df = residual_df + prior.df
            pooled = prior.shrunk(squares, residual_df)
            covariance = pooled[:, None] * ratios / sizes
            se = np.sqrt((family.weight**2 * covariance[:, family.group]).sum(-1))
            resolution = problem.resolution

        estimate = (family.weight * locations[:, family.group]).sum(-1)
        estimate[np.abs(estimate) <= resolution] = 0
        flat = se <= resolution.max(-1, keepdims=True)
        notes = np.select(
            [confounded, lacking | ~np.isfinite(se + estimate), flat],
            [Note.CONFOUNDED, Note.TOO_SMALL, Note.NO_SPREAD],
        )
        estimate[confounded] = np.nan  # Least squares gave one of endless solutions.
        return cls(problem, locations, covariance, float(df), estimate, se, notes, pooled, fitted)

    @cached_property
    def t(self) -> Floats:
        """The t statistics, with NaN where the comparison cannot be made."""
        return np.where(is_tested(self.notes), self.estimate / self.se, np.nan)

    def p(self, options: Options) -> Floats:
        """Return each contrast's own p-value."""
        return student_p(self.t, self.df, options.side)

    def factors(self, weights: Floats | None = None) -> Floats:
        """Return rows whose products are the covariances of the contrasts, or of `weights`."""
        if weights is None:
            weights = self.problem.family.dense(self.locations.shape[1])[..., 0]
        covariance = np.nan_to_num(self.covariance, posinf=0)
        if covariance.ndim == 2:
            return np.asarray(weights * np.sqrt(covariance)[:, None])
        values, vectors = np.linalg.eigh(covariance)
        return np.asarray(weights @ (vectors * np.sqrt(values.clip(0))[:, None]))

    def f_test(self, weights: Floats) -> tuple[Floats, int]:
        """Return the F statistic for all the contrasts in `weights`, and its numerator's df."""
        rank = max(int(np.linalg.matrix_rank(weights)), 1)
        # F = (Cm)′ (C V C′)⁻ (Cm) / rank, for independent rows C that span the contrasts.
        basis = np.linalg.svd(weights, full_matrices=False).Vh[:rank]
        # A common offset cancels in a contrast, and would only cost digits.
        offset = np.nanmin(self.locations, -1, keepdims=True, initial=np.inf)
        contrasts = np.nan_to_num(self.locations - offset) @ basis.T
        standardised = np.linalg.pinv(self.factors(basis)) @ contrasts[..., None]
        return (standardised**2).sum((1, 2)) / rank, rank

    def on_maximum(self, options: Options) -> tuple[Floats, Floats]:
        """Return adjusted p-values and critical values of t, from the multivariate t."""
        p = self.p(options)
        rough = self.problem.batch.simulated
        joint = ParametricMaximum.of(
            self.factors(),
            p,
            self.t,
            is_tested(self.notes),
            options,
            df=max(self.df, 1),
            rough=rough,
        )
        critical = -special.stdtrit(self.df, joint.levels(options) / options.tails)
        return joint.adjusted(joint.ranked(p)), critical

    def answer(self, options: Options, p_adj: Floats, critical: Floats) -> Inference:
        """Return the rows, and the groups' locations with their own intervals."""
        low, high = limits_around(self.estimate, critical * self.se)
        df = np.full(self.estimate.shape, self.df)
        variances = self.covariance
        if variances.ndim == 3:
            variances = np.diagonal(variances, axis1=1, axis2=2)
        rows = Inference(
            estimate=self.estimate,
            p_raw=self.p(options),
            p_adj=p_adj,
            low=low,
            high=high,
            notes=self.notes,
            se=self.se,
            statistic=self.t,
            df=df,
        )
        if self.problem.family.against is not None:
            return rows
        margins = -special.stdtrit(self.df, options.alpha / 2) * np.sqrt(variances)
        return replace(
            rows,
            locations=self.locations,
            location_margins=np.dstack([margins, margins]),
            slopes=self.fitted.slopes if self.fitted else None,
        )
