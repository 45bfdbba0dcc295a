from itertools import combinations

import numpy as np
import pytest
from scipy import special, stats
from support import samples

import posthoc
from posthoc.stats.letters import compact_letters


@pytest.mark.parametrize(
    ("count", "density"), [(2, 1), (5, 0), (8, 0.3), (20, 0.5), (60, 1), (70, 0.15)]
)
def test_letters_encode_any_pattern(count, density):
    rng = np.random.default_rng(count)
    apart = {pair for pair in combinations(range(count), 2) if rng.uniform() < density}
    letters = compact_letters(count, sorted(apart))
    assert all(letters)
    for i, j in combinations(range(count), 2):
        assert bool(set(letters[i]) & set(letters[j])) == ((i, j) not in apart)


def test_letters_are_few():
    assert compact_letters(4, [(0, 2), (0, 3), (1, 3)]) == ["a", "ab", "bc", "c"]


def winsorized_variance(x):
    return stats.mstats.winsorize(x, (0.2, 0.2)).var(ddof=1)


def test_effect_sizes_longhand():
    a, b = samples(0, (20, 15)).values()

    def effect(**keywords):
        return posthoc.compare(
            {"a": a[:15] if "repeated" in keywords else a, "b": b}, **keywords
        ).table.effect_size[0]

    pooled = np.sqrt((19 * winsorized_variance(a) + 14 * winsorized_variance(b)) / 33)
    assert effect(estimator="trimmed") == pytest.approx(
        0.642 * (stats.trim_mean(a, 0.2) - stats.trim_mean(b, 0.2)) / pooled, rel=1e-3
    )
    assert effect(estimator="median") == pytest.approx(
        0.642 * (np.median(a) - np.median(b)) / pooled, rel=1e-3
    )
    d = a[:15] - b
    assert effect(repeated=["a", "b"], estimator="trimmed") == pytest.approx(
        0.642 * stats.trim_mean(d, 0.2) / winsorized_variance(d) ** 0.5, rel=1e-3
    )
    marginal = np.sqrt((winsorized_variance(a[:15]) + winsorized_variance(b)) / 2)
    expected = 0.642 * (stats.trim_mean(a[:15], 0.2) - stats.trim_mean(b, 0.2)) / marginal
    assert effect(repeated=["a", "b"], method="t", scores="marginal") == pytest.approx(
        expected, rel=1e-3
    )
    correction = special.gamma(33 / 2) / special.gamma(16) / np.sqrt(33 / 2)
    assert effect(method="tukey") == pytest.approx(
        correction * stats.ttest_ind(a, b).statistic * np.sqrt(1 / 20 + 1 / 15)
    )
    assert np.isnan(effect(effect_size=False))


@pytest.mark.parametrize("roles", [{"between": "g"}, {"within": "g", "subject": "id"}])
def test_effect_intervals_cover(roles):
    values = np.random.default_rng(1).normal(size=(600, 60)) + np.repeat([0.8, 0], 30)
    data = {f"y{i}": y for i, y in enumerate(values)} | {
        "g": np.repeat([1, 2], 30),
        "id": np.tile(range(30), 2),
    }
    table = posthoc.compare(data, value="y*", method="t", **roles).table
    truth = 0.8 if "between" in roles else 0.8 / 2**0.5
    assert 0.92 < ((table.effect_low < truth) & (truth < table.effect_high)).mean() < 0.985
