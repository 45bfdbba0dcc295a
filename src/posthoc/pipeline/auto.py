"""The default, ``method="auto"``: which procedure suits which data.

| The data, by the first row that fits            | Procedure   | Estimator    |
|-------------------------------------------------|-------------|--------------|
| 0. Tied, and a permutation test can reach alpha | permutation | mean         |
| 1. Few, beside a group over twice as large      | max-t (*)   | mean         |
| 2. Few: 6 or fewer in a group, or paired        | max-t       | mean         |
| 3. Tied                                         | max-t       | mean         |
| 4. 2,000 or more in every group                 | max-t       | trimmed mean |
| 5. More tests than the resamples can resolve    | max-t       | trimmed mean |
| 6. Anything else                                | signflip    | trimmed mean |

(*) with ``variance="larger"``, as row 5 is for groups of unequal size (11). Row 0 with only two
values, as for yes and no, takes mid-p values (7).

With blocks or covariates the procedure is always max-t on means, with these standard errors:

| 8. Few: 6 or fewer in a group | pooled |
| 9. Blocks                     | HC2    |
| 10. Covariates alone          | HC3    |

The choice rests on the design, the sizes, and the set of values with their labels ignored. It
never tests for normality or equal spreads. A named estimator replaces the one in the table.
docs/error-rates.md has the measurements behind the numbers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.batches import usable_subjects
from posthoc.design.rounding import merge_ties, resolution_of
from posthoc.estimators.trimming import Mean, TrimmedMean
from posthoc.methods.equivalence import with_margin
from posthoc.methods.method import Answer, Method
from posthoc.methods.permutation.studentised_permutation import smallest_p
from posthoc.pipeline.request import Plan
from posthoc.stats.ties import pooled_ties, thinly_spread, two_valued

FEW, MANY = 6, 2000
# So many paired subjects are still few where their sign flips cannot reach the level: at a small
# alpha, over many outcomes, or where each row is tested alone against a margin or a constant.
FEW_TO_FLIP = 8
# Data are tied if this share of all pairs of values is equal, if this share of the values lies at
# the floor or the ceiling, or if this share of the pairs of subjects' changes is equal in size.
EQUAL_PAIRS, PILED, EQUAL_CHANGES = 0.08, 0.2, 0.2


class _Choice(NamedTuple):
    method: str
    on_means: bool
    because: str
    assumes: str
    variance: str = "separate"
    mid_p: bool = False


_NORMAL = "roughly normal data, but not equal spreads"
_TIED = "Many values are tied, as ratings, counts and yes/no answers are"
_FEW = "There are too few {units} to resample or to trim"
_ADJUSTED = "The groups are adjusted, and have enough values to show their own spreads"
_MANY_TESTS = "So many tests need smaller p-values than the resamples can give"
_NORMAL_ESTIMATES = "that the estimates are roughly normal, but not equal spreads"
_LINEAR = "a linear model with additive effects"
_TABLE = (
    _Choice(
        "permutation",
        True,
        _TIED,
        "no particular distribution, and is exact where those compared are alike",
    ),
    _Choice("max-t", True, _FEW, _NORMAL, "larger"),
    _Choice("max-t", True, _FEW, _NORMAL),
    _Choice(
        "max-t", True, f"{_TIED}, and permuting would add nothing or reach too little", _NORMAL
    ),
    _Choice(
        "max-t",
        False,
        "The samples are so large that resampling would add nothing",
        "neither normal data nor equal spreads",
    ),
    _Choice("max-t", False, _MANY_TESTS, _NORMAL_ESTIMATES),
    _Choice(
        "signflip",
        False,
        "There are enough {units} to resample, and few ties",
        "neither normal data nor equal spreads",
    ),
    _Choice(
        "permutation",
        True,
        "There are only two values, as for yes and no",
        "no particular distribution",
        mid_p=True,
    ),
    _Choice(
        "max-t",
        True,
        "There are too few values to estimate each group's own spread",
        f"{_LINEAR}, roughly normal errors and equal spreads",
        "pooled",
    ),
    _Choice("max-t", True, _ADJUSTED, f"{_LINEAR}, but not equal spreads", "hc2"),
    _Choice("max-t", True, _ADJUSTED, f"{_LINEAR}, but not equal spreads"),
    _Choice("max-t", False, _MANY_TESTS, _NORMAL_ESTIMATES, "larger"),
)


def is_tied(groups: Sequence[Floats]) -> Bools:
    """Whether each outcome counts as tied. Each array is (outcomes, cells, subjects)."""
    cells = np.concatenate(groups, axis=-1)
    values = cells.reshape(len(cells), -1)
    if cells.shape[1] == 1 and values.shape[1] >= MANY and thinly_spread(values, EQUAL_PAIRS / 2):
        return np.zeros(len(values), bool)
    resolution = resolution_of(values)
    equal, piled = pooled_ties(merge_ties(values, resolution))
    tied = (equal >= EQUAL_PAIRS) | (piled >= PILED)
    if cells.shape[1] > 1:  # Subjects can differ widely, and yet all change by the same few steps.
        first, second = zip(*combinations(range(min(cells.shape[1], 8)), 2), strict=True)
        chosen = np.take_along_axis(cells, np.nansum(cells, -1).argsort()[:, :8, None], 1)
        changes = np.abs(chosen[:, first] - chosen[:, second]).reshape(len(cells), -1)
        tied |= pooled_ties(merge_ties(changes, 2 * resolution))[0] >= EQUAL_CHANGES
    return np.asarray(tied)


def _permuting_reaches(plan: Plan[Any], n: Ints, paired: bool, tests: int) -> Bools:
    """Whether a permutation test on groups of `n` can give a p-value that survives adjustment."""
    options = plan.options
    level = options.alpha / tests
    too_few_resamples = level < 1 / (options.n_resamples + 1) and "n_resamples" not in plan.given
    # Moving tied values by a margin takes them off their scale.
    if too_few_resamples or options.margin is not None:
        return np.zeros(len(n), bool)
    distinct, which = np.unique(n, return_inverse=True)
    floors = [
        smallest_p([m] if paired else [m, m], paired, options.tails) for m in distinct.tolist()
    ]
    return np.asarray(np.array(floors)[which] <= level)


def _rows(plan: Plan[Any], groups: Sequence[Floats], tests: int) -> Ints:
    """Each outcome's row of the table. `tests` counts the raw p-values that share alpha."""
    options, paired = plan.options, len(groups) == 1 or plan.spec.against is not None
    sizes = np.array([usable_subjects(group, plan.available).sum(1) for group in groups])
    n = np.where(sizes >= 2, sizes, sizes.max(0)).min(0)
    few, many = n <= FEW, n >= MANY
    if paired:
        alone = options.margin is not None or plan.spec.against is not None
        least_p = options.tails * 0.5 ** (n - 1.0)  # One value is trimmed at each end.
        few |= (n <= FEW_TO_FLIP) & (alone | (least_p > options.alpha / tests))
    if plan.design.has_nuisance:
        mean = "estimator" not in plan.given or isinstance(options.estimator, Mean)
        return np.select(
            [few & mean, np.full(len(n), mean and bool(plan.design.blocks))], [8, 9], 10
        )
    tied = is_tied(groups)
    # Whoever sets the number of resamples is told if it is too small.
    resolved = tests <= options.alpha * (options.n_resamples + 1) or "n_resamples" in plan.given
    permutes, tests = tied & ~many, max(tests, *(len(own.contrasts) for own in plan.families))
    if permutes.any():
        permutes &= _permuting_reaches(plan, n, paired, tests)
    if "estimator" in plan.given and not options.estimator.has_error:  # So max-t cannot serve.
        return np.where(permutes, 0, 6)
    independent = not plan.design.repeated and plan.spec.against is None
    estimator = options.estimator if "estimator" in plan.given else Mean()
    rows = np.full(len(n), 6 if resolved else 5)
    if not resolved and independent and isinstance(estimator, TrimmedMean):
        rows[:] = 11 if (sizes.max(0) > n).any() else 5
    # From the bottom of the table up, so that the first row that fits has the last word.
    rows[many], rows[tied], rows[few] = 4, 3, 2
    if independent and isinstance(estimator, Mean):
        rows[few & (sizes.max(0) > 2 * n)] = 1
    rows[permutes] = 0
    if (permuted := np.flatnonzero(rows == 0)).size:
        rows[permuted[two_valued([group[permuted] for group in groups])[0]]] = 7
    return rows


