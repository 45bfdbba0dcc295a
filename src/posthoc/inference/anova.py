"""What the normal-theory procedures share: t statistics on means, from one table.

They differ only in the distribution that each statistic is referred to, which is their rule.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem
from posthoc.distributions.studentized import (
    normal_range,
    studentized_point,
)
from posthoc.estimators.trimming import Mean
from posthoc.inference.answers import Inference, Note, limits_around, made, turned
from posthoc.inference.cautions import (
    skewed_means,
    unequal_spreads,
)
from posthoc.inference.method import Method
from posthoc.inference.options import Options
from posthoc.inference.sources import Source
from posthoc.inference.statistics import observe

ROOT_TWO = np.sqrt(2)


@dataclass(frozen=True)
class Anova:
    """The one-way table, over the groups that have values."""

    means: Floats  # (outcomes, groups)
    sizes: Ints
    variance: Floats  # (outcomes, 1)
    pairs: Ints  # Each contrast's first two groups, as positions in `means`.
    t: Floats  # (outcomes, contrasts), as is `df`
    df: Floats

    @property
    def k(self) -> int:
        return max(len(self.sizes), 2)


# Gives the adjusted p-values and the simultaneous critical value of t.
Rule = Callable[[Anova, Options], tuple[Floats, Floats]]


def _procedure(rule: Rule, pooled: bool, problem: Problem, options: Options) -> Inference:
    family, groups = problem.family, [group[:, 0] for group in problem.columns]
    sizes = np.array([group.shape[-1] for group in groups])
    means = np.stack([group.sum(-1) for group in groups], axis=-1) / sizes
    residual_df = sizes.sum() - np.count_nonzero(sizes)
    squares = sum(((x - m[:, None]) ** 2).sum(-1) for x, m in zip(groups, means.T, strict=True))
    variance = np.reshape(squares, (-1, 1)) / residual_df
    if pooled:
        estimate = (family.weight * means[:, family.group]).sum(-1)
        estimate[np.abs(estimate) <= problem.resolution] = 0
        se = np.sqrt(variance * (family.weight**2 / sizes[family.group]).sum(-1))
        df = np.full(problem.shape, float(residual_df))
        flat = se <= problem.resolution.max(-1, keepdims=True)
        notes = np.where(np.isfinite(se + estimate), Note.NO_SPREAD * flat, Note.TOO_SMALL)
    else:
        seen = observe(problem, Mean())
        estimate, se, df, notes = seen.estimate, seen.se, seen.df, seen.notes
    t, present = np.where(made(notes), estimate / se, np.nan), sizes > 0
    p = options.tails * special.stdtr(df, -turned(t, options.side))
    p_adj, critical = p, -special.stdtrit(df, options.alpha / options.tails)
    if present.sum() > 2:  # With two groups, every rule is the t test.
        pairs = (present.cumsum() - 1)[family.group[:, :2]]
        anova = Anova(means[:, present], sizes[present], variance, pairs, t, df)
        p_adj, simultaneous = rule(anova, options)
        critical = simultaneous if options.interval == "simultaneous" else critical
    low, high = limits_around(estimate, critical * se)
    return Inference(estimate, p, p_adj, low, high, notes, se, t, df)


def range_point(anova: Anova, options: Options) -> Floats:
    """The critical value of t from the studentised range."""
    return np.asarray(studentized_point(normal_range(anova.k), options.alpha, anova.df) / ROOT_TWO)


def scheffe_point(anova: Anova, options: Options) -> Floats:
    """The critical value of t that holds for every possible contrast."""
    return np.asarray(
        np.sqrt((anova.k - 1) * special.fdtri(anova.k - 1, anova.df, 1 - options.alpha))
    )


def classical(
    name: str,
    title: str,
    rule: Rule,
    sources: tuple[Source, ...],
    contrasts: str = "pairs",
    familywise: bool = True,
    pooled: bool = True,
) -> Method[Inference]:
    """The method that applies `rule`."""
    return Method(
        name,
        title,
        partial(_procedure, rule, pooled),
        sources,
        takes=("alternative",) if contrasts == "control" else (),
        estimator="mean",
        estimators="fixed",
        intervals=("simultaneous", "pointwise", "none"),
        designs="independent",
        contrasts=contrasts,
        familywise=familywise,
        cautions=(unequal_spreads if pooled else skewed_means,),
    )
