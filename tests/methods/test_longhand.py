"""The resampling methods and omnibus tests, recomputed from their definitions."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.oneway import anova_oneway
from support import SIDES, assert_within_monte_carlo_error, cork, samples

import posthoc


def winsorized_sd(x):
    ordered, g = np.sort(x), x.shape[-1] // 5
    return np.clip(x, ordered[..., g, None], ordered[..., -1 - g, None]).std(-1, ddof=1)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_exact_sign_flips(alternative):
    x = np.random.default_rng(1).normal(size=(3, 10)) + np.c_[[0, 0.7, 1.8]]
    scores = np.array([a - b for a, b in combinations(x, 2)])
    flipped = np.array(list(product([1, -1], repeat=10)))[:, None] * scores
    spread = np.maximum(winsorized_sd(flipped), winsorized_sd(np.abs(scores)))
    t = stats.trim_mean(flipped, 0.2, axis=-1) / (spread / (0.6 * 10**0.5))
    size = {"two-sided": np.abs(t), "greater": t, "less": -t}[alternative]
    expected, worst = np.empty(3), 0
    for step, row in enumerate(order := np.argsort(-size[0])):
        worst = max(worst, (size[:, order[step:]].max(1) >= size[0, row] - 1e-9).mean())
        expected[row] = worst
    table = posthoc.compare(
        pd.DataFrame(x.T), repeated=[0, 1, 2], method="signflip", alternative=alternative
    ).table
    assert_allclose(table.statistic, t[0])
    assert_allclose(table.p_raw, (size >= size[0] - 1e-9).mean(0))
    assert_allclose(table.p_adj, expected)


def test_sign_flips_of_the_mean_are_the_classical_permutation_test():
    a, b = np.random.default_rng(2).normal(size=(2, 11)) + np.c_[[0.6, 0]]
    expected = stats.permutation_test((a - b,), np.mean, permutation_type="samples").pvalue
    table = posthoc.compare({"a": a, "b": b}, repeated=["a", "b"], estimator="mean").table
    assert table.p_adj[0] == pytest.approx(expected)


@pytest.mark.parametrize("n", [7, 10, 11, 15, 30])
def test_a_huge_paired_effect_is_always_found(n):
    for seed in range(15):
        a, b = np.random.default_rng(seed).normal(size=(2, n))
        table = posthoc.compare({"a": a + 100, "b": b}, repeated=["a", "b"], n_resamples=1999).table
        assert table.reject[0]
        assert 90 < table.ci_low[0] < table.ci_high[0] < 110


def test_signflip_on_independent_groups_against_its_description():
    groups, rng, total = list(samples(3).values()), np.random.default_rng(0), 40_000
    i, j = np.triu_indices(4, 1)

    def size(xs):
        n = np.c_[[x.shape[-1] for x in xs]]
        h = n - 2 * (n // 5)
        v = (n - 1) * np.array([winsorized_sd(x) for x in xs]) ** 2 / (h * (h - 1))
        m = np.array([stats.trim_mean(x, 0.2, axis=-1) for x in xs])
        df = (v[i] + v[j]) ** 2 / (v[i] ** 2 / (h[i] - 1) + v[j] ** 2 / (h[j] - 1))
        return stats.norm.isf(stats.t.sf(np.abs(m[i] - m[j]) / np.sqrt(v[i] + v[j]), df))

    residuals = [x - stats.trim_mean(x, 0.2) for x in groups]
    pool = np.concatenate([r / np.abs(r).mean() for r in residuals])
    pool -= stats.trim_mean(pool, 0.2)
    null = size([np.abs(r).mean() * rng.choice(pool, (total, len(r))) for r in residuals])
    expected = (null.max(0) >= size([x[None] for x in groups])).mean(1)
    table = posthoc.compare(
        samples(3), method="signflip", adjust="single-step", n_resamples=total
    ).table
    assert_within_monte_carlo_error(table.p_adj, expected, total / 2)


def test_percentile_on_independent_groups_against_scipy():
    a, b = list(samples(4).values())[:2]
    theirs = stats.bootstrap(
        (a, b),
        lambda a, b, axis: stats.trim_mean(a, 0.2, axis) - stats.trim_mean(b, 0.2, axis),
        n_resamples=50_000,
        method="percentile",
        rng=0,
    )
    row = posthoc.compare(
        {"a": a, "b": b}, method="percentile", estimator="trimmed", n_resamples=50_000
    ).table.iloc[0]
    assert_allclose([row.ci_low, row.ci_high], theirs.confidence_interval, atol=0.07 * row.se)
    assert row.se == pytest.approx(theirs.standard_error, rel=0.02)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_t_against_scipy(alternative):
    a, b = samples(5, (13, 13)).values()
    cases = [
        (
            {"estimator": "trimmed"},
            stats.ttest_ind(a, b, equal_var=False, trim=0.2, alternative=alternative),
        ),
        ({"estimator": "mean"}, stats.ttest_ind(a, b, equal_var=False, alternative=alternative)),
        (
            {"estimator": "mean", "repeated": ["a", "b"]},
            stats.ttest_rel(a, b, alternative=alternative),
        ),
    ]
    for keywords, theirs in cases:
        row = posthoc.compare(
            {"a": a, "b": b}, method="t", alternative=alternative, **keywords
        ).table.iloc[0]
        assert_allclose(
            [row.statistic, row.df, row.p_raw], [theirs.statistic, theirs.df, theirs.pvalue]
        )
        assert_allclose([row.ci_low, row.ci_high], theirs.confidence_interval())


@pytest.mark.parametrize("method", ["signflip", "percentile", "bootstrap-t", "t", "johnsson"])
def test_interval_kinds_are_nested(method):
    tables = [
        cork(method=method, interval=kind).table
        for kind in ("pointwise", "stepwise", "simultaneous")
    ]
    narrow, middle, wide = (table.ci_high - table.ci_low for table in tables)
    assert (narrow <= middle + 1e-9).all()
    assert (middle <= wide + 1e-9).all()
    assert (narrow < wide).all()


def test_stepwise_intervals_use_roms_constants():
    table = cork(method="t", adjust="rom", interval="stepwise").table.sort_values(
        "p_raw", ascending=False
    )
    level = 2 * stats.t.sf((table.ci_high - table.estimate) / table.se, table.df)
    assert_allclose(level, [0.05, 0.025, 0.0169, 0.0127, 0.0102, 0.00851], atol=3e-5)


@pytest.mark.parametrize("centre", ["estimate", "mean"])
def test_depth(centre):
    x, total = posthoc.datasets.cork()[SIDES].to_numpy(float), 30_000
    rows = np.random.default_rng(0).integers(28, size=(total, 28))
    cloud = -np.diff(posthoc.estimators.mom(x[rows], axis=1))
    middle = -np.diff(posthoc.estimators.mom(x, axis=0)) if centre == "estimate" else cloud.mean(0)
    inverse = np.linalg.inv((cloud - middle).T @ (cloud - middle) / (total - 1))
    distances = np.einsum("bi,ij,bj->b", cloud - middle, inverse, cloud - middle)
    table = posthoc.omnibus(
        pd.DataFrame(x), repeated=range(4), method="depth", centre=centre, n_resamples=total
    ).table
    assert table.statistic[0] == pytest.approx(middle @ inverse @ middle, rel=0.06)
    assert table.p[0] == pytest.approx((distances >= middle @ inverse @ middle).mean(), abs=0.02)


@pytest.mark.parametrize("trim", [0, 0.2])
def test_wald_on_one_factor_is_welchs_anova(trim):
    groups = samples(6)
    theirs = anova_oneway(list(groups.values()), use_var="unequal", trim_frac=trim)
    row = posthoc.omnibus(groups, method="wald", estimator=f"trimmed:{trim}").table.iloc[0]
    assert_allclose(
        [row.statistic, row.df1, row.df2, row.p], [theirs.statistic, *theirs.df, theirs.pvalue]
    )


def test_wald_on_repeated_means_is_hotellings_test():
    data = posthoc.datasets.cork()[SIDES]
    d = np.diff(data.to_numpy(float))
    square = 28 * d.mean(0) @ np.linalg.solve(np.cov(d.T), d.mean(0))
    row = posthoc.omnibus(data, repeated=SIDES, method="wald", estimator="mean").table.iloc[0]
    assert_allclose([row.statistic, row.df1, row.df2], [square * 25 / (3 * 27), 3, 25])
    paper = posthoc.omnibus(
        data, repeated=SIDES, method="wald", estimator="mean", reference="paper"
    )
    assert paper.table.p[0] == pytest.approx(stats.chi2.sf(square, 3))


def test_method_b_takes_its_covariance_from_the_bootstrap():
    x = posthoc.datasets.cork()[SIDES].to_numpy(float)
    cloud = np.diff(np.median(x[np.random.default_rng(0).integers(28, size=(40_000, 28))], axis=1))
    d = np.diff(np.median(x, axis=0))
    keywords = {
        "method": "wald",
        "estimator": "median",
        "reference": "paper",
        "n_resamples": 40_000,
    }
    table = posthoc.omnibus(pd.DataFrame(x), repeated=range(4), **keywords).table
    assert table.statistic[0] == pytest.approx(
        d @ np.linalg.solve(np.cov(cloud.T), d) / 3, rel=0.05
    )


def test_the_default_omnibus_is_the_first_step():
    table, overall = posthoc.compare(samples(7)).table, posthoc.omnibus(samples(7)).table
    assert list(overall) == ["family", "statistic", "df1", "df2", "p"]
    assert overall.p[0] == table.p_adj.min()


def test_the_default_omnibus_survives_an_untestable_group():
    partly = posthoc.omnibus(samples(7, gap=3) | {"lone": [1.0]})
    assert partly.table.p[0] < 0.01
    assert any("covers only the others" in warning for warning in partly.warnings)


def test_modified_t_under_normality_is_the_t_test():
    a, b = samples(8, (10, 10)).values()
    keywords = {"method": "modified-t", "shape": 0, "df": np.inf, "n_resamples": 40_000}
    for estimator in ("mean", "skew-t"):
        table = posthoc.compare({"a": a, "b": b}, estimator=estimator, **keywords).table
        assert table.estimate[0] == pytest.approx(a.mean() - b.mean(), abs=1e-5)
        assert_within_monte_carlo_error(table.p_adj, stats.ttest_ind(a, b).pvalue, 40_000)
