"""What the normal-theory procedures share: t statistics on means, with a pooled variance.

They differ only in the distribution that each statistic is referred to, which is their rule.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import unequal_spreads
from posthoc.distributions.studentized import normal_range, studentized_point
from posthoc.errors import InputError
from posthoc.methods.method import Method
from posthoc.methods.references import Citation
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.pooled_means import Means

ROOT_TWO = np.sqrt(2)


@dataclass(frozen=True)
class OneWay:
    """All pairs of cells, over those that have values."""

    means: Floats  # (outcomes, groups)
    sizes: Ints
    pairs: Ints  # Each contrast's two groups, as positions in `means`.

    @classmethod
    def of(cls, table: Means, method: str) -> "OneWay":
        """Take the groups' means, for the tests that order or combine them."""
        contrasts = table.problem.family.contrasts
        if table.problem.family.pairs is None or contrasts[0].cells is None:
            raise InputError(f"With several factors, method {method!r} needs contrasts 'cells'.")
        sizes = np.array([group.shape[-1] for group in table.problem.columns])
        pairs = ((sizes > 0).cumsum() - 1)[table.problem.family.pairs]
        return cls(table.locations[:, sizes > 0], sizes[sizes > 0], pairs)


# Gives the adjusted p-values and the simultaneous critical value of t.
Rule = Callable[[Means, Options], tuple[Floats, Floats]]


def _with_values(problem: Problem) -> Ints:
    return np.flatnonzero([group.shape[-1] for group in problem.columns])


def compared_levels(problem: Problem) -> int:
    """Return how many of the levels have values, in a family of all their pairs."""
    pairs = problem.family.pairs
    assert pairs is not None
    return max(len(np.unique(pairs[(problem.sizes[0] > 0).all(-1)])), 2)


def covered(table: Means) -> Floats:
    """Return the contrasts of the overall F test: those of all groups, or of one effect."""
    problem = table.problem
    present = _with_values(table.problem)
    if problem.family.contrasts[0].effect:
        return np.asarray(
            problem.family.dense(len(problem.columns))[(problem.sizes[0] > 0).all(-1), :, 0]
        )
    identity = np.eye(len(problem.columns))
    return np.asarray(identity[present[1:]] - identity[present[0]])


def range_point(k: int, df: Floats | float, options: Options) -> Floats:
    """Return the critical value of t from the studentised range."""
    return np.asarray(
        studentized_point(normal_range(k), options.alpha, np.atleast_1d(df)) / ROOT_TWO
    )


def scheffe_point(rank: int, df: float, options: Options) -> Floats:
    """Return the critical value of t that holds for every possible contrast."""
    return np.asarray(np.sqrt(rank * special.fdtri(rank, df, 1 - options.alpha)))


def on_maximum(table: Means, options: Options) -> tuple[Floats, Floats]:
    """Tukey's and Dunnett's rule for any family: one step on the multivariate t distribution."""
    return table.on_maximum(replace(options, adjust="single-step"))


def _procedure(rule: Rule, problem: Problem, options: Options) -> Inference:
    table = Means.of(problem, options, "pooled")
    p_adj = table.p(options)
    critical = -special.stdtrit(table.df, options.alpha / options.tails)
    # With two groups, every rule is the t test.
    if len(_with_values(problem)) > 2 and not np.isnan(table.t).all():
        p_adj, simultaneous = rule(table, options)
        critical = simultaneous if options.interval == "simultaneous" else critical
    return table.answer(options, p_adj, critical)


def pooled_details(analysis: Analysis) -> Iterator[str]:
    """Yield the phrase that says where the pooled variance came from, if from a model."""
    if analysis.design.has_nuisance:
        yield "with the pooled residual variance of a linear model"


def classical(
    name: str,
    title: str,
    rule: Rule,
    sources: tuple[Citation, ...],
    contrasts: str = "pairs",
    familywise: bool = True,
) -> Method[Inference]:
    """Return the method that applies `rule`."""
    return Method(
        name,
        title,
        partial(_procedure, rule),
        sources,
        takes=("alternative",) if contrasts == "control" else (),
        estimator="mean",
        estimators="fixed",
        intervals=("simultaneous", "pointwise", "none"),
        designs="between",
        contrasts=contrasts,
        fits_linear_model=True,
        familywise=familywise,
        details=pooled_details,
        diagnostics=(unequal_spreads,),
    )
