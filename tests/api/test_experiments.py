"""Blocks, covariates, any number of factors, and strata."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from support import SIDES, assert_columns, assert_round_trip, cork_in_blocks, designed, said

import posthoc
from posthoc import InputError

T = {"estimate": "estimate", "se": "se", "df": "df", "statistic": "statistic", "p_raw": "p"}
TUKEY = {"p_adj": "p_tukey", "ci_low": "tukey_low", "ci_high": "tukey_high"}


def trial(seed=0, n=12):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(product("abc", range(n)), columns=["g", "block"])
    data["x"] = rng.normal(10, 2, len(data))
    data["y"] = data.x / 2 + (data.g == "c") * 2 + data.block % 3 + rng.normal(size=len(data))
    return data


def factorial(seed=0, n=9):
    data = pd.DataFrame(
        product(["a1", "a2"], ["b1", "b2"], ["c1", "c2", "c3"], range(n)), columns=[*"abcs"]
    )
    return data.assign(y=np.random.default_rng(seed).normal(size=len(data)) + 2 * (data.c == "c3"))


def test_three_way_wald():
    values, data = designed("c-three-way.swimming")
    table = posthoc.omnibus(data, value="Ratio", between=values["between"], method="wald").table
    assert table.family.tolist() == [row["effect"] for row in values["tests"]["rows"]]
    assert_columns(table, values["tests"]["rows"], statistic="F", df1="df1", df2="df2", p="p_F")


@pytest.mark.parametrize("name", ["anorexia", "BtheB"])
def test_ancova(name):
    values, data = designed(f"d-ancova.{name}")
    roles = {key: values[key] for key in ("value", "between", "covariates")}
    tukey = posthoc.compare(data, **roles, method="tukey")
    assert_columns(tukey.table, values["ols"]["pairs"], **T)
    assert_columns(tukey.table, values["ols"]["pairs"], 1e-6, **TUKEY)
    assert_columns(tukey.groups, values["ols"]["adjusted_means"], estimate="estimate")
    for kind, variance in (("hc3", None), ("ols", "pooled")):
        table = posthoc.compare(
            data, **roles, method="max-t", adjust="single-step", variance=variance
        ).table
        assert_columns(table, values[kind]["pairs"], **T)
        if "tight" in values[kind]:
            assert_allclose(table.p_adj, values[kind]["tight"]["p_adj"], atol=0.005)
            assert_allclose(
                (table.ci_high - table.estimate) / table.se,
                values[kind]["tight"]["critical"],
                atol=0.02,
            )
    huber = posthoc.compare(data, **roles, estimator="huber").groups
    assert_columns(huber, values["huber"]["adjusted_means"], 1e-5, estimate="estimate")


def test_tukey_and_f_in_blocks():
    values, roles = (
        designed("e-blocks.cork")[0]["tukey"],
        {"value": "value", "between": "side", "blocks": "tree"},
    )
    table = posthoc.compare(cork_in_blocks(), **roles, order=SIDES, method="tukey").table
    assert_columns(table, values["pairs"], **T)
    assert_columns(table, values["pairs"], 1e-6, **TUKEY)
    overall = posthoc.omnibus(cork_in_blocks(), **roles, method="f").table
    assert_columns(overall, [values], statistic="F", df1="df1", df2="df2", p="p")


@pytest.mark.parametrize(
    ("variance", "kind"), [("separate", "HC3"), ("hc2", "HC2"), ("pooled", "nonrobust")]
)
def test_crossed_incomplete_blocks_with_a_covariate_against_statsmodels(variance, kind):
    data = trial().assign(row=lambda d: (d.block + d.g.map(ord)) % 4).drop([0, 17, 30])
    fit = smf.ols("y ~ g + C(block) + C(row) + x", data).fit(cov_type=kind)
    keywords = {"blocks": ["block", "row"], "covariates": "x", "control": "a", "variance": variance}
    table = posthoc.compare(data, value="y", between="g", method="max-t", **keywords).table
    assert_allclose(
        table[["estimate", "se"]].T, [own[["g[T.b]", "g[T.c]"]] for own in (fit.params, fit.bse)]
    )
    two_smallest = (data.g.value_counts().nsmallest(2) - 1).sum()
    assert (table.df == min(fit.df_resid, two_smallest if kind == "HC2" else np.inf)).all()
    moved = data.sample(frac=1, random_state=0).assign(y=data.y * 1e-9, x=data.x + 1e6)
    again = posthoc.compare(moved, value="y", between="g", method="max-t", **keywords).table
    assert_allclose(again.p_adj, table.p_adj, rtol=1e-6)


def test_many_outcomes_with_gaps_get_what_each_gets_alone(tmp_path):
    data = trial().assign(
        z=trial(1).y.mask(lambda y: y.index == 4), x=lambda d: d.x.mask(d.index == 9)
    )
    both = posthoc.compare(data, value=["y", "z"], between="g", covariates="x")
    alone = [posthoc.compare(data, value=name, between="g", covariates="x").table for name in "yz"]
    assert_frame_equal(both.table, pd.concat(alone, ignore_index=True))
    assert "1 row with no 'x'" in both.settings["dropped"]
    assert_round_trip(both, tmp_path)


def test_the_default_pools_only_where_blocks_are_few():
    def variance(n):
        return posthoc.compare(trial(n=n), value="y", between="g", blocks="block").settings[
            "variance"
        ]

    assert [variance(4), variance(12)] == ["pooled", "hc2"]


def test_the_figure_shows_each_groups_line():
    data = trial()
    result = posthoc.compare(data, value="y", between="g", covariates="x")
    lines = [line.get_data() for line in result.plot(ax=Figure().add_subplot()).lines[:3]]
    assert_allclose([np.interp(data.x.mean(), *line) for line in lines], result.groups.estimate)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda d: d, None),
        (lambda d: d.assign(x=d.x + 12 * (d.g == "a")), "barely overlap"),
        (lambda d: d.assign(y=d.y + 3 * (d.x - 10) * (d.g == "a")), "slopes on 'x' clearly differ"),
        (lambda d: d.assign(x=d.x.mask(d.index == 3, 90)), "90 of 'x' has most of the leverage"),
    ],
)
def test_warnings_about_a_covariate(change, warning):
    warnings = posthoc.compare(change(trial()), value="y", between="g", covariates="x").warnings
    assert warning in " ".join(warnings) if warning else not warnings


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"covariates": "one"}, "is constant"),
        ({"covariates": ["x", "twice"]}, "'twice' is collinear"),
        ({"covariates": "site"}, "must hold numbers"),
        ({"blocks": "site"}, "confounded"),
        ({"blocks": "block", "method": "percentile"}, "cannot adjust"),
        ({"blocks": "block", "estimator": "median"}, "cannot be adjusted"),
    ],
)
def test_models_that_are_refused(keywords, message):
    data = trial().assign(one=0.1, twice=lambda d: 2 * d.x + 1, site=lambda d: "at " + d.g)
    with pytest.raises(InputError, match=message):
        posthoc.compare(data, value="y", between="g", **keywords)


@pytest.mark.parametrize("method", ["auto", "max-t", "permutation", "percentile", "t"])
@pytest.mark.parametrize("within", ["", "c", "bc", "abc"])
def test_three_factors_in_any_mix(within, method):
    between = [name for name in "abc" if name not in within]
    roles = {"between": between, "within": [*within], "subject": "s", "nested": bool(between)}
    data, keywords = factorial(), {"method": method, "estimator": "mean", "n_resamples": 999}
    keywords = keywords if method not in ("max-t", "t") else {"method": method, "estimator": "mean"}
    table = posthoc.compare(data, value="y", **roles, **keywords).table
    assert table.family.unique().tolist() == ["a", "b", "c", "a:b", "a:c", "b:c", "a:b:c"]
    m = data.y.to_numpy().reshape(2, 2, 3, -1).mean(-1)
    assert table.estimate.iloc[-1] == pytest.approx(
        -np.diff(np.diff(np.diff(m, axis=0), axis=1)).ravel()[1]
    )
    assert table.reject[table.family == "c"].tolist() == [False, True, True]
    assert len(posthoc.omnibus(data, value="y", **roles).table) == 7


def test_contrasts_may_name_the_levels_of_one_factor():
    data = factorial()
    m = data.groupby("c").y.mean()

    def table(**keywords):
        return posthoc.compare(data, value="y", between=[*"abc"], method="max-t", **keywords).table

    assert_allclose(table(contrasts=[("c3", "c1")]).estimate, m.c3 - m.c1)
    assert_allclose(table(contrasts={"w": {"c1": 1, "c2": 1, "c3": -2}}).estimate, m @ [1, 1, -2])
    assert table(control="c2").query("family == 'c'").group2.tolist() == ["c2", "c2"]
    assert table(simple="c", control="c1").contrast[7] == "c3 - c1 at a2, b2"
    assert len(table(control=("a1", "b1", "c1"))) == 11


def test_classical_tests_take_several_factors():
    data = factorial().assign(cell=lambda d: d.a + d.b + d.c)
    for method in ("tukey", "games-howell", "duncan", "scheffe"):
        cells = posthoc.compare(data, value="y", between=[*"abc"], contrasts="cells", method=method)
        one = posthoc.compare(data, value="y", between="cell", method=method)
        assert_allclose(cells.table.p_adj, one.table.p_adj)
    main = posthoc.compare(data, value="y", between=[*"abc"], method="tukey").table.query(
        "family == 'c'"
    )
    assert_allclose(
        main.p_adj, stats.studentized_range.sf(main.statistic.abs() * 2**0.5, 3, 96), atol=1e-7
    )
    dunn = posthoc.compare(data, value="y", between="c", method="kruskal", control="c1").table
    every = posthoc.compare(data, value="y", between="c", method="kruskal").table
    assert_allclose(dunn.p_adj, posthoc.adjust(every.p_raw[:2]))


@pytest.mark.parametrize(
    "keywords", [{}, {"method": "t"}, {"method": "percentile"}, {"method": "permutation"}]
)
@pytest.mark.parametrize(
    "roles",
    [
        {"between": ["a", "c"]},
        {"between": "a", "within": "c", "subject": "s", "nested": True},
        {"within": ["a", "c"], "subject": "s"},
        {"within": ["a", "c"], "subject": "s", "scores": "marginal", "method": "t"},
        {"between": ["a", "c"], "blocks": "s", "method": "tukey"},
    ],
    ids=str,
)
def test_an_empty_cell_costs_only_the_rows_that_need_it(roles, keywords):
    data = factorial().query("b == 'b1' and not (a == 'a2' and c == 'c2')")
    result = posthoc.compare(data, value="y", **keywords | roles)
    assert result.table.dropna(subset="p_adj").contrast.tolist() == [
        "c1 - c3",
        "(a1 - a2) x (c1 - c3)",
    ]
    assert "no values for 'a2, c2'" in result.warnings[0]
    assert result.to_html()


def test_three_factors_print_briefly():
    data = factorial().assign(c=lambda d: d.c + (d.s % 2).astype(str))
    text = str(posthoc.compare(data, value="y", between=[*"abc"]))
    assert len(text.splitlines()) < 130
    assert "6 smallest of 15 p-values; --format csv" in text


def test_each_stratum_gets_what_it_would_get_alone(tmp_path):
    data = factorial().query("not (a == 'a2' and c == 'c1')")
    data = pd.concat([data, pd.DataFrame({"a": "a3", "c": "c1", "y": [1.0, 2]})])
    result = posthoc.compare(data, value="y", between="c", by="a")
    for level in ("a1", "a2"):
        own = result.table.query(f"by == {level!r}").drop(columns="by").reset_index(drop=True)
        assert_frame_equal(
            own, posthoc.compare(data.query(f"a == {level!r}"), value="y", between="c").table
        )
    assert result.table.query("by == 'a3'").note.str.contains("Not tested").all()
    panels = Figure().subplots(1, 3)
    assert result.plot(ax=panels) is panels[0]
    assert [ax.get_title() for ax in panels] == ["a = a1", "a = a2", "a = a3"]
    assert_round_trip(result, tmp_path)
    assert posthoc.omnibus(data, value="y", between="c", by="a").table.p.isna().tolist() == [
        False,
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("keywords", "rule"),
    [
        ({"error_rate": "familywise"}, "holm"),
        ({"across_families": True}, "holm"),
        ({"error_rate": "fdr"}, "fdr"),
    ],
)
def test_adjusting_over_all_strata(keywords, rule):
    result = posthoc.compare(
        factorial(), value="y", between="c", by="a", method="max-t", **keywords
    )
    table = result.table
    assert_allclose(table.p_adj, posthoc.adjust(table.p_raw, rule))
    assert "over all levels of a" in said(result)
    if rule == "holm":
        assert_allclose(table.ci_high - table.estimate, stats.t.isf(0.025 / 6, table.df) * table.se)
