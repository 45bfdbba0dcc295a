"""Pairing, order, letters, sentences and refusals: what is said must be what the data show."""

import datetime
import html
import json
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from support import SIDES, cork, long, said, samples

import posthoc
from posthoc import InputError
from posthoc.methods.catalogue import COMPARISONS
from posthoc.report.methods_paragraph import methods_paragraph
from posthoc.report.procedure_words import _ADJUSTMENTS
from posthoc.results.result import model_of


def reported(result):
    return html.unescape(re.sub(r"<[^>]*>", "", result.to_html()))


def labelled(labels, **keywords):
    groups = samples(0, [8] * len(labels)).values()
    data = pd.DataFrame({"group": pd.Series(labels).repeat(8).array, "y": np.hstack([*groups])})
    return posthoc.compare(data.iloc[::-1], value="y", between="group", method="t", **keywords)


@pytest.mark.parametrize("method", ["steel-dwass", "kruskal"])
def test_a_rank_test_points_its_own_way_when_the_estimate_is_zero(method):
    groups = {"sprayed": [0] * 38 + [1, 2], "untreated": [0] * 22 + [*range(1, 19)]}
    result = posthoc.compare(groups, method=method)
    assert "untreated is higher than sprayed" in str(result)
    assert result.groups.letters.tolist() == ["b", "a"]
    assert "lower for sprayed than for untreated" in reported(result)
    assert "The direction is that of the test" in reported(result)


def test_letters_are_left_out_where_they_would_mislead():
    constant = posthoc.compare({"a": [0] * 8, "b": [0] * 8, "c": range(8)})
    one_sided = posthoc.compare(samples(0, (9, 9, 9), -4), alternative="less")
    for result, why in ((constant, "could not be compared"), (one_sided, "one-sided")):
        assert result.groups.letters.isna().all()
        assert why in said(result).partition("No letters")[2][:80]
        assert "No letters" in result.plot(ax=Figure().add_subplot()).get_title("left").replace(
            "\n", " "
        )
    assert "were not significantly lower for g0" in reported(one_sided)
    assert "p > .999" in reported(one_sided)


def test_simple_effects_get_letters_within_each_level_and_name_their_factor():
    cells = dict(zip(["a_x", "a_y", "b_x", "b_y"], samples(0, [9] * 4, 0).values(), strict=True))
    cells["a_y"] = cells["a_y"] + 9
    result = posthoc.compare(cells, between=["f", "g"], simple="g")
    assert result.groups.letters.tolist() == list("baaa")
    assert "y is higher than x at f = a" in str(result)
    both = posthoc.compare(cells, between=["f", "g"])
    names = [
        text.get_text() for text in both.plot("forest", Figure().add_subplot()).get_yticklabels()
    ]
    assert [name.partition(":")[0] for name in names] == ["f", "g", "f × g"]
    bars = np.vstack(
        [
            c.get_segments()
            for c in both.plot("course", Figure().add_subplot(), x="g").collections
            if hasattr(c, "get_segments")
        ]
    )
    assert ((bars[:, 0, 1] < both.groups.estimate) & (both.groups.estimate < bars[:, 1, 1])).all()


def test_series_are_paired_by_their_index():
    data = posthoc.datasets.cork()
    shuffled = {"north": data.north, "east": data.east.sort_values().iloc[1:]}
    tables = (
        posthoc.compare(d, repeated=["north", "east"]).table
        for d in (shuffled, pd.DataFrame(shuffled))
    )
    assert_frame_equal(*tables)
    apart = {"north": data.north, "east": data.east.set_axis(data.index + 100)}
    assert "matched by position" in posthoc.compare(apart, repeated=list(apart)).warnings[0]
    with pytest.raises(InputError, match="matched by index"):
        posthoc.compare(shuffled | {"west": [*data.west]}, repeated=["north", "east", "west"])


def test_index_levels_and_lists_of_samples():
    stacked = posthoc.datasets.cork()[SIDES].rename_axis(index="tree", columns="side").stack()
    result = posthoc.compare(
        stacked.to_frame("y"), value="y", within="side", subject="tree", order=SIDES
    )
    assert_allclose(result.table.p_adj, cork().table.p_adj)
    listed = posthoc.compare(list(samples(0).values())).table
    assert_allclose(listed.p_adj, posthoc.compare(samples(0)).table.p_adj)


def test_an_id_of_na_is_no_mouse_and_averaging_is_reported():
    data = long(samples(0, (14, 12))).assign(mouse=[*np.repeat([*"abcdef", "NA", *"ghijkl"], 2)])
    result = posthoc.compare(data, value="y", between="group", subject="mouse", aggregate="mean")
    assert result.groups.n.tolist() == [6, 6]
    assert "2 rows with no subject" in result.settings["dropped"]
    for text in (
        said(result),
        result.settings["combined"],
        methods_paragraph(model_of(result))[0],
    ):
        assert "2 rows were averaged" in text


@pytest.mark.parametrize(
    "labels",
    [
        ["-80C", "-20C", "4C", "37C"],
        ["−20 °C", "4 °C", "+25 °C"],
        ["0", "30 min", "2 h", "1 day", "3 weeks"],
        ["day 3", "week 2", "month 6"],
        ["500 nM", "1 µM", "0.1 mM"],
        ["28.01.2020", "03.02.2020", "01.01.2021"],
        ["Dec 2019", "Feb 2020", "Apr 2020"],
        [pd.Timedelta(hours=h) for h in (2, 30, 300)],
        ["T-1", "T-2", "T-10"],
    ],
    ids=str,
)
def test_levels_sort_by_value(labels):
    result = labelled(labels, contrasts="successive")
    assert result.groups.group.tolist() == [str(label) for label in labels]
    assert not any("alphabetical" in warning for warning in result.warnings)


