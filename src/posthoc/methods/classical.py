"""The normal-theory procedures that Johnsson (1986) surveys, with Games-Howell and Dunnett.

All compare means by t statistics. They differ in the distribution that each is referred to.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from posthoc import limits
from posthoc.arrays import Floats, Ints
from posthoc.design.problem import Problem
from posthoc.distributions.studentized import (
    normal_dunnett,
    normal_range,
    range_tail,
    studentized_point,
    studentized_tail,
)
from posthoc.estimators.trimming import Mean
from posthoc.inference.answers import Inference, Note, limits_around, made, turned
from posthoc.inference.options import Method, Options
from posthoc.inference.statistics import observe

_ROOT_TWO = np.sqrt(2)
_MULTIPLE_F_GROUPS = 40


@dataclass(frozen=True)
class _Anova:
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
_Rule = Callable[[_Anova, Options], tuple[Floats, Floats]]


def _procedure(rule: _Rule, pooled: bool, problem: Problem, options: Options) -> Inference:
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
        anova = _Anova(means[:, present], sizes[present], variance, pairs, t, df)
        p_adj, simultaneous = rule(anova, options)
        critical = simultaneous if options.interval == "simultaneous" else critical
    low, high = limits_around(estimate, critical * se)
    return Inference(estimate, p, p_adj, low, high, notes, se, t, df)


def _range_point(anova: _Anova, options: Options) -> Floats:
    return np.asarray(studentized_point(normal_range(anova.k), options.alpha, anova.df) / _ROOT_TWO)


def _scheffe_point(anova: _Anova, options: Options) -> Floats:
    return np.asarray(
        np.sqrt((anova.k - 1) * special.fdtri(anova.k - 1, anova.df, 1 - options.alpha))
    )


def _tukey(anova: _Anova, options: Options) -> tuple[Floats, Floats]:
    return range_tail(_ROOT_TWO * np.abs(anova.t), anova.k, anova.df), _range_point(anova, options)


def _scheffe(anova: _Anova, options: Options) -> tuple[Floats, Floats]:
    p = special.fdtrc(anova.k - 1, anova.df, anova.t**2 / (anova.k - 1))
    return p, _scheffe_point(anova, options)


def _protected(anova: _Anova, options: Options) -> tuple[Floats, Floats]:
    """Fisher: no t test counts unless the overall F test rejects."""
    grand = anova.means @ anova.sizes / anova.sizes.sum()
    between = ((anova.means - grand[:, None]) ** 2 @ anova.sizes)[:, None]
    p = special.fdtrc(anova.k - 1, anova.df, between / (anova.k - 1) / anova.variance)
    return p, _scheffe_point(anova, options)


def _multiple_range(duncan: bool, anova: _Anova, options: Options) -> tuple[Floats, Floats]:
    """A pair differs if every stretch of ordered means that holds it has a significant range."""
    ranks = anova.means.argsort(kind="stable").argsort()[:, anova.pairs]
    first, last = ranks.min(-1), ranks.max(-1)
    p = np.zeros(anova.t.shape)
    for span in range(2, anova.k + 1):
        at = (last - first + 1 == span) & ~np.isnan(anova.t)
        tail = range_tail(_ROOT_TWO * np.abs(anova.t[at]), span, anova.df[at])
        p[at] = -np.expm1(np.log1p(-tail) / (span - 1)) if duncan else tail  # Equations (7), (8).
    stretches = np.zeros((len(p), anova.k, anova.k))
    place = np.arange(len(p))[:, None], first, last
    np.maximum.at(stretches, place, p)
    stretches = np.maximum.accumulate(stretches, axis=1)
    stretches = np.maximum.accumulate(stretches[..., ::-1], axis=2)[..., ::-1]
    return stretches[place], _range_point(anova, options)


def _least_scatter(means: Floats, sizes: Ints, pairs: Ints) -> Floats:
    """For each pair and each set size from 2, the least between-groups sum of squares.

    About any centre, the best set adds the groups with the smallest n (mean − centre)². That order
    changes only where two such terms cross, so one centre between each two crossings is enough.
    """
    means, root = means - means.mean(), np.sqrt(sizes)
    crossings = [
        (root * means + sign * (root * means)[:, None]) / (root + sign * root[:, None])
        for sign in (1, -1)
    ]
    points = np.unique(np.clip(np.nan_to_num(crossings), means.min(), means.max()))
    centres = np.append((points[1:] + points[:-1]) / 2, points[0])
    least = np.full((len(pairs), len(means) - 1), np.inf)
    for order in np.unique((sizes * (means - centres[:, None]) ** 2).argsort(), axis=0):
        outside = (order != pairs[:, :1]) & (order != pairs[:, 1:])
        members = np.hstack([pairs, order[outside.argsort(kind="stable")[:, 2:]]])
        n, offsets = sizes[members], means[members] - means[pairs[:, :1]]
        scatter = (n * offsets**2).cumsum(1) - (n * offsets).cumsum(1) ** 2 / n.cumsum(1)
        least = np.minimum(least, np.maximum(scatter[:, 1:], 0))
    return least


def _multiple_f(anova: _Anova, options: Options) -> tuple[Floats, Floats]:
    """A pair differs if the F test of every set of groups that holds it is significant."""
    limits.check(anova.k, _MULTIPLE_F_GROUPS, "groups for 'multiple-f'", "Use 'newman-keuls'.")
    scatter = np.array([_least_scatter(means, anova.sizes, anova.pairs) for means in anova.means])
    numerator = np.arange(1, anova.k)
    ratio = scatter / numerator / anova.variance[..., None]
    return special.fdtrc(numerator, anova.df[..., None], ratio).max(-1), _scheffe_point(
        anova, options
    )


def _dunnett(anova: _Anova, options: Options) -> tuple[Floats, Floats]:
    control = anova.pairs[0, 1]
    others = np.delete(anova.sizes, control)
    tail = normal_dunnett(tuple(others / (others + anova.sizes[control])), not options.side)
    p = studentized_tail(tail, turned(anova.t, options.side), anova.df)
    return p, studentized_point(tail, options.alpha, anova.df)


def _classical(
    name: str,
    title: str,
    rule: _Rule,
    contrasts: str = "pairs",
    familywise: bool = True,
    pooled: bool = True,
) -> Method[Inference]:
    return Method(
        name,
        title,
        partial(_procedure, rule, pooled),
        takes=("alternative",) if contrasts == "control" else (),
        estimator="mean",
        estimators="fixed",
        intervals=("simultaneous", "pointwise", "none"),
        designs="independent",
        contrasts=contrasts,
        familywise=familywise,
    )


_newman_keuls, _duncan = partial(_multiple_range, False), partial(_multiple_range, True)

CLASSICAL = (
    _classical("tukey", "Tukey-Kramer range test", _tukey),
    _classical("games-howell", "Games-Howell test", _tukey, pooled=False),
    _classical("newman-keuls", "Newman-Keuls multiple range test", _newman_keuls, familywise=False),
    _classical("duncan", "Duncan multiple range test", _duncan, familywise=False),
    _classical("multiple-f", "multiple F test", _multiple_f, familywise=False),
    _classical("lsd", "protected least significant difference", _protected, "any", False),
    _classical("scheffe", "Scheffé test", _scheffe, "any"),
    _classical("dunnett", "Dunnett test against a control", _dunnett, "control"),
)
