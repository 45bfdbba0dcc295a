"""Sheets as labs keep them give the clean result or a clear refusal, never another number."""

import gzip
import io
import unicodedata
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from numpy.testing import assert_allclose
from support import shared

import posthoc
from posthoc import InputError, limits
from posthoc.cli import run

STATISTICS = {
    "Mittelwert": np.mean,
    "écart-type": lambda x: np.std(x, ddof=1),
    "SEM": lambda x: np.std(x, ddof=1) / len(x) ** 0.5,
    "Anzahl": len,
    "Suma": np.sum,
    "CV %": lambda x: 100 * np.std(x, ddof=1) / np.mean(x),
    "Mediana": np.median,
}


def text_of(rows, separator=",", encoding="utf-8"):
    width = max(map(len, rows))
    lines = (separator.join(map(str, [*row, *[""] * (width - len(row))])) for row in rows)
    return "\n".join(lines).encode(encoding)


def xlsx_of(rows, **cells):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    for name, value in cells.items():
        book.active[name] = value
    book.save(out)
    return out.getvalue()


def read(content, **options):
    return posthoc.read(
        io.BytesIO(content if isinstance(content, bytes) else text_of(content)), **options
    )


def said_of(frame):
    source = frame.attrs["posthoc"]
    return " ".join(source["guesses"] + source["dropped"] + source["warnings"])


def mice(seed=0, n=8, digits=2):
    x = np.random.default_rng(seed).normal([10, 12], 0.8, (n, 2)).round(digits)
    return x, [["mouse", "wt", "ko"], *([f"m{i + 1}", *row] for i, row in enumerate(x.tolist()))]


@pytest.mark.parametrize("seed", range(150))
def test_a_known_table_in_random_forms(seed):
    rng = np.random.default_rng(seed)
    x, (header, *body) = mice(seed, rng.integers(3, 15), rng.integers(1, 4))

    def maybe(rows):
        return rows if rng.uniform() < 0.4 else []

    names = rng.choice(list(STATISTICS), rng.integers(4), replace=False)
    labelled, digits = rng.uniform() < 0.6, rng.integers(2, 7)
    summaries = [
        [name * labelled, *(round(float(STATISTICS[name](own)), digits) for own in x.T)]
        for name in names
    ]
    if len(names) > 1:
        summaries += maybe([[], ["p" * labelled, 0.031]])
    middle = len(body) // 2
    rows = [
        *maybe([["Figure 2b"], []]),
        *maybe([["Instrument", "QS5"], ["Operator", "AB"], ["Plate", "96"], []]),
        header,
        *maybe([["", "mg", "mg"]]),
        *body[:middle],
        *maybe([header]),
        *body[middle:],
        *(maybe([[]]) + summaries if summaries else []),
    ]
    forms = [
        text_of(rows),
        text_of(rows, "\t", "cp1252"),
        gzip.compress(text_of(rows)),
        xlsx_of(rows),
    ]
    frame = read(forms[rng.integers(len(forms))])
    try:
        groups = posthoc.compare(
            frame, groups=["wt", "ko"], method="max-t", effect_size=False
        ).groups
    except InputError as error:
        pytest.fail(f"refused a sheet that can be read: {error}")
    if "kept as data" not in said_of(frame):
        assert groups.n.tolist() == [len(x)] * 2
        assert_allclose(groups.estimate, x.mean(0))


def test_small_groups_and_labels_like_statistics_are_data():
    rng, names = (
        np.random.default_rng(1),
        ["N", "SD", "SE", "Max", "ctrl", "dose 1", "dose 2", "CV"],
    )
    for _ in range(300):
        labels = np.repeat(rng.choice(names, 4, replace=False), rng.choice([3, 4, 12], 4))
        labels = rng.permutation(labels) if rng.uniform() < 0.5 else labels
        y = (
            rng.integers(1, 8, len(labels))
            if rng.uniform() < 0.5
            else rng.normal(5, 2, len(labels)).round(1)
        )
        assert read([["g", "y"], *zip(labels, y, strict=True)]).y.tolist() == y.tolist()


