from math import comb

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.multitest import multipletests

import posthoc
from posthoc.multiplicity.rom import critical_values

TABLE_1 = {
    0.05: [0.05, 0.025, 0.0169, 0.0127, 0.0102, 0.00851, 0.0073, 0.00639, 0.00568, 0.00511],
    0.01: [0.01, 0.005, 0.00334, 0.00251, 0.00201, 0.00167, 0.00143, 0.00126, 0.00112, 0.00101],
}


def longhand_constants(alpha, tests):
    d = [alpha]
    for i in range(2, tests + 1):
        lost = sum(comb(i, j) * d[j] ** (i - j) for j in range(1, i - 1))
        d.append((sum(alpha**j for j in range(1, i)) - lost) / i)
    return np.array(d)


@pytest.mark.parametrize("alpha", TABLE_1)
def test_rom_constants_match_the_printed_table(alpha):
    assert_allclose(critical_values(alpha, 10), TABLE_1[alpha], atol=3e-5)


@pytest.mark.parametrize("alpha", [1e-6, 0.05, 0.3, 0.9])
def test_rom_constants_match_the_full_recursion(alpha):
    assert_allclose(critical_values(alpha, 150), longhand_constants(alpha, 150), rtol=1e-11)


@pytest.mark.parametrize("tests", [1, 2, 3, 6, 15, 60])
def test_rom_adjusted_p_is_the_smallest_level_that_rejects(tests):
    p = np.sort(np.random.default_rng(tests).uniform(size=tests) ** 4)[::-1]

    def rejected(alpha):
        return np.logical_or.accumulate(p <= longhand_constants(alpha, tests))

    for rank, level in enumerate(posthoc.adjust(p, "rom")):
        assert rejected(level * (1 + 1e-8))[rank]
        assert not rejected(level * (1 - 1e-8))[rank]


def test_rom_for_very_many_tests_lies_just_below_hochberg():
    p = np.random.default_rng(0).uniform(size=20_000) ** 6
    rom, hochberg = posthoc.adjust(p, "rom"), posthoc.adjust(p, "hochberg")
    small = hochberg < 0.1
    assert_allclose(rom[small], -np.expm1(-hochberg[small]), rtol=1e-4)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("holm", "holm"),
        ("hochberg", "simes-hochberg"),
        ("bonferroni", "bonferroni"),
        ("fdr", "fdr_bh"),
    ],
)
def test_against_statsmodels(ours, theirs):
    p = (np.random.default_rng(1).uniform(size=30) ** 3).round(2)
    assert_allclose(posthoc.adjust(p, ours), multipletests(p, method=theirs)[1])


@pytest.mark.parametrize("method", ["rom", "hochberg", "holm", "bonferroni", "fdr", "none"])
def test_missing_values_stay_and_do_not_count(method):
    expected = np.insert(posthoc.adjust([0.01, 0.2, 0.03], method), 1, np.nan)
    assert_array_equal(posthoc.adjust([0.01, np.nan, 0.2, 0.03], method), expected)
    assert posthoc.adjust([], method).size == 0
    assert_array_equal(posthoc.adjust([0, 1, 1], method), [0, 1, 1])


@pytest.mark.parametrize("p", [[0.1, 1.2], [-0.1], [[0.1]], ["small"]])
def test_bad_p_values(p):
    with pytest.raises(posthoc.InputError):
        posthoc.adjust(p)
