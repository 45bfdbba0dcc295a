"""Programs and files made with an earlier release keep working."""

import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from released import cases_0_2
from released.cases import CALLS, COMMANDS, STORED, call, printed, table_of
from released.cases_0_2 import STORED_0_2, first_rows
from support import assert_holds, assert_round_trip

import posthoc

TABLES = json.loads((STORED / "tables.json").read_text())
TABLES_0_2 = json.loads((STORED_0_2 / "tables.json").read_text())


# The default no longer resamples six or fewer a group. Naming the method gives the old numbers.
NOW_NAMED = ["compare between-between {}"]


def pinned(function, options):
    """The default has changed. Naming that of release 0.2 gives the old numbers."""
    if options.get("method") == ["auto"]:
        return options | {"method": ["auto-0.2"]}
    return options if function == "calibrate" else {"method": "auto-0.2"} | options


def pinned_command(command):
    return command if "--method" in command else f"{command} --method auto-0.2"


def corrected(table, name):
    """The released table with the corrections made since."""
    if "effect_low" in table:  # An infinite limit of an effect size is left out, with its partner.
        limits = ["effect_low", "effect_high"]
        table.loc[np.isinf(table[limits]).any(axis=1), limits] = np.nan
    if "letters" in table and "'alternative'" in name:  # One-sided tests get no letters.
        table["letters"] = np.nan
    return table


def assert_as_released(text, name):
    """New columns may follow the old ones, a note's words may improve, and letters may be added."""
    found, expected = table_of(text), corrected(table_of("\n".join(TABLES[name])), name)
    assert list(found)[: expected.shape[1]] == list(expected)
    kept = expected.columns.drop(["note", *["letters"] * ("'simple'" in name)], errors="ignore")
    assert_frame_equal(found[kept], expected[kept], rtol=1e-6, atol=1e-9, check_dtype=False)


@pytest.mark.parametrize("name", CALLS)
def test_calls(name):
    function, design, options = CALLS[name]
    result = call(
        function,
        design,
        pinned(function, options | ({"method": "signflip"} if name in NOW_NAMED else {})),
    )
    assert_as_released(result.to_csv(), name)
    if f"{name} groups" in TABLES:
        assert_as_released(result.groups.to_csv(index=False), f"{name} groups")


@pytest.mark.parametrize("command", COMMANDS)
def test_command_lines(command):
    assert_as_released(printed(pinned_command(command)), command)


def test_half_finished_progress_resumes(tmp_path):
    saved = shutil.copy(STORED / "half-finished.sqlite", tmp_path / "study.progress")
    with closing(sqlite3.connect(saved)) as connection:
        assert connection.execute("SELECT count(*) FROM chunks").fetchone() == (4,)
    result = posthoc.simulate(STORED / "study.toml", checkpoint=saved)
    assert "work by posthoc 0.1.0" in result.warnings[0]
    resumed = result.table
    expected = pd.DataFrame(json.loads((STORED / "rates.json").read_text())["rates"])
    assert_frame_equal(resumed[list(expected)], expected, rtol=1e-6)


def assert_as_in_0_2(text, name):
    found, expected = table_of(first_rows(text)), table_of("\n".join(TABLES_0_2[name]))
    assert list(found)[: expected.shape[1]] == list(expected)
    # Brunner and Munzel's intervals could contradict their test, and have been corrected.
    limits = ["ci_low", "ci_high", "effect_low", "effect_high"] * ("brunner-munzel" in name)
    kept = expected.columns.drop(["note", *limits], errors="ignore")
    assert_frame_equal(found[kept], expected[kept], rtol=1e-6, atol=1e-9, check_dtype=False)


@pytest.mark.parametrize("name", cases_0_2.CALLS)
def test_calls_of_0_2(name):
    function, design, options = cases_0_2.CALLS[name]
    result = cases_0_2.call(function, design, pinned(function, options))
    assert_as_in_0_2(result.to_csv().replace("auto-0.2", "auto"), name)
    if f"{name} groups" in TABLES_0_2:
        assert_as_in_0_2(result.groups.to_csv(index=False), f"{name} groups")


@pytest.mark.parametrize("command", cases_0_2.COMMANDS)
def test_command_lines_of_0_2(command):
    assert_as_in_0_2(printed(pinned_command(command)), command)


@pytest.mark.parametrize("name", [*cases_0_2.RESULTS, "with-sensitivity", "rates"])
def test_results_stored_by_0_2_open_whole(name, tmp_path):
    loaded = posthoc.load(STORED_0_2 / f"{name}.json")
    assert_holds(
        json.loads(loaded.to_json()), json.loads((STORED_0_2 / f"{name}.json").read_text())
    )
    assert_round_trip(loaded, tmp_path)


def test_progress_saved_by_0_2_resumes(tmp_path):
    saved = shutil.copy(STORED_0_2 / "half-finished.sqlite", tmp_path / "study.progress")
    with closing(sqlite3.connect(saved)) as connection:
        assert connection.execute("SELECT count(*) FROM chunks").fetchone() == (5,)
    resumed = posthoc.simulate(STORED_0_2 / "study.toml", checkpoint=saved).table
    expected = pd.DataFrame(json.loads((STORED_0_2 / "rates.json").read_text())["rates"])
    assert_frame_equal(resumed[list(expected)], expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("function", "design", "options"),
    [case for case in CALLS.values() if "method" not in case[2] and "estimator" not in case[2]],
    ids=str,
)
def test_every_released_call_still_runs_under_todays_default(function, design, options):
    columns = list(table_of("\n".join(TABLES[f"{function} {design} {options}"])))
    assert list(call(function, design, options).table)[: len(columns)] == columns
