"""Each rule of our own, recomputed longhand, beside the answer that leaving it out would give."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from support import ROOT, assert_within_monte_carlo_error, samples

import posthoc
from posthoc.methods import modified_t, own_rules

PINNED = set()
DRAWS = 40_000


def pins(*rules):
    PINNED.update(rules)
    return lambda test: test


def test_every_rule_is_pinned():
    assert set(own_rules.OWN_RULES.values()) == PINNED


def yuen_variance(x, cut):
    n, ordered = x.shape[-1], np.sort(x)
    winsorized = np.clip(x, ordered[..., cut, None], ordered[..., -1 - cut, None])
    return n * winsorized.var(-1) / ((n - 2 * cut) * (n - 2 * cut - 1))


def trimmed(x):
    return stats.trim_mean(x, 0.2, axis=-1)


def all_flips(scores):
    return np.array(list(product([1, -1], repeat=len(scores)))) * scores


def paired(scores, **keywords):
    data = {"a": np.array(scores, float), "b": np.zeros(len(scores))}
    return posthoc.compare(data, repeated=["a", "b"], **keywords).table.iloc[0]


def assert_resampled(p, with_rule, without_rule):
    """The p-value is the rule's, and the other one lies beyond Monte Carlo error."""
    assert_within_monte_carlo_error(p, with_rule, DRAWS / 2)
    with pytest.raises(AssertionError):
        assert_within_monte_carlo_error(p, without_rule, DRAWS / 2)


@pins(own_rules.NORMAL_MAXIMUM, own_rules.SHARED_DF)
@pytest.mark.parametrize(
    ("k", "n", "df"), [(3, 2, np.inf), (3, 3, 8), (4, 6, 20), (6, 3, 8 * 1.5**2), (3, 7, np.inf)]
)
def test_the_degrees_of_freedom_of_the_maximum(k, n, df):
    """With one size and one spread, the largest statistic is a studentised range."""
    base = stats.zscore(np.arange(n) ** 2.0)
    groups = {i: base + 3 * i / k for i in range(k)}
    table = posthoc.compare(groups, method="max-t", adjust="single-step").table
    size = stats.t.isf(table.p_raw / 2, df)
    assert_allclose(table.p_adj, stats.studentized_range.sf(size * 2**0.5, k, df), rtol=0.01)


def largest_of_correlated(p, correlation):
    law = stats.multivariate_normal(cov=correlation, allow_singular=True, seed=0)
    ends = np.full(len(correlation), stats.norm.isf(p / 2))
    return 1 - law.cdf(ends, lower_limit=-ends)


@pins(own_rules.SIDAK_BLEND)
@pytest.mark.parametrize(("n", "weight"), [(4, 1), (5, 0.75), (6, 0.5), (8, 0)])
def test_few_subjects_lean_on_sidak(n, weight):
    x = np.random.default_rng(n).normal(size=(3, n)) * np.c_[[3, 0.3, 0.3]] + np.c_[[2, 0, 0]]
    keywords = {"repeated": [0, 1, 2], "method": "max-t", "adjust": "single-step"}
    table = posthoc.compare(pd.DataFrame(x.T), **keywords).table
    correlation = np.corrcoef([a - b for a, b in combinations(x, 2)])
    joint = np.array([largest_of_correlated(p, correlation) for p in table.p_raw])
    sidak = 1 - (1 - table.p_raw) ** 3
    assert_allclose(table.p_adj, weight * sidak + (1 - weight) * joint, atol=2e-3)
    assert (sidak - joint).max() > 0.05


@pins(own_rules.POOLED_FLOOR)
def test_the_larger_variance_is_the_stricter_of_two_t_tests():
    tight, other = np.array([1.0, 1.1, 1.2]), samples(0)["g2"]
    for x in (tight, 40 * tight - 35):
        p = posthoc.compare({"a": x, "b": other}, method="max-t", variance="larger").table.p_raw[0]
        assert p == pytest.approx(
            max(stats.ttest_ind(x, other, equal_var=e).pvalue for e in (0, 1))
        )


