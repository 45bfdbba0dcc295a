"""The mixed model and the moderated t test without equal spreads, against longhand values."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize
from support import ROOT, shared

import posthoc
from posthoc import InputError

ROLES = {"value": "y", "between": "arm", "within": "week", "subject": "id", "simple": "arm"}
SEPARATE = {"method": "mixed", "variance": "separate"}


def trial():
    return pd.read_csv(ROOT / "tests/reference/r/trial.csv")


def test_kenward_and_rogers_errors_with_two_scales_longhand():
    data = trial()
    x = pd.get_dummies(data.arm + data.week.astype(str)).to_numpy(float)
    same_subject = data.id.to_numpy()[:, None] == data.id.to_numpy()
    in_b = (data.arm == "b").to_numpy()

    def covariance(theta):
        within, between, ratio = np.exp(theta)
        return (within * np.eye(len(x)) + between * same_subject) * np.where(in_b, ratio, 1)

    def parts(theta):
        inverse = linalg.inv(covariance(theta))
        phi = linalg.inv(x.T @ inverse @ x)
        return inverse, phi, inverse - inverse @ x @ phi @ x.T @ inverse

    def deviance(theta):
        inverse, phi, p = parts(theta)
        return data.y @ p @ data.y - np.linalg.slogdet(inverse)[1] - np.linalg.slogdet(phi)[1]

    theta = optimize.minimize(deviance, [1, 1, 0], method="Nelder-Mead", tol=1e-10).x
    inverse, phi, p = parts(theta)
    slopes = [(covariance(theta + h) - covariance(theta - h)) / 2e-6 for h in 1e-6 * np.eye(3)]
    w = linalg.inv([[np.trace(p @ a @ p @ b) / 2 for a in slopes] for b in slopes])
    first = [x.T @ inverse @ a @ inverse @ x for a in slopes]
    correction = sum(
        w[i, j] * (x.T @ inverse @ slopes[i] @ inverse @ slopes[j] @ inverse @ x)
        - w[i, j] * first[i] @ phi @ first[j]
        for i, j in np.ndindex(3, 3)
    )
    rows = np.hstack([np.eye(3), -np.eye(3)])
    gradient = np.array([np.diag(rows @ phi @ a @ phi @ rows.T) for a in first])
    df = 2 * np.diag(rows @ phi @ rows.T) ** 2 / np.diag(gradient.T @ w @ gradient)
    se = np.sqrt(np.diag(rows @ (phi + 2 * phi @ correction @ phi) @ rows.T))

    table = posthoc.compare(data, **ROLES, **SEPARATE, covariance="compound").table
    expected = [rows @ phi @ x.T @ inverse @ data.y, se, df]
    assert_allclose(table[["estimate", "se", "df"]].T, expected, rtol=1e-5)


def test_a_real_trial_against_nlme():
    folder = shared("journals").parents[1] / "reference" / "mixed"
    expected = pd.DataFrame(
        json.loads((folder / "b-BtheB-scaled.json").read_text())["groups_at_time"]
    )
    roles = {"value": "y", "between": "group", "within": "time", "subject": "subject"}
    data = pd.read_csv(folder / "a-BtheB.csv")
    table = posthoc.compare(data, **roles, simple="group", **SEPARATE).table
    assert_allclose(table.estimate, expected.estimate, rtol=1e-4)
    assert (table.se / expected.se).between(0.9999, 1.03).all()


def test_the_default_gives_a_baseline_a_slope_at_each_visit():
    data = pd.read_csv(ROOT / "tests/cases/answers/fading_baseline.csv")
    last = data[data.week == 12]
    x = np.c_[np.ones(len(last)), last.arm == "pbo", last.base]
    coefficients, squares, *_ = np.linalg.lstsq(x, last.y)
    se = np.sqrt(squares[0] / (len(x) - 3) * linalg.inv(x.T @ x)[1, 1])

    keywords = ROLES | {"covariates": "base"}
    row = posthoc.compare(data, **keywords, method="mixed", slopes="each").table.iloc[-1]
    assert_allclose([abs(row.estimate), row.se, row.df], [abs(coefficients[1]), se, 21], rtol=1e-5)
    default = posthoc.compare(data, **keywords)
    assert (default.settings["slopes"], default.settings["variance"]) == ("each", "separate")
    assert default.table.reject.iloc[-1]
    common = posthoc.compare(data, **keywords, method="mixed")
    assert any("--slopes each" in warning for warning in common.warnings)


def test_a_group_without_any_spread_is_taken_as_known():
    data = trial().assign(y=lambda rows: rows.y.where(rows.arm == "b", 0.0))
    table = posthoc.compare(data, **ROLES, **SEPARATE, covariance="compound").table
    alone = posthoc.compare(
        data[data.arm == "b"],
        value="y",
        within="week",
        subject="id",
        method="mixed",
        covariance="compound",
    )
    assert_allclose(table.estimate, -alone.groups.estimate, rtol=1e-6)
    assert table.reject.all()


def test_times_that_no_two_subjects_share_are_named_with_the_call_that_works():
    data = trial().assign(week=lambda rows: rows.week + np.arange(len(rows)) / 1000)
    with pytest.raises(InputError, match=r"measured at different times.*--curve slope"):
        posthoc.compare(data, **ROLES, method="mixed")
    partly = trial().assign(week=lambda rows: rows.week + (rows.week == 3) * rows.index / 1000)
    table = posthoc.compare(partly, **ROLES, method="mixed", covariance="unstructured").table
    assert "--curve slope" in table.note[0]


def test_keywords_that_do_not_apply_are_refused():
    with pytest.raises(InputError, match="only with covariates"):
        posthoc.compare(trial(), **ROLES, method="mixed", slopes="each")
    with pytest.raises(InputError, match="variance"):
        posthoc.compare(trial(), **ROLES, method="mixed", variance="hc2")


def screen(rng, sizes, spreads, count):
    scales = np.repeat(spreads, sizes)[:, None] * np.sqrt(4 / rng.chisquare(4, count))
    data = pd.DataFrame(rng.normal(size=scales.shape) * scales).add_prefix("gene").copy()
    return data.assign(group=np.repeat(["a", "b"], sizes))


def test_a_screen_keeps_its_level_where_the_small_group_is_wider():
    data = screen(np.random.default_rng(0), (3, 6), (2, 1), 4000)
    roles = {"value": "gene*", "between": "group", "effect_size": False}
    default = posthoc.compare(data, **roles, error_rate="fdr")
    assert (default.settings["method"], default.settings["variance"]) == ("moderated-t", "separate")
    assert (default.table.p_raw < 0.05).mean() == pytest.approx(0.05, abs=0.012)
    pooled = posthoc.compare(data, **roles, method="moderated-t")
    assert (pooled.table.p_raw < 0.05).mean() > 0.09


def test_weights_beside_a_covariate_are_those_of_weighted_least_squares():
    rng = np.random.default_rng(1)
    data = screen(rng, (5, 7), (2, 1), 1500).assign(age=rng.normal(size=12))
    roles = {"value": "gene*", "between": "group", "covariates": "age"}
    result = posthoc.compare(data, **roles, method="moderated-t", variance="separate")
    ratios = np.array(result.settings["variance_ratios"])
    assert ratios[0] / ratios[1] == pytest.approx(4, rel=0.1)
    roots = np.repeat(ratios, (5, 7)) ** -0.5
    x = np.c_[np.ones(12), data.group == "a", data.age] * roots[:, None]
    coefficients = np.linalg.lstsq(x, data.filter(like="gene").to_numpy() * roots[:, None])[0]
    assert_allclose(result.table.estimate, coefficients[1], atol=1e-9)
