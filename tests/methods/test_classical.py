"""The classical procedures against other implementations and their definitions."""

from itertools import combinations

import numpy as np
import pytest
import scikit_posthocs
import scipy
from numpy.testing import assert_allclose
from scipy import stats
from support import long, samples

import posthoc

GROUPS = samples(1, (8, 13, 10, 9, 12), gap=0.45)
VALUES, UPPER = list(GROUPS.values()), np.triu_indices(5, 1)
VARIANCE = sum(((x - x.mean()) ** 2).sum() for x in VALUES) / (52 - 5)


def table(method, groups=GROUPS, **keywords):
    return posthoc.compare(groups, method=method, **keywords).table


def theirs(name, groups=GROUPS, **keywords):
    function = getattr(scikit_posthocs, f"posthoc_{name}")
    return function(long(groups), val_col="y", group_col="group", **keywords).to_numpy()[UPPER]


@pytest.mark.parametrize("method", ["tukey", "games-howell"])
@pytest.mark.skipif(scipy.__version__.startswith("1.15."), reason="needs SciPy's equal_var")
def test_range_tests_against_scipy(method):
    expected, ours = stats.tukey_hsd(*VALUES, equal_var=method == "tukey"), table(method)
    assert_allclose(ours.p_adj, expected.pvalue[UPPER], atol=1e-8)
    assert_allclose(ours.ci_low, expected.confidence_interval().low[UPPER], atol=1e-6)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_dunnett_against_scipy(alternative):
    expected = stats.dunnett(*VALUES[1:], control=VALUES[0], alternative=alternative, rng=0)
    ours = table("dunnett", control="g0", alternative=alternative)
    assert_allclose(ours.statistic, expected.statistic)
    assert_allclose(ours.p_adj, expected.pvalue, atol=1e-3)  # SciPy's is a randomised integral.
    assert_allclose([ours.ci_low, ours.ci_high], expected.confidence_interval(), atol=5e-3)


def test_scheffe():
    assert_allclose(table("scheffe").p_adj, theirs("scheffe"), atol=1e-10)


def test_protected_lsd():
    expected = np.maximum(theirs("ttest", pool_sd=True), stats.f_oneway(*VALUES).pvalue)
    assert_allclose(table("lsd").p_adj, expected)


@pytest.mark.parametrize("decimals", [0, 8])
def test_rank_tests_with_and_without_ties(decimals):
    groups = {label: x.round(decimals) for label, x in GROUPS.items()}
    assert_allclose(
        table("kruskal", groups).p_adj, theirs("nemenyi", groups, dist="chi"), atol=1e-10
    )
    assert_allclose(
        table("kruskal", groups, adjust="holm").p_adj, theirs("dunn", groups, p_adjust="holm")
    )
    pairs = combinations(groups.values(), 2)
    raw = [
        stats.mannwhitneyu(a, b, use_continuity=False, method="asymptotic").pvalue for a, b in pairs
    ]
    assert_allclose(table("steel-dwass", groups).p_raw, raw)
    assert_allclose(table("steel-dwass", groups).p_adj, theirs("dscf", groups), atol=1e-7)


def test_hodges_lehmann_without_forming_the_differences():
    groups = samples(2, (2100, 2100))
    expected = np.median(np.subtract.outer(*groups.values()))
    assert table("steel-dwass", groups).estimate[0] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("method", ["newman-keuls", "duncan"])
def test_multiple_range_tests_from_their_definition(method):
    order = np.argsort([x.mean() for x in VALUES])

    def stretch(first, last):
        a, b, span = VALUES[order[first]], VALUES[order[last]], last - first + 1
        q = (b.mean() - a.mean()) / np.sqrt(VARIANCE / 2 * (1 / len(a) + 1 / len(b)))
        p = stats.studentized_range.sf(q, span, 47)
        return 1 - (1 - p) ** (1 / (span - 1)) if method == "duncan" else p

    stretches = {pair: stretch(*pair) for pair in combinations(range(5), 2)}
    expected = [
        max(p for (first, last), p in stretches.items() if {i, j} <= set(order[first : last + 1]))
        for i, j in combinations(range(5), 2)
    ]
    assert_allclose(table(method).p_adj, expected, atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_multiple_f_against_every_subset(seed):
    groups = samples(seed, (4, 20, 7, 7, 12, 5), gap=0.4)
    values = list(groups.values())
    variance = sum(((x - x.mean()) ** 2).sum() for x in values) / 49

    def subset(members):
        grand = np.concatenate([values[g] for g in members]).mean()
        scatter = sum(len(values[g]) * (values[g].mean() - grand) ** 2 for g in members)
        return stats.f.sf(scatter / (len(members) - 1) / variance, len(members) - 1, 49)

    p = {
        members: subset(members) for size in range(2, 7) for members in combinations(range(6), size)
    }
    expected = [
        max(v for members, v in p.items() if set(pair) <= set(members))
        for pair in combinations(range(6), 2)
    ]
    assert_allclose(table("multiple-f", groups).p_adj, expected)


@pytest.mark.parametrize("method", ["newman-keuls", "duncan", "multiple-f", "lsd"])
def test_procedures_without_familywise_control_say_so(method):
    assert "does not control the familywise" in " ".join(
        str(posthoc.compare(GROUPS, method=method)).split()
    )
