import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from support import reference, shared

import posthoc
from posthoc import estimators as est
from posthoc.estimators.order_statistic import adaptive_density

REFERENCE = reference("estimators")
EVERY = [
    est.mean,
    est.median,
    est.trimmed_mean,
    est.quantile,
    est.mom,
    est.onestep,
    est.huber,
    est.wave,
    est.FractionalTrimmedMean(),
]


@pytest.mark.parametrize("name", REFERENCE)
def test_against_wrs(name):
    expected = dict(REFERENCE[name])
    x = (
        expected.pop("x", None)
        or posthoc.read(shared("chickwts.csv")).query("feed == @name").weight
    )
    x = np.array(x, float)
    ours = {
        "trimmed": est.trimmed_mean(x),
        "winsorized_variance": est.trimmed_mean.winsorized(x).var(ddof=1),
        "trimmed_se": est.trimmed_mean.standard_error(x),
        "mom": est.mom(x),
        "onestep": est.onestep(x),
        "huber_1.28": est.huber(x),
        "ideal_fourths": est.ideal_fourths(x),
        "order_median": est.quantile(x),
        "density_at_order_median": adaptive_density(x, np.asarray(est.quantile(x))),
        "order_median_se": est.quantile.standard_error(x),
    }
    for key, value in expected.items():
        assert_allclose(ours[key], value, rtol=1e-4, err_msg=key)


def test_celiks_estimators_longhand():
    x = np.r_[np.random.default_rng(0).normal(size=12), 40]
    y, median, mad = np.sort(x), np.median(x), stats.median_abs_deviation(x)
    z = (x - median) / (2.4 * mad)
    z = z[np.abs(z) <= np.pi]
    assert est.wave(x) == pytest.approx(
        median + 2.4 * mad * np.arctan(np.sin(z).sum() / np.cos(z).sum())
    )
    scale = 2.4 * mad * np.sqrt(13 * (np.sin(z) ** 2).sum()) / np.cos(z).sum()
    assert est.wave.standard_error(x) == pytest.approx(scale / 13**0.5)

    location = (y[2:11].sum() + (2 - 1.3) * (y[1] + y[11])) / (13 * 0.8)
    squares = ((y[2:11] - location) ** 2).sum() + 2 * ((y[[1, 11]] - location) ** 2).sum()
    assert est.FractionalTrimmedMean()(x) == pytest.approx(location)
    assert est.FractionalTrimmedMean().standard_error(x) == pytest.approx(
        (squares / (13 * 0.64) / 13) ** 0.5
    )

    root = optimize.brentq(lambda m: np.clip((x - m) * 0.6745 / mad, -1.28, 1.28).sum(), -5, 5)
    assert est.huber(x) == pytest.approx(root, abs=1e-10)


@pytest.mark.parametrize("estimator", [e for e in EVERY if e.has_error], ids=repr)
def test_standard_errors_match_the_spread_of_estimates(estimator):
    x = np.random.default_rng(1).standard_t(5, (3000, 200))
    assert estimator.standard_error(x).mean() == pytest.approx(estimator(x).std(), rel=0.06)


@pytest.mark.parametrize("estimator", EVERY, ids=repr)
def test_shift_scale_axis_and_constants(estimator):
    x = np.random.default_rng(2).lognormal(size=(3, 17, 2))
    expected = [[estimator(x[i, :, j]) for j in range(2)] for i in range(3)]
    assert_allclose(estimator(x, axis=1), expected)
    assert_allclose(estimator(3 * x - 7, axis=1), 3 * np.array(expected) - 7)
    assert estimator(x, axis=None) == estimator(x.ravel())
    assert estimator([4.0] * 9) == pytest.approx(4)


@pytest.mark.parametrize("estimator", [est.mom, est.onestep, est.huber, est.wave], ids=repr)
def test_a_zero_mad_gives_the_median(estimator):
    assert estimator([1, 1, 1, 1, 1, 5, 90]) == 1


def test_the_trimmed_count_survives_rounding():
    assert est.TrimmedMean(0.29).ignored(100) == 29


@pytest.mark.parametrize(
    "x", [[], [1, np.nan], [1, np.inf], ["a"], np.ma.array([1, 2], mask=[0, 1])]
)
def test_bad_samples(x):
    with pytest.raises(posthoc.InputError):
        est.mom(x)
