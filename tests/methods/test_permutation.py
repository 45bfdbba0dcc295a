import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import assert_within_monte_carlo_error, samples

import posthoc


def welch(x, y, axis, trim=0.0):
    return np.abs(stats.ttest_ind(x, y, axis=axis, equal_var=False, trim=trim).statistic)


def ratings(seed, n, shift=0.0):
    return np.clip(np.random.default_rng(seed).normal(3 + shift, 1.1, n).round(), 1, 5)


@pytest.mark.parametrize(
    "groups", [samples(0, (5, 8), 1), {"a": ratings(0, 7), "b": ratings(1, 9, 1)}]
)
def test_listing_gives_scipys_exact_p_value(groups):
    theirs = stats.permutation_test(
        [*groups.values()], welch, alternative="greater", n_resamples=np.inf
    )
    result = posthoc.compare(groups, method="permutation")
    assert result.table.p_adj[0] == pytest.approx(theirs.pvalue)
    assert "all permutations" in result.methods_paragraph


def test_yes_no_data_give_fishers_mid_p_in_equal_groups():
    row = posthoc.compare({"a": [1] * 29 + [0] * 11, "b": [1] * 6 + [0] * 34}).table.iloc[0]
    tied = stats.hypergeom.pmf(29, 80, 35, 40)  # Each tail's share of this counts one half.
    assert row.p_adj == pytest.approx(stats.fisher_exact([[29, 11], [6, 34]]).pvalue - tied)
    assert row.estimate == pytest.approx(0.575)
    assert 0.3 < row.ci_low < row.ci_high < 0.85
    assert posthoc.compare({"a": [1] * 9 + [0], "b": [0] * 10}).table.ci_high[0] == 1


@pytest.mark.parametrize("trim", [0, 0.2])
def test_drawing_agrees_with_scipy(trim):
    groups = samples(1, (14, 22), 0.7)
    theirs = stats.permutation_test(
        [*groups.values()],
        lambda x, y, axis: welch(x, y, axis, trim),
        alternative="greater",
        n_resamples=40_000,
        rng=0,
    )
    ours = posthoc.compare(groups, method="permutation", estimator=f"trimmed:{trim}").table
    assert_within_monte_carlo_error(ours.p_raw, [theirs.pvalue], 8000)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_paired_data_flip_their_differences(alternative):
    a, b = ratings(2, 12), ratings(3, 12, 0.8)
    theirs = stats.permutation_test(
        [a - b], np.mean, permutation_type="samples", alternative=alternative
    )
    ours = posthoc.compare(
        {"a": a, "b": b}, repeated=["a", "b"], method="permutation", alternative=alternative
    )
    assert ours.table.p_adj[0] == pytest.approx(theirs.pvalue)


def test_a_pair_is_not_affected_by_the_other_groups():
    groups = {"a": ratings(4, 12), "b": ratings(5, 15, 0.7)}
    alone = posthoc.compare(groups, method="permutation").table
    beside = posthoc.compare(groups | {"c": 50 * ratings(6, 9)}, method="permutation").table
    assert_allclose(beside.p_raw[0], alone.p_raw[0])


def test_pairs_that_cannot_reach_a_p_value_do_not_raise_it():
    groups = {"a": [0] * 9 + [1], "b": [1] * 8 + [0] * 2, "c": [0] * 9 + [1], "d": [0] * 10}
    table = posthoc.compare(groups, method="permutation").table
    assert (table.p_adj <= posthoc.adjust(table.p_raw) + 1e-12).all()
    assert table.p_adj.min() < 0.6 * posthoc.adjust(table.p_raw).min()
