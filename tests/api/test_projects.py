"""Project files, and every table of a workbook at once."""

import docx
import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from support import ROOT

import posthoc
from posthoc.cli import run

MASS = [["Body mass"], ["WT", "KO"], [20.1, 25.3], [22.4, 28.1], [21.2, 27.4], [19.8, 26.6]]
GLUCOSE = [["Glucose"], ["Chow", "Fat"], [5.1, 7.3], [5.6, 8.1], [4.9, 7.7], [5.3, 6.9]]
LONELY = [["Protein"], [1.5], [1.7], [1.4], [1.9]]


def write_book(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def welch(rows):
    """The p-value of two columns, from SciPy."""
    from scipy import stats

    return stats.ttest_ind(*np.array(rows, float).T, equal_var=False).pvalue


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_book("data.xlsx", One=MASS, Two=GLUCOSE, Three=LONELY)
    assert run(["tables", "data.xlsx", "--project", "paper.toml"]) == 0
    return tmp_path / "paper.toml"


def edit(project, old, new):
    text = project.read_text()
    assert old in text
    project.write_text(text.replace(old, new, 1))


def test_a_workbook_and_its_project_give_the_numbers_of_compare(project):
    alone = [posthoc.compare(t.data, **t.roles) for t in posthoc.tables("data.xlsx") if t.roles]
    for path in ("data.xlsx", project):
        results = posthoc.run(path)
        assert [result.to_csv() for result in results] == [result.to_csv() for result in alone]
        assert results.failures == []
    assert alone[0].table.estimate[0] == pytest.approx(20.875 - 26.85)


def test_the_report_opens_with_a_line_for_each_table(project):
    assert run(["run", "data.xlsx", "--report", "paper.docx", "--figures", "figures"]) == 0
    report = docx.Document("paper.docx")
    paragraphs = [paragraph.text for paragraph in report.paragraphs]
    overview = " ".join(paragraphs[: paragraphs.index("Methods")]) + " ".join(
        cell.text for row in report.tables[0].rows for cell in row.cells
    )
    assert all(text in overview for text in ("KO is higher", "Fat is higher", "Three"))
    assert paragraphs.count("References") == 1
    assert len([*(project.parent / "figures").iterdir()]) == 2


@pytest.mark.parametrize("name", ["all.html", "all.xlsx"])
def test_other_formats_hold_every_result(project, name):
    posthoc.run(project).save(name)
    if name.endswith("html"):
        text = (project.parent / name).read_text()
    else:
        text = pd.read_excel(name, engine="openpyxl").to_csv()
    assert "KO is higher" in text
    assert "Fat is higher" in text


@pytest.mark.parametrize("above", [0, 9])
def test_a_table_that_grew_or_moved_is_used_whole(project, above):
    write_book("data.xlsx", One=[[]] * above + [*MASS, [23.0, 24.9]], Two=GLUCOSE)
    grown = posthoc.run(project)[0]
    assert grown.groups.n.tolist() == [5, 5]
    assert "All of it was used" in str(grown)


def test_a_fixed_range_says_what_it_leaves_out(project):
    edit(project, "[[analysis]]", "[[analysis]]\nfixed = true")
    write_book("data.xlsx", One=[*MASS, [23.0, 24.9]], Two=GLUCOSE)
    kept = posthoc.run(project)[0]
    assert kept.groups.n.tolist() == [4, 4]
    assert "from A7 on. They were left out" in " ".join(str(kept).split())


def test_another_table_in_its_place_fails_and_stops_no_other(project, capsys):
    write_book("data.xlsx", One=[["Liver mass"], *MASS[1:]], Two=GLUCOSE)
    results = posthoc.run(project)
    assert len(results) == 1
    assert "'Body mass' is no longer at" in results.failures[0]
    assert run(["run", "paper.toml", "--report", "paper.html"]) != 0
    assert "Fat is higher" in (project.parent / "paper.html").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sheet =", "shete =", "analysis 1.*'shete'"),
        ("ratio =", "ration =", "'ration'"),
        ("[[analysis]]", "[[analysis]]\nfigure = { bar = 'sd' }", "'bar'"),
        ("format = 1", "format = 2", "newer posthoc"),
        ("format = 1", "", "format = 1"),
    ],
)
def test_a_fault_in_the_file_is_named(project, old, new, message):
    edit(project, old, new)
    with pytest.raises(posthoc.InputError, match=message):
        posthoc.run(project)


@pytest.mark.parametrize(
    "arguments",
    [
        "tables data.xlsx --project paper.toml",
        "tables data.xlsx --project data.xlsx --overwrite",
        "run paper.toml --report data.xlsx",
        "run data.xlsx --report data.xlsx",
    ],
)
def test_neither_a_project_nor_its_data_is_written_over(project, arguments):
    before = {path: path.read_bytes() for path in project.parent.iterdir()}
    assert run(arguments.split()) == 2
    assert {path: path.read_bytes() for path in project.parent.iterdir()} == before


def test_a_project_of_format_1_opens_whole():
    """The file uses every key of the format. It must never be changed."""
    results = posthoc.run(ROOT / "tests/released/stored/project-1/paper.toml")
    assert results.failures == []
    assert results.titles == ["Whole table", "Two of its rows less", "Long file"]
    assert [result.groups.n.tolist() for result in results] == [[6, 6, 6], [4, 4], [3, 3]]
    assert results[0].table.contrast.tolist() == ["Het - WT", "KO - WT"]
    assert results[2].table.p_adj[0] == pytest.approx(welch([[1.5, 4.5], [2.5, 6.0], [2.0, 5.0]]))