def in_blocks(spreads, blocks):
    group = np.repeat(range(len(spreads)), blocks)
    y = np.random.default_rng(3).normal(size=len(group)) * np.repeat(spreads, blocks)
    return pd.DataFrame({"g": group, "block": np.tile(range(blocks), len(spreads)), "y": y})


@pins(own_rules.HC2_DF)
def test_hc2_has_the_degrees_of_freedom_of_two_groups():
    data = in_blocks([1, 1, 2, 2, 3], 8)
    fit = smf.ols("y ~ C(g) + C(block)", data).fit(cov_type="HC2")
    keywords = {"method": "max-t", "variance": "hc2", "control": 0}
    row = posthoc.compare(data, value="y", between="g", blocks="block", **keywords).table.iloc[0]
    assert fit.df_resid == 28
    assert row.p_raw == pytest.approx(2 * stats.t.sf(abs(fit.tvalues["C(g)[T.1]"]), 14))


@pins(own_rules.LEAST_SLOPE)
def test_a_wide_group_keeps_a_slope_in_huber_regression():
    data = in_blocks([1, 1, 1, 40], 10).assign(x=np.sin(np.arange(40)))
    x = np.c_[pd.get_dummies(data.g), data.x].astype(float)
    coefficients = np.linalg.lstsq(x, data.y)[0]
    for _ in range(500):
        residuals = data.y.to_numpy() - x @ coefficients
        reach = 1.345 * np.median(np.abs(residuals)) / 0.6745
        root = np.sqrt(np.minimum(1, reach / np.abs(residuals)))
        coefficients = np.linalg.lstsq(x * root[:, None], data.y * root)[0]
    unclipped = pd.Series(np.abs(residuals) <= reach).groupby(data.g).transform("mean").to_numpy()
    assert unclipped.min() < 0.3
    bread = np.linalg.inv(x.T * np.maximum(unclipped, 0.3) @ x)
    scores = residuals.clip(-reach, reach) / (1 - np.diag(x @ np.linalg.pinv(x)))
    contrast = np.array([-1, 0, 0, 1, 0])
    expected = np.sqrt(contrast @ bread @ (x.T * scores**2 @ x) @ bread @ contrast)
    keywords = {"method": "max-t", "estimator": "huber", "control": 0}
    table = posthoc.compare(data, value="y", between="g", covariates="x", **keywords).table
    assert table.se[2] == pytest.approx(expected, rel=1e-6)


def yes_no_tails(first, second, mid):
    """The p-value and the chance of each table of two groups of ten, and the p of the data."""
    counts = np.arange(11)
    chances = stats.hypergeom.pmf(counts, 20, first + second, 10)
    gaps = np.abs(2 * counts - first - second)
    p = np.array(
        [chances[gaps >= gap].sum() - mid * chances[gaps == gap].sum() / 2 for gap in gaps]
    )
    return p, chances, p[first]


@pins(own_rules.ATTAINABLE_P, own_rules.MID_P_ONCE)
@pytest.mark.parametrize("mid", [False, True])
def test_the_adjustment_counts_what_each_contrast_can_attain(mid):
    """Two pairs of different groups are independent, so their maximum follows Šidák's formula."""
    yes = {"a": 8, "b": 2, "c": 5, "d": 3}
    groups = {name: [1] * count + [0] * (10 - count) for name, count in yes.items()}
    pairs = [("a", "b"), ("c", "d")]
    row = posthoc.compare(groups, method="permutation", contrasts=pairs, mid_p=mid).table.iloc[0]
    p, (other_p, chances, _) = yes_no_tails(8, 2, mid)[2], yes_no_tails(5, 3, mid)
    mean_chance = (p + chances[other_p <= p].sum()) / 2
    assert row.p_raw == pytest.approx(p)
    assert row.p_adj == pytest.approx(1 - (1 - mean_chance) ** 2, rel=0.01)
    assert row.p_adj != pytest.approx(1 - (1 - p) ** 2, rel=0.05)


