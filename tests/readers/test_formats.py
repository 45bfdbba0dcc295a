import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt

import posthoc
from posthoc import InputError, limits

DATA = pd.DataFrame({"group": list("aaabbb"), "y": [1.5, 2.125, 4, 3, 4.75, 9]})
ROWS = [list(DATA), *DATA.to_numpy().tolist()]


def analyse(data, **roles):
    return posthoc.compare(data, **{"value": "y", "between": "group", "method": "t", **roles})


def save_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def save_xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.row(r).set_cell_error(c, 7) if cell == "#DIV/0!" else sheet.write(r, c, cell)
    book.save(path)


def save_ods(path, sheets):
    with pd.ExcelWriter(buffer := io.BytesIO(), engine="odf") as writer:
        for name, rows in sheets.items():
            pd.DataFrame([[*row, None, None][:2] for row in rows]).to_excel(
                writer, sheet_name=name, header=False, index=False
            )
    # An error cell as LibreOffice writes it.
    error = b'xmlns:calcext="urn:calcext" office:string-value="" calcext:value-type="error"'
    with zipfile.ZipFile(buffer) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b'office:string-value="#DIV/0!"', error)
            target.writestr(name, content)


@pytest.mark.parametrize(
    ("suffix", "save"), [("xlsx", save_xlsx), ("xls", save_xls), ("ods", save_ods)]
)
def test_workbooks(tmp_path, suffix, save):
    path = tmp_path / f"book.{suffix}"
    save(
        path,
        {
            "Cover": [["Exported today"]],
            "Data": [["Title"], [], *ROWS],
            "Errors": [*ROWS, ["b", "#DIV/0!"]],
            "Last": ROWS,
        },
    )
    guessed = analyse(posthoc.read(path))
    assert guessed.table.equals(analyse(DATA).table)
    assert "sheet 'Data'" in guessed.settings["guessed"][0]
    for sheet in ("last ", 4, "4"):
        assert not analyse(posthoc.read(path, sheet=sheet)).settings["guessed"]
    with pytest.raises(InputError, match="'y', row 8, holds '#DIV/0!'"):
        analyse(posthoc.read(path, sheet="Errors"))
    with pytest.raises(InputError, match="Did you mean 'Data'"):
        posthoc.read(path, sheet="Date")


def test_an_uncalculated_formula_is_not_a_blank(tmp_path):
    save_xlsx(tmp_path / "a.xlsx", {"s": [*ROWS, ["b", "=B2+1"]]})
    with pytest.raises(InputError, match="row 8, holds '#UNCALCULATED"):
        analyse(posthoc.read(tmp_path / "a.xlsx"))


def test_merged_labels_fill_their_rows(tmp_path):
    book = save_xlsx(tmp_path / "a.xlsx", {"s": ROWS})
    book["s"].merge_cells("A2:A4")
    book.save(tmp_path / "a.xlsx")
    assert posthoc.read(tmp_path / "a.xlsx")["group"].tolist() == list("aaabbb")


def test_huge_workbooks_are_refused_before_they_are_built(tmp_path, monkeypatch):
    book = save_xlsx(tmp_path / "a.xlsx", {"s": ROWS})
    for i in range(8000):  # A diagonal has no empty row or column to leave out.
        book["s"].cell(20 + i, 5 + i, 1)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="cells is past the limit"):
        posthoc.read(tmp_path / "a.xlsx")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked"):
        posthoc.read(tmp_path / "a.xlsx")


@pytest.mark.parametrize("suffix", ["sav", "dta"])
def test_value_labels_and_declared_missing(tmp_path, suffix):
    path, code = str(tmp_path / f"data.{suffix}"), 9999.0 if suffix == "sav" else "a"
    coded = pd.DataFrame(
        {"group": [1, 1, 1, 2, 2, 2, 2], "y": [*DATA.y, code], "rating": [1, 2, 2, 3, 5, 5, 4]}
    )
    labels = {
        "variable_value_labels": {
            "group": {1: "treated", 2: "control"},
            "rating": {1: "never", 5: "always"},
        }
    }
    if suffix == "sav":
        pyreadstat.write_sav(coded, path, missing_ranges={"y": [9999]}, **labels)
    else:
        pyreadstat.write_dta(coded, path, missing_user_values={"y": ["a"]}, **labels)
    data = posthoc.read(path)
    result = analyse(data)
    assert result.table.contrast[0] == "treated - control"
    assert result.table.p_raw[0] == analyse(DATA).table.p_raw[0]
    assert "as missing" in result.settings["dropped"][0]
    np.testing.assert_allclose(analyse(data, value="rating").groups.estimate, [5 / 3, 17 / 4])


def test_parquet(tmp_path):
    DATA.set_index("group").to_parquet(tmp_path / "a.parquet")
    data = posthoc.read(tmp_path / "a.parquet")
    assert analyse(data).table.equals(analyse(DATA).table)
    assert posthoc.read(tmp_path / "a.parquet", missing=9)["y"].count() == 5
    data.to_parquet(tmp_path / "b.parquet")  # The record in attrs must not get in the way.
