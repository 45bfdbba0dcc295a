"""Inputs for which a release gave a wrong number or sentence, each with the right one."""

import pytest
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