def test_a_value_that_equals_the_mean_by_chance_stays_with_a_warning():
    frame = read([["a", "b"], [1, 3], [2, 5], [3, 7], [2, 5]])
    assert len(frame) == 4
    assert any(
        "row 5 equal the mean" in w for w in posthoc.compare(frame, groups=["a", "b"]).warnings
    )


def test_summaries_between_blocks_and_below_uneven_columns():
    x, rows = mice()[0], [["g", "y"]]
    for name, own in zip("ab", x.T, strict=True):
        rows += [
            *([name, value] for value in own),
            ["Moyenne", round(own.mean(), 3)],
            ["", round(own.std(ddof=1), 3)],
        ]
    frame = read(rows)
    assert_allclose(frame.y, x.T.ravel())
    assert "row 10 (mean), row 11 (standard deviation)" in said_of(frame)
    columns = [
        [*own, round(own.mean(), 4), round(own.std(ddof=1), 4), "", "", ""][:10]
        for own in (x[:5, 0], x[:, 1])
    ]
    assert read([["a", "b"], *zip(*columns, strict=True)]).count().tolist() == [5, 8]


def test_formulas_over_the_values_are_summaries_even_if_never_calculated():
    rows = mice()[1]
    assert len(read(xlsx_of([*rows, ["", "=GEOMEAN(B2:B9)", "=GEOMEAN(C2:C9)"]]))) == 8


def test_a_journals_source_data():
    frame = posthoc.read(shared("qpcr-source-data.xlsx"), sheet="Extended Data Figure 5a")
    result = posthoc.compare(frame, groups=["c3b, WT", "c3b, KO"])
    assert (result.groups.n.tolist(), result.table.reject[0]) == ([4, 4], True)
    assert not any("far from" in warning for warning in result.warnings)


def uncalculated(form):
    out, cells = (
        io.BytesIO(),
        [["g", "y"], ["a", 1], ["a", None], ["a", None], ["b", 4], ["b", 5], ["b", 6]],
    )
    if form == "ods":
        from odf import opendocument, table, text

        book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="s")
        for values in cells:
            sheet.addElement(row := table.TableRow())
            for value in values:
                kind = (
                    {"valuetype": "string"}
                    if isinstance(value, str)
                    else {"valuetype": "float", "value": value or 0}
                )
                row.addElement(
                    cell := table.TableCell(**kind, **({} if value else {"formula": "of:=10*3"}))
                )
                if value:
                    cell.addElement(text.P(text=value))
        book.spreadsheet.addElement(sheet)
        book.write(out)
        return out.getvalue()
    book = xlwt.Workbook() if form == "xls" else xlsxwriter.Workbook(out)
    sheet = book.add_sheet("s") if form == "xls" else book.add_worksheet()
    for r, row in enumerate(cells):
        for c, value in enumerate(row):
            sheet.write(r, c, value or (xlwt.Formula("10*3") if form == "xls" else "=10*3"))
    book.save(out) if form == "xls" else book.close()
    return out.getvalue()


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_uncalculated_formulas_are_refused_by_their_cells(form):
    with pytest.raises(InputError, match=r"2 formulas \(B3, B4\) were never calculated"):
        posthoc.compare(read(uncalculated(form)), value="y", between="g")


def test_a_header_longer_than_its_rows_is_refused():
    with pytest.raises(InputError, match="header has 4 fields and the rows 3"):
        read(b"dose (mg, total),before,after\n5,91,116\n5,99,125\n")


def test_several_tables_are_listed_and_can_be_chosen():
    rows = [["Figure 1"], [], *([*row[1:], "", *row[1:]] for row in mice()[1])]
    for content in (xlsx_of(rows), text_of(rows)):
        with pytest.raises(InputError, match=r"--cells.*A3:B11 \(wt, ko\); D3:E11"):
            posthoc.compare(read(content), groups=["wt", "ko"])
        assert_allclose(read(content, cells="D3:E9"), mice()[0][:6])


def test_surveys_and_files_without_a_header():
    rows = [["id", "arm", "Q1"], ["Response", "arm", "How was it?"], ["{a}", "{b}", "{c}"]]
    rows += [[f"R_{i}", "ab"[i % 2], i] for i in range(8)]
    assert read(rows).Q1.tolist() == [*range(8)]
    assert read(rows, first_row=6).Q1.tolist() == [*range(2, 8)]
    assert read(b"Notes for the day\nOperator A\n1 5.5\n2 6.5\n", header=0, first_row=3).shape == (
        2,
        2,
    )


