"""Method signflip on data with few distinct values."""

from functools import partial
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from support import assert_within_monte_carlo_error

import posthoc
from posthoc.stats.ties import heavily_tied

signflip = partial(posthoc.compare, method="signflip")
HALVED = "trimming in the errors of tied values"


def ratings(seed, n, shift=0.0):
    return np.clip(np.random.default_rng(seed).normal(3 + shift, 1.1, n).round(), 1, 5)


def yuen_variance(x, cut):
    n, ordered = x.shape[-1], np.sort(x)
    winsorized = np.clip(x, ordered[..., cut, None], ordered[..., -1 - cut, None])
    return n * winsorized.var(-1) / ((n - 2 * cut) * (n - 2 * cut - 1))


def method_line(result):
    return " ".join(str(result).split())


def test_which_data_count_as_tied():
    rng, answers = np.random.default_rng(0), []
    for _ in range(200):
        groups = [rng.integers(rng.integers(2, 25), size=rng.integers(3, 40)) for _ in range(2)]
        repeats = sum(len(x) - len(set(x)) for x in groups) / sum(map(len, groups))
        equal = np.mean([a == b for x in groups for a, b in combinations(x, 2)])
        with_gaps = [np.r_[x, np.nan, np.nan][None, None] for x in groups]
        answers.append(heavily_tied(with_gaps)[0])
        assert answers[-1] == (repeats >= 0.5 and equal >= 0.1)
    assert 20 < sum(answers) < 180


def test_independent_ratings_against_their_description():
    groups = {"a": ratings(1, 20), "b": ratings(2, 33, 0.5), "c": ratings(3, 70, 0.3)}
    rng, total, (i, j) = np.random.default_rng(0), 30_000, np.triu_indices(3, 1)

    def statistic(xs):
        df = np.c_[[x.shape[-1] - 2 * (x.shape[-1] // 5) - 1 for x in xs]]
        v = np.array([yuen_variance(x, x.shape[-1] // 10) for x in xs])
        m = np.array([stats.trim_mean(x, 0.2, axis=-1) for x in xs])
        welch = (v[i] + v[j]) ** 2 / (v[i] ** 2 / df[i] + v[j] ** 2 / df[j])
        t = (m[i] - m[j]) / np.sqrt(v[i] + v[j])
        return t, stats.norm.isf(stats.t.sf(np.abs(t), welch))

    xs = list(groups.values())
    t, z = statistic([x[None] for x in xs])
    null = statistic([rng.choice(x - stats.trim_mean(x, 0.2), (total, len(x))) for x in xs])[1]
    result = signflip(groups, adjust="single-step", n_resamples=total)
    assert_allclose(result.table.statistic, t[:, 0])
    assert_within_monte_carlo_error(result.table.p_adj, (null.max(0) >= z).mean(1), total / 2)
    assert_allclose(result.table.se, posthoc.compare(groups, method="t").table.se)
    assert HALVED in method_line(result)
    assert "flipping" not in method_line(result)


@pytest.mark.parametrize("alpha", [0.05, 0.002])
@pytest.mark.parametrize(
    "scores", [[1, 1, 2, 0, 1, -1, 2, 1, 3, 0, 1, -2], [1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3]]
)
def test_paired_ratings_keep_their_exact_test(scores, alpha):
    scores = np.array(scores, float)
    flipped = np.array(list(product([1, -1], repeat=len(scores)))) * scores
    variance = np.maximum(yuen_variance(flipped, 1), yuen_variance(np.abs(scores), 1))
    size = np.abs(stats.trim_mean(flipped, 0.2, axis=-1)) / np.sqrt(variance)
    result = signflip({"a": scores + 3, "b": 0 * scores + 3}, repeated=["a", "b"], alpha=alpha)
    assert result.table.p_adj[0] == pytest.approx((size >= size[0] - 1e-9).mean())
    assert HALVED in method_line(result)


@pytest.mark.parametrize("n", [7, 12, 25])
def test_one_wild_value_among_ratings_changes_nothing(n):
    a, b = np.sort(ratings(4, n, 1)), ratings(5, n)
    tables = [signflip({"a": np.r_[a[:-1], top], "b": b}).table for top in (50, 5000)]
    assert tables[0].statistic[0] == pytest.approx(tables[1].statistic[0])


@pytest.mark.parametrize("roles", [{"between": "g"}, {"within": "g", "subject": "s"}], ids=str)
def test_tied_and_untied_outcomes_get_the_results_they_would_get_alone(roles):
    data = pd.DataFrame({"g": np.repeat(list("abc"), 24), "s": np.tile(range(24), 3)})
    data["tied"], data["smooth"] = ratings(6, 72), np.random.default_rng(7).normal(size=72)
    # Rising group levels give both outcomes the same streams, and so one batch.
    data[["tied", "smooth"]] += np.repeat([0, 1, 2], 24)[:, None]
    both = signflip(data, value=["tied", "smooth"], **roles).table
    for name, rows in both.groupby("outcome"):
        alone = signflip(data, value=name, **roles)
        columns = ["estimate", "se", "statistic", "p_adj", "ci_low", "ci_high"]
        assert_frame_equal(rows[columns].reset_index(drop=True), alone.table[columns])
        assert (HALVED in method_line(alone)) == (name == "tied")
