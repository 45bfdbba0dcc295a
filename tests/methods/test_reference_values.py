"""Published figures and independent implementations."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import SIDES, asg, assert_within_monte_carlo_error, chicks, cork, reference, shared

import posthoc
from posthoc.estimators import quantile

ANALYTIC, RESAMPLING, SKEW_T = map(reference, ("analytic", "resampling", "skew-t"))


def assert_matches(table, rows):
    expected = pd.DataFrame(rows).rename(columns={"p_hochberg": "p_adj"})
    for name, column in expected.items():
        if name.startswith("group"):
            assert table[name].tolist() == column.tolist()
        elif name.startswith("p_"):
            assert_allclose(table[name], column, atol=1e-6, rtol=0)
        else:
            assert_allclose(table[name], column, rtol=1e-6)


def test_yuen_welch_on_chickwts():
    assert_matches(chicks(method="t").table, ANALYTIC["chickwts_trimmed_welch"])


@pytest.mark.parametrize("scores", ["differences", "marginal"])
def test_paired_t_on_cork(scores):
    assert_matches(cork(method="t", scores=scores).table, ANALYTIC[f"cork_trimmed_{scores}"])


@pytest.mark.parametrize("case", RESAMPLING["cork_percentile"])
def test_percentile_on_cork(case):
    estimator, scores, *adjusted = case.split("_")
    method = "percentile-adjusted" if adjusted else "percentile"
    table = cork(method=method, estimator=estimator, scores=scores, n_resamples=200_000).table
    expected = pd.DataFrame(RESAMPLING["cork_percentile"][case])
    assert_allclose(table.estimate, expected.estimate, rtol=1e-7)
    assert_within_monte_carlo_error(table.p_raw, expected.p_raw, 200_000, tails=2)


@pytest.mark.parametrize(("run", "case"), [(cork, "cork_marginal"), (chicks, "chickwts")])
def test_bootstrap_t_critical_value(run, case):
    scores = {"scores": "marginal"} if run is cork else {}
    table = run(method="bootstrap-t", n_resamples=100_000, **scores).table
    expected = RESAMPLING["bootstrap_t_trimmed_critical_value"][case]
    assert_allclose((table.ci_high - table.estimate) / table.se, expected, rtol=0.02)


@pytest.mark.parametrize("example", ["johnsson_4_1", "johnsson_5_1"])
def test_johnsson_stages(example):
    data, expected = getattr(posthoc.datasets, example)(), pd.DataFrame(RESAMPLING[example])
    stages = posthoc.compare(
        data, value="y", between="group", method="johnsson", n_resamples=200_000
    ).stages
    assert (
        stages[["higher", "lower"]].to_numpy().tolist()
        == expected[["higher", "lower"]].to_numpy().tolist()
    )
    assert_allclose(stages.difference, expected.difference)
    for column in ("p_stage", "p_stage_with_logic"):
        assert_within_monte_carlo_error(stages[column], expected[column], 200_000)
    assert_allclose(stages.p_adj, stages.p_stage_with_logic.cummax())


def example_5_1(**keywords):
    return posthoc.compare(posthoc.datasets.johnsson_5_1(), value="y", between="group", **keywords)


def test_johnsson_reaches_conclusion_42_only_with_logic():
    result = example_5_1(method="johnsson")
    assert result.table.query("~reject").contrast.tolist() == ["g2 - g4", "g3 - g4"]
    assert result.groups.letters.tolist() == ["d", "c", "b", "bc", "a"]
    preliminary = example_5_1(method="johnsson", logic=False)
    assert preliminary.table.query("~reject").contrast.tolist() == ["g1 - g2", "g2 - g4", "g3 - g4"]
    assert preliminary.stages.p_stage_with_logic.isna().all()


def test_newman_keuls_on_example_5_1():
    p = example_5_1(method="newman-keuls").table.set_index("contrast").p_adj
    assert_allclose(p[["g1 - g2", "g2 - g4", "g3 - g4"]], [0.035, 0.334, 0.135], atol=5e-4)
    assert (p > 0.05).sum() == 2


def test_median_covariance_on_cork():
    cells = posthoc.datasets.cork()[SIDES].to_numpy(float).T
    assert_allclose(quantile.covariance(cells), ANALYTIC["cork_median_covariance"], rtol=1e-6)


def test_methods_a_and_c_on_stroop():
    expected, data = ANALYTIC["stroop_medians_2x2"], posthoc.read(shared("stroop_stand.csv"))
    assert_allclose(
        quantile.covariance(data[expected["cells"]].to_numpy().T), expected["covariance"], rtol=1e-6
    )
    roles = {"repeated": expected["cells"], "within": ["task", "posture"], "estimator": "quantile"}
    result = posthoc.compare(data, **roles, method="t", scores="marginal", adjust="rom")
    rows = [expected[key][0] for key in ("first_factor", "second_factor", "interaction")]
    halved = [
        r | {"estimate": r["estimate"] / d, "se": r["se"] / d}
        for r, d in zip(rows, (2, 2, 1), strict=True)
    ]
    assert_matches(result.table, halved)
    assert_allclose(result.groups.estimate, expected["medians"])
    assert result.table.family.tolist() == ["task", "posture", "task:posture"]
    assert result.table.contrast[2] == "(congruent - incongruent) x (sit - stand)"
    # With one degree of freedom, Hotelling's F is the square of method C's t.
    overall = posthoc.omnibus(data, **roles, method="wald").table
    assert_allclose(overall.statistic, [row["statistic"] ** 2 for row in rows], rtol=1e-6)
    assert_allclose(overall.p, [row["p_raw"] for row in rows], atol=1e-6)


def test_skew_t_fit_with_the_printed_parameters():
    fit, expected = (
        asg(method="modified-t", shape=0.74, df=7.02, n_resamples=19).fit,
        SKEW_T["asg_fixed_shape_0.74_df_7.02"],
    )
    assert fit.loglik >= expected["loglik"] - 1e-7
    assert_allclose(
        [*fit.locations, fit.scale], [*expected["locations"], expected["scale"]], rtol=1e-5
    )


def test_skew_t_fit_on_insect_sprays():
    data, expected = posthoc.read(shared("InsectSprays.csv")), SKEW_T["insectsprays_ml"]
    keywords = {"value": "count", "between": "spray", "method": "modified-t", "n_resamples": 19}
    # sn stops at an interior maximum, reproduced here at its shape. The edge is higher.
    local = posthoc.compare(data, shape=expected["shape"], **keywords).fit
    assert local.loglik >= expected["loglik"] - 1e-7
    assert_allclose(local.locations, expected["locations"], atol=1e-3)
    assert_allclose([local.scale, local.df], [expected["scale"], expected["df"]], rtol=1e-3)
    fit = posthoc.compare(data, penalty=False, **keywords).fit
    z = (
        data["count"] - data.spray.map(dict(zip(fit.groups, fit.locations, strict=True)))
    ) / fit.scale
    skew = stats.t.logcdf(fit.shape * z * np.sqrt((fit.df + 1) / (fit.df + z * z)), fit.df + 1)
    assert fit.loglik == pytest.approx(
        np.sum(np.log(2 / fit.scale) + stats.t.logpdf(z, fit.df) + skew)
    )
    assert fit.loglik >= expected["loglik"]
    assert "shape" in fit.boundary


def test_plain_likelihood_on_asg_reports_its_boundary():
    result = asg(method="modified-t", penalty=False, n_resamples=19)
    assert "shape" in result.fit.boundary
    assert result.fit.loglik == pytest.approx(17.95, abs=0.01)
    assert any("boundary" in warning for warning in result.warnings)
    assert "shape" not in asg(method="modified-t", n_resamples=19).fit.boundary


def test_least_squares_on_asg():
    row = asg(
        method="modified-t", estimator="mean", shape=0.74, df=7.02, n_resamples=40_000
    ).table.iloc[2]
    assert row.statistic == pytest.approx(2.007, abs=5e-4)
    assert row.p_adj == pytest.approx(0.154, abs=0.01)


@pytest.mark.parametrize("fixed", [{}, {"shape": 0.74, "df": 7.02}])
@pytest.mark.parametrize("estimator", ["mean", "skew-t", "wave", "trimmed:0.1", "huber"])
def test_asg_runs_for_the_five_estimators(estimator, fixed):
    result = asg(method="modified-t", estimator=estimator, n_resamples=199, **fixed)
    assert np.isfinite(result.table[["estimate", "ci_low", "ci_high", "p_adj"]]).all(axis=None)
    assert result.fit.models.model.tolist() == ["skew-t", "normal", "t", "skew-normal"]
    assert result.fit.estimated == (() if fixed else ("shape", "df"))
