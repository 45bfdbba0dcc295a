"""The compiled path against the NumPy path, on the same draws."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import cork

from posthoc import estimators as est
from posthoc.estimators.resampler import Resampler
from posthoc.resampling.draws import Bootstrap, Flips, stream_key

KEY = stream_key(0, 0, "test")
EVERY = [
    *(est.mean, est.median, est.trimmed_mean, est.TrimmedMean(0.37), est.mom, est.onestep),
    *(est.huber, est.wave, est.quantile, est.Quantile(0.25), est.FractionalTrimmedMean()),
]


def uncompiled(estimator):
    twin = object.__new__(type("Plain", (type(estimator),), {"kernel": None}))
    twin.__dict__.update(vars(estimator))
    return twin


def columns(n, kind):
    rng = np.random.default_rng(n)
    x = rng.standard_t(3, (2, 2, n))
    if kind == "tied":
        x = x.round()
    if kind == "outlier":
        x[..., 0] = 1e12
    if kind == "gaps":
        x[0, 1, :2] = np.nan
    return x


@pytest.mark.parametrize("kind", ["plain", "tied", "outlier", "gaps"])
@pytest.mark.parametrize("estimator", EVERY, ids=repr)
def test_locations_and_errors(estimator, kind):
    sizes = (3, 4, 11, 28) if kind in ("plain", "tied") else (21,)
    for n in (*sizes, 100, 131) if estimator == est.mom else sizes:  # MOM has a way for large n.
        x = columns(n, kind)
        for support, draws in ((x, Bootstrap(KEY, n, n)), (np.dstack([x, -x]), Flips(KEY, n))):
            counts, planes = draws.counts(range(64)), 1 + (estimator.has_error and n > 4)
            with np.errstate(all="ignore"):
                ours, plain = (
                    Resampler(e, support, draws).planes(counts, planes)
                    for e in (estimator, uncompiled(estimator))
                )
            assert_allclose(ours, plain, rtol=1e-9, atol=1e-9)


def test_winsorized_covariances():
    x, draws = np.random.default_rng(0).normal(size=(2, 3, 17)) + 1e3, Bootstrap(KEY, 17, 17)
    mixing, counts = np.array([[1, -1, 0], [0.5, 0.5, -1.0]]), draws.counts(range(128))
    ours, plain = (
        Resampler(e, x, draws).mixed_errors(counts, mixing)
        for e in (est.trimmed_mean, uncompiled(est.trimmed_mean))
    )
    assert_allclose(ours, plain, rtol=1e-9)


@pytest.mark.parametrize(
    "method", ["signflip", "percentile", "percentile-adjusted", "bootstrap-t", "johnsson"]
)
def test_a_users_function_gives_the_compiled_result(method):
    for function in (
        np.median,
        lambda x: sorted(x)[(len(x) - 1) // 2] / 2 + sorted(x)[len(x) // 2] / 2,
    ):
        ours, theirs = (
            cork(method=method, estimator=e, n_resamples=199).table for e in ("median", function)
        )
        names = ["estimate", "ci_low", "ci_high", "p_raw", "p_adj", "effect_low"]
        assert_allclose(ours[names], theirs[names])


def test_bootstrap_counts_are_multinomial():
    counts = Bootstrap(KEY, 7, 7).counts(range(64_000))[:, :-1].swapaxes(1, 2).reshape(-1, 7)
    assert (counts.sum(1) == 7).all()
    assert_allclose(np.cov(counts.T), stats.multinomial.cov(7, [1 / 7] * 7), atol=0.02)
    assert_allclose(counts.mean(0), 1, atol=0.015)
    assert abs(np.corrcoef(counts[1:, 0], counts[:-1, 0])[0, 1]) < 0.015


def test_flips_are_fair_and_independent():
    counts = Flips(KEY, 9).counts(range(64_000))[:, :-1].swapaxes(1, 2).reshape(-1, 18)
    assert (counts[:, :9] + counts[:, 9:] == 1).all()
    assert stats.chisquare(np.bincount(counts[:, :9] @ 2 ** np.arange(9))).pvalue > 1e-3


@pytest.mark.parametrize("draws", [Bootstrap(KEY, 5, 9), Flips(KEY, 8), Flips(None, 8)], ids=repr)
def test_draws_do_not_depend_on_the_blocks(draws):
    assert_array_equal(draws.counts(range(256))[1:], draws.counts(range(64, 256)))
