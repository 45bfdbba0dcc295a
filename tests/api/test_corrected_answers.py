"""Inputs for which a release gave a wrong number or sentence, each with the right one."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import said

import posthoc
from posthoc import InputError


def against(values, constant, **keywords):
    return posthoc.compare({"y": values}, value="y", against=constant, **keywords)


@pytest.mark.parametrize(
    ("values", "constant"),
    [([3] * 9 + [4], 3), ([3] * 7 + [4] * 3, 3.5), ([0] * 9 + [1], 0), ([0] + [1] * 9, 2)],
)
def test_two_values_are_yes_and_no_only_as_0_and_1_around_the_constant(values, constant):
    expected = stats.ttest_1samp(values, constant).pvalue
    assert against(values, constant).table.p_adj[0] == pytest.approx(expected)


def test_the_named_binomial_test_takes_any_two_values_around_the_constant():
    values = [3] * 9 + [4]
    p = against(values, 3.5, method="binomial").table.p_adj[0]
    assert p == pytest.approx(stats.binomtest(1, 10).pvalue)
    with pytest.raises(InputError, match="strictly between"):
        against(values, 3, method="binomial")


@pytest.mark.parametrize(
    ("no", "yes", "order"),
    [("no", "Yes", None), (False, True, None), ("dead", "alive", ["dead", "alive"])],
)
def test_two_words_are_yes_and_no(no, yes, order):
    result = against([yes] * 8 + [no] * 2 + [None], 0.3, order=order)
    assert result.table.p_adj[0] == pytest.approx(stats.binomtest(8, 10, 0.3).pvalue)


def test_other_words_need_their_order():
    with pytest.raises(InputError, match="list no and then yes with --order"):
        against(["dead", "alive"] * 4, 0.5)


def test_a_rare_yes_is_no_outlier():
    rare = {"a": [0] * 40 + [1], "b": [0] * 41}
    assert "lies far" not in said(posthoc.compare(rare, method="max-t"))
    wild = {"a": [0, 1] * 20 + [9], "b": [0] * 41}
    assert "The value 9 in 'a' lies far" in said(posthoc.compare(wild, method="max-t"))


def separated(*sizes):
    rng = np.random.default_rng(32)
    return {f"g{i}": rng.normal(6 * (i == 0), 1 + 2 * (i == 0), n) for i, n in enumerate(sizes)}


def floored_welch(x, y):
    return max(stats.ttest_ind(x, y, equal_var=pooled).pvalue for pooled in (True, False))


@pytest.mark.parametrize("sizes", [(2, 12), (3, 8), (4, 5), (4, 30), (3, 4)])
def test_a_pair_with_under_five_values_gets_the_stricter_t_test(sizes):
    groups = separated(*sizes)
    p = posthoc.compare(groups).table.p_adj[0]
    assert p == pytest.approx(floored_welch(*groups.values()))


def test_the_named_rank_test_still_ranks_two_beside_twelve_and_warns():
    result = posthoc.compare({"a": [20.5, 29], "b": np.arange(12.0)}, method="hodges-lehmann")
    assert result.table.p_adj[0] == pytest.approx(2 / 91)
    assert "A group has only 2 values" in said(result)


def test_larger_groups_keep_their_ranks_beside_a_small_one():
    a, b, c = (groups := separated(4, 7, 12)).values()
    result = posthoc.compare(groups)
    ranked = posthoc.compare({"b": b, "c": c}, method="hodges-lehmann").table.p_raw[0]
    assert_allclose(result.table.p_raw, [floored_welch(a, b), floored_welch(a, c), ranked])
    assert "Only some comparisons have enough values for ranks" in said(result)


def course(sizes=(4, 12), weeks=(1, 2, 3)):
    rng = np.random.default_rng(5)
    rows = [
        (f"{arm}{i}", arm, week, rng.normal(10, 2))
        for arm, n in zip(("act", "pbo"), sizes, strict=True)
        for i in range(n)
        for week in weeks
    ]
    return pd.DataFrame(rows, columns=["id", "arm", "week", "y"])


COURSE = {"value": "y", "between": "arm", "within": "week", "subject": "id"}


def test_small_groups_at_each_time_get_it_too():
    data = course()
    expected = [
        floored_welch(*(values for _, values in week.groupby("arm").y))
        for _, week in data.groupby("week")
    ]
    assert_allclose(posthoc.compare(data, **COURSE, simple="arm").table.p_raw, expected)
