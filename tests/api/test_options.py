"""Contrasts, options, errors and the result object."""

import dataclasses
import json
import pickle

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from support import SIDES, asg, cork, long, samples

import posthoc
from posthoc import InputError

GROUPS = samples(0)
COLUMNS = (
    "outcome family contrast group1 group2 n1 n2 estimate ci_low ci_high se statistic df "
    "p_raw p_adj reject effect_size effect_low effect_high note"
)


@pytest.mark.parametrize(
    ("keywords", "labels"),
    [
        ({"control": "g2"}, ["g0 - g2", "g1 - g2", "g3 - g2"]),
        ({"contrasts": "successive"}, ["g0 - g1", "g1 - g2", "g2 - g3"]),
        ({"contrasts": [("g3", "g0"), ("g1", "g2")]}, ["g3 - g0", "g1 - g2"]),
    ],
)
def test_sets_of_pairs(keywords, labels):
    table = posthoc.compare(GROUPS, estimator="trimmed", **keywords).table
    assert table.contrast.tolist() == labels
    trimmed = {label: stats.trim_mean(x, 0.2) for label, x in GROUPS.items()}
    assert_allclose(table.estimate, table.group1.map(trimmed) - table.group2.map(trimmed))
    assert table.n1.tolist() == [len(GROUPS[g]) for g in table.group1]


def test_named_weights():
    weights = {"north": 1, "east": -1 / 3, "south": -1 / 3, "west": -1 / 3}
    table = cork(
        estimator="trimmed",
        contrasts={"north against the rest": weights, "pair": {"east": 1, "west": -1}},
    ).table
    assert table.estimate[0] == pytest.approx(
        stats.trim_mean(posthoc.datasets.cork()[SIDES] @ pd.Series(weights), 0.2)
    )
    assert table.contrast.tolist() == ["north against the rest", "pair"]
    mixed = {"three": {"g0": 2, "g1": -1, "g2": -1}, "two": {"g0": 1, "g3": -1}}
    row = posthoc.compare(GROUPS, contrasts=mixed, method="t", estimator="mean").table.iloc[1]
    assert row.p_raw == pytest.approx(
        stats.ttest_ind(GROUPS["g0"], GROUPS["g3"], equal_var=False).pvalue
    )


@pytest.mark.parametrize("method", ["signflip", "percentile", "bootstrap-t", "t", "modified-t"])
def test_one_sided_tests_point_the_right_way(method):
    groups = samples(1, (15, 15), gap=2)
    less, greater = (
        posthoc.compare(
            groups,
            method=method,
            alternative=side,
            **{"shape": 0, "df": 5} if method == "modified-t" else {},
        ).table.iloc[0]
        for side in ("less", "greater")
    )
    assert less.p_adj < 0.01 < 0.99 < greater.p_adj
    assert (less.ci_low, greater.ci_high) == (-np.inf, np.inf)
    assert greater.ci_low < less.estimate < less.ci_high < 0


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"method": "tuky"}, "Did you mean 'tukey'"),
        ({"method": "t", "n_resamples": 99}, "n_resamples does not apply.*What applies"),
        ({"method": "t", "rng": 3}, "rng does not apply"),
        ({"method": "tukey", "adjust": "holm"}, "adjust does not apply"),
        ({"method": "tukey", "estimator": "mom"}, "no estimator but 'mean'"),
        ({"method": "tukey", "control": "g0"}, "control does not apply"),
        ({"method": "tukey", "alternative": "less"}, "alternative does not apply"),
        ({"method": "dunnett"}, "needs control"),
        ({"method": "t", "estimator": "mom"}, "needs a standard error"),
        ({"method": "percentile-adjusted"}, "repeated measures"),
        ({"method": "percentile", "logic": True}, "logic does not apply"),
        ({"method": "modified-t", "shape": 1, "penalty": False}, "penalty does not apply"),
        ({"adjust": "rom"}, "'step-down', 'single-step'"),
        ({"scores": "marginal"}, "scores does not apply"),
        ({"shape": 1}, "shape does not apply"),
        ({"simple": "group"}, "simple does not apply"),
        ({"estimator": "skew-t"}, "only to method 'modified-t'"),
        ({"estimator": "trimmed:20"}, "below 0.5"),
        ({"estimator": "mean:1"}, "no parameter"),
        ({"estimator": np.std}, "not a location"),
        ({"estimator": lambda x: x}, "one number"),
        ({"alpha": 5}, "alpha"),
        ({"alpha": np.nan}, "alpha"),
        ({"n_resamples": 10**9}, "10,000,000"),
        ({"n_resamples": 99.5}, "whole number"),
        ({"rng": -1}, "seed"),
        ({"logic": "no"}, "True or False"),
        ({"control": "g9"}, "no group 'g9'"),
        ({"control": "g0", "contrasts": "successive"}, "either"),
        ({"contrasts": []}, "empty"),
        ({"contrasts": [("g0", "g1"), ("g1", "g0")]}, "repeats"),
        ({"contrasts": {"c": {"g0": 1, "g1": -0.5}}}, "add up to zero"),
        ({"aggregate": "mean"}, "needs subject"),
    ],
)
def test_options_that_do_not_apply_are_errors(keywords, message):
    with pytest.raises(InputError, match=message):
        posthoc.compare(GROUPS, **keywords)


