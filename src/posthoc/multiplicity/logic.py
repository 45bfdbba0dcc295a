"""The logical structure of all pairwise hypotheses: Johnsson (1986), Section 4.3.

Once some pairs are rejected, the true equalities must form a pattern: a partition of the groups
that separates every rejected pair. A stage's p-value is the largest over those patterns.

Each pair has a bit set of the resamples in which it reaches the stage's threshold, so a pattern's
count is the size of a union. The search is branch and bound. A node holds the pairs that may still
share a block, whose union bounds every pattern below it. If they already form blocks, the bound is
attained. Otherwise one pair is either merged or forbidden.
"""

from dataclasses import dataclass

import numpy as np

from posthoc import progress
from posthoc.arrays import Bools, Floats, Ints
from posthoc.multiplicity.step_down import stage_order
from posthoc.resampling.compiler import inlined, kernel

# Work for one family, in operations on 64-bit words. A stage may use a quarter of what is left.
BUDGET = 12_000_000_000
_SHARE = 4
# A set of groups is one machine word.
_MOST_GROUPS = 62


@dataclass(frozen=True)
class Stages:
    """The outcome for each pair, in the order given."""

    counts: Ints
    exact: Bools  # False where the budget ran out, and the count is an upper bound.
    patterns: Ints  # For each group, the bit set of its block; zero where there is none to show.


@inlined
def _ones(word: np.uint64) -> int:
    """Count the bits that are set, by adding them up in pairs, in fours and in bytes."""
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))  # type: ignore[return-value]


@inlined
def _bound_and_branch(
    bits: Ints, pairs: Ints, sizes: Ints, allowed: Ints, merged: Ints, union: Ints
) -> tuple[int, int]:
    """Return a node's bound, and the pair whose two branches both promise to lower it, or −1."""
    union[:] = 0
    branch = -1
    promise = -1
    for p in range(len(pairs)):
        a = pairs[p, 0]
        b = pairs[p, 1]
        if allowed[a] >> b & 1:
            for w in range(len(union)):
                union[w] |= bits[p, w]
            if allowed[a] != allowed[b]:  # The two do not yet lie in a finished block.
                across = _ones(np.uint64(merged[a])) * _ones(np.uint64(merged[b]))
                worth = sizes[p] * across * _ones(np.uint64(allowed[a] ^ allowed[b]))
                if worth > promise:
                    branch = p
                    promise = worth
    bound = 0
    for w in range(len(union)):
        bound += _ones(union[w])
    return bound, branch


@kernel
def _search(
    bits: Ints, pairs: Ints, root: Ints, best: int, budget: int, pattern: Ints
) -> tuple[int, int, int]:
    """Return the best count above `best`, a proven bound on it, and the work done.

    The search is depth first. For each group, a node holds two sets of groups as bits: those that
    it is `allowed` to share a block with, and those that it has been `merged` with. The best node's
    sets are written to `pattern`.
    """
    groups = len(root)
    words = bits.shape[1]
    sizes = np.zeros(len(pairs), np.int64)
    union = np.empty(words, np.uint64)
    for p in range(len(pairs)):
        for w in range(words):
            sizes[p] += _ones(bits[p, w])

    # The stack of nodes starts with every group in a block of its own.
    allowed = np.empty((len(pairs) + 2, groups), np.int64)
    merged = np.empty((len(pairs) + 2, groups), np.int64)
    for g in range(groups):
        allowed[0, g] = root[g]
        merged[0, g] = 1 << g
    top = 0
    work = 0
    unexplored = 0

    while top >= 0:
        bound, branch = _bound_and_branch(bits, pairs, sizes, allowed[top], merged[top], union)
        work += len(pairs) * (words + 24)

        # Leave a node that cannot beat the best, that is a pattern already, or that costs too much.
        if bound <= best or branch < 0 or work > budget:
            if bound > best and branch < 0:
                best = bound
                for g in range(groups):
                    pattern[g] = allowed[top, g]
            unexplored = max(unexplored, bound)
            top -= 1
            continue

        # Branch on one pair: its two blocks are merged, or else kept apart.
        a = pairs[branch, 0]
        b = pairs[branch, 1]
        left = merged[top, a]
        right = merged[top, b]
        both = left | right
        shared = allowed[top, a] & allowed[top, b]
        for g in range(groups):  # The merging branch goes on top; this node becomes the other.
            permitted = allowed[top, g]
            inside = both >> g & 1
            merged[top + 1, g] = both if inside else merged[top, g]
            if inside:
                allowed[top + 1, g] = shared
                other_side = right if left >> g & 1 else left
                allowed[top, g] = permitted & ~other_side
            elif shared >> g & 1:
                allowed[top + 1, g] = permitted
            else:
                allowed[top + 1, g] = permitted & ~both
        top += 1
    return best, max(best, unexplored), work


def _bit_sets(reached: Bools) -> Ints:
    """Pack each pair's exceedances, leaving out the resamples in which no pair has one."""
    useful = reached[:, reached.any(0)]
    packed = np.zeros((len(reached), -(-useful.shape[1] // 64) * 8), np.uint8)
    packed[:, : -(-useful.shape[1] // 8)] = np.packbits(useful, axis=1)
    return packed.view(np.uint64)


def logical_stages(
    null: Floats, threshold: Floats, pairs: Ints, stepped: Ints, every_stage: bool = True
) -> Stages:
    """Return the largest count over the possible patterns, at each stage of one family.

    `null` holds absolute statistics, (pairs, resamples). `stepped` holds the plain step-down
    counts, which bound the answer. Pairs with a NaN threshold are never rejected and never counted.
    Without `every_stage`, a count below an earlier one is raised to it, which saves work and
    leaves the adjusted p-values as they are.
    """
    groups = int(pairs.max()) + 1
    order = stage_order(threshold)
    stages = Stages(stepped.copy(), np.ones(len(pairs), bool), np.zeros((len(pairs), groups), int))
    if groups > _MOST_GROUPS:
        stages.exact[order[1:]] = False
        return stages

    # At first any two groups may be equal.
    allowed = np.full(groups, (1 << groups) - 1)
    untested = pairs[np.isnan(threshold)]
    null = null[order]
    left = BUDGET
    floor = -1  # Only a count above this needs to be found.
    for stage, pair in enumerate(order):
        progress.report("Patterns", stage, len(order))
        packing = 2 * (len(order) - stage) * null.shape[1]  # The work of making the bit sets.
        if stepped[pair] > floor and packing > left // _SHARE:
            stages.exact[pair] = False
        elif stepped[pair] > floor:
            bits = _bit_sets(null[stage:] >= threshold[pair])
            bits = np.concatenate([bits, np.zeros((len(untested), bits.shape[1]), np.uint64)])
            open_pairs = np.concatenate([pairs[order[stage:]], untested])
            found, bound, work = _search(
                bits, open_pairs, allowed, floor, left // _SHARE, stages.patterns[pair]
            )
            stages.counts[pair] = bound
            stages.exact[pair] = found == bound
            left -= packing + work
            if not every_stage:
                floor = found

        # This pair is rejected at all later stages.
        a, b = pairs[pair]
        allowed[a] &= ~(1 << b)
        allowed[b] &= ~(1 << a)
    stages.patterns[~stages.exact] = 0
    return stages
