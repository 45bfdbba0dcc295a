"""Adjust each contrast's own p-value by the distribution of the family's largest statistic."""

from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.problem import Problem
from posthoc.distributions.multivariate_t import Maximum
from posthoc.estimators.estimator import Estimator
from posthoc.stats.contrast_estimates import Observed, studentiser
from posthoc.stats.options import Options
from posthoc.stats.ties import two_valued

# With few subjects the estimated correlations of repeated measures are far too strong, and the
# t statistics' extremes, which come from small errors, are nearly independent. So the adjustment
# is Šidák's up to the first of these degrees of freedom for each cell, and the joint one from
# the second.
_UNTRUSTED = 1.5
_TRUSTED = 3.5
# Fewer values than this can take only two numbers by chance.
_LEAST_TWO_VALUED = 8


def narrowed(influence: Floats) -> Floats:
    """Return a narrower matrix whose rows have the same products."""
    if influence.shape[-1] <= influence.shape[-2]:
        return influence
    return np.asarray(np.linalg.qr(influence.swapaxes(1, 2), "r")).swapaxes(1, 2)


def _influence(estimator: Estimator, columns: Floats) -> Floats:
    """Return each subject's part in each column's error, and zero where the subject is absent."""
    if not np.isnan(columns).any():
        return estimator.influence(columns)
    out = np.zeros_like(columns)
    for at in np.ndindex(columns.shape[:-1]):
        present = ~np.isnan(columns[at])
        if present.sum() >= estimator.minimum:
            out[at][present] = estimator.influence(columns[at][present])
    return out


def error_factors(problem: Problem, estimator: Estimator, observed: Observed) -> Floats:
    """Return a row for each contrast, such that two rows' product is their covariance.

    The shape is (outcomes, contrasts, any).
    """
    family = problem.family
    estimator = studentiser(estimator)
    blocks = []
    rows = np.arange(len(family.weight))[:, None]
    for g, (columns, errors) in enumerate(zip(problem.columns, observed.errors, strict=True)):
        # A group's scores are correlated through the influence of each subject on each of them.
        root = errors[..., None]
        if errors.shape[1] > 1 and columns.shape[-1] >= estimator.minimum:
            root = narrowed(np.nan_to_num(_influence(estimator, columns), posinf=0, neginf=0))
            if problem.mixing is not None:
                root = problem.mixing @ root
            root = root * (errors / np.linalg.norm(root, axis=-1))[..., None]

        # The groups are independent, so each gets columns of its own.
        weights = np.zeros((len(rows), errors.shape[1]))
        np.add.at(weights, (rows, family.score), family.weight * (family.group == g))
        blocks.append(weights @ np.nan_to_num(root, posinf=0, neginf=0))
    return np.concatenate(blocks, axis=-1)


def sidak_weight(problem: Problem, estimator: Estimator) -> float:
    """Return how far to move from the estimated correlations towards independence, from 0 to 1."""
    cells = problem.family.scores.shape[1]
    if cells == 1 or len(problem.family.scores) == 1:
        return 0.0
    df = min(studentiser(estimator).degrees_of_freedom(x.shape[-1]) for x in problem.columns)
    return float(np.interp(df / (cells - 1), [_UNTRUSTED, _TRUSTED], [1, 0]))


