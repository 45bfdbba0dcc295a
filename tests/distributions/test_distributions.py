import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats
from support import reference

from posthoc.distributions import g_and_h, skew_t
from posthoc.distributions.newton import penalty
from posthoc.distributions.skew_t_model import Model, fit_skew_t
from posthoc.distributions.studentized import normal_range, studentized_point, studentized_tail

POINTS = pd.DataFrame(reference("skew-t")["distribution"])
X = np.array([-30, -4, -1, -1e-6, 0, 0.3, 2, 9])


def test_against_sn():
    arguments = POINTS["x"], POINTS["shape"], POINTS["df"]
    assert_allclose(skew_t.logpdf(*arguments), POINTS["logpdf"], rtol=0, atol=1e-7)
    assert_allclose(skew_t.cdf(*arguments), POINTS["cdf"], rtol=1e-7)


def test_special_cases():
    for df in (0.7, 3, 2000, 1e7):
        assert_allclose(skew_t.logpdf(X, 0, df), stats.t.logpdf(X, df), rtol=1e-9)
        assert_allclose(skew_t.cdf(X, 0, df), stats.t.cdf(X, df), rtol=1e-7)
    assert_allclose(skew_t.logpdf(X, 3, np.inf), stats.skewnorm.logpdf(X, 3), rtol=1e-9)
    assert_allclose(skew_t.logpdf(X[1:], 3, 1e9), stats.skewnorm.logpdf(X[1:], 3), rtol=1e-6)
    assert_allclose(skew_t.cdf(X[2:], 3, np.inf), stats.skewnorm.cdf(X[2:], 3), rtol=1e-7)


def test_far_tails_follow_their_power_law():
    assert_allclose(
        np.diff(skew_t.logpdf([-1e20, -1e100, -1e180], 40, 300)), -301 * 80 * np.log(10)
    )
    assert skew_t.pdf(np.inf, 1, 3) == 0


@pytest.mark.parametrize(("a", "df"), [(-5, 1.5), (0.74, 7.02), (20, 50)])
def test_quantiles_invert_both_tails(a, df):
    q, frozen = np.array([1e-30, 1e-6, 0.2, 0.5, 0.9]), skew_t(a, df, loc=2, scale=3)
    assert_allclose(frozen.cdf(frozen.ppf(q)), q, rtol=1e-9)
    assert_allclose(frozen.sf(frozen.isf(q)), q, rtol=1e-9)


def test_moments_and_draws():
    raw = [
        integrate.quad(lambda x, n=n: x**n * skew_t.pdf(x, 2, 9), -np.inf, np.inf)[0]
        for n in range(5)
    ]
    assert_allclose([skew_t.moment(n, 2, 9) for n in range(5)], raw, rtol=1e-7)
    assert skew_t.var(2, 9) == pytest.approx(raw[2] - raw[1] ** 2)
    assert np.isnan(skew_t.mean(2, 1))
    assert skew_t.var(2, 1.5) == np.inf
    assert stats.kstest(skew_t.rvs(2, 3, size=5000, random_state=0), skew_t(2, 3).cdf).pvalue > 1e-3


def test_g_and_h():
    assert_allclose(g_and_h.cdf(X[1:], 0, 0), stats.norm.cdf(X[1:]))
    assert_allclose(g_and_h.pdf(X, 1, 0), stats.lognorm.pdf(X + 1, 1), atol=1e-12)
    assert_allclose(g_and_h.cdf(g_and_h.ppf([0.01, 0.7], 0.5, 0.5), 0.5, 0.5), [0.01, 0.7])


def test_the_bulk_studentized_range_against_scipy():
    q = np.array([0.2, 2, 4, 7, 15])
    for k, df in [(2, 1), (3, 2.5), (5, 20), (24, 360), (100, 9), (4, np.inf)]:
        assert_allclose(
            studentized_tail(normal_range(k), q, np.array(df)),
            stats.studentized_range.sf(q, k, df),
            atol=1e-7,
        )
    tiny = studentized_tail(normal_range(2), np.array(20 * 2**0.5), np.array(30.0))
    assert tiny == pytest.approx(2 * stats.t.sf(20, 30), rel=1e-5)
    df = np.linspace(2, 60, 50)
    assert_allclose(
        stats.studentized_range.sf(studentized_point(normal_range(4), 0.05, df)[::12], 4, df[::12]),
        0.05,
        atol=1e-7,
    )


@pytest.mark.parametrize(
    "model", [Model(), Model(separate_scales=True), Model(df=4.0), Model(shape=1.0)], ids=repr
)
def test_the_fit_is_at_least_as_good_as_a_general_optimiser(model):
    y = skew_t.rvs(2, 5, loc=np.c_[[0, 3]], scale=np.c_[[1, 1.5]], size=(2, 30), random_state=1)

    def objective(locations, scales, a, df):
        z = (y - np.c_[locations]) / np.c_[scales]
        skew = stats.t.logcdf(a * z * np.sqrt((df + 1) / (df + z * z)), df + 1)
        loglik = np.sum(np.log(2 / np.c_[scales]) + stats.t.logpdf(z, df) + skew)
        return loglik, loglik - (model.shape is None) * penalty(a, df)[0]

    def negative(p):
        scales = np.exp(p[2:4] if model.separate_scales else p[[2, 2]])
        return -objective(p[:2], scales, model.shape or p[4], model.df or np.exp(p[5]))[1]

    best = optimize.minimize(
        negative, [0.5, 3.5, 0, 0, 1, 1.5], bounds=[(None, None)] * 5 + [np.log([2, 100])]
    )
    fit = fit_skew_t(list(y[:, None]), model)
    loglik, height = objective(fit.locations[0], fit.scales[0], fit.shape[0], fit.df[0])
    assert fit.loglik[0] == pytest.approx(loglik)
    assert height >= -best.fun - 1e-6


@pytest.mark.parametrize("separate", [False, True])
def test_fitted_errors_match_the_spread_of_fitted_differences(separate):
    y = skew_t.rvs(3, 4, size=(2, 1500, 150), random_state=2)
    fits = fit_skew_t(list(y), Model(3.0, 4.0, separate))
    assert not fits.failed.any()
    assert np.hypot(*fits.errors([150, 150]).T).mean() == pytest.approx(
        np.diff(fits.locations).std(), rel=0.06
    )
