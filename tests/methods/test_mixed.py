"""The mixed model against R's values, exact tests, and the units that are really independent."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import ROOT, assert_round_trip, said

import posthoc
from posthoc import InputError

ROLES = {"value": "y", "within": "time", "subject": "subject"}
PLOTS = {"value": "y", "between": "whole", "within": "sub", "subject": "plot", "blocks": "block"}


def reference(name):
    path = ROOT.parent / "shared/reference/mixed" / name
    if not path.with_suffix(".json").exists():
        pytest.skip("The reference values are not here.")
    return pd.read_csv(path.with_suffix(".csv"), keep_default_na=False), json.loads(
        path.with_suffix(".json").read_text()
    )


def assert_rows(table, rows, names, tolerance):
    """Whatever the order and the direction of the rows."""
    ours = table.assign(size=table.estimate.abs()).sort_values(["size", "se"])
    theirs = np.array(
        sorted([abs(row[names[0]]), *(row[name] for name in names[1:])] for row in rows)
    )
    assert_allclose(
        ours["size"] / theirs[:, 1], theirs[:, 0] / theirs[:, 1], atol=tolerance, rtol=0
    )
    assert_allclose(np.sort(ours.se), np.sort(theirs[:, 1]), rtol=tolerance)
    assert_allclose(np.sort(ours.df), np.sort(theirs[:, 2]), rtol=1e-3)


@pytest.mark.parametrize("covariance", ["unstructured", "compound"])
@pytest.mark.parametrize("baseline", [None, "baseline"])
@pytest.mark.parametrize("name", ["a-BodyWeight", "a-BtheB"])
def test_missing_visits_against_r(name, baseline, covariance):
    data, values = reference(name)
    block, names, tolerance = covariance, ("exact_estimate", "exact_se_kr", "exact_df"), 1e-4
    if covariance == "compound":
        block, names, tolerance = "compound_symmetry", ("estimate", "se", "df"), 1e-5
    expected = values[block + "_baseline" * bool(baseline)]
    expected = expected.get("kenward-roger", expected)
    roles = ROLES | {
        "between": "group",
        "covariates": baseline,
        "method": "mixed",
        "covariance": covariance,
    }
    effects = posthoc.compare(data, **roles).table
    for table, key in (
        (posthoc.compare(data, **roles, simple="group").table, "groups_at_time"),
        (posthoc.compare(data, **roles, simple="time").table, "times_in_group"),
        (effects.query("family == 'group'"), "groups_averaged"),
        (effects.query("family == 'group:time'"), "interaction"),
    ):
        assert_rows(table, expected[key], names, tolerance)
    means = posthoc.compare(data, **roles).groups.estimate
    assert_allclose(np.sort(means), sorted(cell[names[0]] for cell in expected["cells"]), rtol=1e-5)
    if covariance == "compound":
        assert_f(posthoc.omnibus(data, **roles).table, expected["type3"])


def assert_f(table, rows):
    theirs = {row["term"]: [row["F"], row["df1"], row["df2"], row["p"]] for row in rows}
    ours = table[["statistic", "df1", "df2", "p"]]
    assert_allclose(ours, [theirs[name] for name in table.family], rtol=1e-3, atol=1e-6)


def test_one_factor_against_r():
    data, values = reference("a-ergoStool")
    table = posthoc.compare(data, **ROLES, method="mixed").table
    assert_rows(
        table, values["unstructured"]["times"], ("exact_estimate", "exact_se_kr", "exact_df"), 1e-4
    )


@pytest.mark.parametrize("name", ["c-Alfalfa", "c-Alfalfa-unbalanced"])
def test_split_plots_against_r(name):
    data, values = reference(name)
    expected, table = values["blocks_fixed"]["kenward-roger"], posthoc.compare(data, **PLOTS).table
    for family, key in (("whole", "whole"), ("sub", "sub"), ("whole:sub", "interaction")):
        assert_rows(table[table.family == family], expected[key], ("estimate", "se", "df"), 1e-5)
    assert_f(posthoc.omnibus(data, **PLOTS).table, expected["type3"])


def course(n=12, times=3, seed=0):
    rng = np.random.default_rng(seed)
    y = 20 + rng.normal(size=(2 * n, times)).cumsum(1) + np.arange(2 * n)[:, None] // n
    index = pd.MultiIndex.from_product([range(2 * n), range(times)], names=["subject", "time"])
    data = pd.DataFrame({"y": y.ravel()}, index).reset_index()
    return y, data.assign(group=np.where(data.subject < n, "a", "b"))


def test_complete_data_give_students_tests_and_hotellings():
    (y, data), roles = course(), ROLES | {"between": "group", "method": "mixed"}
    table = posthoc.compare(data, **roles, simple="group").table
    assert_allclose(table.p_raw, stats.ttest_ind(y[:12], y[12:]).pvalue, rtol=1e-6)
    steps = np.diff(y)
    gap, pooled = (
        steps[:12].mean(0) - steps[12:].mean(0),
        (np.cov(steps[:12].T) + np.cov(steps[12:].T)) / 2,
    )
    f = 6 * gap @ np.linalg.solve(pooled, gap) * 21 / 44
    assert_allclose(
        posthoc.omnibus(data, **roles).table.iloc[2, 1:4].astype(float), [f, 2, 21], rtol=1e-6
    )
    inside = posthoc.compare(
        data, **roles, simple="group", margin=3, alternative="equivalent"
    ).table
    assert_allclose(inside.p_raw, stats.t.sf((3 - table.estimate.abs()) / table.se, 22), rtol=1e-5)


@pytest.mark.parametrize("covariance", ["decaying", "heterogeneous"])
def test_other_structures_against_a_longhand_likelihood(covariance):
    from scipy import linalg, optimize

    _, data = course(6, 4, 1)
    data = data.drop([3, 6, 7, 30])
    x, time = (
        pd.get_dummies(data.group + data.time.astype(str)).to_numpy(float),
        data.time.to_numpy(),
    )

    def gls(theta):
        lag, rho = np.abs(time[:, None] - time), theta[5] if covariance == "decaying" else 0.0
        r = 1 - theta[4] * (1 - rho**lag) / (1 - rho)
        v = (
            r
            * np.outer(theta[time], theta[time])
            * (data.subject.to_numpy()[:, None] == data.subject.to_numpy())
        )
        if np.linalg.eigvalsh(v)[0] <= 0:
            return np.inf, None
        information = x.T @ linalg.solve(v, x)
        means = linalg.solve(information, x.T @ linalg.solve(v, data.y))
        left = data.y - x @ means
        return np.linalg.slogdet(v)[1] + np.linalg.slogdet(information)[1] + left @ linalg.solve(
            v, left
        ), means

    best = optimize.minimize(
        lambda theta: gls(theta)[0],
        [1, 1.4, 1.7, 2, 0.3, 0.5],
        method="Nelder-Mead",
        options={"xatol": 1e-5, "maxfev": 4000},
    )
    result = posthoc.compare(data, **ROLES, between="group", method="mixed", covariance=covariance)
    assert_allclose(result.groups.estimate, gls(best.x)[1], atol=1e-4)


def test_what_the_result_says(tmp_path):
    _, data = course(5, 8)
    data, roles = data.drop([7, 14, 15]), ROLES | {"between": "group", "simple": "group"}
    for keywords in ({}, {"incomplete": "available"}):
        assert any(
            "mixed" in warning for warning in posthoc.compare(data, **roles, **keywords).warnings
        )
    result = posthoc.compare(data, **roles, method="mixed")
    assert result.settings["covariance"] == "decaying"
    assert "dropout depended only on values that were observed" in result.methods_paragraph
    assert said(result).index("a - b at time 6") < said(result).index("a, 6")
    assert result.table.contrast[6] == "a - b at 6"
    assert_round_trip(result, tmp_path)
    refused = posthoc.compare(data, **roles, method="mixed", covariance="unstructured").table
    assert refused.p_adj.isna().all()
    assert "too few subjects" in refused.note[0]
    wild = data.assign(y=data.y.mask(data.index == 12, 250))
    assert any(
        "250" in warning for warning in posthoc.compare(wild, **roles, method="mixed").warnings
    )


def test_a_baseline_of_100_percent_costs_only_its_own_row():
    y, data = course()
    data["y"] = (100 * y / y[:, :1]).ravel()
    table = posthoc.compare(data, **ROLES, between="group", simple="group", method="mixed").table
    assert table.p_adj.isna().tolist() == [True, False, False]


def test_subsamples_in_blocks_are_warned_of_and_can_be_averaged():
    rng = np.random.default_rng(2)
    means = rng.normal(size=(4, 3))
    rows = [
        (day, "abc"[g], means[day, g] + e) for day, g in np.ndindex(4, 3) for e in (-0.1, 0, 0.1)
    ]
    data, roles = (
        pd.DataFrame(rows, columns=["day", "t", "y"]),
        {"value": "y", "between": "t", "blocks": "day"},
    )
    assert any("aggregate='mean'" in warning for warning in posthoc.compare(data, **roles).warnings)
    averaged = posthoc.compare(data, **roles, aggregate="mean")
    assert_allclose(averaged.table.p_adj, posthoc.compare(data[1::3], **roles).table.p_adj)
    assert not any("subsamples" in warning for warning in averaged.warnings)


@pytest.mark.parametrize(
    "roles",
    [
        {"between": ["whole", "sub"], "blocks": "plot"},
        {"between": ["whole", "sub"], "blocks": ["block", "plot"]},
        {"between": ["whole", "sub"], "subject": "plot", "blocks": "block"},
        {"between": ["whole", "sub"], "subject": "plot", "aggregate": "mean", "blocks": "block"},
        {"between": "whole", "subject": "plot", "blocks": "block"},
        {"between": "whole", "within": "sub", "blocks": "block"},
        PLOTS | {"method": "tukey"},
    ],
    ids=str,
)
def test_following_a_refusal_tests_whole_plots_against_whole_plots(roles):
    rng = np.random.default_rng(3)
    plots = rng.normal(size=(4, 2))
    rows = [
        (b, "uv"[w], f"p{b}{w}", "ABC"[s], plots[b, w] + rng.normal(0, 0.1))
        for b, w, s in np.ndindex(4, 2, 3)
    ]
    data, roles = (
        pd.DataFrame(rows, columns=["block", "whole", "plot", "sub", "y"]),
        {"value": "y", **roles},
    )
    with pytest.raises(InputError) as caught:
        posthoc.compare(data, **roles)
    advice = str(caught.value)
    if re.search("name it in --subject|needs subject", advice):
        roles |= {"subject": "plot", "blocks": "block"}
    if re.search("'sub'.* in --within", advice):
        roles |= {"between": "whole", "within": "sub"}
    roles |= {"aggregate": "mean"} if "--aggregate" in advice else {}
    roles |= {"method": None} if "Leave it out" in advice else {}
    means = data.groupby(["whole", "block"]).y.mean()
    assert posthoc.compare(data, **roles).table.p_raw[0] == pytest.approx(
        stats.ttest_rel(means["u"], means["v"]).pvalue
    )


def test_calibrate_centres_the_cells_and_sensitivity_varies_the_covariance():
    _, data = course()
    rates = posthoc.calibrate(
        data.assign(y=data.y + 5 * data.time), **ROLES, method="mixed", replications=60
    ).table
    assert rates.query("measure == 'fwe'").value.max() < 0.15
    checked = posthoc.sensitivity(
        data.assign(x=data.subject % 5), **ROLES, between="group", covariates="x"
    )
    assert {*checked.table.analysis} == {"default", "heterogeneous", "compound"}
