"""One number for each subject's time course."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from support import assert_round_trip

import posthoc
from posthoc import InputError

DAYS = np.array([0, 2, 7, 14])
ROLES = {"value": "y", "between": "arm", "within": "day", "subject": "id"}
RNG = np.random.default_rng(0)
Y = RNG.lognormal(3 + np.repeat([0.15, 0.08], 6)[:, None] * DAYS, 0.15)
ARMS = np.repeat(["a", "b"], 6)
LONG = pd.DataFrame(
    {"id": np.arange(12).repeat(4), "arm": ARMS.repeat(4), "day": np.tile(DAYS, 12), "y": Y.ravel()}
)
AREAS = ((Y[:, 1:] + Y[:, :-1]) / 2) @ np.diff(DAYS)
LONGHAND = {
    ("auc", False): AREAS,
    ("auc", True): AREAS,
    ("net-auc", False): AREAS - 14 * Y[:, 0],
    ("slope", False): np.polyfit(DAYS, Y.T, 1)[0],
    ("slope", True): np.exp(np.polyfit(DAYS, np.log(Y).T, 1)[0]),
    ("peak", False): Y.max(1),
    ("change", False): Y[:, -1] - Y[:, 0],
    ("change", True): Y[:, -1] / Y[:, 0],
}


@pytest.mark.parametrize(("curve", "ratio"), LONGHAND)
def test_it_is_the_ordinary_analysis_of_the_longhand_numbers(curve, ratio):
    numbers = pd.DataFrame({"arm": ARMS, "y": LONGHAND[curve, ratio]})
    expected = posthoc.compare(numbers, value="y", between="arm", ratio=ratio)
    shuffled = LONG.sample(frac=1, random_state=1)
    found = posthoc.compare(shuffled, **ROLES, curve=curve, ratio=ratio)
    assert_frame_equal(found.table, expected.table)
    wide = pd.DataFrame(Y, columns=[f"{day} d" for day in DAYS]).assign(arm=ARMS)
    found = posthoc.compare(wide, repeated="* d", between="arm", curve=curve, ratio=ratio)
    assert_allclose(found.table.p_adj, expected.table.p_adj)


def test_a_gap_is_bridged_and_a_missing_end_is_counted():
    result = posthoc.compare(LONG.drop([1, 7]), **ROLES, curve="auc", method="t", estimator="mean")
    bridged = (Y[0, 0] + Y[0, 2]) / 2 * 7 + (Y[0, 2] + Y[0, 3]) / 2 * 7
    assert result.groups.n.tolist() == [5, 6]
    assert result.groups["mean"][0] == pytest.approx(np.mean([bridged, *AREAS[2:6]]))
    assert (
        "1 of 12 time courses, for lacking the first or the last time" in result.methods_paragraph
    )
    assert any("--curve slope" in text and "mixed" in text for text in result.warnings)
    assert posthoc.compare(LONG.drop(1), **ROLES, curve="peak").groups.n.tolist() == [5, 6]


def test_times_may_differ_between_subjects_and_be_many():
    times = RNG.uniform(0, 10, (8, 40))
    slopes = RNG.normal(size=(8, 1))
    data = pd.DataFrame({"day": times.ravel(), "y": (3 + slopes * times).ravel()})
    data = data.assign(id=np.arange(8).repeat(40), arm=np.repeat(["a", "b"], 160))
    result = posthoc.compare(data, **ROLES, curve="slope")
    assert_allclose(result.groups["mean"], slopes.reshape(2, 4).mean(1))
    with pytest.raises(InputError, match=r"Every subject lacks.*--curve slope"):
        posthoc.compare(data, **ROLES, curve="auc")


def test_a_group_that_ends_early_is_named():
    rng = np.random.default_rng(1)
    data = pd.DataFrame({"id": np.arange(12).repeat(3), "day": [0, 7, 14] * 12})
    data = data.assign(arm=np.repeat(["a", "b", "sham"], 12), y=rng.normal(size=36))
    data = data[(data.arm != "sham") | (data.day < 14)]
    cause = "Every subject in 'sham' lacks the first or the last time"
    result = posthoc.compare(data, **ROLES, curve="auc")
    assert any(cause in warning for warning in result.warnings)
    with pytest.raises(InputError, match=f"{cause}, so only one group is left.*--curve slope"):
        posthoc.compare(data[data.arm != "b"], **ROLES, curve="auc")


def test_blocks_strata_subsamples_and_a_constant():
    data = LONG.assign(litter=LONG.id % 3, sex=LONG.id % 2)
    numbers = data.drop_duplicates("id").assign(y=AREAS)
    for keywords in ({"blocks": "litter"}, {"by": "sex"}, {"against": 500}):
        expected = posthoc.compare(numbers, value="y", between="arm", **keywords)
        assert_frame_equal(
            posthoc.compare(data, **ROLES, curve="auc", **keywords).table, expected.table
        )
    doubled = pd.concat([data.assign(y=data.y + 1), data.assign(y=data.y - 1)])
    with pytest.raises(InputError, match="more than one row at the time"):
        posthoc.compare(doubled, **ROLES, curve="auc")
    averaged = posthoc.compare(doubled, **ROLES, curve="auc", aggregate="mean")
    assert_allclose(averaged.groups["mean"], AREAS.reshape(2, 6).mean(1))
    assert "averaged" in averaged.methods_paragraph


def test_a_second_within_factor_stays_paired():
    data = LONG.assign(id=LONG.id % 6)
    result = posthoc.compare(data, value="y", within=["arm", "day"], subject="id", curve="peak")
    peaks = pd.DataFrame(Y.max(1).reshape(2, 6).T, columns=["a", "b"])
    assert_allclose(result.table.p_adj, posthoc.compare(peaks, repeated=["a", "b"]).table.p_adj)


def test_an_area_may_hold_zeros_in_a_ratio_but_a_slope_may_not():
    data = LONG.assign(y=LONG.y.where(LONG.day > 0, 0))
    assert posthoc.compare(data, **ROLES, curve="auc", ratio=True).table.estimate[0] > 1
    with pytest.raises(InputError, match="holds 0"):
        posthoc.compare(data, **ROLES, curve="slope", ratio=True)


def test_what_is_no_time_course_is_refused():
    with pytest.raises(InputError, match="whose levels are times"):
        posthoc.compare(LONG.assign(day=np.tile([*"wxyz"], 12)), **ROLES, curve="auc")
    with pytest.raises(InputError, match="curve"):
        posthoc.compare(LONG, **ROLES, curve="area")
    with pytest.raises(InputError, match="more than one group"):
        posthoc.compare(LONG.assign(id=LONG.id % 6), **ROLES, curve="auc")


def test_the_conclusion_speaks_of_growth_or_of_a_fall():
    result = posthoc.compare(LONG, **ROLES, curve="slope", ratio=True)
    assert f"a grows {result.table.estimate[0]:.2f} times as fast a day as b" in str(result)
    falling = posthoc.compare(LONG.assign(y=1 / LONG.y), **ROLES, curve="slope", ratio=True)
    assert "b falls more slowly than a" in str(falling)
    assert "Matthews" in result.methods_paragraph


def test_the_figure_shows_every_course_and_survives_storing(tmp_path):
    result = posthoc.compare(LONG, **ROLES, curve="slope")
    assert_round_trip(result, tmp_path)
    result.save(tmp_path / "result.json")
    lines = posthoc.load(tmp_path / "result.json").plot().get_lines()
    assert_allclose(sorted(line.get_ydata()[0] for line in lines), sorted(Y[:, 0]))