@pytest.mark.parametrize(
    ("data", "roles", "message"),
    [
        (long(GROUPS), {"value": "y", "between": "gruop"}, "Did you mean 'group'"),
        (long(GROUPS), {}, "Say what the columns are"),
        (long(GROUPS), {"value": "y", "within": "group"}, "needs subject"),
        (long(GROUPS), {"value": "y", "between": "y"}, "more than once"),
        (long(GROUPS).reset_index(), {"value": "y", "between": "index"}, "id column"),
        (pd.DataFrame({"id": range(999), "y": 1}), {"value": "y", "between": "id"}, "limit of 200"),
        (
            long(GROUPS).reset_index(),
            {"value": "y", "within": "group", "subject": "index"},
            "No subject has",
        ),
        ({"a": [1, 2, 3]}, {}, "only one level"),
        ({"a": [1, 2, "3 mg"], "b": [1, 2]}, {}, "'a', row 2, holds '3 mg'"),
        ({"a": [1, np.inf], "b": [1, 2]}, {}, "row 1, holds inf"),
        ({"a": [1, "1,234"], "b": [1, 2]}, {}, "could be 1.234 or 1234"),
        ({"a": [1, 2, 3], "b": [1, 2]}, {"repeated": ["a", "b"]}, "different lengths"),
        ({"a": [[1, 2]], "b": [1, 2]}, {}, "flat sequence"),
        ("data.csv", {}, "posthoc.read"),
    ],
)
def test_bad_data_names_its_cause(data, roles, message):
    with pytest.raises(InputError, match=message):
        posthoc.compare(data, **roles)


def test_levels_sort_naturally_and_lookalikes_are_reported():
    values = list(GROUPS.values())
    for labels in (["dose 2", "dose 10", "Dose 10 ", "x"], [-1, 2, 6.25, 10]):
        data = long(dict(zip(labels[::-1], values, strict=True)))
        result = posthoc.compare(data, value=" Y", between="group")
        assert result.groups.group.tolist() == list(map(str, labels))
        assert any("differ only in case" in w for w in result.warnings) == (labels[0] == "dose 2")


def test_single_precision_keeps_its_ties():
    data = pd.DataFrame(np.random.default_rng(0).integers(9, size=(12, 2)) / 10, columns=["a", "b"])
    tables = (posthoc.compare(d, repeated=["a", "b"]).table for d in (data, data.astype("float32")))
    assert_frame_equal(*tables, check_exact=True)


def test_polars_and_arrow_tables():
    data = long(GROUPS)
    expected = posthoc.compare(data, value="y", between="group").table
    for table in (polars.from_pandas(data), pyarrow.Table.from_pandas(data)):
        assert_frame_equal(posthoc.compare(table, value="y", between="group").table, expected)
    ordered = polars.from_pandas(data).cast({"group": polars.Enum(["g3", "g2", "g1", "g0"])})
    assert posthoc.compare(ordered, value="y", between="group").groups.group[0] == "g3"


def test_seeds():
    def table(**keywords):
        return posthoc.compare(GROUPS, **keywords).table

    assert_frame_equal(table(), table())
    assert not table(rng=1).p_adj.equals(table().p_adj)
    for rng in (None, np.random.default_rng(0)):
        fresh = posthoc.compare(GROUPS, rng=rng)
        assert fresh.settings["seed"] != 0
        assert_frame_equal(table(rng=fresh.settings["seed"]), fresh.table)


def test_a_result_is_immutable():
    data = posthoc.datasets.cork()
    result = posthoc.compare(data, repeated=SIDES)
    before = result.to_json()
    for table in (result.table, result.groups, data):
        table.iloc[:, -2] = table.iloc[::-1, -2].to_numpy()
    table = result.table
    table.loc[:, ["n1", "estimate", "p_adj"]] = 0
    result.settings["factors"].clear()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.table = None
    assert result.to_json() == before == pickle.loads(pickle.dumps(result)).to_json()


def test_the_json_schema():
    content = json.loads(asg(method="t", alternative="less").to_json())
    assert list(content) == ["schema", "settings", "groups", "comparisons", "warnings", "account"]
    assert content["schema"] == 1
    assert list(content["comparisons"][0]) == COLUMNS.split()
    assert set(cork().table) == {*COLUMNS.split(), "probability"}
    assert list(content["groups"][0]) == [
        *("outcome", "group", "n", "estimate", "letters"),
        *("mean", "sd", "sem", "median", "q1", "q3"),
    ]
    assert content["comparisons"][0]["ci_low"] is None
    assert content["comparisons"][0]["reject"] is False


def test_a_users_estimator_class_works_with_t():
    class Average(posthoc.estimators.Estimator):
        def location(self, x):
            return x.mean(-1)

        def influence(self, x):
            return (x - x.mean(-1, keepdims=True)) / np.sqrt(x.shape[-1] * (x.shape[-1] - 1))

    for method in ("t", "bootstrap-t"):
        ours, built_in = (
            cork(method=method, scores="marginal", estimator=e).table for e in (Average(), "mean")
        )
        assert_allclose(ours[["se", "p_adj"]], built_in[["se", "p_adj"]])


def test_sensitivity_sets_the_four_analyses_side_by_side():
    check = posthoc.sensitivity(GROUPS)
    p = check.table.pivot(index="contrast", columns="analysis", values="p_adj")
    assert_allclose(p["default"], posthoc.compare(GROUPS).table.p_adj)
    assert_allclose(
        p["classical"], stats.tukey_hsd(*GROUPS.values()).pvalue[np.triu_indices(4, 1)], atol=1e-8
    )
    depends = check.table.groupby("contrast").agreement.first() == "depends"
    assert depends.equals((p <= 0.05).nunique(axis=1) > 1)
    assert "check, not a menu" in str(check)
    with pytest.raises(InputError, match="fixes its own methods"):
        posthoc.sensitivity(GROUPS, method="t")


def test_a_check_of_one_comparison_says_that_it_was_not_adjusted():
    text = " ".join(str(posthoc.sensitivity({"a": [1, 1, 1, 1], "b": [2, 4, 5, 9]})).split())
    assert "on the difference in the median; not adjusted." in text
    assert "1 of 1 comparison: " in text
