from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import posthoc


def genes(seed, count=6, n=10):
    data = pd.DataFrame(np.random.default_rng(seed).normal(size=(2 * n, count))).add_prefix("gene")
    return data.assign(side=np.repeat(["a", "b"], n), id=np.tile(np.arange(n), 2))


def paired(data, **keywords):
    return posthoc.compare(
        data, **{"value": "gene*", "within": "side", "subject": "id", **keywords}
    )


def test_the_joint_maximum_longhand():
    data = genes(0)
    data.loc[:9, "gene0"] += 1.5
    scores = data.iloc[:10, :6].to_numpy() - data.iloc[10:, :6].to_numpy()
    signs = 1 - 2 * (np.arange(1024)[:, None] >> np.arange(10) & 1)
    t = np.abs(stats.ttest_1samp(signs[..., None] * scores, 0, axis=1).statistic)
    table = paired(data, estimator="mean", error_rate="familywise").table
    assert_allclose(table.p_adj, (t.max(1)[:, None] >= t[0] - 1e-9).mean(0))
    own = paired(data, estimator="mean").table
    assert (table.ci_high - table.ci_low > own.ci_high - own.ci_low).all()


@pytest.mark.parametrize("roles", [{}, {"within": None, "subject": None, "between": "side"}])
def test_copies_of_an_outcome_cost_nothing_under_the_joint_maximum(roles):
    data = genes(1, 1, 20)
    data = data.join(pd.DataFrame({f"gene{i}": i * data.gene0 for i in range(1, 150)}))
    table = paired(data, method="signflip", error_rate="familywise", n_resamples=999, **roles).table
    assert_allclose(table.p_adj, table.p_raw)


def test_the_joint_maximum_holds_its_level_with_gaps():
    rejected = 0
    for seed in range(300):
        data = genes(seed, 8, 16)
        data.iloc[[1, 20], 0] = np.nan
        keywords = {"within": None, "subject": None, "between": "side"} if seed % 2 else {}
        table = paired(
            data,
            method="signflip",
            error_rate="familywise",
            n_resamples=199,
            effect_size=False,
            **keywords,
        ).table
        rejected += table.reject.any()
    assert 0.015 < rejected / 300 < 0.095


def test_fdr_runs_over_all_outcomes():
    table = paired(genes(2), error_rate="fdr").table
    assert_allclose(table.p_adj, stats.false_discovery_control(table.p_raw))


def test_fdr_says_when_the_resamples_cannot_show_a_lone_effect():
    data = genes(2, 60, 20)
    data.loc[:19, "gene0"] += 5
    table = paired(data, method="signflip", error_rate="fdr", n_resamples=199).table
    assert not table.reject[0]
    assert "too few to reach" in table.note[0]


def test_the_joint_maximum_does_not_depend_on_the_batches(monkeypatch):
    expected = paired(genes(7, 9, 20), method="signflip", error_rate="familywise").table
    monkeypatch.setattr("posthoc.pipeline.batch_jobs._OUTCOMES", 2)
    assert_frame_equal(
        paired(genes(7, 9, 20), method="signflip", error_rate="familywise").table, expected
    )


@pytest.mark.parametrize("error_rate", ["outcome", "familywise", "fdr"])
@pytest.mark.parametrize("roles", [{}, {"within": None, "subject": None, "between": "side"}])
def test_a_failing_outcome_does_not_stop_the_rest(roles, error_rate):
    data = genes(3).assign(gene1=1.0, gene2=np.nan, gene3=["high", *range(19)])
    result = paired(data, error_rate=error_rate, **roles)
    assert result.table.p_adj.isna().tolist() == [False, True, True, True, False, False]
    assert "'high'" in result.table.note[3]
    assert "3 comparisons could not be tested" in " ".join(str(result).split())


@pytest.mark.parametrize(
    "method", ["percentile", "johnsson", "modified-t", "tukey", "duncan", "steel-dwass", "kruskal"]
)
def test_an_outcome_that_lacks_a_group(method):
    data = genes(4, 3, 12).assign(side=np.repeat(list("abcd"), 6), gene2=np.nan)
    data.loc[:5, "gene1"] = np.nan
    few = {"n_resamples": 39} if method == "modified-t" else {}
    result = posthoc.compare(data, value="gene*", between="side", method=method, **few)
    assert result.table.p_adj.isna().tolist() == [False] * 6 + [True] * 3 + [False] * 3 + [True] * 6
    assert result.to_json()


def test_an_executor_changes_nothing():
    data = genes(5, 150)
    with ThreadPoolExecutor(3) as executor:
        spread = paired(data, executor=executor, error_rate="familywise")
    assert_frame_equal(spread.table, paired(data, error_rate="familywise").table, check_exact=True)


def test_rates_that_cannot_be_honoured():
    with pytest.raises(posthoc.InputError, match="needs method"):
        paired(genes(6), method="t", error_rate="familywise")
    with pytest.raises(posthoc.InputError, match="own adjustment"):
        paired(genes(6), method="t", adjust="holm", error_rate="fdr")


def genome(x, first):
    side = np.where(np.arange(len(x)) < first, "a", "b")
    data = pd.DataFrame(x).add_prefix("gene").assign(side=side)
    return posthoc.compare(data, value="gene*", between="side", error_rate="fdr", effect_size=False)


def test_the_default_finds_a_few_strong_effects_among_thousands():
    x = np.random.default_rng(0).normal(size=(20, 20_000))
    x[:10, :20] += 4
    result = genome(x, 10)
    assert_allclose(result.table.p_adj, stats.false_discovery_control(result.table.p_raw))
    assert result.table.reject[:20].all()
    assert result.table.reject[20:].sum() <= 4
    assert len(str(result).splitlines()) < 80


def test_the_far_tail_holds_for_groups_of_unequal_size():
    p = genome(np.random.default_rng(1).normal(size=(38, 40_000)), 8).table.p_raw
    assert (p < 0.001).mean() < 0.0015  # Yuen's own p-values pass .001 about 2.5 times too often.


def test_the_settings_name_the_adjustment_that_joined_the_outcomes():
    result = paired(genes(7), method="max-t", error_rate="familywise")
    assert result.settings["adjust"] == "holm"
    assert_allclose(result.table.p_adj, posthoc.adjust(result.table.p_raw, "holm"))
