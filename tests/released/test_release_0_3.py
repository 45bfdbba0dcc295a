"""Programs, commands and files made with release 0.3 keep working."""

import io
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from pandas.testing import assert_frame_equal
from readers.made_up_sheets import ARMS, COMPARISONS, as_csv, down, rows
from released import cases_0_2, cases_0_3
from released.cases import printed, table_of
from released.cases_0_2 import first_rows
from released.cases_0_3 import STORED_0_3
from support import assert_holds, assert_round_trip

import posthoc


def frozen(name):
    return json.loads((STORED_0_3 / f"{name}.json").read_text())


TABLES, COMMANDS, SHEETS = map(frozen, ("tables", "commands", "sheets"))
# The default of a screen now lets the groups differ in spread. The changelog gives this way back.
OLD_SCREEN = {"method": "moderated-t"}


def assert_as_frozen(text, lines):
    found = table_of(first_rows(text))
    expected = table_of("\n".join(lines))
    assert list(found)[: expected.shape[1]] == list(expected)
    kept = expected.columns.drop("note", errors="ignore")
    assert_frame_equal(found[kept], expected[kept], rtol=1e-6, atol=1e-9, check_dtype=False)


@pytest.mark.parametrize("name", cases_0_3.CALLS)
def test_calls(name):
    *call, keywords = cases_0_3.CALLS[name]
    if name == "compare genes {}":
        keywords = keywords | OLD_SCREEN
    result = cases_0_2.call(*call, keywords)
    assert_as_frozen(result.to_csv(), TABLES[name])
    if f"{name} groups" in TABLES:
        assert_as_frozen(result.groups.to_csv(index=False), TABLES[f"{name} groups"])


@pytest.mark.parametrize("command", COMMANDS)
def test_the_commands_that_it_printed(command):
    old_default = " --method moderated-t" if "screen.csv --table" in command else ""
    assert_as_frozen(printed(command + old_default), COMMANDS[command])


@pytest.mark.parametrize("sheet", SHEETS)
def test_tables_keep_their_place_their_layout_and_their_columns(sheet):
    tables = posthoc.tables(STORED_0_3 / "sheets" / sheet)
    for table, old in zip(tables, SHEETS[sheet], strict=True):
        # The range of a Prism table starts at its headings, and that of 0.3 below them.
        assert (table.cells.partition(":")[2], table.layout) == (
            old["cells"].partition(":")[2],
            old["layout"],
        )
        assert set(old["columns"]) <= set(table.data)
        keywords = old["roles"] | (OLD_SCREEN if sheet == "screen.csv" else {})
        assert_as_frozen(posthoc.compare(table.data, **keywords).to_csv(), old["result"])


def test_the_cases_of_an_spss_file_stay_paired(tmp_path):
    rng = np.random.default_rng(0)
    times = rng.normal(500, 60, (20, 1)) + rng.normal(0, 10, (20, 3))
    pyreadstat.write_sav(pd.DataFrame(times, columns=["oak", "elm", "ash"]), tmp_path / "a.sav")
    (table,) = posthoc.tables(tmp_path / "a.sav")
    assert table.roles == {"repeated": ["oak", "elm", "ash"]}
    assert table.layout == "a column for each group"
    assert "one animal or sample" in table.questions[0]


def test_group_still_means_the_whole_label_of_a_row():
    labels = ["WT liver", "KO liver", "WT lung", "KO lung"]
    values = np.random.default_rng(0).normal([[20], [20], [300], [300]], 3, (4, 4)).round(2)
    sheet = pd.DataFrame(values, labels, ["rep1", "rep2", "rep3", "rep4"]).to_csv()
    (table,) = posthoc.tables(io.StringIO(sheet))
    assert "by" in table.roles
    assert len(posthoc.compare(table.data, value="value", between="group").groups) == 4


def old_samples(sheet, **old_roles):
    (table,) = posthoc.tables(io.StringIO(as_csv(COMPARISONS[sheet][0])))
    return posthoc.compare(table.data, **old_roles).groups.n.tolist()


@pytest.mark.parametrize(
    ("sheet", "columns"),
    [
        (down("WT,,KO, / veh,drug,veh,drug", "?4", 3), ["first factor", "second factor"]),
        (rows("Growth,WT,,,KO,,", "{},?6", [0, 7, 14]), ["Growth", "time"]),
        (rows("Mouse,Tx,0,7,14", "{n},{},?3", ARMS, range(3)), ["group", "subject", "measurement"]),
    ],
)
def test_the_old_names_of_columns(sheet, columns):
    (table,) = posthoc.tables(io.StringIO(as_csv(sheet)))
    assert set(columns) <= set(table.data)


def test_conditions_can_still_be_analysed_apart_as_measurements():
    old_roles = {"value": "value", "between": "group", "by": "measurement"}
    assert old_samples("each animal in two states", **old_roles) == [3] * 4


def test_a_subject_under_sections_still_belongs_to_one_column():
    old_roles = {"value": "value", "between": "group", "subject": "subject", "aggregate": "mean"}
    assert old_samples("columns that come and go with the sections", **old_roles) == [9, 3, 3, 3]


def test_the_values_under_a_stray_word_for_time_keep_it_as_a_name():
    (table,) = posthoc.tables(io.StringIO(as_csv("day, / oak,elm / ?2 / ?2 / ?2")))
    assert table.data["day"].equals(table.data[table.roles["value"]])


def test_the_values_of_a_prism_table_keep_its_title_as_a_name(tmp_path):
    project = (Path(__file__).parents[1] / "cases" / "prism" / "same_titles.pzfx").read_text(
        "utf-8"
    )
    renamed = re.sub(r"(<Table [^>]*>\s*<Title>)[^<]*", r"\1Data 1", project)
    (tmp_path / "a.pzfx").write_text(renamed, "utf-8")
    (table,) = posthoc.tables(tmp_path / "a.pzfx")
    assert table.sheet == "Data 1"
    assert table.data["Data 1"].equals(table.data[table.roles["value"]])


def test_the_values_under_a_lifted_title_keep_the_name_of_the_sheet(tmp_path):
    top = [["Figure 2e", "Growth", None, None, None], ["Time (h)", "WT", None, "KO", None]]
    body = [[hour, *(hour + x for x in (1.5, 2.25, 3.75, 5.5))] for hour in (0, 4, 8)]
    cells = pd.DataFrame([*top, *body])
    cells.to_excel(tmp_path / "a.xlsx", sheet_name="Figure 2", header=False, index=False)
    (table,) = posthoc.tables(tmp_path / "a.xlsx")
    assert table.data["Figure 2"].equals(table.data[table.roles["value"]])


@pytest.mark.parametrize("name", [*cases_0_3.RESULTS, "rates"])
def test_stored_results_open_whole(name, tmp_path):
    loaded = posthoc.load(STORED_0_3 / f"{name}.json")
    assert_holds(json.loads(loaded.to_json()), frozen(name))
    assert_round_trip(loaded, tmp_path)


def test_saved_progress_resumes(tmp_path):
    saved = shutil.copy(STORED_0_3 / "half-finished.sqlite", tmp_path / "study.progress")
    resumed = posthoc.simulate(STORED_0_3 / "study.toml", checkpoint=saved).table
    expected = pd.DataFrame(frozen("rates")["rates"])
    assert_frame_equal(resumed[list(expected)], expected, rtol=1e-6)