@pytest.mark.parametrize("labels", [["low", "medium", "high"], ["baseline", "week 2", "month 6"]])
@pytest.mark.parametrize("contrasts", ["successive", "trend"])
def test_an_alphabetical_order_that_decides_the_hypotheses_is_flagged(labels, contrasts):
    assert "order=" in labelled(labels, contrasts=contrasts).warnings[0]
    for order in (labels, {"group": labels}):
        result = labelled(labels, contrasts=contrasts, order=order)
        assert result.groups.group.tolist() == labels
        assert not any("alphabetical" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (["a", "b"], "leaves out 'c'"),
        (["a", "b", "c", "d"], "no group 'd'"),
        ({"g": ["a"]}, "no factor 'g'"),
        ("abc", "list"),
    ],
)
def test_a_bad_order(order, message):
    with pytest.raises(InputError, match=message):
        labelled(["a", "b", "c"], order=order)


def test_a_tuple_or_a_date_can_be_the_control():
    days = [datetime.date(2020, 1, d) for d in (1, 9, 20)]
    for labels in (days, pd.to_datetime(days), [("a", 1), ("a", 2), ("b", 1)]):
        control = labels[1] if isinstance(labels[1], tuple) else days[1]
        assert set(labelled(labels, control=control).table.group2) == {str(labels[1])}


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"method": "scheffe"},
        {"repeated": list("abc")},
        {"repeated": list("abc"), "method": "t", "scores": "marginal"},
    ],
)
def test_effect_sizes_do_not_depend_on_the_scale_of_the_weights(keywords):
    groups = dict(zip("abc", samples(0, [12] * 3).values(), strict=True))
    weights = {"one": {"a": 1, "b": -0.5, "c": -0.5}, "two": {"a": 2, "b": -1, "c": -1}}
    table = posthoc.compare(groups, contrasts=weights, **keywords).table
    assert_allclose(*table[["effect_size", "effect_low", "effect_high"]].to_numpy())


def test_every_procedure_and_adjustment_cites_its_source():
    assert all(rule.sources for name, rule in _ADJUSTMENTS.items() if name not in ("", "none"))
    assert all(method.sources or method.more_sources for method in COMPARISONS.values())
    paragraph, references = methods_paragraph(model_of(cork(method="signflip")))
    assert "Westfall and Young, 1993" in paragraph
    assert [entry.split(",")[0] for entry in references] == ["Algina", "Tukey", "Westfall", "Yuen"]
    unadjusted = reported(cork(method="t", adjust="none"))
    assert "and were not adjusted" in unadjusted


def test_t_on_three_pairs_is_called_strict():
    warnings = posthoc.compare(samples(0, (3, 3)), repeated=["g0", "g1"], method="t").warnings
    assert ["strict" in text for text in warnings] == [True]


def test_refusals_name_the_way_on():
    data = long(samples(0, [4] * 3)).assign(block=[*range(4)] * 3, tags=[[1]] * 12)
    for keywords, message in (
        ({"between": "group", "method": "dunn"}, "'kruskal' with adjust"),
        ({"between": ["group", "block"]}, "blocks="),
        ({"between": "tags"}, "holds lists"),
    ):
        with pytest.raises(InputError, match=message):
            posthoc.compare(data, value="y", **keywords)


def test_a_stray_full_stop_in_a_label_is_pointed_out():
    result = posthoc.compare({"wt": [1, 2, 4], "wt.": [2, 3], "wt+": [4, 6, 7]})
    assert "'wt', 'wt.' in 'group' differ only" in result.warnings[0]


@pytest.mark.parametrize("sizes", [(3, 3), (3, 7), (8, 8), (40, 40)])
def test_two_groups_take_at_most_sixteen_lines(sizes):
    groups = {name: [*values, np.nan] for name, values in samples(0, sizes, gap=9).items()}
    printed = str(posthoc.compare(groups)).partition("\n\nWarning")[0]
    assert len(printed.splitlines()) <= 16
    assert all(word in printed for word in ("g1 is higher than g0", "Method", "Why", "Dropped"))
    assert not any(word in printed for word in ("letter", "simultaneous", "family"))


def test_a_claim_names_its_days_and_tells_its_groups_apart():
    rng = np.random.default_rng(0)
    levels = {"Male, WT": 9, "Male, KO": 0, "Female, KO": 0}
    rows = [
        (group, f"{group}{i}", day, rng.normal(level * (day > 0)))
        for group, level in levels.items()
        for i in range(8)
        for day in (0, 4, 8)
    ]
    data = pd.DataFrame(rows, columns=["group", "mouse", "Day", "y"])
    roles = {"value": "y", "between": "group", "within": "Day", "subject": "mouse"}
    result = posthoc.compare(data, **roles, simple="group")
    assert "(Male, WT) is higher than (Female, KO) and (Male, KO) on days 4 and 8" in said(result)


@pytest.mark.parametrize(("roles", "unit"), [({}, "blocks"), ({"subject": "plot"}, "subjects")])
def test_a_caption_says_what_n_counts_even_for_an_earlier_release(roles, unit, tmp_path):
    cells = product("ab", range(4), range(2))
    data = pd.DataFrame(cells, columns=["wood", "block", "core"])
    data["plot"] = data.wood + data.block.astype(str)
    data["y"] = np.random.default_rng(0).normal(size=len(data))
    result = posthoc.compare(
        data, value="y", between="wood", blocks="block", aggregate="mean", **roles
    )
    assert f"n = 4 {unit}" in result.caption()

    stored = json.loads(result.to_json())
    del stored["account"]["background"]["counts_blocks"]
    (tmp_path / "old.json").write_text(json.dumps(stored))
    assert posthoc.load(tmp_path / "old.json").caption() == result.caption()
