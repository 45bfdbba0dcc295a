"""Inputs for which a release gave a wrong number or sentence, each with the right one."""

import io

import numpy as np
import pandas as pd
import pytest
import seaborn
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats
from support import CASES, case, said

import posthoc
from posthoc import InputError
from posthoc.cli import run
from posthoc.plots import kinds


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


@pytest.mark.parametrize("sizes", [(2, 12), (3, 8), (4, 5), (4, 30)])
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


SCREEN = {"value": "p*", "between": "group", "error_rate": "fdr"}


def test_groups_that_share_no_block_have_no_estimate():
    row = case("no_shared_donor.csv", **SCREEN, blocks="donor").table.iloc[1]
    assert np.isnan([row.estimate, row.p_adj]).all()
    assert "share no block" in row.note


def test_empty_cells_are_neither_ties_nor_counted():
    result = case("empty_cells.csv", **COURSE)
    everything = " ".join([said(result), result.methods_paragraph, result.caption()])
    assert "tied" not in everything
    assert "in each cell" not in everything
    assert "n = 8 subjects, apart from 2 empty cells" in everything


def test_a_failed_fit_claims_nothing_and_names_its_cause():
    caption = case("fit_fails.csv", **COURSE, simple="arm", covariates=["base"]).caption()
    assert "Not tested: the baseline is also a visit" in caption
    assert "established" not in caption


def test_a_caption_gives_the_sizes_of_all_outcomes():
    assert "n = 1 to 3 values" in case("first_outcome_sparse.csv", **SCREEN).caption()


def test_a_models_mean_is_called_so():
    caption = case("model_means.csv", **COURSE, simple="arm", method="mixed").caption()
    assert "Symbols show the model's mean" in caption


def test_panels_of_different_procedures_are_told_apart():
    rows = [
        (part, group, value)
        for part, n in (("few", 3), ("many", 9))
        for group, values in separated(n, n).items()
        for value in values
    ]
    data = pd.DataFrame(rows, columns=["part", "g", "y"])
    caption = posthoc.compare(data, value="y", between="g", by="part").caption()
    assert "For part = few, black lines show the mean" in caption
    assert "For part = many, black lines show the median" in caption
    assert "For part = few, the p-values (two-sided) come from the Welch t test" in caption


def test_an_untested_stratum_gets_a_panel_that_says_why():
    axes = Figure().subplots(1, 2)
    case("stratum_untested.csv", value="y", between="g", by="part").plot(ax=axes)
    assert axes[1].texts[0].get_text().startswith("Not tested")


def test_the_skew_t_has_its_figure():
    stored = posthoc.load(CASES / "answers/modified_t_from_0.2.json")
    assert stored.plot(ax=Figure().add_subplot()).collections
    assert "Points are the single values" in stored.caption()


@pytest.mark.parametrize(("yes", "n"), [(5, 5), (1, 9), (0, 6)])
@pytest.mark.parametrize("method", ["auto", "max-t"])
def test_the_bar_of_a_proportion_is_clopper_and_pearsons(yes, n, method):
    result = against([1] * yes + [0] * (n - yes), 0.5, method=method)
    lines = result.plot(ax=Figure().add_subplot()).lines
    bar = next(line for line in lines if np.ptp(line.get_xdata()) == 0)
    assert_allclose(bar.get_ydata(), stats.binomtest(yes, n).proportion_ci(), atol=1e-9)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "We tested all pairs of groups."),
        ({"control": "g0"}, "We tested each other group against g0."),
        ({"control": "g0", "alternative": "less"}, "for g1, g2 and g3 being lower than g0"),
        ({"contrasts": "successive"}, "We tested each group against the next."),
        ({"contrasts": "average"}, "each group against the average of all"),
        ({"contrasts": [("g2", "g0"), ("g1", "g3")]}, "g2 against g0 and g1 against g3"),
        ({"contrasts": "trend"}, "the contrasts 'linear', 'quadratic' and 'cubic'"),
        ({"against": 2, "alternative": "greater"}, "for values higher than 2"),
        ({"ratio": True}, "Once the scale was chosen, a fixed rule"),
    ],
)
def test_the_methods_paragraph_says_what_was_tested(keywords, words):
    groups = {name: np.abs(x) for name, x in separated(3, 3, 3, 3).items()}
    assert words in posthoc.compare(groups, **keywords).methods_paragraph


def test_the_methods_paragraph_calls_no_mid_p_exact_and_spells_out_control_characters():
    result = posthoc.compare({"a\x1b[2J": [0, 0, 0, 0, 1], "b": [1, 1, 1, 0, 1]})
    assert "mid-p" in result.methods_paragraph
    assert "exact" not in result.methods_paragraph + said(result)
    assert (result.methods_paragraph + result.caption()).isprintable()


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,4\n2,5\n1,3\n",  # Ratings.
        "g,y\na,1.5\na,2\na,1.2\nb,9\nb,8\nb,12\n,0\n",  # A zero in a row without a group.
        "g,y,z\na,1.5,0\na,2,1.1\na,1.2,3.2\nb,9,4.5\nb,8,5.5\nb,12,2.7\n",
    ],
)
def test_ratios_are_proposed_neither_for_ratings_nor_over_a_zero(text):
    (table,) = posthoc.tables(io.StringIO(text))
    assert table.roles
    assert "ratio" not in table.roles


@pytest.mark.filterwarnings("ignore:::seaborn")
def test_brackets_find_numeric_hues_that_the_legend_leaves_out():
    doses = [0, 1, 3, 10, 30, 100, 300]
    rng = np.random.default_rng(1)
    rows = [(g, d, rng.normal(9 * (d == 3))) for g in "ab" for d in doses for _ in range(4)]
    data = pd.DataFrame(rows, columns=["g", "dose", "y"])
    ax = seaborn.barplot(data, x="g", y="y", hue="dose", errorbar=None, ax=Figure().add_subplot())
    posthoc.compare(data, value="y", between=["g", "dose"], simple="dose", control=0).annotate(ax)
    step = 0.8 / 7
    ends = sorted(list(line.get_xdata()[::3]) for line in ax.lines if len(line.get_xdata()))
    assert_allclose(ends, [[-3 * step, -step], [1 - 3 * step, 1 - step]], atol=1e-6)


def test_a_figure_that_fails_costs_no_number(tmp_path, capsys, monkeypatch):
    def broken(*_):
        raise ValueError("no ink")

    monkeypatch.setitem(kinds._KINDS, "points", broken)
    files = {"--plot": "a.png", "--report": "a.html", "--output": "a.txt"}
    flags = [word for flag, name in files.items() for word in (flag, str(tmp_path / name))]
    data = str(CASES / "answers/two_beside_twelve.csv")
    assert run(["compare", data, "--value", "y", "--between", "group", *flags]) == 2
    assert "The figure was not written" in capsys.readouterr().err
    assert "0.3594" in (tmp_path / "a.txt").read_text()
    report = (tmp_path / "a.html").read_text()
    assert "0.3594" in report
    assert "no ink" in report