@pins(own_rules.FLIPPED_RESIDUALS)
def test_a_contrast_that_cannot_be_permuted_flips_its_residuals():
    u, v = np.random.default_rng(2).normal(size=(2, 3, 4)) + np.c_[[1, 0, 0]]
    data = pd.DataFrame({"g": np.repeat(list("abc"), 4), "u": u.ravel(), "v": v.ravel()})
    weights = {"mixed": {"a, u": 1, "b, u": -1, "c, u": 1, "c, v": -1}}
    keywords = {"method": "permutation", "contrasts": weights, "n_resamples": DRAWS}
    row = posthoc.compare(data, repeated=["u", "v"], between="g", **keywords).table.iloc[0]

    def size(x):
        return np.abs(x.mean(-1).sum(-1)) / np.sqrt((stats.sem(x, axis=-1) ** 2).sum(-1))

    pieces = np.array([u[0], -u[1], u[2] - v[2]])
    flipped = all_flips((pieces - pieces.mean(1, keepdims=True)).ravel()).reshape(-1, 3, 4)
    assert_within_monte_carlo_error(row.p_raw, (size(flipped) >= size(pieces)).mean(), DRAWS)


def flipped_p(scores, cut, floor=True):
    flipped = all_flips(np.array(scores, float))
    variance = np.maximum(yuen_variance(flipped, cut), floor * yuen_variance(np.abs(flipped), cut))
    with np.errstate(all="ignore"):
        size = np.abs(trimmed(flipped)) / np.sqrt(variance)
    return (size >= size[0] - 1e-9).mean()


@pins(own_rules.ERROR_FLOOR)
def test_no_flip_has_a_smaller_error_than_the_absolute_scores():
    scores = [100.1, 98.2, 101.5, 99.4, 102.6, 97.1, 100.9, 99.9, 103.3, 98.8]
    assert paired(scores, method="signflip").p_adj == pytest.approx(flipped_p(scores, 2))
    assert flipped_p(scores, 2) < flipped_p(scores, 2, floor=False) / 2


@pins(own_rules.HALF_TRIMMING)
def test_tied_scores_are_trimmed_half_as_much_in_their_error():
    scores = [1, 1, 2, 0, 1, -1, 2, 1, 3, 0, 1, -2]
    assert paired(scores, method="signflip").p_adj == pytest.approx(flipped_p(scores, 1))
    assert flipped_p(scores, 1) != pytest.approx(flipped_p(scores, 2), rel=0.1)


@pins(own_rules.BORROWED_ERROR)
def test_a_median_borrows_the_error_of_the_trimmed_mean():
    a, b = samples(1, (11, 14)).values()
    row = posthoc.compare([a, b], method="bootstrap-t", estimator="median").table.iloc[0]
    error = np.sqrt(yuen_variance(a, 2) + yuen_variance(b, 2))
    assert row.statistic == pytest.approx((np.median(a) - np.median(b)) / error)


@pins(own_rules.FLIP_FLOOR)
def test_flips_of_trimmed_values_are_no_evidence():
    """Of six scores one is trimmed at each end, which leaves two in 32 flips as extreme."""
    for rng in range(8):  # A few random flips can miss the data by chance.
        row = paired([5.1, 6.3, 4.2, 7.7, 5.9, 6.8], method="signflip", n_resamples=50, rng=rng)
        assert row.p_raw >= 2 / 32


@pins(own_rules.BOOTSTRAP_BLEND)
def test_many_subjects_mix_flips_with_the_bootstrap():
    scores, rng = stats.lognorm.ppf((np.arange(44) + 0.5) / 44, 1.6) - 6, np.random.default_rng(0)
    size = abs(stats.ttest_1samp(scores, 0).statistic)
    nulls = (
        scores * rng.choice([-1, 1], (DRAWS, 44)),
        rng.choice(scores - scores.mean(), (DRAWS, 44)),
    )
    flips, draws = (
        (np.abs(stats.ttest_1samp(x, 0, axis=1).statistic) >= size).mean() for x in nulls
    )
    row = paired(scores, method="signflip", estimator="mean", n_resamples=DRAWS)
    assert_resampled(row.p_raw, 5 / 8 * flips + 3 / 8 * draws, flips)


