"""Files whose cells a release misread, each with the right reading."""

import io

import numpy as np
import openpyxl
import pytest
import xlwt
from lab_files import pzfx
from odf import opendocument, table, text
from support import CASES, case

import posthoc
from posthoc import InputError, limits

AB = {"groups": ["a", "b"]}


@pytest.mark.parametrize("label", ["Stabw", "Streuung", "σ"])
def test_a_row_of_errors_under_the_means_is_no_animal(label):
    content = (CASES / "answers/stabw.csv").read_text().replace("Stabw", label)
    data = posthoc.read(io.StringIO(content))
    assert posthoc.compare(data, groups=["wt", "ko"]).groups.n.tolist() == [7, 7]
    (found,) = posthoc.tables(io.StringIO(content))
    assert posthoc.compare(found.data, **found.roles).groups.n.tolist() == [7, 7]


@pytest.mark.parametrize(("label", "warned"), [("Spanne", True), ("m7", False)])
def test_another_row_under_the_means_stays_with_a_warning_unless_it_has_an_id(label, warned):
    content = (CASES / "answers/stabw.csv").read_text().replace("Stabw,1.136", f"{label},3.28")
    result = posthoc.compare(posthoc.read(io.StringIO(content)), groups=["wt", "ko"])
    assert result.groups.n.tolist() == [8, 8]
    assert any("unlike the others" in warning for warning in result.warnings) == warned


ROWS = [["a", "b"], [1, 5], [2, 7], [4, 6], [3.5, 99]]


def hiding_xlsx(out):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active.row_dimensions[5].hidden = book.active.column_dimensions["B"].hidden = True
    book.save(out)


def hiding_xls(out):
    book = xlwt.Workbook()
    sheet = book.add_sheet("s")
    for r, c in np.ndindex(5, 2):
        sheet.write(r, c, ROWS[r][c])
    sheet.row(4).hidden = sheet.col(1).hidden = True
    book.save(out)


def hiding_ods(out):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="s")
    for visibility in ("visible", "collapse"):
        sheet.addElement(table.TableColumn(visibility=visibility))
    for row in ROWS:
        line = table.TableRow(visibility="filter" if row is ROWS[4] else "visible")
        for value in row:
            cell = table.TableCell(valuetype="string")
            cell.addElement(text.P(text=str(value)))
            line.addElement(cell)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.save(out)


@pytest.mark.parametrize("write", [hiding_xlsx, hiding_xls, hiding_ods])
def test_hidden_cells_stay_with_a_warning(write):
    write(out := io.BytesIO())
    (found,) = posthoc.tables(io.BytesIO(out.getvalue()))
    data = posthoc.read(io.BytesIO(out.getvalue()))
    for result in (posthoc.compare(data, **AB), posthoc.compare(found.data, **found.roles)):
        assert result.groups.n.tolist() == [4, 4]
        assert "hides row 5 and column B" in result.warnings[0]


def test_a_formula_that_brings_in_another_sheet_is_data():
    assert case("normalising_formula.xlsx", **AB).groups.n.tolist() == [5, 5]


@pytest.mark.parametrize(
    ("name", "column", "words"),
    [
        ("single_quote.xlsx", "a", "#DIV/0!"),
        ("no_cell_address.xlsx", "a", "#DIV/0!"),
        ("no_cell_address.xlsx", "b", r"\(B6\) was never calculated"),
    ],
)
def test_errors_are_no_blanks_however_the_xml_is_written(name, column, words):
    with pytest.raises(InputError, match=words):
        case(name, value=column, against=0)


@pytest.mark.parametrize(
    ("name", "sizes", "means", "excluded"),
    [
        ("excluded_replicates", [4, 3, 4, 4], [1.05, 2.2, 1.1, 2.2], "1 value"),
        ("x_excluded", [3] * 4, [11, 17, 21, 34], "6 values"),
        ("series_x", [3] * 6, [11, 14, 17, 21, 27, 34], ""),
        ("x_error", [3] * 6, [11, 14, 17, 21, 27, 34], ""),
        ("rows_list", [4, 6], [4, 7.5], "2 values"),
    ],
)
def test_prisms_archives(name, sizes, means, excluded):
    (found,) = posthoc.tables(CASES / f"prism/{name}.prism")
    result = posthoc.compare(found.data, **found.roles)
    assert result.groups.n.tolist() == sizes
    np.testing.assert_allclose(result.groups["mean"], means)
    words = f"We left out {excluded} marked as excluded in Prism"
    assert (words in result.methods_paragraph) == bool(excluded)


def test_a_series_gives_the_times():
    assert posthoc.read(CASES / "prism/series_x.prism").Day.tolist() == [0, 7, 14]


@pytest.mark.parametrize("content", [pzfx().read(), b"[" + b'{"a": 1, "b": 2},' * 9 + b"{}]"])
def test_a_tree_too_large_for_memory_is_refused_by_its_limit(content, monkeypatch):
    monkeypatch.setattr(limits, "TREE_ENTRIES", 10)
    with pytest.raises(InputError, match="past the limit of 10"):
        posthoc.read(io.BytesIO(content))
