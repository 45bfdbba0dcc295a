import shutil
import subprocess

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib import pyplot
from pandas.testing import assert_frame_equal
from support import CORK, SIDES, cork, samples

import posthoc
from posthoc.cli import run

ODD = ["=1+1", "[5 μg] & 10%_x", "<r>\\input{a}#$^~</r>", "*a--b\x07"]


def odd(**keywords):
    groups = dict(zip(ODD, samples(0, gap=2).values(), strict=True))
    return posthoc.compare(groups, method="max-t", **keywords)


def others():
    data = posthoc.datasets.cork()
    study = {"replications": 20, "methods": {"t": {"method": "t"}}, "grid": [{"sizes": [[5, 5]]}]}
    analyses = (f(data, repeated=SIDES) for f in (posthoc.omnibus, posthoc.sensitivity))
    return [*analyses, posthoc.simulate(study)]


def test_word_has_real_tables_figures_and_references(tmp_path):
    result = odd()
    result.to_docx(tmp_path / "report.docx")
    file = docx.Document(tmp_path / "report.docx")
    groups, pairs, _ = ([[c.text for c in row.cells] for row in t.rows] for t in file.tables)
    assert [row[0] for row in groups[1:]] == [*ODD[:3], "*a--b\\x07"]
    estimates = [float(row[1]) for row in pairs[1:]]
    np.testing.assert_allclose(estimates, result.table.estimate, atol=0.005)
    assert len(file.inline_shapes) == 2
    text = "\n".join(paragraph.text for paragraph in file.paragraphs)
    for part in ("Each comparison estimated", "Hasler, M., & Hothorn", "Table 2.", "Figure 1."):
        assert part in text
    assert "p" in [piece.text for p in file.paragraphs for piece in p.runs if piece.italic]


def test_excel_holds_numbers_as_numbers_and_labels_as_text(tmp_path):
    result = odd(alternative="less")
    result.to_excel(tmp_path / "table.xlsx")
    book = openpyxl.load_workbook(tmp_path / "table.xlsx")
    assert book.sheetnames == ["Comparisons", "Groups", "Notes", "Settings"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "b"}
    assert [cell.value for cell in book["Groups"]["B"]][1:4] == ODD[:3]
    table = pd.read_excel(tmp_path / "table.xlsx", engine="openpyxl")
    numbers = ["estimate", "ci_low", "ci_high", "p_adj", "effect_size"]
    assert_frame_equal(table[numbers], result.table[numbers], rtol=1e-14)
    assert dict(book["Settings"].values)["alternative"] == "less"


def test_excel_keeps_every_digit_of_a_seed(tmp_path):
    cork(method="signflip", rng=2**52 - 1).to_excel(tmp_path / "table.xlsx")
    settings = dict(openpyxl.load_workbook(tmp_path / "table.xlsx")["Settings"].values)
    assert settings["seed"] == str(2**52 - 1)


def test_latex_escapes_labels():
    text = odd().to_latex()
    assert all(rule in text for rule in (r"\toprule", r"\midrule", r"\bottomrule"))
    assert r"{[}5 $\mu$g{]} \& 10\%\_x &" in text
    assert r"\textbackslash{}input\{a\}\#\$" in text
    assert r"\input" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_compiles(tmp_path):
    many = posthoc.compare(samples(0, [5] * 12), method="tukey")
    body = "\n".join(r.to_latex() for r in (odd(alternative="less"), many, cork(), *others()))
    start = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{start}\n{body}\\end{{document}}", "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-600:]


def test_every_kind_of_result_can_leave_in_every_format(tmp_path):
    for result in others():
        result.to_docx(tmp_path / "a.docx")
        result.to_excel(tmp_path / "a.xlsx")
        assert docx.Document(tmp_path / "a.docx").tables
        assert pd.read_excel(tmp_path / "a.xlsx", engine="openpyxl").shape == result.table.shape
        assert r"\toprule" in result.to_latex()


@pytest.mark.parametrize("flag", ["--report", "--output"])
def test_the_command_line_chooses_by_the_extension(flag, tmp_path, capsys):
    command = ["compare", str(CORK), "--repeated", *SIDES]
    for name in ("a.DOCX", "a.xlsx", "a.tex"):
        assert run([*command, flag, str(tmp_path / name)]) == 0
    paragraphs = docx.Document(tmp_path / "a.DOCX").paragraphs
    assert any(paragraph.text.startswith("posthoc compare") for paragraph in paragraphs)
    np.testing.assert_allclose(
        pd.read_excel(tmp_path / "a.xlsx", engine="openpyxl").p_adj, cork().table.p_adj
    )
    capsys.readouterr()
    assert run([*command, "--format", "latex"]) == 0
    assert capsys.readouterr().out == (tmp_path / "a.tex").read_text("utf-8") == cork().to_latex()


def test_other_extensions_keep_their_meaning(tmp_path, capsys):
    command = ["compare", str(CORK), "--repeated", *SIDES, "--output"]
    assert run([*command, str(tmp_path / "a.csv"), "--report", str(tmp_path / "page")]) == 0
    assert "use --format csv" in " ".join(capsys.readouterr().err.split())
    assert (tmp_path / "a.csv").read_text("utf-8").strip() == str(cork())
    assert (tmp_path / "page").read_text("utf-8").startswith("<!DOCTYPE html>")
    assert run([*command, str(tmp_path / "a.tex"), "--format", "csv"]) == 0
    assert (tmp_path / "a.tex").read_text("utf-8") == cork().to_csv()


def test_letters_that_no_font_has_get_one_plain_warning(tmp_path):
    result = posthoc.compare({"a": [1, 2, 3.5], "\U00013000": [4, 5, 7]})
    figure = result.plot().figure  # Warnings are errors here, so drawing it gave none.
    with pytest.warns(UserWarning, match="shows boxes") as caught:
        figure.savefig(tmp_path / "figure.pdf")
    assert len(caught) == 1
    assert b"/Type3" in (tmp_path / "figure.pdf").read_bytes()
    pyplot.close(figure)
