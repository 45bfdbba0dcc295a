"""Method hodges-lehmann against SciPy, and against its estimates and intervals written out."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from support import ROOT, assert_within_monte_carlo_error, said, samples

import posthoc
from posthoc.methods.hodges_lehmann import one_sample, two_samples

ranks = partial(posthoc.compare, method="hodges-lehmann")
SIDES = ["two-sided", "less", "greater"]


def brunner_munzel(x, y, axis=-1):
    above = (x[..., None] > y[..., None, :]) + 0.5 * (x[..., None] == y[..., None, :])
    variance = stats.sem(above.mean(-1), axis=-1) ** 2 + stats.sem(above.mean(-2), axis=-1) ** 2
    with np.errstate(all="ignore"):
        return (above.mean((-1, -2)) - 0.5) / np.sqrt(variance.round(13))


def scipy_p(x, y, alternative="two-sided", resamples=np.inf):
    turn = {"two-sided": np.abs, "greater": np.positive, "less": np.negative}[alternative]

    def statistic(x, y, axis):
        return turn(brunner_munzel(x, y)).clip(-1e6, 1e6).round(9)

    return stats.permutation_test(
        (x, y), statistic, alternative="greater", n_resamples=resamples, rng=0
    ).pvalue


def two_groups(seed, m, n, decimals=6, gap=0.8):
    rng = np.random.default_rng(seed)
    return (2 * rng.standard_t(4, m) + gap).round(decimals), rng.standard_t(4, n).round(decimals)


@pytest.mark.parametrize("alternative", SIDES)
@pytest.mark.parametrize(
    ("m", "n", "decimals"), [(5, 7, 6), (8, 4, 6), (6, 6, 0), (4, 9, 0), (8, 5, 0)]
)
def test_listing_gives_scipys_exact_p_value(m, n, decimals, alternative):
    x, y = two_groups(m, m, n, decimals)
    row = ranks([x, y], alternative=alternative).table.iloc[0]
    assert row.p_raw == pytest.approx(scipy_p(x, y, alternative))
    assert row.statistic == pytest.approx(-stats.brunnermunzel(x, y).statistic)
    assert row.estimate == pytest.approx(np.median(np.subtract.outer(x, y)))
    assert row.probability == pytest.approx(stats.mannwhitneyu(x, y).statistic / (m * n))


@pytest.mark.parametrize("decimals", [6, 0])
def test_drawing_agrees_with_scipy(decimals):
    x, y = two_groups(1, 19, 14, decimals)
    assert_within_monte_carlo_error(
        ranks([x, y]).table.p_raw, [scipy_p(x, y, resamples=30_000)], 7000
    )


def test_large_samples_use_the_t_approximation():
    x, y = two_groups(2, 100, 130, 1, gap=0.3)
    result = ranks([x, y], n_resamples=99)
    assert result.table.p_raw[0] == pytest.approx(stats.brunnermunzel(x, y).pvalue)
    assert "Not used n_resamples" in said(result)
    assert result.settings["seed"] is None


def test_groups_that_do_not_overlap_are_the_most_extreme():
    assert ranks([range(5), range(10, 16)]).table.p_raw[0] == pytest.approx(2 / 462)


@pytest.mark.parametrize("alternative", SIDES)
def test_the_interval_is_the_shifts_that_are_not_rejected(alternative):
    x, y = two_groups(3, 5, 6)
    differences = np.r_[-np.inf, np.sort(np.subtract.outer(x, y), axis=None), np.inf]
    middles = (differences[1:] + differences[:-1]).clip(-100, 100) / 2
    kept = np.flatnonzero([scipy_p(x - shift, y, alternative) > 0.05 for shift in middles])
    row = ranks([x, y], alternative=alternative).table.iloc[0]
    assert_allclose([row.ci_low, row.ci_high], differences[[kept[0], kept[-1] + 1]])


@pytest.mark.parametrize("alternative", SIDES)
@pytest.mark.parametrize("decimals", [6, 0])
def test_paired_data_get_the_signed_rank_test_with_pratts_zeros(decimals, alternative):
    a, b = two_groups(4, 11, 11, decimals)
    exact = stats.PermutationMethod(n_resamples=np.inf)
    theirs = stats.wilcoxon(a, b, zero_method="pratt", alternative=alternative, method=exact)
    row = ranks({"a": a, "b": b}, repeated=["a", "b"], alternative=alternative).table.iloc[0]
    assert row.p_raw == pytest.approx(theirs.pvalue)
    assert row.estimate == pytest.approx(
        np.median(np.add.outer(a - b, a - b)[np.triu_indices(11)]) / 2
    )
    assert row.probability == pytest.approx(np.mean((a > b) + (a == b) / 2))


def test_many_pairs_use_the_normal_approximation():
    a, b = two_groups(5, 150, 150, 0, gap=0.3)
    theirs = stats.wilcoxon(a, b, zero_method="pratt", method="asymptotic")
    assert ranks({"a": a, "b": b}, repeated=["a", "b"]).table.p_raw[0] == pytest.approx(
        theirs.pvalue
    )


def test_the_interval_against_a_constant_is_the_shifts_that_are_not_rejected():
    x = two_groups(6, 9, 9)[0]
    averages = np.sort(np.add.outer(x, x)[np.triu_indices(9)]) / 2
    kept = np.flatnonzero(
        [stats.wilcoxon(x - at).pvalue > 0.05 for at in (averages[1:] + averages[:-1]) / 2]
    )
    row = ranks([x], against=1).table.iloc[0]
    assert_allclose([row.ci_low, row.ci_high], averages[[kept[0], kept[-1] + 1]] - 1)


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(
    ("m", "n", "decimals"), [(900, 900, 9), (900, 900, 1), (900, 900, -1), (9, 40_000, 9)]
)
def test_searching_the_differences_equals_listing_them(m, n, decimals, paired, monkeypatch):
    data = dict(zip("ab", two_groups(7, m, m if paired else n, decimals, gap=3), strict=True))
    columns = ["estimate", "ci_low", "ci_high", "statistic", "p_raw", "effect_low", "probability"]
    run = partial(ranks, data, **{"repeated": ["a", "b"]} if paired else {})
    searched = run().table[columns]
    for module in (one_sample, two_samples):
        monkeypatch.setattr(module, "_LISTED", 10**6)
    assert_frame_equal(searched, run().table[columns], rtol=1e-9)


def test_holm_adjusts_and_bonferroni_gives_the_intervals():
    groups = samples(1)
    table = ranks(groups, adjust="step-down").table
    assert_allclose(table.p_adj, posthoc.adjust(table.p_raw, "holm"))
    alone = ranks(groups, alpha=0.05 / 6, interval="pointwise").table
    assert_allclose(table[["ci_low", "ci_high"]], alone[["ci_low", "ci_high"]])
    assert_allclose(ranks(groups, adjust="single-step").table.p_adj, (6 * table.p_raw).clip(0, 1))


def test_a_ratio_changes_the_estimate_and_no_p_value():
    x, y = map(np.exp, two_groups(8, 9, 11))
    plain, ratio = (posthoc.compare([x, y], ratio=ratio).table.iloc[0] for ratio in (False, True))
    assert ratio.p_raw == plain.p_raw
    assert ratio.estimate == pytest.approx(np.median(np.divide.outer(x, y)))


def test_a_margin_takes_two_one_sided_tests_on_moved_values():
    x, y = two_groups(9, 6, 7, gap=0)
    row = posthoc.compare([x, y], margin=3, alternative="equivalent").table.iloc[0]
    assert row.p_raw == pytest.approx(max(scipy_p(x + 3, y, "greater"), scipy_p(x - 3, y, "less")))
    plain = posthoc.compare([x, y]).table.iloc[0]
    same = ["estimate", "probability", "effect_size", "effect_low"]
    assert_allclose(row[same].astype(float), plain[same].astype(float))


def test_simple_effects_mix_the_two_tests_as_the_design_asks():
    u, v = np.random.default_rng(0).normal(size=(2, 18))
    data = pd.DataFrame({"g": np.repeat(["a", "b"], 9), "u": u, "v": v + 0.5})
    compare = partial(posthoc.compare, data, repeated=["u", "v"], between="g")
    assert compare(simple="g").table.p_raw[1] == pytest.approx(ranks([v[:9], v[9:]]).table.p_raw[0])
    within = compare(simple="condition").table.p_raw[0]
    assert within == pytest.approx(stats.wilcoxon(u[:9] - v[:9] - 0.5).pvalue)
    assert compare().settings["method"] == "signflip"
    with pytest.raises(posthoc.InputError, match="two groups at a time"):
        compare(method="hodges-lehmann")


@pytest.mark.parametrize("paired", [False, True])
def test_the_effect_size_agrees_with_the_test_and_covers(paired):
    values = np.random.default_rng(0).normal(size=(2, 9, 1500)) + np.array([1.0, 0])[:, None, None]
    data = (
        pd.DataFrame(values.reshape(18, -1))
        .add_prefix("y")
        .assign(g=np.repeat([1, 2], 9), id=[*range(9)] * 2)
    )
    roles = {"within": "g", "subject": "id"} if paired else {"between": "g"}
    table, truth = ranks(data, value="y*", **roles).table, 0.5**0.5 if paired else 1
    excludes = (table.effect_low > 0) | (table.effect_high < 0)
    assert not (excludes & (table.p_raw > 0.05)).any()
    assert (excludes | (table.p_raw > 0.05)).mean() > 0.995
    assert 0.93 < ((table.effect_low < truth) & (truth < table.effect_high)).mean() < 0.985


def test_the_readmes_example_has_an_effect_size_that_excludes_zero():
    result = posthoc.compare(
        posthoc.read(ROOT / "docs/data/enzyme.csv"), value="enzyme", between="treatment"
    )
    assert (
        (result.table.effect_high < 0).tolist()
        == result.table.reject.tolist()
        == [False, True, True]
    )
    assert result.groups.estimate.tolist() == pytest.approx([4.15, 4.35, 6.1])
    assert "was typically 2.00 below one of drug, and was the higher in 10%" in result.to_html()
