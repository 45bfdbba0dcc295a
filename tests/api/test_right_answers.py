"""Constants, strata, ranks and limits of detection, each with the value that is right."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import assert_round_trip, samples

import posthoc
from posthoc import InputError


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize(
    ("k", "n", "chance"), [(20, 20, 0.95), (19, 20, 0.8), (0, 5, 0.3), (9, 300, 0.01)]
)
def test_yes_and_no_against_a_constant_get_the_binomial_test(k, n, chance, alternative):
    expected = stats.binomtest(k, n, chance, alternative)
    row = posthoc.compare(
        {"a": np.arange(n) < k}, against=chance, alternative=alternative
    ).table.iloc[0]
    assert row.p_adj == pytest.approx(expected.pvalue)
    if alternative == "two-sided":
        assert_allclose(
            [row.ci_low + chance, row.ci_high + chance], expected.proportion_ci(), atol=1e-9
        )


def test_other_codes_and_margins_for_the_binomial_test():
    answers = np.where(np.arange(200) < 104, 2, 1)
    assert posthoc.compare([answers], against=1.4, method="binomial").table.p_adj[
        0
    ] == pytest.approx(stats.binomtest(104, 200, 0.4).pvalue)
    inside = posthoc.compare([answers - 1], against=0.5, margin=0.1, alternative="equivalent").table
    assert inside.p_adj[0] == pytest.approx(stats.binom.cdf(104, 200, 0.6))


def test_a_constant_sample_of_ratings_is_no_evidence_against_a_constant():
    assert posthoc.compare({"a": [5] * 20}, against=4.9).table.p_adj.isna().all()


def tissues():
    rng = np.random.default_rng(0)
    cells = [(tissue, dose) for tissue in ("liver", "lung") for dose in (0, 1, 10)]
    return pd.DataFrame(
        [(*cell, rng.normal(9 + cell[1], 1)) for cell in cells * 5], columns=["tissue", "dose", "y"]
    )


def test_a_stratum_that_lacks_a_level_keeps_its_other_pairs(tmp_path):
    data, roles = (
        tissues().query("tissue == 'liver' or dose > 0"),
        {"value": "y", "between": "dose"},
    )
    result = posthoc.compare(data, **roles, by="tissue", contrasts=[(10, 0), (10, 1)])
    alone = posthoc.compare(data.query("tissue == 'lung'"), **roles).table
    assert result.table[["n1", "n2"]].values.tolist() == [[5, 5], [5, 5], [5, 0], [5, 5]]
    assert result.table.p_raw[3] == alone.p_raw[0]
    assert "Did you mean" not in str(result)
    assert_round_trip(result, tmp_path)


def test_a_zero_stops_the_ratios_of_its_own_stratum_alone():
    data = tissues()
    data.loc[0, "y"] = 0
    result = posthoc.compare(data, value="y", between="dose", by="tissue", ratio=True)
    assert result.table.p_adj.isna().tolist() == [True] * 3 + [False] * 3
    assert (set(result.groups.n), "holds 0" in result.table.note[0]) == ({5}, True)


def test_the_interval_of_a_probability_agrees_with_its_test():
    for seed in range(40):
        row = posthoc.compare(
            samples(seed, (6, 8), gap=seed / 10), method="brunner-munzel"
        ).table.iloc[0]
        assert row.reject == (row.ci_high < 0.5 or row.ci_low > 0.5)
        assert pd.isna(row.note) or "overlap" in row.note
    alike = {"pre": np.arange(12) * 10.0, "post": np.arange(12) * 10 + 1.5}
    row = posthoc.compare(alike, repeated=list(alike), method="brunner-munzel").table.iloc[0]
    assert np.isnan([row.ci_low, row.ci_high]).all()


def test_values_below_a_limit_can_be_kept_tied_at_the_bottom():
    method = "brunner-munzel"
    data = posthoc.read(io.StringIO("a,b\n<0.5,2\n<0.5,<0.5\n0.7,3\n1.1,0.9\n0.4,5\n"))
    with pytest.raises(InputError, match=f"bias the result. --method {method}") as caught:
        posthoc.compare(data, groups=["a", "b"])
    assert "--missing" not in str(caught.value)
    result = posthoc.compare(data, groups=["a", "b"], method=method)
    assert result.table.p_raw[0] == pytest.approx(
        stats.brunnermunzel([0, 0, 0.7, 1.1, 0], [2, 0, 3, 0.9, 5]).pvalue
    )
    assert "4 values below the limit of 0.5" in result.warnings[0]


def test_the_limit_on_contrasts_counts_every_quantile():
    with pytest.raises(InputError, match="contrasts over all quantiles"):
        posthoc.compare(samples(0, [5] * 92), quantiles=np.linspace(0.1, 0.9, 9))