def _plan_for(plan: Plan[Answer], method: Method[Answer], choice: _Choice) -> Plan[Answer]:
    options = replace(plan.options, variance=choice.variance, mid_p=choice.mid_p)
    unused: list[str] = []
    if choice.on_means and "estimator" not in plan.given:
        options = replace(options, estimator=Mean())
    if "n_resamples" not in method.takes:
        options = replace(options, n_resamples=0)
        unused += [name for name in ("n_resamples", "rng") if name in plan.given]
    if options.logic and "logic" not in method.takes:
        options = replace(options, logic=False)
        unused.append("logic")
    if method.settle:
        options = method.settle(options, plan.design, plan.given)
    if options.margin is not None:
        method = with_margin(method)  # type: ignore[arg-type, assignment]
    because = choice.because.format(units="subjects" if plan.design.repeated else "values")
    if not options.estimator.has_error and method.name == "signflip":
        because = "The estimator has no formula for its standard error"
    reason = (
        f"{because}, so {method.name} was chosen, on the {options.estimator.title}; it assumes "
        f"{choice.assumes}."
    )
    return replace(plan, method=method, options=options, reason=reason, unused=tuple(unused))


def choose(
    catalogue: Mapping[str, Method[Answer]],
    plan: Plan[Answer],
    groups: Sequence[Floats],
    tests: int = 1,
) -> list[tuple[Plan[Answer], Ints]]:
    """The plans to run, each with its outcomes. A named method has all of them."""
    if not plan.method.automatic:
        return [(plan, np.arange(len(groups[0])))]
    rows = _rows(plan, groups, tests)
    # An outcome without values gets notes from any procedure, so it joins the commonest.
    empty = np.all([np.isnan(group).all((1, 2)) for group in groups], axis=0)
    rows[empty] = np.bincount(rows[~empty], minlength=1).argmax() if not empty.all() else 2
    return [
        (_plan_for(plan, catalogue[_TABLE[row].method], _TABLE[row]), np.flatnonzero(rows == row))
        for row in np.flatnonzero(np.bincount(rows)).tolist()
    ]


def plans_for(
    catalogue: Mapping[str, Method[Answer]], plan: Plan[Answer], tests: int = 1
) -> list[Plan[Answer]]:
    """As `choose`, on the plan's own data, with each plan's design cut down to its outcomes."""
    chosen = choose(catalogue, plan, plan.design.groups, tests)
    if len(chosen) == 1:
        return [chosen[0][0]]
    return [replace(own, design=plan.design.only(at), positions=at) for own, at in chosen]
