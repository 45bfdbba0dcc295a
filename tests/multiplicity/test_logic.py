from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import cork, reference, samples

import posthoc
from posthoc.multiplicity import logic


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for i in range(len(rest)):
            yield [*rest[:i], [items[0], *rest[i]], *rest[i + 1 :]]


def patterns(groups, rejected):
    """The pairs inside the blocks of each partition that separates every rejected pair."""
    every = (
        {p for block in blocks for p in combinations(block, 2)}
        for blocks in partitions(list(range(groups)))
    )
    return [inside for inside in every if not inside & set(rejected)]


def brute_force(null, threshold, pairs):
    counts, rejected = np.zeros(len(pairs), int), []
    for c in np.argsort(-threshold)[: np.isfinite(threshold).sum()]:
        reached = (null >= threshold[c]) & np.isfinite(threshold)[:, None]
        found = patterns(pairs[-1][1] + 1, rejected)
        counts[c] = max(
            reached[[pair in inside for pair in pairs]].any(0).sum() for inside in found
        )
        rejected.append(pairs[c])
    return counts


def family(groups, seed):
    rng, pairs = np.random.default_rng(seed), list(combinations(range(groups), 2))
    i, j = np.array(pairs).T
    noise = rng.normal(size=(groups, 300)) * rng.uniform(0.3, 2, (groups, 1))
    threshold = rng.uniform(0, 5, len(pairs))
    if seed % 3 == 0:
        threshold[rng.integers(len(pairs))] = np.nan
    return np.abs(noise[i] - noise[j]), threshold, pairs


def search(null, threshold, pairs, **keywords):
    stepped = np.array([(null[threshold <= t] >= t).any(0).sum() for t in threshold])
    return logic.logical_stages(null, threshold, np.array(pairs), stepped, **keywords)


def test_the_oracle_counts_the_published_patterns():
    stages = reference("resampling")["johnsson_5_1"]
    order = [tuple(sorted(int(s[side][1]) - 1 for side in ("higher", "lower"))) for s in stages]
    assert [len(patterns(5, order[:k])) for k in range(10)] == [s["patterns"] for s in stages]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("groups", range(3, 8))
def test_branch_and_bound_equals_brute_force(groups, seed):
    null, threshold, pairs = family(groups, seed)
    stages, expected = search(null, threshold, pairs), brute_force(null, threshold, pairs)
    assert stages.exact.all()
    assert_array_equal(stages.counts, expected)
    for c in np.flatnonzero(np.isfinite(threshold)):
        inside = np.array([stages.patterns[c, a] >> b & 1 for a, b in pairs], bool)
        assert (null[inside & np.isfinite(threshold)] >= threshold[c]).any(0).sum() == expected[c]
    order, quick = np.argsort(-threshold), search(null, threshold, pairs, every_stage=False)
    assert_array_equal(
        np.maximum.accumulate(quick.counts[order]), np.maximum.accumulate(expected[order])
    )


@pytest.mark.parametrize("budget", [1000, 60_000])
def test_past_the_budget_counts_are_upper_bounds(monkeypatch, budget):
    monkeypatch.setattr(logic, "BUDGET", budget)
    null, threshold, pairs = family(7, 1)
    stages, expected = search(null, threshold, pairs), brute_force(null, threshold, pairs)
    assert not stages.exact.all()
    assert (stages.counts >= expected).all()
    assert_array_equal(stages.counts[stages.exact], expected[stages.exact])
    result = posthoc.compare(samples(0, (6,) * 7), method="johnsson")
    assert any("upper bound" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "keywords", [{"method": "signflip"}, {"method": "bootstrap-t", "adjust": "step-down"}]
)
def test_logic_only_strengthens(keywords):
    plain, strong = (
        posthoc.compare(samples(2), logic=on, **keywords).table for on in (False, True)
    )
    assert (strong.p_adj <= plain.p_adj).all()
    assert (strong.p_adj < plain.p_adj).any()
    assert strong.p_adj.min() == plain.p_adj.min()


def test_logic_needs_transitive_differences_of_all_pairs():
    with pytest.raises(posthoc.InputError, match="transitive"):
        cork(logic=True)
    with pytest.raises(posthoc.InputError, match="all the pairs"):
        posthoc.compare(samples(2), logic=True, control="g0")