def test_variables_in_rows():
    x = np.random.default_rng(0).normal(size=(300, 6)).round(3)
    rows = [["gene", *(f"{g}_{i}" for g in ("wt", "ko") for i in (1, 2, 3))]]
    rows += [[f"g{i}", *row] for i, row in enumerate(x)]
    with pytest.raises(InputError, match="--transpose"):
        posthoc.compare(read(rows), value="g7", between="gene")
    table = posthoc.compare(read(rows, transpose=True), value="*", between="group").table
    assert_allclose(table.estimate, x[:, 3:].mean(1) - x[:, :3].mean(1), atol=1e-12)


def test_labels_written_once(tmp_path, capsys):
    (tmp_path / "a.csv").write_bytes(
        text_of(
            [
                ["g", "y"],
                *(
                    [g, y]
                    for g, y in zip(["a", "", "", "b", "", ""], [1, 2, 4, 7, 9, 12], strict=True)
                ),
            ]
        )
    )
    line = ["compare", str(tmp_path / "a.csv"), "--value", "y", "--between", "g"]
    assert run(line) == 2
    assert "4 of 6 rows have no label" in capsys.readouterr().err
    assert run([*line, "--fill-down"]) == run([*line, "--fill-down", "g"]) == 0


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("cp1250", ["długość", "łąka", "żyto"]),
        ("cp1250", ["délka", "léčba", "střední"]),
        ("cp1254", ["ağırlık", "düşük", "yüksek"]),
        ("cp1253", ["βάρος", "έλεγχος", "φάρμακο"]),
        ("cp1251", ["масса", "контроль", "опыт"]),
        ("cp1255", ["משקל", "ביקורת", "טיפול"]),
        ("cp1252", ["Größe", "témoin", "5 µg"]),
    ],
    ids=str,
)
def test_small_files_in_legacy_code_pages(page, words):
    frame = read(text_of([["g", words[0]], [words[1], 1], [words[2], 2]], encoding=page))
    assert [frame.columns[1], *frame.g] == words


def test_rival_readings_are_shown_and_accents_are_one_label():
    assert "'èas' would be 'čas' in cp1250" in said_of(
        read(text_of([["g", "čas"], ["a", 1]], encoding="cp1250"))
    )
    labels = [unicodedata.normalize(form, "témoin") for form in ("NFC", "NFD")] * 2 + ["b"] * 4
    result = posthoc.compare(
        pd.DataFrame({"g": labels, "y": range(8)}), value="y", between="g", control=labels[1]
    )
    assert result.groups.n.tolist() == [4, 4]


@pytest.mark.parametrize("form", ["xport", "por"])
def test_sas_and_portable_files(form, tmp_path):
    import pyreadstat

    getattr(pyreadstat, f"write_{form}")(pd.DataFrame({"Y": [1.5, 2.5]}), str(tmp_path / "data"))
    assert posthoc.read(tmp_path / "data").Y.tolist() == [1.5, 2.5]


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (gzip.compress(b"X\n\x00\x00\x00\x03"), "R data.*write.csv"),
        (b"PCFFGRA4", "Prism.*Save As"),
        (zipped(metadata_json="{}"), "jamovi.*Export"),
        (zipped(analyses_json="{}"), "JASP.*Export"),
    ],
    ids=["R", "Prism", "jamovi", "JASP"],
)
def test_other_programs_files_are_named(content, name):
    with pytest.raises(InputError, match=name):
        read(content)


def test_a_distant_cell_builds_no_rectangle(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 1000)
    x, rows = mice()
    assert_allclose(read(xlsx_of(rows, XFD1048576=" "))[["wt", "ko"]], x)
    assert "row 900000" in said_of(read(xlsx_of(rows, ZZ900000="a stray note here")))


def test_limits_count_decoded_bytes(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    for content in (
        pd.DataFrame({"g": ["x" * 1000] * 2000}).to_parquet(),
        gzip.compress(b"1,2\n" * 10**6),
    ):
        with pytest.raises(InputError, match="bytes unpacked"):
            read(content)
