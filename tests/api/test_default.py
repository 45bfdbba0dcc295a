"""The default on ordinary small data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from support import assert_round_trip, said, samples, shared

import posthoc
from posthoc.pipeline import auto
from posthoc.pipeline.auto import rules_for_outcomes
from posthoc.pipeline.facts import Facts
from posthoc.pipeline.plan import make_plan

TRIPLICATES = {
    "control": [1.00, 1.08, 0.93],
    "drugA": [5.1, 4.6, 5.6],
    "drugB": [10.2, 9.1, 11.3],
    "drugC": [1.1, 0.9, 1.2],
}
COARSE = [
    ({"wt": [10.1, 10.5], "ko": [10.6, 11.0]}, 0.21, 0.23),
    ({"a": [0, 0, 1], "b": [1, 1, 2]}, 0.09, 0.11),
    ({"a": [20] * 6, "b": [19] * 3 + [20] * 3}, 0.07, 0.19),
]


def test_a_tenfold_rise_in_triplicate():
    result = posthoc.compare(TRIPLICATES)
    assert result.table.query("not reject").contrast.tolist() == ["control - drugC"]
    assert result.groups.letters.tolist() == list("cbac")
    assert result.settings["method"] == "max-t"
    assert "assumes roughly normal" in result.settings["chosen_because"]
    assert result.settings["chosen_because"] in said(result)
    assert ["ratio=True" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize(("groups", "low", "high"), COARSE)
def test_no_tiny_p_from_a_coarse_null(groups, low, high):
    assert low < posthoc.compare(groups).table.p_adj[0] < high
    assert posthoc.compare(groups, method="signflip").table.p_adj[0] > 0.07


@pytest.mark.parametrize(
    ("sizes", "step", "paired", "method"),
    [
        ((4, 4), 0, False, "max-t"),
        ((5, 5), 0, False, "hodges-lehmann"),
        ((6, 6), 0, True, "max-t"),
        ((7, 7), 0, True, "hodges-lehmann"),
        ((12, 12), 1, False, "permutation"),
        ((12, 12), 1, True, "permutation"),
        ((3, 3), 2, False, "max-t"),
        ((2000, 2000), 0, False, "hodges-lehmann"),
    ],
)
def test_the_table(sizes, step, paired, method):
    groups = {k: (x / step).round() if step else x for k, x in samples(0, sizes).items()}
    roles = {"repeated": list(groups)} if paired else {}
    result = posthoc.compare(groups, **roles)
    assert (
        result.settings["method"] == posthoc.omnibus(groups, **roles).settings["method"] == method
    )
    named = posthoc.compare(groups, **roles, method=method, estimator=result.settings["estimator"])
    assert_frame_equal(result.table, named.table)


def test_too_few_resamples_for_holm_keep_the_test_on_the_maximum():
    groups = samples(0, [12] * 8, gap=3)
    result = posthoc.compare(groups, n_resamples=319)
    assert (result.settings["method"], result.table.reject.any()) == ("signflip", True)


def test_seven_pairs_are_few_where_their_flips_cannot_reach_alpha():
    groups = samples(0, (7, 7), gap=50)
    result = posthoc.compare(groups, repeated=list(groups), alpha=0.01)
    assert (result.settings["method"], result.table.reject[0]) == ("max-t", True)


def test_options_are_honoured_or_mentioned():
    result = posthoc.compare(TRIPLICATES, n_resamples=499, rng=3, logic=True, interval="stepwise")
    assert "Not used n_resamples, rng and logic" in said(result)
    assert (
        posthoc.compare(samples(0, (6, 6)), estimator="trimmed").settings["estimator"]
        == "trimmed:0.2"
    )
    assert posthoc.compare(TRIPLICATES, estimator="median").settings["estimator"] == "median"


@pytest.mark.parametrize("error_rate", ["outcome", "familywise", "fdr"])
def test_each_outcome_gets_its_own_procedure(error_rate, tmp_path):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"g": np.repeat(list("abc"), 12), "score": rng.integers(5, size=36)})
    data["mass"] = rng.normal(size=36)
    result = posthoc.compare(data, value=["mass", "score"], between="g", error_rate=error_rate)
    alone = [posthoc.compare(data, value=name, between="g").table for name in ("mass", "score")]
    assert_allclose(result.table.p_raw, pd.concat(alone).p_raw)
    if error_rate == "familywise":
        assert_allclose(result.table.p_adj, posthoc.adjust(result.table.p_raw))
    assert "For score: Studentised permutation test" in said(result)
    assert "For mass: Brunner-Munzel" in said(result)
    assert_round_trip(result, tmp_path)


def test_a_gross_outlier_is_named():
    for group, values, text in (
        ("drugA", [5.1, 4.6, 56], "56 in 'drugA'"),
        ("control", [1.0, 10.8, 0.93], "10.8 in 'control'"),
    ):
        assert any(
            text in warning for warning in posthoc.compare(TRIPLICATES | {group: values}).warnings
        )
    rng = np.random.default_rng(0)
    warned = [
        posthoc.compare(dict(enumerate(rng.normal(20, 2, (4, 3)))), effect_size=False).warnings
        for _ in range(200)
    ]
    assert np.mean([bool(texts) for texts in warned]) < 0.06


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("n", [2, 3, 5, 7, 9, 14])
@pytest.mark.parametrize("k", [2, 5])
def test_11_a_group_moved_far_enough_is_found(k, n, paired):
    groups = samples(n, [n] * k, gap=0)
    groups["g0"] = groups["g0"] + 1e5
    table = posthoc.compare(groups, **{"repeated": list(groups)} if paired else {}).table
    assert table.reject[table.group1 == "g0"].all()


@pytest.mark.parametrize("method", ["auto", "signflip"])
@pytest.mark.parametrize("seed", range(6))
def test_6_rounding_error_does_not_switch_the_rules_for_ties(seed, method):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.integers(100, 140, (12, 1)) + rng.integers(-3, 4, (12, 3)))
    tables = [
        posthoc.compare(data * unit, repeated=[0, 1, 2], method=method).table
        for unit in (1, 25.4, 1 / 25.4, 1 / 3)
    ]
    for table in tables[1:]:
        assert_allclose(table[["statistic", "p_adj"]], tables[0][["statistic", "p_adj"]], atol=1e-7)


def test_counts_that_are_mostly_zero():
    data = posthoc.read(shared("bumblebees.csv"))
    table = posthoc.compare(data, value="New queens", between="Treatment").table
    assert_allclose(table.p_raw[:2], [0.005, 0.019], atol=0.004)
    assert table.reject.tolist() == [True, True, False]


def test_the_interval_of_g_holds_in_triplicates():
    values = np.random.default_rng(1).normal(size=(1500, 6)) + np.repeat([3, 0], 3)
    data = {f"y{i}": y for i, y in enumerate(values)} | {"g": np.repeat([1, 2], 3)}
    table = posthoc.compare(data, value="y*", between="g").table
    assert 0.93 < ((table.effect_low < 3) & (table.effect_high > 3)).mean() < 0.97
    t = stats.ttest_ind(values[0, :3], values[0, 3:]).statistic
    assert stats.nct.sf(t, 4, table.effect_low[0] * 1.5**0.5) == pytest.approx(0.025)
    robust = posthoc.compare(TRIPLICATES, method="signflip")
    assert robust.table.effect_low.isna().all()
    assert "left out where the samples are too small" in said(robust)


@pytest.mark.parametrize("estimator", ["trimmed", "mean"])
def test_large_samples_agree_with_resampling(estimator):
    rng = np.random.default_rng(0)
    samples = {"a": rng.lognormal(0, 0.6, 2000), "b": rng.lognormal(0.04, 0.6, 2500)}
    samples["c"] = rng.lognormal(0.8, 0.4, 2000)
    ours = posthoc.compare(samples, estimator=estimator)
    theirs = posthoc.compare(samples, estimator=estimator, method="signflip").table
    assert ours.settings["method"] == "max-t"
    p = ours.table.p_adj
    assert (abs(p - theirs.p_adj) <= 4 * np.sqrt(p * (1 - p) / 9999) + 2e-4).all()
    assert_allclose(ours.table.effect_size, theirs.effect_size)
    widths = [table.effect_high - table.effect_low for table in (ours.table, theirs)]
    assert_allclose(*widths, rtol=0.15)


@pytest.mark.parametrize("keywords", [{}, {"estimator": "trimmed"}], ids=str)
def test_the_large_sample_interval_of_an_effect_size_covers(keywords):
    x = np.random.default_rng(0).exponential(size=(4000, 400))
    x[:2000] += 1
    data = pd.DataFrame(x).add_prefix("y").assign(g=np.repeat(["a", "b"], 2000))
    table = posthoc.compare(data, value="y*", between="g", **keywords).table
    truth = table.effect_size.mean()
    assert 0.92 < ((table.effect_low < truth) & (truth < table.effect_high)).mean() < 0.98


def test_yes_no_data_hold_their_level_in_a_family():
    grid = {"sizes": [[16] * 6], "distribution": "yes-no:0.45"}
    study = {"replications": 750, "methods": {"default": {}}, "grid": [grid]}
    assert posthoc.simulate(study).table.query("measure == 'fwe'").value.item() < 0.07


def test_a_few_ratings_at_both_ends_get_a_warning():
    assert "both ends" in said(posthoc.compare([[1, 1, 2], [5, 5, 4], [1, 5, 3], [5, 1, 1]]))
    assert "both ends" not in said(posthoc.compare([[1, 2, 2], [5, 4, 4], [3, 3, 2], [4, 3, 3]]))


def rule_for(groups, **keywords):
    given = {"method": "auto-0.2", **keywords}
    (request,) = make_plan(groups, given).requests
    facts = Facts(request.design, request.given, request.families, request.design.groups)
    ((rule, _),) = rules_for_outcomes("auto-0.2", facts)
    return rule


def with_equal(count, n, value):
    """Two groups of n different values, but for so many that share one."""
    values = np.arange(2.0 * n) ** 1.5
    values[np.arange(count) * 2 * n // count] = value
    return {"a": values[:n], "b": values[n:]}


def with_equal_changes(count):
    changes = np.r_[[1.0] * count, 1.37 + 0.61 * np.arange(12 - count)]
    return {"a": 100.0 * np.arange(12) + changes, "b": 100.0 * np.arange(12)}


PAIRED = {"repeated": ["a", "b"]}
EIGHT, NINE = (dict(zip("ab", samples(0, (n, n)).values(), strict=True)) for n in (8, 9))


@pytest.mark.parametrize(
    ("groups", "keywords", "rule"),
    [
        (samples(0, (6, 12)), {}, auto.FEW_VALUES),
        (samples(0, (6, 13)), {}, auto.FEW_BESIDE_MORE),
        (samples(0, (7, 15)), {}, auto.OTHERWISE),
        (samples(0, (1999, 2000)), {}, auto.OTHERWISE),
        (samples(0, (2000, 2000)), {}, auto.LARGE_SAMPLES),
        (EIGHT, PAIRED, auto.OTHERWISE),
        (EIGHT, PAIRED | {"against": 0}, auto.FEW_VALUES),
        (EIGHT, PAIRED | {"alpha": 0.015}, auto.FEW_VALUES),
        (NINE, PAIRED | {"against": 0}, auto.OTHERWISE),
        (with_equal(11, 20, 20.5), {}, auto.OTHERWISE),  # 55 of 780 pairs are equal.
        (with_equal(12, 20, 20.5), {}, auto.TIED),  # 66 are.
        (with_equal(7, 20, -1), {}, auto.OTHERWISE),
        (with_equal(8, 20, -1), {}, auto.TIED),  # A fifth lie at the floor.
        (with_equal(8, 20, -1), {"margin": 1, "alternative": "less"}, auto.TIED_OTHERWISE),
        (with_equal_changes(5), PAIRED, auto.OTHERWISE),  # 10 of 66 pairs of changes are equal.
        (with_equal_changes(6), PAIRED, auto.TIED),
        ({"a": [0, 1] * 6, "b": [1, 1, 0] * 4}, {}, auto.YES_NO),
        (samples(0, (3, 3)), {"estimator": "median"}, auto.NO_STANDARD_ERROR),
    ],
)
def test_each_threshold_of_release_0_2(groups, keywords, rule):
    assert rule_for(groups, **keywords) is rule
