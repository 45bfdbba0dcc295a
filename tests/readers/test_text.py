"""Each form of a small file must give the clean file's values, or a message with the cause."""

import io

import numpy as np
import pytest

import posthoc
from posthoc import InputError, limits

CLEAN = "group,y\nKöln,1.5\nKöln,-2.25\nKöln,1234.5\nBonn,3\nBonn,4.75\nBonn,0.5\n"
LABELS, VALUES = ["Köln"] * 3 + ["Bonn"] * 3, [1.5, -2.25, 1234.5, 3, 4.75, 0.5]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = CLEAN.splitlines()


def read(text, **options):
    return posthoc.read(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def guesses(frame):
    return "; ".join(frame.attrs["posthoc"]["guesses"] + frame.attrs["posthoc"]["dropped"])


def analyse(text, **roles):
    return posthoc.compare(read(text), method="t", **roles or {"value": "y", "between": "group"})


FORMS = {
    "clean": (CLEAN, ""),
    "bom": (CLEAN.encode("utf-8-sig"), ""),
    "utf-16": (CLEAN.encode("utf-16"), ""),
    "utf-16 without a mark": (CLEAN.encode("utf-16-be"), "utf-16-be"),
    "cp1252": (CLEAN.encode("cp1252"), "cp1252"),
    "cr": (CLEAN.replace("\n", "\r"), ""),
    "crlf": (CLEAN.replace("\n", "\r\n"), ""),
    "tabs": (CLEAN.replace(",", "\t"), "tab"),
    "spaces": (CLEAN.replace(",", "   "), "whitespace"),
    "spaces and decimal commas": (GERMAN.replace(";", " "), "decimal comma"),
    "semicolons": (GERMAN, "decimal comma"),
    "sep line": ("sep=;\r\n" + CLEAN.replace(",", ";"), ""),
    "thousands": (CLEAN.replace("1234.5", '"1,234.5"'), "thousands"),
    "german thousands": (GERMAN.replace("1234", "1.234"), "thousands"),
    "no-break space": (
        GERMAN.replace("1234", "1\xa0234").replace("Bonn", "Bonn\xa0"),
        "decimal comma",
    ),
    "unicode minus": (CLEAN.replace("-", "−"), ""),
    "padding": (CLEAN.replace(",", " , "), ""),
    "title": ("Trial 3, spring\n\n" + CLEAN, "header in row 3"),
    "padded title": ("Trial 3,\nExported:,2020\n" + CLEAN, "header in row 3"),
    "comments": ("# made by hand\n" + CLEAN, "header in row 2"),
    "notes": (CLEAN + "\nSource: Rao, 1948\n* weighed twice\n", "rows 9-10"),
    "total": (CLEAN + "Total,1242\n", "row 8"),
    "empty rows": (CLEAN.replace("Bonn,3", "\n,\nBonn,3"), ""),
    "empty columns": ("\n".join("," + row.replace(",", ",,") + "," for row in ROWS), ""),
    "row names": (
        "\n".join([ROWS[0], *(f'"{i}",{row}' for i, row in enumerate(ROWS[1:]))]),
        "row names",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    text, guess = FORMS[form]
    frame = read(text)
    assert (frame["group"].tolist(), frame["y"].tolist()) == (LABELS, VALUES)
    assert guess in guesses(frame) if guess else not guesses(frame)
    assert analyse(text).table.equals(analyse(CLEAN).table)


def test_other_code_pages():
    text = "группа,вес\n" + "контрольная группа,1\nопытная группа,2\n" * 5
    assert read(text.encode("cp1251")).columns.tolist() == ["группа", "вес"]


def test_chinese_is_told_from_korean_or_named_as_its_rival():
    chinese = read("组别,体重\n对照,1\n实验,2\n治疗,3\n".encode("gbk"))
    assert chinese.columns.tolist() == ["组别", "体重"]
    either = read("处理,产量\n高剂量,1\n低剂量,2\n".encode("gbk"))
    assert "would be '处理' in gb18030" in guesses(either)


def test_each_guess_can_be_overridden():
    text = "x|x\ng|y\né|1.234\nb|2.500\nTotal|1\n".encode("mac_roman")
    frame = read(text, encoding="mac_roman", separator="|", decimal=",", header=2, last_row=5)
    assert frame.to_dict("list") == {"g": ["é", "b", "Total"], "y": [1234, 2500, 1]}
    assert not guesses(frame)
    assert read("1,2\n3,4\n", header=0).to_dict("list") == {"column1": [1, 3], "column2": [2, 4]}


@pytest.mark.parametrize("top", ["cold,cold,warm,warm", "cold,,warm,"])
def test_two_row_headers_and_ragged_columns(top):
    frame = read(f"Voles\n{top}\nlow,high,low,high\n1,2,3,4\n5,6,7,8\n9,,10\n11\n")
    assert frame.columns.tolist() == ["cold_low", "cold_high", "warm_low", "warm_high"]
    assert frame.count().tolist() == [4, 2, 3, 2]


def test_a_row_of_units_joins_the_header():
    assert read("group,y\n,(mg)\na,1\nb,2\nb,3\n").columns.tolist() == ["group", "y (mg)"]


@pytest.mark.parametrize("labels", [("NA", "None"), ("01", "1"), ("1.1", "1.10"), ("Ctrl", "ctrl")])
def test_labels_stay_apart_and_are_flagged(labels):
    result = analyse(CLEAN.replace("Köln", labels[0]).replace("Bonn", labels[1]))
    assert set(result.groups.group) == set(labels)
    assert any(repr(labels[0]) in warning for warning in result.warnings)


def test_spellings_and_codes_of_missing_are_counted():
    text = CLEAN + "Bonn,NA\nBonn,n/a\nKöln,.\nKöln,9999.0\nKöln,\n"
    late = analyse(text, value="y", between="group", missing=9999)
    early = posthoc.compare(read(text, missing=[9999]), value="y", between="group", method="t")
    for result in (late, early):
        assert result.table.equals(analyse(CLEAN).table)
        dropped = "; ".join(result.settings["dropped"])
        assert all(
            part in dropped for part in ("'NA'", "'n/a'", "'.'", "'9999'", "5 rows with no value")
        )


@pytest.mark.parametrize("row", [2, 5, 7])
@pytest.mark.parametrize(
    "cell", ["<0.05", "#DIV/0!", "12 mg", "inf", "1e999", "1_000", "dead", "10²", "1.2.3", '"2,5"']
)
def test_a_bad_cell_stops_with_its_row_and_column(cell, row):
    rows = [*ROWS[: row - 1], f"Bonn,{cell}", *ROWS[row:]]
    with pytest.raises(
        InputError, match=f"Column 'y', row {row + 2}, holds '{cell.strip(chr(34))}'"
    ):
        analyse("\n".join(["Title", "", *rows]))


@pytest.mark.parametrize("cell", ["<0.05", "#DIV/0!", "12 mg", "dead"])
def test_a_bad_last_cell_of_a_ragged_column_is_not_a_note(cell):
    with pytest.raises(InputError, match="row 5"):
        analyse(f"a,b\n1,2\n3,4\n5,7\n{cell},\n", groups=["a", "b"])


@pytest.mark.parametrize(
    "text",
    [
        "group;y\na;1.234\nb;987\n",
        "group\ty\na\t1,234\nb\t2,500\n",
        "group;y\na;1.234\na;2.345\nb;1,5\n",
    ],
)
def test_an_ambiguous_mark_names_the_option(text):
    with pytest.raises(InputError, match="--decimal"):
        analyse(text)


def test_a_mark_that_first_appears_after_many_gaps_is_still_ambiguous():
    with pytest.raises(InputError, match="--decimal"):
        analyse("group\ty\n" + "a\tNA\n" * 60 + "a\t1,234\nb\t2,500\n")


def test_whole_numbers_with_row_names():
    assert read("a,b,c\n1,7,8,9\n2,4,5,6\n")["a"].tolist() == [7, 4]
    assert read('"a","b"\n"1",7,8\n"2",4,5\n')["a"].tolist() == [7, 4]


def test_a_lone_row_after_a_blank_is_pointed_out():
    assert "data, not totals, in row 6" in guesses(read("a,b\n1,2\n3,4\n5,6\n\n3,4\n"))


def test_duplicate_names_matter_only_when_used():
    text = "\n".join([ROWS[0] + ",x,x", *(row + ",1,2" for row in ROWS[1:])])
    assert analyse(text).table.equals(analyse(CLEAN).table)
    with pytest.raises(InputError, match="fits columns 3, 4"):
        analyse(text, value="x", between="group")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "no data"),
        ("a,b\n", {}, "no data"),
        (GERMAN.replace(";", ","), {"separator": ","}, "Row 2 has 3 fields"),
        ("id,y\n1,2,5\n2,3,5\n3,1,0\n", {}, "Row 2 has 3 fields"),
        ("a b c\n1 2 3\n4 5\n", {}, "Row 3 has 2 fields"),
        (CLEAN.replace("Bonn,3", '"Bonn,3'), {}, "Row 5 cannot be split"),
        (bytes(range(256)) * 4, {}, "not utf-8|neither text"),
        (b"PK\x03\x04 broken", {}, "damaged"),
        (CLEAN.encode() + b"K\xf6ln,2\n", {}, "stray byte in row 8"),
        (CLEAN, {"sheet": "a"}, "sheet does not apply"),
        (CLEAN, {"encoding": "klingon"}, "no encoding"),
        (CLEAN, {"header": 50}, "Row 50"),
    ],
)
def test_files_that_cannot_be_read(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "CELLS"])
def test_limits(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 4)
    with pytest.raises(InputError, match="past the limit of 4"):
        read(CLEAN)


def test_numbers_are_read_exactly():
    values = np.random.default_rng(0).normal(size=200) * 10.0 ** np.arange(-100, 100)
    assert (
        read("i,y\n" + "".join(f"0,{v!r}\n" for v in values.tolist()))["y"].tolist()
        == values.tolist()
    )
