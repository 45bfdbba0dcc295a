"""What the default may know when it chooses.

These facts cannot reveal an effect: the design, the sizes, and the set of values with their labels
ignored. docs/validation/error-rates.md has the measurements behind the numbers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.batches import usable_subjects
from posthoc.design.contrasts import Family
from posthoc.design.design import Design
from posthoc.design.resolution import merge_ties, resolution_of
from posthoc.diagnostics.screens import SCREEN
from posthoc.errors import about
from posthoc.estimators.choice import choose_estimator
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.trimming import Mean
from posthoc.methods.hodges_lehmann.rank_tests import (
    LEAST_FOR_RANKS,
    has_small_group,
    least_p,
    needs_draws,
    suits_ranks,
    within_reach_of_ranks,
)
from posthoc.methods.permutation.studentised_permutation import smallest_p
from posthoc.pipeline.keywords import value_of
from posthoc.readers.labels import are_occasions
from posthoc.readers.quantities import unit_of_time
from posthoc.readers.vocabulary import TIME
from posthoc.stats.ties import pooled_ties, thinly_spread, two_valued

# Up to this size a group is too small to resample, and from this one it has no need to.
FEW = 6
MANY = 2000
# So many paired subjects are still few where their sign flips cannot reach the level: at a small
# alpha, over many outcomes, or where each row is tested alone against a margin or a constant.
FEW_TO_FLIP = 8
# Data are tied if this share of all pairs of values is equal,
EQUAL_PAIRS = 0.08
# or if this share of the values lies at the floor or the ceiling,
PILED = 0.2
# or if this share of the pairs of subjects' changes is equal in size.
EQUAL_CHANGES = 0.2
# The changes are taken between at most so many conditions, those with the lowest totals.
_MOST_CONDITIONS = 8


def is_tied(groups: Sequence[Floats]) -> Bools:
    """Return whether each outcome counts as tied. Each array is (outcomes, cells, subjects)."""
    cells = np.concatenate(groups, axis=-1)
    values = cells.reshape(len(cells), -1)
    if cells.shape[1] == 1 and values.shape[1] >= MANY and thinly_spread(values, EQUAL_PAIRS / 2):
        return np.zeros(len(values), bool)
    resolution = resolution_of(values)
    equal, piled = pooled_ties(merge_ties(values, resolution))
    tied = (equal >= EQUAL_PAIRS) | (piled >= PILED)
    if cells.shape[1] > 1:  # Subjects can differ widely, and yet all change by the same few steps.
        lowest = np.nansum(cells, -1).argsort()[:, :_MOST_CONDITIONS, None]
        chosen = np.take_along_axis(cells, lowest, 1)
        first, second = zip(*combinations(range(chosen.shape[1]), 2), strict=True)
        changes = np.abs(chosen[:, first] - chosen[:, second]).reshape(len(cells), -1)
        equal_changes, _ = pooled_ties(merge_ties(changes, 2 * resolution))
        tied |= equal_changes >= EQUAL_CHANGES
    return np.asarray(tied)


@dataclass(frozen=True)
class Facts:
    """Each array has an entry for each outcome. Without `groups`, only the call is known."""

    design: Design
    given: Mapping[str, Any]
    families: Sequence[Family] = ()
    groups: Sequence[Floats] = ()
    # How many raw p-values share alpha, if they are adjusted over outcomes or strata.
    pooled_tests: int = 1

    @cached_property
    def estimator(self) -> Estimator:
        """The estimator that the call names, or else the mean."""
        with about("estimator"):
            return choose_estimator(self.given.get("estimator", "mean"))

    @property
    def on_means(self) -> bool:
        """Whether the call leaves the mean as the estimator."""
        return isinstance(self.estimator, Mean)

    @property
    def paired(self) -> bool:
        """Whether each contrast is one group's scores."""
        return self.design.shape[0] == 1 or "against" in self.given

    @property
    def independent(self) -> bool:
        """Whether each contrast compares groups that were measured once."""
        return not self.design.repeated and "against" not in self.given

    @property
    def follows_time(self) -> bool:
        """Whether the one within factor is time. In blocks, bare numbers may be a split plot's."""
        within = [factor for factor in self.design.factors if factor.within]
        if len(within) != 1:
            return False
        (factor,) = within
        if TIME.occur_in(factor.name) or unit_of_time("", factor.levels):
            return True
        return not self.design.blocks and are_occasions(factor.levels)

    @property
    def _alpha(self) -> float:
        return float(value_of("alpha", self.given))

    @property
    def _tails(self) -> int:
        return 1 if self.given.get("alternative") in ("less", "greater") else 2

    @property
    def tests(self) -> int:
        """How many tests share alpha."""
        return max(self.pooled_tests, *(len(family.contrasts) for family in self.families))

    @cached_property
    def sizes(self) -> Ints:
        """The usable subjects: (groups, outcomes)."""
        available = self.given.get("incomplete") == "available"
        return np.array([usable_subjects(group, available).sum(1) for group in self.groups])

    @cached_property
    def smallest(self) -> Ints:
        """The size of the smallest group that can be tested."""
        return np.where(self.sizes >= 2, self.sizes, self.sizes.max(0)).min(0)  # type: ignore[no-any-return]

    @property
    def largest(self) -> Ints:
        """The size of the largest group."""
        return np.asarray(self.sizes.max(0))

    @cached_property
    def few(self) -> Bools:
        """Whether a group is too small to resample or to trim."""
        n = self.smallest
        if not self.paired:
            return n <= FEW
        alone = "margin" in self.given or "against" in self.given
        least_p = self._tails * 0.5 ** (n - 1.0)  # One value is trimmed at each end.
        out_of_reach = least_p > self._alpha / self.pooled_tests
        return np.asarray((n <= FEW) | ((n <= FEW_TO_FLIP) & (alone | out_of_reach)))

    @property
    def many(self) -> Bools:
        """Whether all groups are so large that resampling adds nothing."""
        return self.smallest >= MANY

    @cached_property
    def tied(self) -> Bools:
        """Whether many values are equal."""
        return is_tied(self.groups)

    @property
    def two_valued(self) -> Bools:
        """Whether there are no more than two values."""
        return two_valued(self.groups)[0]

    @property
    def screen(self) -> bool:
        """Whether many outcomes of independent groups share one error rate."""
        return self.independent and self.pooled_tests >= len(self.design.outcomes) >= SCREEN

    def resamples_resolve(self, tests: int) -> bool:
        """Return whether a resampled p-value can be as small as so many tests need.

        Whoever sets the number of resamples is told if it is too small.
        """
        total = value_of("n_resamples", self.given)
        return "n_resamples" in self.given or tests <= self._alpha * (total + 1)

    @cached_property
    def permutable(self) -> Bools:
        """Whether the data are tied, and permuting them can give a p-value that survives."""
        candidates = self.tied & ~self.many
        # Moving tied values by a margin takes them off their scale.
        if not candidates.any() or "margin" in self.given or not self.resamples_resolve(self.tests):
            return np.zeros(len(candidates), bool)
        distinct, which = np.unique(self.smallest, return_inverse=True)
        samples = ([n] if self.paired else [n, n] for n in distinct.tolist())
        floors = np.array([smallest_p(sizes, self.paired, self._tails) for sizes in samples])
        return np.asarray(candidates & (floors[which] <= self._alpha / self.tests))

    def _rankable(self, least: int) -> Bools:
        """Return which contrasts ranks can test, with `least` a group: (outcomes, contrasts)."""
        level = self._alpha / self.tests
        resamples = value_of("n_resamples", self.given)
        rankable = []
        for family in self.families:
            sizes = self.sizes.T[:, family.group]
            fitting = within_reach_of_ranks(least_p(family, sizes, self._tails), level)
            fitting &= ~has_small_group(family, sizes, least)
            if 1 / (resamples + 1) > level / 2:
                fitting &= ~needs_draws(family, sizes, resamples).any(-1, keepdims=True)
            rankable.append(fitting)
        return np.hstack(rankable)

    @cached_property
    def ranks_reach(self) -> Bools:
        """Whether ranks can reach the level for some contrast, in the resamples that there are."""
        return np.asarray(self._rankable(0).any(-1))

    @cached_property
    def suited_to_ranks(self) -> Bools:
        """Whether ranks can reach the level, and also hold it: (outcomes, contrasts)."""
        return self._rankable(LEAST_FOR_RANKS)

    @property
    def all_pairs_or_scores(self) -> bool:
        """Whether each contrast sets two groups against each other, or tests one's scores."""
        return all(map(suits_ranks, self.families))
