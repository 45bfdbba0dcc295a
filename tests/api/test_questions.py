"""Ratios, constants, margins, trends, ranks and quantiles."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats
from support import (
    SIDES,
    assert_columns,
    assert_round_trip,
    cork,
    cork_in_blocks,
    designed,
    long,
    said,
    samples,
)

import posthoc
from posthoc import InputError

T = {"estimate": "estimate", "se": "se", "df": "df", "statistic": "statistic", "p_raw": "p"}
DECILES = np.arange(1, 10) / 10
POSITIVE = {label: np.exp(x) for label, x in samples(0).items()}


@pytest.mark.parametrize("name", ["PlantGrowth", "InsectSprays"])
def test_relative_effects(name):
    values, data = designed(f"a-relative-effects.{name}")
    roles = (
        {"value": "weight", "between": "group"}
        if "weight" in data
        else {"value": "count", "between": "spray"}
    )
    table = posthoc.compare(data, **roles, method="brunner-munzel").table
    rows = [row for row, se in zip(values["brunner_munzel"]["pairs"], table.se, strict=True) if se]
    mirrored = table.query("se > 0").assign(w=1 - table.estimate, t=-table.statistic)
    assert_columns(mirrored, rows, w="Estimator", t="T", df="df", p_raw="p.Value")
    assert_allclose(table.effect_size, 2 * table.estimate - 1)
    assert ((table.ci_low >= 0) & (table.ci_high <= 1)).all()


def test_brunner_munzel_against_scipy_and_where_groups_do_not_overlap():
    groups = {label: x.round() for label, x in samples(1, (12, 17)).items()}
    row = posthoc.compare(groups, method="brunner-munzel").table.iloc[0]
    assert row.p_adj == pytest.approx(stats.brunnermunzel(*groups.values()).pvalue)
    apart = posthoc.compare(
        {"a": range(10, 15), "b": range(5)}, method="brunner-munzel"
    ).table.iloc[0]
    assert (apart.estimate, apart.ci_high, apart.p_adj) == pytest.approx((1, 1, 2 / 252))


def test_paired_brunner_munzel_longhand():
    data = posthoc.datasets.cork()
    wins = (np.sign(data.north.to_numpy()[:, None] - data.east.to_numpy()) + 1) / 2
    row = cork(method="brunner-munzel").table.iloc[0]
    assert (row.estimate, row.se) == pytest.approx(
        (wins.mean(), stats.sem(wins.mean(0) + wins.mean(1)))
    )


def test_ordered_categories_can_be_the_outcome():
    data, scale = long(samples(2, (20, 20), 1.5)), ["none", "low", "medium", "high"]
    data["code"] = np.digitize(data.y, [0, 1, 2])
    data["word"] = np.array(scale)[data.code]
    keywords = {"between": "group", "method": "brunner-munzel"}
    expected = posthoc.compare(data, value="code", **keywords).table.p_adj
    ordered = data.assign(word=pd.Categorical(data.word, scale, ordered=True))
    assert_allclose(posthoc.compare(ordered, value="word", **keywords).table.p_adj, expected)
    result = posthoc.compare(data, value="word", order=scale, **keywords)
    assert_allclose(result.table.p_adj, expected)
    assert [t.get_text() for t in result.plot(ax=Figure().add_subplot()).get_yticklabels()] == scale
    with pytest.raises(InputError, match="lowest to the highest"):
        posthoc.compare(data, value="word", **keywords)


def test_ranks_within_subjects():
    values, data = designed("e-blocks.cork")
    nemenyi = cork(method="friedman")
    assert_columns(nemenyi.table, values["nemenyi"]["pairs"], 1e-6, p_adj="p_adj")
    assert_allclose(nemenyi.groups.estimate, list(values["friedman"]["mean_ranks"].values()))
    assert (
        "2.91" in nemenyi.plot("ordering", Figure().add_subplot()).get_xticklabels()[-1].get_text()
    )
    conover = cork(method="friedman", adjust="holm").table
    assert_columns(conover, values["conover"]["pairs"], statistic="t", p_raw="p", p_adj="p_holm")
    overall = posthoc.omnibus(data, repeated=SIDES, method="friedman").table
    assert_columns(overall, [values["friedman"]], statistic="statistic", df1="df", p="p")


@pytest.mark.parametrize(("method", "theirs"), [("f", stats.f_oneway), ("kruskal", stats.kruskal)])
def test_classical_omnibus_tests(method, theirs):
    groups = {label: x.round(1) for label, x in samples(3).items()}
    assert_allclose(
        posthoc.omnibus(groups, method=method).table.loc[0, ["statistic", "p"]].tolist(),
        theirs(*groups.values()),
    )


@pytest.mark.parametrize("name", ["independent.chickwts", "paired.cork"])
def test_deciles(name, tmp_path):
    values, data = designed(f"b-harrell-davis-{name}")
    roles = {"repeated": SIDES} if "north" in data else {"value": "weight", "between": "feed"}
    result = posthoc.compare(
        data, **roles, quantiles=DECILES, contrasts=[(values["first"], values["second"])]
    )
    assert_columns(result.table, values["deciles"]["rows"], estimate="difference", quantile="q")
    assert (result.table.p_adj >= posthoc.adjust(result.table.p_raw, "rom") - 1e-12).all()
    assert any("too small for the 0.1 quantile" in warning for warning in result.warnings)
    assert_allclose(
        result.plot("shift", Figure().add_subplot()).lines[1].get_ydata(), result.table.estimate
    )
    assert_round_trip(result, tmp_path)


def test_the_compiled_quantile_with_absent_subjects():
    data = posthoc.datasets.cork().assign(east=lambda d: d.east.mask(d.index < 3))
    keywords = {
        "scores": "differences",
        "incomplete": "available",
        "estimator": "harrell-davis:0.3",
    }
    table = posthoc.compare(data, repeated=SIDES, **keywords).table
    assert table.estimate[0] == pytest.approx(
        stats.mstats.hdquantiles((data.north - data.east).dropna(), 0.3)[0]
    )


def test_trends_and_averages():
    values, data = designed("f-trend.liver")
    free = {key: T[key] for key in ("df", "statistic", "p_raw")}
    roles = {"value": "weight", "between": "dosage", "contrasts": "trend"}
    assert_columns(
        posthoc.compare(data, **roles, method="t").table, values["trimmed"]["rows"], **free
    )
    assert_columns(
        posthoc.compare(data, **roles, method="lsd").table, values["pooled_means"]["rows"], **free
    )
    values, data = designed("f-trend-repeated.BtheB")
    for estimator in ("mean", "trimmed"):
        keywords = {"contrasts": "trend", "method": "t", "estimator": estimator}
        assert_columns(
            posthoc.compare(data, repeated=values["repeated"], **keywords).table,
            values[estimator]["rows"],
            **free,
        )
    values, data = designed("f-grand-mean.chickwts")
    roles = {"value": "weight", "between": "feed", "contrasts": "average"}
    assert_columns(posthoc.compare(data, **roles, method="t").table, values["trimmed"]["rows"], **T)
    pooled = posthoc.compare(
        data, **roles, method="max-t", variance="pooled", adjust="single-step"
    ).table
    assert_columns(pooled, values["unweighted"]["rows"], **T)
    assert_allclose(pooled.p_adj, values["unweighted"]["tight"]["p_adj"], atol=0.005)


def test_a_trend_spaces_numeric_levels_by_their_values():
    doses, noise = np.array([0, 1, 3, 10]), np.linspace(-1, 1, 9)
    result = posthoc.compare({dose: 2 * dose + noise for dose in doses}, contrasts="trend")
    assert result.table.contrast.tolist() == ["linear", "quadratic", "cubic"]
    assert_allclose(
        result.table.estimate, [2 * np.linalg.norm(doses - doses.mean()), 0, 0], atol=1e-12
    )
    assert "at 0, 1, 3, 10" in said(result)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("PlantGrowth", "trimmed"),
        ("PlantGrowth", "mean"),
        ("cork", "differences"),
        ("cork", "marginal"),
    ],
)
def test_equivalence(name, kind):
    values, data = designed(f"g-equivalence.{name}")
    rows = values[kind]["rows"]
    roles = (
        {"repeated": SIDES, "scores": kind}
        if name == "cork"
        else {"value": "weight", "between": "group", "estimator": kind}
    )

    def table(alternative):
        keywords = {"margin": rows[0]["margin"], "method": "t", "interval": "pointwise"}
        return posthoc.compare(data, **roles, alternative=alternative, **keywords).table

    names = {
        "p_raw": "p_tost",
        "p_adj": "p_tost_holm",
        "ci_low": "ci90_low",
        "ci_high": "ci90_high",
    }
    names = {ours: theirs for ours, theirs in names.items() if theirs in rows[0]}
    assert_columns(table("equivalent"), rows, estimate="estimate", se="se", **names)
    assert_columns(table("greater"), rows, p_raw="p_lower")
    assert_columns(table("less"), rows, p_raw="p_upper")


@pytest.mark.parametrize("method", ["auto", "max-t", "permutation", "percentile", "bootstrap-t"])
@pytest.mark.parametrize("roles", [{}, {"repeated": ["a", "b", "c"]}], ids=str)
def test_equivalence_is_never_called_a_difference(roles, method, tmp_path):
    groups = dict(zip("abc", samples(4, [30] * 3, 0).values(), strict=True))
    groups["c"] = groups["c"] + 3
    result = posthoc.compare(groups, **roles, method=method, margin=1.5, alternative="equivalent")
    assert result.table.reject.tolist() == [True, False, False]
    assert "a is within 1.5 of b" in str(result)
    assert not re.search(
        "(is|were) (higher|lower)|differ(ed| )|difference is",
        result.to_html().replace("overflow", ""),
    )
    assert result.groups.letters.isna().all()
    assert_round_trip(result, tmp_path)


def test_each_group_against_a_constant():
    values, data = designed("h-one-sample.chickwts")
    for trim in ("0.2", "0.1"):
        keywords = {"method": "t", "estimator": f"trimmed:{trim}", "interval": "pointwise"}
        table = posthoc.compare(data, value="weight", between="feed", against=250, **keywords).table
        table[["estimate", "ci_low"]] += 250
        assert_columns(
            table, values[f"trim_{trim}"]["rows"], **T, ci_low="ci_low", p_adj="p_hochberg"
        )


@pytest.mark.parametrize(
    "method", ["auto", "max-t", "permutation", "percentile", "bootstrap-t", "t"]
)
@pytest.mark.parametrize("roles", [{}, {"repeated": ["g0", "g1"]}, {"groups": ["g1"]}], ids=str)
def test_a_constant_works_with_every_design_and_with_one_group(roles, method):
    groups = {"g0": np.linspace(98, 102.1, 14), "g1": np.linspace(101, 105, 14)}
    result = posthoc.compare(groups, **roles, against=100, method=method)
    assert result.table.reject.tolist() == [False, True][-len(result.table) :]
    assert_allclose(result.table.estimate + 100, result.groups.estimate)
    assert "g1 is higher than 100" in str(result)


def test_one_column_against_a_constant_is_the_one_sample_t_test():
    data = pd.DataFrame({"fold": [1.8, 2.4, 2.1]})
    assert posthoc.compare(data, value="fold", against=1).table.p_adj[0] == pytest.approx(
        stats.ttest_1samp(data.fold, 1).pvalue
    )


@pytest.mark.parametrize("name", ["pigs", "cork"])
def test_ratios_in_a_linear_model(name):
    values, data = designed(f"i-ratios.{name}")
    roles = {"value": "conc", "between": "source", "blocks": "percent"}
    if name == "cork":
        data, roles = (
            cork_in_blocks(),
            {"value": "value", "between": "side", "blocks": "tree", "order": SIDES},
        )
    result = posthoc.compare(data, **roles, ratio=True, method="tukey")
    assert_columns(
        result.table, values["ratios"]["pairs"], 1e-6, **T, p_adj="p_tukey", ci_low="tukey_low"
    )
    assert_columns(result.groups, values["ratios"]["geometric_means"], estimate="estimate")
    assert "ratio of adjusted geometric means" in said(result)


def test_a_ratio_is_the_analysis_of_logarithms(tmp_path):
    result, logs = posthoc.compare(POSITIVE, ratio=True), posthoc.compare(samples(0)).table
    assert_allclose(np.log(result.table[["estimate", "ci_low"]]), logs[["estimate", "ci_low"]])
    assert result.table.contrast[0] == "g0 / g1"
    assert result.plot("forest", Figure().add_subplot()).get_xscale() == "log"
    assert_round_trip(result, tmp_path)
    within = posthoc.compare(POSITIVE, ratio=True, margin=5, alternative="equivalent").table
    assert_allclose(
        within.p_adj,
        posthoc.compare(samples(0), margin=np.log(5), alternative="equivalent").table.p_adj,
    )
    assert any("ratio=True" in warning for warning in posthoc.compare(POSITIVE).warnings)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"ratio": True, "data": {"a": [1, 2, 3], "b": [4, 0, 5]}}, "'b', row 1, holds 0"),
        ({"ratio": True, "method": "brunner-munzel"}, "ratio does not apply"),
        ({"ratio": True, "against": 0}, "against must be"),
        ({"margin": 1}, "needs alternative"),
        ({"alternative": "equivalent"}, "needs margin"),
        ({"margin": 1, "alternative": "equivalent", "method": "tukey"}, "does not apply"),
        ({"against": 1, "control": "g0"}, "either"),
        ({"against": 1, "method": "tukey"}, "against does not apply"),
        ({"contrasts": "trend", "method": "brunner-munzel"}, "two groups at a time"),
        ({"method": "friedman"}, "repeated measures"),
        ({"quantiles": [0.5, 50]}, "between 0 and 1"),
        ({"quantiles": [0.25], "method": "signflip"}, "percentile"),
        ({"quantiles": [0.25], "estimator": "mom"}, "does not apply"),
    ],
)
def test_questions_without_a_meaning_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        posthoc.compare(**{"data": POSITIVE} | keywords)


def test_quantiles_of_tied_values_and_small_families_of_ranks_warn():
    ratings = dict(enumerate(np.random.default_rng(0).integers(1, 6, (3, 12))))
    assert "moves in steps" in " ".join(posthoc.compare(ratings, quantiles=[0.5]).warnings)
    assert "below 20" in " ".join(posthoc.compare(ratings, method="brunner-munzel").warnings)