def largest_yuen(groups, normal_scale=True):
    """Each pair's statistic: (pairs, resamples)."""
    i, j = np.triu_indices(len(groups), 1)
    df = np.c_[[x.shape[-1] - 2 * (x.shape[-1] // 5) - 1 for x in groups]]
    v = np.array([yuen_variance(x, x.shape[-1] // 5) for x in groups])
    m = np.array([*map(trimmed, groups)])
    t = np.abs(m[i] - m[j]) / np.sqrt(v[i] + v[j])
    welch = (v[i] + v[j]) ** 2 / (v[i] ** 2 / df[i] + v[j] ** 2 / df[j])
    return stats.norm.isf(stats.t.sf(t, welch)) if normal_scale else t


def residual_p(groups, pooled=True, cap=15.0, normal_scale=True):
    rng, residuals = np.random.default_rng(0), [x - trimmed(x) for x in groups]
    bulks = [np.sort(np.abs(r))[: len(r) - len(r) // 5].mean() for r in residuals]
    scales = [
        np.abs(r).clip(0, cap * bulk).mean() for r, bulk in zip(residuals, bulks, strict=True)
    ]
    pool = np.concatenate([r / scale for r, scale in zip(residuals, scales, strict=True)])
    urns = [(pool - trimmed(pool)) * scale for scale in scales] if pooled else residuals
    drawn = [rng.choice(urn, (DRAWS, len(x))) for urn, x in zip(urns, groups, strict=True)]
    with np.errstate(all="ignore"):
        null = np.nan_to_num(largest_yuen(drawn, normal_scale), posinf=0).max(0)
    return (null >= largest_yuen([x[None] for x in groups], normal_scale)).mean(1)


def signflip_p(groups):
    keywords = {"method": "signflip", "adjust": "single-step", "n_resamples": DRAWS}
    return posthoc.compare(groups, **keywords).table.p_adj


@pins(own_rules.POOLED_RESIDUALS, own_rules.NORMAL_SCALE)
@pytest.mark.parametrize("left_out", ["pooled", "normal_scale"])
def test_small_groups_share_their_residuals_on_the_normal_scale(left_out):
    groups = [*samples(5, (5, 30, 30), gap=0.55).values()]
    groups[0] = 4 * np.exp(groups[0])
    assert_resampled(
        signflip_p(groups), residual_p(groups), residual_p(groups, **{left_out: False})
    )


@pins(own_rules.CAPPED_SCALE)
def test_a_wild_value_does_not_widen_its_groups_resamples():
    groups = [*samples(2, (8, 25, 25), gap=0.7).values()]
    groups[1][0] = 1e6
    assert_resampled(signflip_p(groups), residual_p(groups), residual_p(groups, cap=np.inf))


@pins(own_rules.OWN_RESIDUALS)
def test_tied_groups_keep_their_own_residuals():
    rare, even = np.repeat([1.0, 2, 9], [20, 6, 4]), np.repeat([1.0, 2, 3, 4, 5], [9, 6, 5, 5, 5])
    rng = np.random.default_rng(0)

    def size(a, b):
        test = stats.ttest_ind(a, b, axis=-1, equal_var=False)
        return -test.pvalue

    residuals = [x - x.mean() for x in (rare, even + 0.6)]
    pool = np.concatenate([r / np.abs(r).mean() for r in residuals])
    own, shared = (
        (size(*(rng.choice(urn, (DRAWS, 30)) for urn in urns)) >= size(rare, even + 0.6)).mean()
        for urns in (residuals, [pool * np.abs(r).mean() for r in residuals])
    )
    keywords = {"method": "signflip", "estimator": "mean", "n_resamples": DRAWS}
    assert_resampled(posthoc.compare([rare, even + 0.6], **keywords).table.p_raw[0], own, shared)


@pins(own_rules.COARSE_NULL)
def test_two_against_two_goes_no_further_than_the_t_test():
    a, b = [10.1, 10.5], [12.6, 13.0]
    p = posthoc.compare([a, b], method="signflip").table.p_adj[0]
    assert p == pytest.approx(stats.ttest_ind(a, b, equal_var=False).pvalue)


@pins(own_rules.NO_OVERLAP)
def test_groups_that_do_not_overlap_get_the_chance_of_that():
    table = posthoc.compare([range(5), range(10, 16)], method="brunner-munzel").table
    assert table.p_raw[0] == pytest.approx(2 / 462)


@pins(own_rules.REARRANGEMENT_FLOOR)
def test_no_p_value_is_adjusted_from_below_that_chance():
    groups = {"a": [1, 2, 3, 5], "b": [4, 6, 7, 8], "c": [1, 4, 5, 8], "d": [2, 3, 6, 7]}
    pairs = [("a", "b"), ("c", "d")]
    row = posthoc.compare(groups, method="brunner-munzel", contrasts=pairs).table.iloc[0]
    assert row.p_raw < 2 / 70
    assert row.p_adj == pytest.approx(1 - (1 - 2 / 70) ** 2, rel=0.01)


@pins(own_rules.FAILED_FITS)
def test_failed_simulated_fits_are_counted_against_rejection(monkeypatch):
    real = modified_t.fit_skew_t

    def failing(groups, model):
        fits = real(groups, model)
        if len(fits.loglik) > 1:
            fits.locations[:10] = np.nan
        return fits

    monkeypatch.setattr(modified_t, "fit_skew_t", failing)
    result = posthoc.compare(samples(9, (8, 8), gap=50), method="modified-t", n_resamples=99)
    assert result.fit.failed_simulations == 10
    assert result.table.p_adj[0] == pytest.approx(0.11)
    assert any("failed in 10 simulated" in warning for warning in result.warnings)


@pins(own_rules.MEANS_WHERE_TOO_SMALL)
@pytest.mark.parametrize("seed", range(6))
def test_a_pair_too_small_for_ranks_gets_the_t_test_with_the_pooled_floor(seed):
    groups = samples(seed, (9, 9, 3, 2))
    result, same = posthoc.compare(groups), ["estimate", "se", "df", "p_raw"]
    for row, pair in ((2, ["g0", "g3"]), (5, ["g2", "g3"])):
        two = {name: groups[name] for name in pair}
        alone = posthoc.compare(two, method="max-t", variance="larger")
        assert_allclose(result.table.loc[row, same].astype(float), alone.table[same].iloc[0])
    assert (
        result.table.note.str.contains("too small for ranks", na=False).tolist()
        == [False] + [True] * 5
    )
    assert "too small for ranks used a t test" in result.methods_paragraph


@pins(own_rules.UNANIMITY)
def test_conovers_evidence_grows_with_agreement():
    def p(dissenters, n=8):
        ranks = pd.DataFrame([[2, 1, 3, 4]] * dissenters + [[1, 2, 3, 4]] * (n - dissenters))
        return posthoc.compare(ranks, repeated=[0, 1, 2, 3], method="friedman", adjust="holm").table

    assert p(0).p_raw[0] < p(1).p_raw[0] < p(2).p_raw[0]
    assert p(0).p_raw[0] == pytest.approx(2 * stats.t.sf((8 * 21 / (2 * 1.75)) ** 0.5, 21))
    assert "agree so well" in p(0).note[0]
    assert p(0, 2).p_raw.min() == pytest.approx(1 / 24)


def test_the_manual_defines_every_rule():
    page = (ROOT / "docs/validation/own-procedures.md").read_text()
    assert page.startswith(f"# {own_rules.MANUAL_PAGE}")
    assert [name for name in own_rules.OWN_RULES if name not in page] == []
