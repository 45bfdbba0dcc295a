"""The default, ``method="auto"``: the first rule that fits an outcome chooses its procedure.

A rule never tests for normality or equal spreads; `Facts` holds all that it may know. An estimator
that the call names replaces the rule's.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from posthoc.arrays import Bools, Ints
from posthoc.design.design import Design
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.harrell_davis import HarrellDavis
from posthoc.estimators.trimming import TrimmedMean
from posthoc.methods.hodges_lehmann.rank_tests import LEAST_FOR_RANKS
from posthoc.methods.method import Interface
from posthoc.pipeline.facts import Facts
from posthoc.stats.options import STEPPED
from posthoc.stats.ties import zeros_and_ones


@dataclass(frozen=True)
class Rule:
    """One rule of the default: where it `fits`, use `method` with these `keywords`."""

    when: str  # The condition in words, for the manual's table.
    fits: Callable[[Facts], Bools | np.bool_ | bool]
    method: str
    keywords: Mapping[str, Any]
    because: str
    assumes: str
    # Whether the call alone decides it. The method's own keywords then apply.
    outright: bool = False
    omnibus_method: str = ""  # If `omnibus` has no method of the same name.
    in_release_0_2: bool = True  # Those rules alone are the method "auto-0.2".

    def procedure(self, omnibus: bool) -> str:
        """Return the name of the method."""
        return (omnibus and self.omnibus_method) or self.method

    def reason(self, design: Design, method: str, estimator: Estimator | None = None) -> str:
        """Return the sentence for the footer."""
        because = self.because.format(units="subjects" if design.repeated else "values")
        on = f", on the {estimator.title}" if estimator else ""
        return f"{because}, so {method} was chosen{on}; it assumes {self.assumes}."


_MEAN = {"estimator": "mean"}
_TRIMMED = {"estimator": "trimmed"}
_TIES = "Many values are tied, as ratings, counts and yes/no answers are"
_FEW = "A group has too few {units} to resample"
_ADJUSTED = "The groups are adjusted for blocks or covariates"
_MANY_TESTS = "So many tests need smaller p-values than the resamples can give"
_NORMAL = "roughly normal data, but not equal spreads"
_NORMAL_ESTIMATES = "that the estimates are roughly normal, but not equal spreads"
_LITTLE = "neither normal data nor equal spreads"
_LINEAR = "a linear model with additive effects"

_SCALED = "roughly normal data, but not equal spreads in the groups"

BASELINE_OVER_TIME = Rule(
    "A time course with covariates",
    lambda facts: bool(facts.design.covariates) and facts.follows_time,
    "mixed",
    {"variance": "separate", "slopes": "each"},
    because="A time course is adjusted for covariates",
    assumes=_SCALED,
    outright=True,
    in_release_0_2=False,
)
BLOCKS_OVER_TIME = Rule(
    "A time course in blocks",
    lambda facts: bool(facts.design.blocks) and facts.follows_time,
    "mixed",
    {"variance": "separate"},
    because="A time course is adjusted for blocks",
    assumes=_SCALED,
    outright=True,
    in_release_0_2=False,
)
MIXED_MODEL = Rule(
    "Other repeated measures with blocks or covariates",
    lambda facts: facts.design.has_nuisance and facts.design.repeated,
    "mixed",
    {},
    because="Repeated measures are adjusted for blocks or covariates",
    assumes="roughly normal data, and one covariance for all groups",
    outright=True,
)


QUANTILE = Rule(
    "Quantiles, without blocks or covariates",
    lambda facts: isinstance(facts.estimator, HarrellDavis) and not facts.design.has_nuisance,
    "percentile",
    {},
    because="A quantile has no reliable standard error",
    assumes="no particular distribution, but enough values beyond the quantile",
    outright=True,
    omnibus_method="depth",
)
SCREENED = Rule(
    "30 or more outcomes under one error rate, too small for ranks and permutations",
    lambda facts: (
        facts.screen
        and "estimator" not in facts.given
        and (
            facts.few
            if facts.design.has_nuisance
            else ~facts.permutable & ~facts.suited_to_ranks.any(-1)
        )
    ),
    "moderated-t",
    {"variance": "separate"},
    because="Many outcomes share one error rate, and can lend each other their variances",
    assumes="roughly normal data, such as logarithms of expression, and one ratio of spreads",
    in_release_0_2=False,
)
PROPORTION = Rule(
    "Yes and no, against a constant between 0 and 1",
    lambda facts: (
        0 < facts.given.get("against", 0) < 1
        and facts.on_means
        and not facts.design.logged
        and zeros_and_ones(facts.groups)
    ),
    "binomial",
    {},
    because="The values are yes and no",
    assumes="only that the answers are independent",
    in_release_0_2=False,
)
TIED_AGAINST = Rule(
    "Tied, against a constant",
    lambda facts: "against" in facts.given and facts.estimator.has_error and facts.tied,
    "max-t",
    _MEAN,
    because="Many values are tied, and values on a scale are seldom symmetric about a constant",
    assumes="that the mean is roughly normal",
    in_release_0_2=False,
)


FEW_ADJUSTED = Rule(
    "Blocks or covariates, and 6 or fewer in a group",
    lambda facts: facts.design.has_nuisance and facts.on_means and facts.few,
    "max-t",
    _MEAN | {"variance": "pooled"},
    because="A group has too few values to estimate its own spread",
    assumes=f"{_LINEAR}, roughly normal errors and equal spreads",
)
BLOCKS = Rule(
    "Blocks",
    lambda facts: bool(facts.design.blocks) and facts.on_means,
    "max-t",
    _MEAN | {"variance": "hc2"},
    because=_ADJUSTED,
    assumes=f"{_LINEAR}, but not equal spreads",
)
COVARIATES = Rule(
    "Covariates",
    lambda facts: facts.design.has_nuisance,
    "max-t",
    _MEAN,
    because=_ADJUSTED,
    assumes=f"{_LINEAR}, but not equal spreads",
)
YES_NO = Rule(
    "Two values only, where the next row fits",
    lambda facts: (
        facts.estimator.has_error
        and bool(facts.permutable.any())
        and facts.permutable & facts.two_valued
    ),
    "permutation",
    _MEAN | {"mid_p": True},
    because="There are only two values, as for yes and no",
    assumes="no particular distribution",
)
TIED = Rule(
    "Tied, under 2,000 a group, and enough for permutations to reach the level",
    lambda facts: facts.permutable,
    "permutation",
    _MEAN,
    because=_TIES,
    assumes="no particular distribution, and is exact where those compared are alike",
)


def _may_rank(facts: Facts) -> Bools | bool:
    """Return whether the call, the contrasts and the ties leave room for ranks."""
    free = "estimator" not in facts.given and not facts.given.get("logic")
    return free and facts.all_pairs_or_scores and ~facts.tied


RANKS = Rule(
    "Untied pairs of groups from 5 values, or one group's scores, where ranks reach the level",
    lambda facts: _may_rank(facts) & facts.suited_to_ranks.all(-1),
    "hodges-lehmann",
    {"least_for_ranks": LEAST_FOR_RANKS},
    because="There are enough {units} for ranks, and few ties",
    assumes=_LITTLE,
    in_release_0_2=False,
)
SOME_RANKS = Rule(
    "The same for some contrasts; the others get a t test",
    lambda facts: _may_rank(facts) & facts.suited_to_ranks.any(-1),
    "hodges-lehmann",
    {"least_for_ranks": LEAST_FOR_RANKS},
    because="Only some comparisons have enough {units} for ranks, and the others use means",
    assumes="roughly normal data where it uses means, but not equal spreads",
    in_release_0_2=False,
)
PAIRS_UNDER_FIVE = Rule(
    "A group of under 5 values, where ranks would reach the level",
    lambda facts: _may_rank(facts) & facts.ranks_reach,
    "max-t",
    _MEAN | {"variance": "larger"},
    because="A group has too few {units} for ranks",
    assumes=_NORMAL,
    in_release_0_2=False,
)
NO_STANDARD_ERROR = Rule(
    "An estimator without a standard error",
    lambda facts: not facts.estimator.has_error,
    "signflip",
    {},
    because="The estimator has no formula for its standard error",
    assumes=_LITTLE,
)
FEW_BESIDE_MORE = Rule(
    "6 or fewer in a group, beside one over twice as large",
    lambda facts: (
        facts.independent and facts.on_means and facts.few & (facts.largest > 2 * facts.smallest)
    ),
    "max-t",
    _MEAN | {"variance": "larger"},
    because=_FEW,
    assumes=_NORMAL,
)
FEW_VALUES = Rule(
    "6 or fewer; or 8 or fewer paired, if flips cannot reach the level or a row is tested alone",
    lambda facts: facts.few,
    "max-t",
    _MEAN,
    because=_FEW,
    assumes=_NORMAL,
)
TIED_OTHERWISE = Rule(
    "Tied otherwise",
    lambda facts: facts.tied,
    "max-t",
    _MEAN,
    because=f"{_TIES}, and permuting would add nothing or reach too little",
    assumes=_NORMAL,
)
LARGE_SAMPLES = Rule(
    "2,000 or more in every group",
    lambda facts: facts.many,
    "max-t",
    _TRIMMED,
    because="The samples are so large that resampling would add nothing",
    assumes=_LITTLE,
)
MANY_TESTS_UNBALANCED = Rule(
    "As in the next row, for a trimmed mean of independent groups of unequal size",
    lambda facts: (
        not facts.resamples_resolve(facts.pooled_tests)
        and facts.independent
        and isinstance(facts.estimator, TrimmedMean)
        and bool((facts.largest > facts.smallest).any())
    ),
    "max-t",
    _TRIMMED | {"variance": "larger"},
    because=_MANY_TESTS,
    assumes=_NORMAL_ESTIMATES,
)
MANY_TESTS = Rule(
    "More tests under one error rate than the resamples can resolve: 500, at the defaults",
    lambda facts: not facts.resamples_resolve(facts.pooled_tests),
    "max-t",
    _TRIMMED,
    because=_MANY_TESTS,
    assumes=_NORMAL_ESTIMATES,
)
OTHERWISE = Rule(
    "Anything else",
    lambda facts: True,
    "signflip",
    _TRIMMED,
    because="There are enough {units} to resample, and few ties",
    assumes=_LITTLE,
)

_RULES = (
    BASELINE_OVER_TIME,
    BLOCKS_OVER_TIME,
    MIXED_MODEL,
    QUANTILE,
    SCREENED,
    PROPORTION,
    TIED_AGAINST,
    FEW_ADJUSTED,
    BLOCKS,
    COVARIATES,
    YES_NO,
    TIED,
    RANKS,
    SOME_RANKS,
    NO_STANDARD_ERROR,
    PAIRS_UNDER_FIVE,
    FEW_BESIDE_MORE,
    FEW_VALUES,
    TIED_OTHERWISE,
    LARGE_SAMPLES,
    MANY_TESTS_UNBALANCED,
    MANY_TESTS,
    OTHERWISE,
)
RULES = {"auto": _RULES, "auto-0.2": tuple(rule for rule in _RULES if rule.in_release_0_2)}
# They take every option of the default before them, which was signflip.
DEFAULTS = {
    name: Interface(
        name,
        takes=("alternative", "n_resamples", "rng", "logic"),
        scores=("differences",),
        adjustments=STEPPED,
        fits_linear_model=True,
        sees_ties=True,
    )
    for name in RULES
}


def rule_for_call(method: Interface, facts: Facts) -> Rule | None:
    """Return the rule that decides this default before any value is seen, if there is one."""
    rules = (rule for rule in RULES.get(method.name, ()) if rule.outright)
    return next((rule for rule in rules if rule.fits(facts)), None)


def rules_for_outcomes(default: str, facts: Facts) -> list[tuple[Rule, Ints]]:
    """Return each rule that is the first to fit some outcomes, with those outcomes."""
    # An outcome without values gets notes from any procedure, so it joins the commonest.
    empty = np.all([np.isnan(group).all((1, 2)) for group in facts.groups], axis=0)
    if empty.all():
        return [(FEW_VALUES, np.arange(len(empty)))]
    chosen = []
    waiting = ~empty
    for rule in RULES[default]:
        if not waiting.any():
            break
        fitting = waiting & rule.fits(facts)
        if fitting.any():
            chosen.append((rule, fitting))
            waiting = waiting & ~fitting
    _, commonest = max(chosen, key=lambda entry: entry[1].sum())
    commonest |= empty
    return [(rule, np.flatnonzero(outcomes)) for rule, outcomes in chosen]
