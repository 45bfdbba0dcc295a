"""The moderated t test against limma, and the default on screens."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import ROOT, assert_round_trip

import posthoc

ROLES = {"value": "g*", "between": "side", "error_rate": "fdr"}


def screen(sizes=(3, 3), count=2000, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(sum(sizes), count)) * np.sqrt(0.2 / rng.chisquare(4, count))
    x[: sizes[0], :100] += 1.5
    return x + 8


def frame(x, sizes=(3, 3)):
    return pd.DataFrame(x).add_prefix("g").assign(side=np.repeat(["a", "b"], sizes))


def test_against_limma():
    folder = ROOT.parent / "shared/reference/moderated"
    if not folder.exists():
        pytest.skip("The reference values are not here.")
    limma, data = (
        json.loads((folder / "limma.json").read_text()),
        posthoc.read(folder / "genes.csv"),
    )
    result = posthoc.compare(
        data, value="gene*", between="group", method="moderated-t", contrasts=[("a", "b")]
    )
    for name in ("estimate", "statistic", "df", "p_raw"):
        assert_allclose(result.table[name], limma[name], rtol=1e-7, atol=1e-9)
    for name in ("df_prior", "variance_prior"):
        assert result.settings[name] == pytest.approx(limma[name])


def test_the_default_finds_changes_in_triplicate(tmp_path):
    result = posthoc.compare(frame(screen()), **ROLES)
    found, table = result.table.reject.to_numpy(bool), result.table
    assert result.settings["method"] == "moderated-t"
    assert result.settings["df_prior"] == pytest.approx(4, rel=0.2)
    assert found[:100].sum() > 60
    assert found[100:].sum() < 0.12 * found.sum()
    assert ((table.effect_low * table.effect_high > 0) == (table.p_raw < 0.05)).all()
    assert_round_trip(result, tmp_path)


def test_blocks_longhand_and_the_omnibus_test():
    x = screen(count=200)
    data = frame(x).assign(day=[1, 2, 3] * 2)
    result = posthoc.compare(data, **ROLES, blocks="day")
    d0, s0, d = result.settings["df_prior"], result.settings["variance_prior"], x[:3] - x[3:]
    t = d.mean(0) / np.sqrt((d0 * s0 + d.var(0, ddof=1)) / (d0 + 2) * 2 / 3)
    assert_allclose(result.table.p_raw, 2 * stats.t.sf(np.abs(t), d0 + 2))
    tests = posthoc.omnibus(data, **ROLES, blocks="day").table
    assert_allclose(tests.p_adj, stats.false_discovery_control(result.table.p_raw))


def test_omnibus_adjusts_over_strata(tmp_path):
    data = frame(screen((6, 6), 101), (6, 6)).assign(tissue=["u", "v"] * 6)
    keywords = {"value": ["g0", "g100"], "between": "side", "by": "tissue", "method": "f"}
    result = posthoc.omnibus(data, **keywords, error_rate="familywise")
    assert_allclose(result.table.p_adj, posthoc.adjust(posthoc.omnibus(data, **keywords).table.p))
    assert "by Holm's method, over all outcomes and levels of tissue" in " ".join(
        str(result).split()
    )
    assert_round_trip(result, tmp_path)


def test_raw_counts_and_unequal_spreads_are_warned_of():
    def warnings(x, sizes=(3, 3)):
        return " ".join(posthoc.compare(frame(x, sizes), **ROLES, method="moderated-t").warnings)

    rng = np.random.default_rng(1)
    assert "raw counts" in warnings(rng.poisson(rng.lognormal(4, 2, 300), (6, 300)))
    x = screen((3, 6))
    assert "spread" not in warnings(x, (3, 6))
    x[:3] = 2 * x[:3]
    assert "assumes equal spreads" in warnings(x, (3, 6))


def test_light_tails_are_warned_of():
    rng = np.random.default_rng(2)
    for draw, light in ((rng.uniform, True), (rng.normal, False)):
        x = draw(size=(6, 2000)) / np.sqrt(rng.chisquare(6, 2000))
        warnings = posthoc.compare(frame(x, (3, 3)), **ROLES).warnings
        assert any("lighter tails" in warning for warning in warnings) == light
