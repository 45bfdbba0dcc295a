from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import posthoc
from posthoc import InputError

CELLS = [f"{a}_{b}" for a, b in product(["a1", "a2"], ["b1", "b2", "b3"])]
X = np.random.default_rng(0).normal(size=(2, 3, 15)) + np.array([[0, 0, 1], [0, 1, 3]])[..., None]
WIDE = pd.DataFrame(X.reshape(6, -1).T, columns=CELLS)
LONG = pd.DataFrame(
    [(f"a{a + 1}", f"b{b + 1}", s, X[a, b, s]) for a, b, s in np.ndindex(X.shape)],
    columns=["a", "b", "s", "y"],
)
MIXED = pd.DataFrame(np.hstack(X).T, columns=["b1", "b2", "b3"]).assign(
    a=np.repeat(["a1", "a2"], 15)
)
DESIGNS = {
    "within": (
        {"within": ["a", "b"], "subject": "s"},
        WIDE,
        {"repeated": CELLS, "within": ["a", "b"]},
    ),
    "between": ({"between": ["a", "b"]}, WIDE, {"groups": CELLS, "between": ["a", "b"]}),
    "mixed": (
        {"between": "a", "within": "b", "subject": "s", "nested": True},
        MIXED,
        {"repeated": ["b1", "b2", "b3"], "between": "a", "within": "b"},
    ),
}


def run(design, data=LONG, function=posthoc.compare, **keywords):
    return function(data, value="y", **DESIGNS[design][0], **keywords)


@pytest.mark.parametrize(
    "method", ["signflip", "percentile", "percentile-adjusted", "bootstrap-t", "t"]
)
@pytest.mark.parametrize("design", DESIGNS)
def test_long_and_wide_agree_and_estimate_the_right_contrasts(design, method):
    if (design, method) == ("between", "percentile-adjusted"):
        with pytest.raises(InputError, match="repeated measures"):
            run(design, method=method)
        return
    table = run(design, method=method, estimator="mean").table
    _, wide, roles = DESIGNS[design]
    from_wide = posthoc.compare(wide, **roles, method=method, estimator="mean").table
    assert_frame_equal(from_wide.drop(columns="outcome"), table.drop(columns="outcome"))
    m, pairs = X.mean(-1), [(0, 1), (0, 2), (1, 2)]
    b, gap = m.mean(0), m[0] - m[1]
    assert_allclose(
        table.estimate,
        [gap.mean(), *(b[i] - b[j] for i, j in pairs), *(gap[i] - gap[j] for i, j in pairs)],
    )
    assert table.family.tolist() == ["a", *"bbb", *["a:b"] * 3]
    assert table.contrast[[0, 1, 6]].tolist() == ["a1 - a2", "b1 - b2", "(a1 - a2) x (b2 - b3)"]
    assert table.reject[[0, 2, 5]].all()


def test_a_mixed_design_combines_each_groups_scores():
    table = run("mixed", method="t").table
    for row, scores in ((0, X.mean(1)), (4, X[:, 0] - X[:, 1])):
        theirs = stats.ttest_ind(*scores, equal_var=False, trim=0.2)
        assert_allclose(
            table.loc[row, ["statistic", "df", "p_raw"]].tolist(),
            [theirs.statistic, theirs.df, theirs.pvalue],
        )
    assert table.n1.tolist()[:2] == [15, 30]


@pytest.mark.parametrize("design", DESIGNS)
def test_wald_with_one_degree_of_freedom_is_the_t_test(design):
    data = LONG[LONG.b != "b3"]
    scores = {} if design == "between" else {"scores": "marginal"}
    t, overall = (
        run(design, data, method="t", **scores).table,
        run(design, data, posthoc.omnibus, method="wald").table,
    )
    assert overall.family.tolist() == ["a", "b", "a:b"]
    assert_allclose(overall[["statistic", "df2", "p"]], np.c_[t.statistic**2, t.df, t.p_raw])


def test_simple_effects_and_adjusting_across_families():
    simple = run("within", method="t", simple="a").table
    assert simple.contrast.tolist() == [f"a1 - a2 at b{k}" for k in (1, 2, 3)]
    assert_allclose(simple.estimate, stats.trim_mean(X[0] - X[1], 0.2, axis=-1))
    apart, together = (
        run("between", method="t", adjust="holm", across_families=on).table for on in (False, True)
    )
    assert_allclose(apart.p_adj[1:4], posthoc.adjust(apart.p_raw[1:4]))
    assert_allclose(together.p_adj, posthoc.adjust(apart.p_raw))
    assert together.family.equals(apart.family)


def test_cells_can_be_named_and_compared():
    levels = {cell: tuple(cell.upper().split("_")) for cell in CELLS}
    result = posthoc.compare(WIDE, groups=levels, between=["a", "b"], contrasts="cells")
    assert result.table.contrast[0] == "(A1, B1) - (A1, B2)"
    assert result.groups.letters.notna().all()
    weights = {"c": {("a1", "b1"): 1, ("a2", "b3"): -1}}
    row = run("mixed", contrasts=weights, method="t", estimator="mean").table.iloc[0]
    assert row.p_raw == pytest.approx(stats.ttest_ind(X[0, 0], X[1, 2], equal_var=False).pvalue)


@pytest.mark.parametrize("method", ["signflip", "percentile", "bootstrap-t", "t"])
def test_available_subjects(method):
    data = WIDE[CELLS[:3]].copy()
    data.iloc[:3, 0], data.iloc[3, 1] = np.nan, np.nan
    keywords = {"method": method, "estimator": "trimmed"}
    assert (posthoc.compare(data, repeated=CELLS[:3], **keywords).table.n1 == 11).all()
    table = posthoc.compare(data, repeated=CELLS[:3], incomplete="available", **keywords).table
    assert table.n1.tolist() == [11, 12, 14]
    for row in table.itertuples():
        alone = posthoc.compare(data, repeated=[row.group1, row.group2], **keywords).table.iloc[0]
        assert row.estimate == pytest.approx(alone.estimate)
        assert row.p_raw == pytest.approx(alone.p_raw, abs=1e-12 if method == "t" else 0.05)


def test_a_contrast_with_very_few_available_subjects_says_so():
    data = WIDE[CELLS[:3]].copy()
    data.iloc[3:, 0] = np.nan
    notes = posthoc.compare(
        data, repeated=CELLS[:3], method="signflip", incomplete="available"
    ).table.note
    assert "can reach 0.05" in notes[0]
    assert "in some resamples" in notes[0]


def test_specific_messages():
    with pytest.raises(InputError, match=r"restart in each group.*nested"):
        posthoc.compare(LONG, value="y", between="a", within="b", subject="s")
    with pytest.raises(InputError, match="needs difference scores"):
        run("within", method="t", scores="marginal", incomplete="available")
    few = posthoc.omnibus(WIDE.head(5), repeated=CELLS, method="wald", estimator="quantile")
    assert few.table.p.isna().all()
    assert any("more cells than subjects" in warning for warning in few.warnings)
    tied = run("within", LONG.round({"y": 0}), method="t", estimator="quantile", scores="marginal")
    assert any("Tied values" in warning and "percentile" in warning for warning in tied.warnings)
    flat = run("within", LONG.assign(y=1.0), posthoc.omnibus, method="wald")
    assert any("no spread" in warning for warning in flat.warnings)