@dataclass(frozen=True)
class ParametricMaximum:
    """A family's contrasts, from the least extreme to the most, and their maxima."""

    order: Ints
    counts: Floats  # How many of the first j + 1 were tested.
    maximum: Maximum | None  # None if they count as independent, or stand alone.
    sidak_weight: float
    tails: int
    single_step: bool

    @classmethod
    def of(
        cls,
        factors: Floats,
        p: Floats,
        statistic: Floats,
        tested: Bools,
        options: Options,
        *,
        df: float = np.inf,
        sidak_weight: float = 0.0,
        rough: bool = False,
    ) -> "ParametricMaximum":
        """Order the contrasts and set up their maxima.

        `factors` comes from `error_factors`. The order and the signs come from the data, so that
        the groups' labels cannot affect the numerical integral.
        """
        errors = np.linalg.norm(factors, axis=-1)
        relative_errors = errors / errors.max(-1, keepdims=True)
        significance = -np.where(tested, p, 2)  # Those not tested come first.
        # The last key decides, and the others break ties. Single precision hides rounding error.
        order = np.lexsort(np.array([relative_errors, np.abs(statistic), significance], np.float32))
        in_order = np.arange(len(p))[:, None], order

        maximum = None
        if p.shape[1] > 1 and sidak_weight < 1:
            signs = np.where(tested, options.side or np.where(statistic < 0, -1, 1), 0)
            maximum = Maximum.of((factors * signs[..., None])[in_order], options.tails, df, rough)
        counts = tested[in_order].cumsum(-1).clip(1) * 1.0
        single_step = options.adjust == "single-step"
        return cls(order, counts, maximum, sidak_weight, options.tails, single_step)

    @property
    def remaining(self) -> Floats:
        """How many contrasts each step of the test covers."""
        return self.counts[:, -1:] if self.single_step else self.counts

    def ranked(self, values: Floats) -> Floats:
        """Return the contrasts' values in this order, from the least extreme to the most."""
        return np.take_along_axis(values, self.order, -1)

    def _unranked(self, values: Floats) -> Floats:
        return np.take_along_axis(values, self.order.argsort(), -1)

    def _usable(self, counts: Floats, steps: slice) -> Bools:
        """Return a mask of the steps at which the joint distribution has every tested contrast.

        It lacks any contrast whose standard error is zero.
        """
        assert self.maximum is not None
        return np.asarray(self.maximum.counts[:, steps] == counts)

    def adjusted(self, ranked_p: Floats) -> Floats:
        """Return the adjusted p-values, in the order of the contrasts. NaN marks one not tested."""
        steps = slice(-1, None) if self.single_step else slice(None)
        p = np.nan_to_num(ranked_p, nan=1)
        counts = self.counts[:, steps]
        # Šidák's 1 − (1 − p)^k for two tails, and Bonferroni's kp for one.
        joint = -np.expm1(counts * np.log1p(-p)) if self.tails == 2 else np.minimum(counts * p, 1)
        if self.maximum:
            gain = (1 - self.sidak_weight) * (self.maximum.tail(p, self.single_step) - joint)
            joint = joint + np.where(self._usable(counts, steps), gain, 0)
        joint = np.where(counts == 1, p, joint)
        return self._unranked(np.maximum.accumulate(joint[:, ::-1], axis=-1)[:, ::-1])

    def levels(self, options: Options) -> Floats:
        """Return the tail area beyond each contrast's interval, over both ends if it has two."""
        alpha = options.alpha
        if options.interval in ("pointwise", "none"):
            return np.full(self.order.shape, alpha)
        whole = options.interval == "simultaneous" or self.single_step
        steps = slice(-1, None) if whole else slice(None)
        counts = self.counts[:, steps]
        level = -np.expm1(np.log1p(-alpha) / counts) if self.tails == 2 else alpha / counts
        if self.maximum:
            # Mixing the inverses keeps the level in step with `adjusted`, which mixes the tails.
            joint_level = self.maximum.level(alpha, whole)
            mixed = self.sidak_weight / level + (1 - self.sidak_weight) / joint_level
            level = np.where(self._usable(counts, steps), 1 / mixed, level)
        return self._unranked(np.broadcast_to(level, self.order.shape))


def within_reach(problem: Problem, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Keep the limits for yes/no data, or any others with two values, to what is possible."""
    if sum(x[0].size for x in problem.batch.groups) < _LEAST_TWO_VALUED:
        return low, high
    binary, least, most = (x[:, None] for x in two_valued(problem.batch.groups))
    if not binary.any() or problem.shift:
        return low, high

    # A contrast is least when its positive weights meet the lower value, and its negative ones the
    # higher.
    least, most = (x - (problem.family.against or 0) for x in (least, most))
    weights = problem.family.dense(len(problem.columns)).reshape(len(problem.family.weight), -1)
    up = weights.clip(0).sum(-1)
    down = weights.clip(None, 0).sum(-1)
    floor = up * least + down * most
    ceiling = up * most + down * least
    return np.where(binary, low.clip(floor), low), np.where(binary, high.clip(None, ceiling), high)
