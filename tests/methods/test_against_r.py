"""The mixed model and the moderated t test against R, on made-up data in the repository."""

import pytest
from numpy.testing import assert_allclose
from support import ROOT, reference

import posthoc

R = reference("r/values")
TRIAL = {"value": "y", "between": "arm", "within": "week", "subject": "id", "method": "mixed"}


def data(name):
    return posthoc.read(ROOT / f"tests/reference/r/{name}.csv")


def assert_as_in_r(table, expected, names, tolerance=1e-5):
    for name in names:
        assert_allclose(table[name], expected[name], rtol=tolerance, atol=tolerance / 10)


@pytest.mark.parametrize(
    ("model", "keywords"), [("compound", {}), ("compound_baseline", {"covariates": "base"})]
)
def test_kenward_and_rogers_errors_and_f_test(model, keywords):
    keywords = TRIAL | keywords | {"covariance": "compound"}
    table = posthoc.compare(data("trial"), **keywords, simple="arm").table
    assert_as_in_r(table, R[model], ("estimate", "se", "df"))
    test = posthoc.omnibus(data("trial"), **keywords).table.iloc[-1]
    assert_allclose([test.statistic, test.df2, test.p], [*R[model]["interaction"].values()], 1e-4)


def test_an_unstructured_covariance():
    table = posthoc.compare(data("trial"), **TRIAL, simple="arm", covariance="unstructured").table
    assert_as_in_r(table, R["unstructured"], ["estimate"], 1e-4)


def test_a_split_plot_with_lost_plots():
    roles = {"between": "whole", "within": "sub", "subject": "plot", "blocks": "block"}
    table = posthoc.compare(data("field"), value="y", **roles, simple="whole").table
    assert_as_in_r(table, R["split_plot"], ("estimate", "se", "df"))


def test_the_moderated_t_test():
    result = posthoc.compare(data("genes"), value="gene*", between="group", method="moderated-t")
    assert_as_in_r(result.table, R["moderated"], ("estimate", "statistic", "p_raw"), 1e-7)
    assert result.settings["df_prior"] == pytest.approx(R["moderated"]["df_prior"])


def test_a_slope_for_each_occasion():
    keywords = TRIAL | {"covariates": "base", "slopes": "each", "simple": "arm"}
    table = posthoc.compare(data("trial"), **keywords, covariance="compound").table
    assert_as_in_r(table, R["compound_slopes"], ("estimate", "se", "df"))
    table = posthoc.compare(data("trial"), **keywords, covariance="unstructured").table
    assert_as_in_r(table, R["unstructured_slopes"], ["estimate"], 1e-4)


@pytest.mark.parametrize(
    ("model", "keywords"),
    [("separate", {}), ("separate_slopes", {"covariates": "base", "slopes": "each"})],
)
def test_a_scale_for_each_group(model, keywords):
    keywords = TRIAL | keywords | {"covariance": "unstructured", "variance": "separate"}
    table = posthoc.compare(data("trial"), **keywords, simple="arm").table
    assert_as_in_r(table, R[model], ["estimate"], 1e-4)
    # R's errors are the model's own, which those of Kenward and Roger inflate a little.
    assert (table.se / R[model]["se"]).between(1 - 1e-4, 1.15).all()


def test_the_moderated_t_test_with_a_weight_for_each_group():
    roles = {"value": "gene*", "between": "group"}
    result = posthoc.compare(data("genes"), **roles, method="moderated-t", variance="separate")
    expected = R["moderated_separate"]
    assert_as_in_r(result.table, expected, ("estimate", "statistic", "p_raw"))
    weights = [1 / ratio for ratio in result.settings["variance_ratios"]]
    assert_allclose(weights, [expected["weights"][0], expected["weights"][-1]], 1e-6)
