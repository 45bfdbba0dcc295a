"""Each rule of the reader is needed."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from readers.made_up_sheets import AB, COMPARISONS, NAMES_OF_VALUES, OTHERS, REMARKS, as_csv, rows

import posthoc
from posthoc import InputError
from posthoc.cli.suggestion import table_lines
from posthoc.readers.tables import meanings, proposal, reader
from posthoc.readers.tables.reading import Role
from posthoc.readers.tables.table import findings_of, keywords_with, questions_of, under_keywords

CASES = Path(__file__).parents[1] / "cases"


def tables_of(sheet, **keywords):
    return posthoc.tables(io.StringIO(as_csv(sheet)), **keywords)


def is_read_rightly(name):
    if name in OTHERS:
        sheet, kind = OTHERS[name]
        return [(table.layout, table.roles) for table in tables_of(sheet)] == [(kind, {})]
    sheet, *starts = COMPARISONS[name]
    found = [table.description for table in tables_of(sheet)]
    return len(found) == len(starts) and all(map(str.startswith, found, starts))


@pytest.mark.parametrize("name", COMPARISONS | OTHERS)
def test_a_made_up_sheet(name):
    assert is_read_rightly(name), tables_of((COMPARISONS | OTHERS)[name][0])


@pytest.mark.parametrize(("sheet", "remark"), REMARKS, ids=[remark for _, remark in REMARKS])
def test_what_a_listing_says(sheet, remark):
    (table,) = tables_of(sheet)
    listing = " ".join(table_lines(table, ["--table"], guesses=True))
    assert remark in " ".join(listing.split())


@pytest.mark.parametrize(("sheet", "name"), NAMES_OF_VALUES)
def test_the_values_take_the_sheets_own_name(sheet, name):
    (table,) = tables_of(sheet)
    assert table.roles["value"] == name


@pytest.mark.parametrize("heading", ["time", "phase"])
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_times_in_words_keep_the_order_of_the_sheet(heading, suffix, tmp_path):
    sheet = rows(f"subject,{heading},y", "{},{},?", range(1, 7), ["pre", "mid", "post"])
    frame = pd.read_csv(io.StringIO(as_csv(sheet)))
    getattr(frame, f"to_{suffix}")(tmp_path / f"a.{suffix}", index=False)
    (table,) = posthoc.tables(tmp_path / f"a.{suffix}")
    result = posthoc.compare(table.data, **table.roles)
    assert result.table.contrast.tolist() == ["pre - mid", "pre - post", "mid - post"]


def test_months_come_in_turn_from_the_first_in_the_sheet():
    months = ["Nov", "Jan", "March", "Dec"]
    (table,) = tables_of(rows("subject,Month,y", "{},{},?", range(1, 5), months))
    assert table.data["Month"].cat.categories.tolist() == ["Nov", "Dec", "Jan", "March"]


def test_a_long_table_keeps_its_title():
    (table,) = tables_of(rows("Growth in the cold, / , / wood,mass", "{},?", AB, range(3)))
    assert table.title == "Growth in the cold"


def test_the_name_of_the_first_section_is_no_title():
    (table,) = tables_of("Liver,,, / ,1,2,3 / WT,?3 / KO,?3 / Lung,,, / WT,?3 / KO,?3")
    assert table.title == "Table"


def test_rows_without_a_time_are_not_averaged():
    (table,) = tables_of(rows("Day,oak,,,elm,,", "{},?6", [0, 2, "", 6, "", 10, 12, 14]))
    assert "aggregate" not in table.roles


def test_words_alone_make_no_table(tmp_path):
    words = pd.DataFrame({"wood": AB * 3, "soil": ["clay", "sand", "loam"] * 2})
    words.to_parquet(tmp_path / "a.parquet")
    words.to_csv(tmp_path / "a.csv", index=False)
    assert posthoc.tables(tmp_path / "a.parquet") == posthoc.tables(tmp_path / "a.csv") == []


def test_columns_that_the_user_calls_repeated_have_the_rows_as_subjects():
    (table,) = tables_of(COMPARISONS["a column for each group"][0])
    dimensions = findings_of(table).reading.matrix.dimensions
    (headings,) = (at for at, dimension in enumerate(dimensions) if dimension.name == "group")
    paired = reader.with_roles(table, {headings: Role.REPEATED})
    assert paired.roles == {"value": "value", "within": "group", "subject": "subject"}
    assert paired.dimensions["subject"] == "subject"


@pytest.mark.parametrize(
    ("keywords", "replaced"),
    [
        ({"groups": ["a", "b"]}, "value"),
        ({"contrasts": "cells"}, "simple"),
        ({"curve": "slope"}, "simple"),
        ({"method": "mixed"}, "incomplete"),
    ],
)
def test_the_users_keywords_replace_the_roles_that_contradict_them(keywords, replaced):
    roles = {"value": "y", "simple": "group", "incomplete": "available"}
    assert replaced in under_keywords(roles, {"alpha": 0.1})
    assert replaced not in under_keywords(roles, keywords)


@pytest.mark.parametrize("names", [AB, ["SD", "SE"]])
def test_the_columns_of_a_prism_table_are_groups_whatever_they_seem(names):
    columns = "".join(
        f"<YColumn><Title>{name}</Title><Subcolumn>"
        + "".join(f"<d>{size * x}</d>" for x in (1.25, 1.5, 1.75, 2.25))
        + "</Subcolumn></YColumn>"
        for name, size in zip(names, [1, 101], strict=True)
    )
    project = (
        '<?xml version="1.0"?><GraphPadPrismFile><Table ID="Table0" XFormat="none" '
        f'TableType="OneWay"><Title>mass</Title>{columns}</Table></GraphPadPrismFile>'
    )
    (table,) = posthoc.tables(io.BytesIO(project.encode()))
    assert table.description == f"{names[0]} and {names[1]}, 4 each."


def test_a_file_with_types_keeps_its_own_frame(tmp_path):
    wood = pd.Categorical(AB * 4, ["oak", "elm"], ordered=True)
    frame = pd.DataFrame({"wood": wood, " mass": np.linspace(1, 2, 8) ** 2})
    frame.to_parquet(tmp_path / "a.parquet")
    (table,) = posthoc.tables(tmp_path / "a.parquet")
    assert table.data["wood"].cat.categories.tolist() == ["oak", "elm"]
    assert table.data[table.roles["value"]].tolist() == frame[" mass"].tolist()


def test_rows_of_text_are_kept_when_the_user_says_so():
    sheet = "kind,oak,elm / north / a,?2 / b,?2 / south / c,?2 / d,?2"
    (divided,) = tables_of(sheet)
    (kept,) = tables_of(sheet, keep_rows=True)
    assert set(divided.data["group"]) == {"north", "south"}
    assert "north" not in set(kept.data["group"])


def test_times_too_many_for_one_design_share_one_error_rate():
    (table,) = tables_of(rows("Day,oak,,,elm,,", "{},?6", range(0, 300, 2)))
    assert table.roles["by"] == "Day"
    assert table.roles["error_rate"] == "familywise"
    assert keywords_with(table, {"curve": "slope"})["within"] == "Day"


# For each rule of meaning and each step of a proposal, a sheet that is misread without it.
NEEDED_BY = {
    "one label": "one heading over all the mice",
    "rounds of headings": "rounds of headings",
    "headed as variables": "ids of genes",
    "headed as blocks": "an experiment that was run twice",
    "headed as subjects": "a column of ids for each group",
    "doses": "doses",
    "times": "one heading over all the mice",
    "off, on and off again": "off, on and off in columns",
    "before and after": "a pretest and two conditions",
    "headed as treatments": "two words are no blocks",
    "headed as traits": "conditions beside a trait",
    "headed with a subject": "a heading with a subject",
    "numbered features": "a heat map of one family of genes",
    "counted replicates": "counted replicates",
    "headed as a counter": "insects counted in rows and columns",
    "ids": "a short count of the rows",
    "different quantities": "a name that is no group's",
    "groups' words": "signs for treatments",
    "choose_whole_or_parts": "letters for groups",
    "drop_records": "the order of a crossover",
    "take_sections_for_cohorts": "columns that come and go with the sections",
    "take_codes_for_groups": "no headings at all",
    "take_codes_for_levels": "coded isolates on each cultivar",
    "drop_what_says_nothing_new": "remarks beside some rows",
    "find_nested_units": "judges at each bottle",
    "drop_what_was_not_allotted": "a trait beside columns of before and after",
    "choose_treatments": "a laboratory beside a prime",
    "find_the_unit": "no headings at all",
    "check_traits": "conditions beside a trait",
    "find_blocks": "treatments coded like times",
    "choose_groups": "a name that is no group's",
    "join_outcomes": "two rows of outcomes",
    "choose_pairing": "no headings at all",
    "pair_before_with_after": "before and after",
    "adjust_for_a_baseline": "a baseline",
    "name_the_subject": "two rows of codes",
}


def reading_of(name):
    sheet, *_ = (COMPARISONS | OTHERS)[name]
    try:
        return [(table.layout, table.roles, table.questions) for table in tables_of(sheet)]
    except (AssertionError, StopIteration, RuntimeError):  # A later step needed this one.
        return None


@pytest.mark.parametrize("rule", meanings.RULES[:-1], ids=lambda rule: rule.name)
def test_a_sheet_needs_each_meaning(rule, monkeypatch):
    with_it = reading_of(NEEDED_BY[rule.name])
    monkeypatch.setattr(meanings, "RULES", [other for other in meanings.RULES if other is not rule])
    assert reading_of(NEEDED_BY[rule.name]) != with_it


@pytest.mark.parametrize("step", proposal.STEPS, ids=lambda step: step.__name__)
def test_a_sheet_needs_each_step(step, monkeypatch):
    with_it = reading_of(NEEDED_BY[step.__name__])
    monkeypatch.setattr(reader, "STEPS", [other for other in proposal.STEPS if other is not step])
    assert reading_of(NEEDED_BY[step.__name__]) != with_it


def test_every_command_that_a_listing_offers_runs():
    for sheet, *_ in (COMPARISONS | OTHERS).values():
        for table in tables_of(sheet):
            offered = [question.applied(table.roles) for question in questions_of(table)]
            for roles in [*offered, *findings_of(table).rivals.values()]:
                method = "tukey" if {"blocks", "covariates"} & set(roles) else "t"
                result = posthoc.compare(table.data, **roles, method=method, effect_size=False)
                assert len(result.table) > 0


def test_dimensions_name_the_role_of_each_column_of_labels():
    (table,) = tables_of(COMPARISONS["blocks"][0])
    assert table.dimensions == {"block": "block", "wood": "groups"}
    (table,) = tables_of(COMPARISONS["times"][0])
    used = {name: role for name, role in table.dimensions.items() if role != "ignored"}
    assert used == {"Day": "repeated", "group": "groups", "subject": "subject"}


@pytest.mark.parametrize(
    ("sheet", "blocks"),
    [
        (rows("rep,wood,y", "{},{},?", [1, 2, 3], AB), "rep"),
        (rows("rep,wood,y", "{1},{0},?", AB, [1, 2, 3]), None),
        (rows("plot,rep,wood,y", "{n},{1},{0},?", AB, [1, 2, 3]), "rep"),
    ],
)
def test_reps_are_blocks_where_the_layout_shows_it_and_the_user_is_asked(sheet, blocks):
    (table,) = tables_of(sheet)
    assert table.roles.get("blocks") == blocks
    assert "as a block?" in table.questions[0]


def test_the_user_is_asked_before_experiments_are_pooled():
    (table,) = tables_of(rows("Experiment,vehicle,drug", "{},?2", [1, 2, 3], range(4)))
    (question,) = (q for q in questions_of(table) if "whatever their Experiment" in q.question)
    averaged = posthoc.compare(table.data, **question.applied(table.roles))
    assert set(averaged.groups.n) == {3}


def test_codes_that_repeat_are_offered_as_groups():
    (table,) = tables_of(rows("sample,y", "{},?", ["k71", "b25", "z93"], range(3)))
    assert not table.roles
    assert [keywords["between"] for keywords in findings_of(table).rivals.values()] == ["sample"]


@pytest.mark.parametrize(("heading", "is_asked"), [("mouse", False), ("vessel", True)])
def test_nobody_asks_whether_a_mouse_is_one_animal(heading, is_asked):
    (table,) = tables_of(rows(f"treatment,{heading},y", "{0},{0}{1},?", AB, "pqr", range(3)))
    assert table.roles["aggregate"] == "mean"
    assert any("averaged" in question for question in table.questions) == is_asked


def test_a_stray_sign_above_a_table_is_no_title():
    (table,) = tables_of("\\, / oak,elm / ?2 / ?2 / ?2")
    assert table.roles["value"] == "value"


def test_headings_and_labels_can_be_given():
    sheet = "5,3,9 / 8,?2 / 2,?2 / 4,?2 / 7,?2"
    (table,) = tables_of(sheet, cells="A1:C5", heading_rows=1, label_columns=0)
    assert set(table.data[table.roles["between"]]) == {"5", "3", "9"}
    (table,) = tables_of(sheet, cells="A1:C5", heading_rows=1, label_columns=1)
    assert len(table.data) == 8
    with pytest.raises(InputError, match="no numbers below"):
        tables_of(sheet, cells="A1:C5", heading_rows=5)


@pytest.mark.parametrize(
    "name", ["pretest", "pressure", "rep_numbers", "tidy_cut_up", "incidental_traits"]
)
def test_the_same_cells_give_the_same_answer_in_every_format(name, tmp_path):
    frame = pd.read_csv(CASES / "sheets" / f"{name}.csv")
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    frame.to_parquet(tmp_path / "a.parquet")
    answers = []
    for path in (CASES / "sheets" / f"{name}.csv", tmp_path / "a.xlsx", tmp_path / "a.parquet"):
        (table,) = posthoc.tables(path)
        result = posthoc.compare(table.data, **table.roles, effect_size=False)
        answers.append(sorted(result.table.p_adj))
    assert answers[1:] == [pytest.approx(answers[0])] * 2


READINGS = {
    "abutting_courses.csv": ["water and salt"],
    "blank_time.csv": ["Saline and Drug, 4 each, at 4 levels of Day"],
    "helper_columns.csv": ["dark, dim and bright, 4 each."],
    "image_measurements.csv": ["This table seems to be measurements of one group"],
    "incidental_traits.csv": ["fungus (26) and mock (22)."],
    "interlocking.csv": [
        "",
        "mutant and wild, 5 each.",
        "mutant and wild, 5",
        "mutant and wild, 3",
    ],
    "outcomes_over_groups.csv": ["sham and lesion, 6 each, separately for Length (mm) and Mass"],
    "pre_and_post.csv": ["Basket and Stellate, 7 each, measured under"],
    "pressure.csv": ["drug and placebo, 10 each, with 2 outcomes."],
    "pretest.csv": ["10 subjects, measured under pretest and posttest."],
    "rep_numbers.csv": ["3, 7, 12 and WT, 10 each, with 3 outcomes."],
    "repeated_subheading.csv": ["buffer (7), toxin (7) and antidote (6)."],
    "shared_units.csv": ["chow and fat, 5 each, with 4 outcomes."],
    "side_column.csv": ["fed and starved, 3 each, separately for 1, 2"],
    "stacked_short_ids.csv": ["intact (5) and operated (6), at 4 levels of WEEK"],
    "tidy_cut_up.csv": ["Dry and Wet × 30P+70R and 60P+40R, 3 each, measured under"],
    "visits_over_outcomes.csv": ["active and dummy, 8 each, measured under"],
    "br_title.pzfx": ["10⁵ cells, WT 1 and Mean, 3 each."],
    "categories.pzfx": ["This table seems to hold counts"],
    "clock_times.pzfx": ["Sham and Lesion, 4 each, at 5 levels"],
    "multi.pzfx": ["0 and 1, 4 each, with 2 outcomes."],
    "rows_list.prism": ["A (4) and B (6)."],
    "same_titles.pzfx": ["Low (A) (9), High (B) (7), Low (C) (8) and High (D) (11)."],
    "scatter.pzfx": ["This table seems to be a scatter against weight_g."],
    "stored_pairing.prism": ["9 subjects, measured under Gel A and Gel B."],
}


@pytest.mark.parametrize("name", READINGS)
def test_sheets_that_were_misread(name):
    found = [table.description for table in posthoc.tables(next(CASES.glob(f"*/{name}")))]
    assert len(found) == len(READINGS[name])
    assert all(map(str.startswith, found, READINGS[name])), found


def test_a_row_without_its_time_is_named_and_pairing_is_asked():
    (table,) = posthoc.tables(CASES / "sheets" / "blank_time.csv")
    assert any(
        "no label in A" in text for text in posthoc.compare(table.data, **table.roles).warnings
    )
    (table,) = posthoc.tables(CASES / "sheets" / "pre_and_post.csv")
    assert "come from one animal" in table.questions[0]


def test_nobody_asks_whether_two_genotypes_are_one_mouse():
    (table,) = tables_of("WT,KO / ?2 / ?2 / ?2 / ?2 / ?2 / ?2 / ?2 / ?2")
    assert table.questions == []
