"""Method max-t against SciPy's distributions, and against Tukey and Dunnett where they coincide."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import SIDES, cork, samples

import posthoc
from posthoc.distributions.multivariate_t import Maximum


def outside(correlation, z, two_sided=True):
    law = stats.multivariate_normal(cov=correlation, allow_singular=True, seed=0)
    law.abseps = 2e-4
    ends = np.full(len(correlation), z)
    return 1 - law.cdf(ends, lower_limit=-ends if two_sided else np.full(len(ends), -np.inf))


@pytest.mark.parametrize("k", [3, 5, 12])
@pytest.mark.parametrize("df", [6, np.inf])
def test_the_integral_is_the_studentised_range(k, df):
    pairs = np.array([np.eye(k)[i] - np.eye(k)[j] for i, j in combinations(range(k), 2)])
    maximum, z = Maximum.of(pairs[None], 2, df), np.array([1.5, 3, 4.5])
    found = [maximum.tail(np.array([[p]]), whole=True).item() for p in 2 * stats.t.sf(z, df)]
    assert_allclose(found, stats.studentized_range.sf(z * 2**0.5, k, df), rtol=0.01)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_independent_groups_longhand(alternative):
    groups = {k: x * s for (k, x), s in zip(samples(3, gap=0.4).items(), [1, 2, 1, 3], strict=True)}
    table = posthoc.compare(groups, method="max-t", alternative=alternative, control="g1").table
    welch = [
        stats.ttest_ind(groups[g], groups["g1"], equal_var=False, alternative=alternative)
        for g in table.group1
    ]
    assert_allclose(
        table[["statistic", "df", "p_raw"]], [(w.statistic, w.df, w.pvalue) for w in welch]
    )
    shared = stats.sem(groups["g1"]) ** 2 / np.outer(table.se, table.se)
    correlation, two = np.where(np.eye(3), 1, shared), alternative == "two-sided"
    z, order = stats.norm.isf(table.p_raw / (1 + two)), table.p_raw.argsort().to_numpy()
    steps = [outside(correlation[np.ix_(order[i:], order[i:])], z[order[i]], two) for i in range(3)]
    assert_allclose(table.p_adj[order], np.maximum.accumulate(steps), atol=1e-3)
    margin = (
        table.ci_high - table.estimate if alternative == "less" else table.estimate - table.ci_low
    )
    critical = stats.norm.isf(stats.t.sf(margin / table.se, table.df))
    assert outside(correlation, critical[0], two) == pytest.approx(0.05, abs=5e-4)
    assert np.ptp(critical) < 1e-9


def test_repeated_measures_use_the_scores_correlations():
    table, data = cork(method="max-t", adjust="single-step").table, posthoc.datasets.cork()
    scores = np.array([data[a] - data[b] for a, b in combinations(SIDES, 2)])
    assert_allclose(table.p_raw, stats.ttest_1samp(scores, 0, axis=1).pvalue)
    expected = [outside(np.corrcoef(scores), z) for z in stats.norm.isf(table.p_raw / 2)]
    assert_allclose(table.p_adj, expected, atol=2e-3)


def test_it_meets_tukey_and_dunnett_in_large_samples_with_one_spread():
    rng = np.random.default_rng(0)
    groups = {i: stats.zscore(rng.normal(size=3000)) + 0.025 * i for i in range(4)}
    for keywords, method in (({}, "tukey"), ({"control": 0}, "dunnett")):
        ours = posthoc.compare(groups, method="max-t", adjust="single-step", **keywords).table
        theirs = posthoc.compare(groups, method=method, **keywords).table
        assert_allclose(ours[["p_adj", "ci_low"]], theirs[["p_adj", "ci_low"]], atol=1e-3)
