"""Text stays text, and a file holds what its name promises or says that it does not."""

import io
import json
import shutil
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from support import ROOT, samples

import posthoc
from posthoc.cli import run
from posthoc.report.writers.latex_characters import escaped
from posthoc.results.shell import command_line


def labelled(*labels):
    return posthoc.compare(dict(zip(labels, samples(0, (5, 5)).values(), strict=True)))


@pytest.mark.skipif(
    sys.platform == "win32" or not shutil.which("bash"), reason="Commands are not quoted for bash."
)
def test_bash_reads_a_copied_command_back():
    words = ["a b", "$(echo x)", "tab\there", "it's\x1b[2J µ!"]
    command = command_line(["printf", "%s|", *words])
    assert command.isprintable()
    assert subprocess.run(["bash", "-c", command], capture_output=True).stdout.decode() == "|".join(
        [*words, ""]
    )


def test_no_cell_of_a_csv_is_a_formula_where_semicolons_part_the_cells():
    cells = [
        cell
        for line in labelled("x;=1+1;y", 'z; "@a').to_csv().splitlines()
        for cell in line.split(";")
    ]
    assert not [cell for cell in cells if cell.lstrip(' "')[:1] in ("=", "@")]


def test_latex_leaves_no_common_sign_raw():
    assert escaped("∆ ≈ ≠ √ ♀ ♂ ϵ 5\u2009mg Α → ℃").isascii()


def test_a_lone_surrogate_in_a_label_is_spelt_out(tmp_path):
    result = labelled("a\udc80", "b")
    for name in ("r.xlsx", "r.docx", "r.csv", "r.html", "r.tex", "r.json"):
        result.save(tmp_path / name)
    assert openpyxl.load_workbook(tmp_path / "r.xlsx")["Groups"]["B2"].value == "a\\udc80"


def test_word_opens_the_report_as_a_current_document():
    settings = (
        zipfile.ZipFile(io.BytesIO(labelled("a", "b").to_docx())).read("word/settings.xml").decode()
    )
    assert 'w:val="15"' in settings.partition('"compatibilityMode"')[2].partition(">")[0]


@pytest.mark.parametrize(
    ("flag", "name", "advice"),
    [
        ("--report", "out.pdf", "--plot"),
        ("--output", "out.html", "--format html"),
        ("--report", "out.json", "--format json"),
        ("--output", "out.xls", ".xlsx"),
    ],
)
def test_a_name_that_promises_another_format_is_warned_of(flag, name, advice, tmp_path, capsys):
    line = [
        "compare",
        str(ROOT / "docs/data/enzyme.csv"),
        "--table",
        "1",
        flag,
        str(tmp_path / name),
    ]
    assert run(line) == 0
    assert advice in " ".join(capsys.readouterr().err.split())


def test_a_stored_result_without_its_version_is_called_damaged(tmp_path):
    content = json.loads(labelled("a", "b").to_json())
    del content["settings"]["version"]
    del content["account"]["background"]["settings"]["version"]
    (tmp_path / "r.json").write_text(json.dumps(content))
    with pytest.raises(posthoc.InputError, match="damaged"):
        posthoc.load(tmp_path / "r.json")


def test_the_line_on_our_rules_starts_with_a_capital():
    first = [1.0, 2.0, 1.5, 3.5]
    data = {"group": [*"aabb"], "t0": first, "t1": [2.0, 2.4, 1.1, 5.0], "t2": [3.0, 2.2, 4.0, 4.4]}
    result = posthoc.compare(data, between="group", repeated=["t0", "t1", "t2"], simple="group")
    assert "Our rules  A stricter adjustment" in str(result)
