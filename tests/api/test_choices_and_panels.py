"""`only=`, a panel for each outcome, and the overall tests beside two factors."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from pandas.testing import assert_frame_equal
from support import SIDES, long, samples

import posthoc


def test_only_equals_the_analysis_of_those_rows():
    data = long(samples(0))
    chosen = posthoc.compare(data, value="y", between="group", only={"group": ["g0", "g2", "g3"]})
    alone = posthoc.compare(data[data.group != "g1"], value="y", between="group")
    assert_frame_equal(chosen.table, alone.table)
    assert "g1" in chosen.methods_paragraph


def test_only_keeps_a_subject_whose_gap_is_in_another_condition():
    wide = posthoc.datasets.cork().astype({"west": float})
    wide.loc[0, "west"] = np.nan
    data = wide[SIDES].reset_index().melt("index", var_name="side")
    roles = {"value": "value", "within": "side", "subject": "index"}
    chosen = posthoc.compare(data, **roles, only={"side": SIDES[:3]})
    assert chosen.groups.n.tolist() == [len(wide)] * 3


@pytest.mark.parametrize(
    ("only", "message"),
    [({"group": ["g0", "g9"]}, "g9"), ({"grope": ["g0"]}, "grope"), (["g0"], "levels to keep")],
)
def test_a_wrong_choice_is_named(only, message):
    with pytest.raises(posthoc.InputError, match=message):
        posthoc.compare(long(samples(0)), value="y", between="group", only=only)


def test_each_outcome_has_a_panel_on_its_own_scale():
    data = long(samples(0, [6, 6]))
    data = data.assign(large=1000 * data.y + 9000, small=data.y / 100)
    figure = posthoc.compare(data, value=["y", "large", "small"], between="group").plot().figure
    panels = [axes for axes in figure.axes if axes.get_visible()]
    assert len(panels) == 3
    for axes, name in zip(panels, ["y", "large", "small"], strict=True):
        low, high = axes.get_ylim()
        assert low < data[name].min() < data[name].max() < high
        assert high - low < 3 * np.ptp(data[name])
    pyplot.close(figure)


def crossed():
    rng = np.random.default_rng(0)
    cells = itertools.product(range(8), ["WT", "KO"], ["before", "during", "after"])
    rows = [(f"{gene}{i}", gene, time, rng.normal(10)) for i, gene, time in cells]
    return pd.DataFrame(rows, columns=["mouse", "gene", "time", "y"]).drop(index=4)


@pytest.mark.parametrize("keywords", [{}, {"incomplete": "drop"}, {"method": "mixed"}])
def test_the_overall_tests_are_those_of_omnibus_on_the_same_subjects(keywords, tmp_path):
    roles = {"value": "y", "between": "gene", "within": "time", "subject": "mouse", **keywords}
    result = posthoc.compare(crossed(), **roles)
    overall = posthoc.omnibus(crossed(), **roles).table
    result.save(tmp_path / "result.json")
    for shown in (result, posthoc.load(tmp_path / "result.json")):
        shown.save(tmp_path / "report.html")
        report = (tmp_path / "report.html").read_text()
        assert len(overall) == 3
        assert all(f"{p:.4f}" in report for p in overall.p)
        assert "interaction" in shown.methods_paragraph


def test_a_pickled_result_keeps_its_overall_tests():
    result = posthoc.compare(crossed(), value="y", between="gene", within="time", subject="mouse")
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()
