"""Each layout gives the groups and the values that were put into it."""

import io
import json

import numpy as np
import openpyxl
import pytest
from lab_files import NAMES, RNG, TIMES, X, by_time, prism, pzfx
from support import shared

import posthoc
from posthoc import InputError, limits
from posthoc.cli import run
from posthoc.readers.tables.table import questions_of


def sheet(rows, top=0, left=0):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for r, row in enumerate(rows, 1 + top):
        for c, cell in enumerate(row, 1 + left):
            book.active.cell(r, c, None if cell == "" else cell)
    book.save(out)
    out.seek(0)
    return out


def with_summaries(x, corner):
    sem = x.std(0, ddof=1) / 2
    return [[], ["Average" if corner else "", *x.mean(0)], ["SEM" if corner else "", *sem]]


def by_mouse(label):
    return [[*label(name, m), *X[g, m]] for g, name in enumerate(NAMES) for m in range(4)]


ONE = X[:, :, :1]
LAYOUTS = {
    "long": [["id", "group", "day", "mass"]]
    + [[f"m{4 * g + m}", NAMES[g], TIMES[t], X[g, m, t]] for g, m, t in np.ndindex(X.shape)],
    "grouped": [["Day", "WT", "", "", "", "KO"], *by_time()],
    "grouped, with a spacer": [["Day", "WT", "", "", "", "", "KO"], *by_time([""])],
    "grouped, with repeated headings": [["", *["WT"] * 4, *["KO"] * 4], *by_time()],
    "grouped, numbered": [
        ["Day", "WT", "", "", "", "KO"],
        ["", 1, 2, 3, 4, 1, 2, 3, 4],
        *by_time(),
    ],
    "grouped, with stems": [
        ["", *(f"{name} {m}" for name in NAMES for m in (1, 2, 3, 4))],
        *by_time(label=lambda t: f"day {t}"),
    ],
    "grouped, with means": [
        ["", "WT", "", "", "", "", "", "KO"],
        ["Day", *["m1", "m2", "m3", "m4", "Mean", "SD"] * 2],
        *([t, *X[0, :, i], 20.1, 2.2, *X[1, :, i], 19.7, 1.9] for i, t in enumerate(TIMES)),
    ],
    "in the label": [["Time (d)", *TIMES], *by_mouse(lambda name, m: [f"{name}-{m + 1}"])],
    "written once": [
        ["", "", "0 d", "7 d", "14 d"],
        *by_mouse(lambda name, m: [name * (not m), m + 1]),
    ],
    "beside an id": [
        ["mouse", "genotype", "d0", "d7", "d14"],
        *by_mouse(lambda name, m: [f"{name}{m}x", name]),
    ],
    "stacked": [
        row
        for g, name in enumerate(NAMES)
        for row in (
            [name, *TIMES],
            *([101 + 4 * g + m, *X[g, m]] for m in range(4)),
            *with_summaries(X[g], True),
            [],
        )
    ],
    "stacked under titles": [
        row
        for g, name in enumerate(NAMES)
        for row in (
            [name],
            ["Day", "mouse 1", "mouse 2", "mouse 3", "mouse 4"],
            *([t, *X[g, :, i]] for i, t in enumerate(TIMES)),
            [],
        )
    ],
}
SINGLE = {
    "columns": [NAMES, *ONE[:, :, 0].T],
    "columns, spaced": [["WT", "", "KO"], *([a, "", b] for a, b in ONE[:, :, 0].T)],
    "columns, with means": [
        ["", *NAMES],
        *(["", *row] for row in ONE[:, :, 0].T),
        *with_summaries(ONE[:, :, 0].T, True),
    ],
    "rows": [[name, *ONE[g, :, 0]] for g, name in enumerate(NAMES)],
    "rows, with averages": [
        ["", "Rep1", "Rep2", "Rep3", "Rep4", "Average", "SEM", "", "ttest"],
        *([name, *ONE[g, :, 0], 20.5, 1.1, "", 0.2] for g, name in enumerate(NAMES)),
    ],
    "labels": [
        ["", "mass"],
        *([f"{name}_{m}", X[g, m, 0]] for g, name in enumerate(NAMES) for m in range(4)),
    ],
    "one column": [cell for g, name in enumerate(NAMES) for cell in ([name], *ONE[g], [])],
}


def analysed(table):
    """The values of each group, as the roles see them."""
    data, group = table.data, table.roles["between"]
    return {
        name: sorted(own) for name, own in data.groupby(group, observed=True)[table.roles["value"]]
    }


@pytest.mark.parametrize("titled", [False, True])
@pytest.mark.parametrize("name", LAYOUTS | SINGLE)
def test_a_layout_anywhere_on_a_sheet(name, titled):
    rows, x = (LAYOUTS[name], X) if name in LAYOUTS else (SINGLE[name], ONE)
    (table,) = posthoc.tables(sheet([["Figure 2"], [], *rows], 2, 1) if titled else sheet(rows))
    assert analysed(table) == {
        name: sorted(own.ravel()) for name, own in zip(NAMES, x, strict=True)
    }
    result = posthoc.compare(table.data, **table.roles)
    assert set(result.groups.n) == {4}
    assert len(result.table) == x.shape[-1]
    if name in LAYOUTS and name not in ("long", "beside an id"):
        assert any("throughout" in question for question in table.questions)


def test_tables_side_by_side_and_stacked_keep_their_titles():
    def panels(*titles):
        head = [[titles[0], "", "", titles[1]], [], [*NAMES, "", *NAMES]]
        return [*head, *([*row, "", *row + 1] for row in ONE[:, :, 0].T), []]

    found = posthoc.tables(sheet(panels("Liver", "Heart") + panels("Lung", "Skin")))
    assert [(t.title, t.cells) for t in found] == [
        *[("Liver", "A3:B7"), ("Heart", "D3:E7"), ("Lung", "A11:B15"), ("Skin", "D11:E15")]
    ]
    assert str(posthoc.compare(found[1].data, **found[1].roles)).startswith("Heart: 2 independent")


def test_rows_that_are_measurements_are_analysed_apart_and_many_are_a_screen():
    head = ["", "ctrl1", "ctrl2", "ctrl3", "drug1", "drug2", "drug3"]
    for count, role in ((3, "by"), (60, "error_rate")):
        names = [f"g{chr(97 + i % 26)}{chr(97 + i // 26)}" for i in range(count)]
        (table,) = posthoc.tables(sheet([head, *([name, *RNG.normal(9, 1, 6)] for name in names)]))
        assert role in table.roles
        assert posthoc.compare(table.data, **table.roles).table.n1.tolist() == [3] * count


def test_pairing_stars_and_ratios_are_questions(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(
        "mouse,before,after\nm1,1,9\nm2,2,12\nm3,1.5,30*\nm4,3,11\n"
    )
    (table,) = posthoc.tables(path)
    assert [q.split()[0] for q in table.questions] == ["Prism", "Do"]
    assert (table.roles["within"], table.roles["ratio"]) == ("group", True)
    assert run(["compare", str(path), "--table", "1", "--format", "json"]) == 0
    assert (
        sum("The answer is taken" in w for w in json.loads(capsys.readouterr().out)["warnings"])
        == 2
    )
    others = ["--between", "group", "--no-ratio", "--value", "value, unstarred"]
    assert run(["compare", str(path), "--table", "1", *others, "--format", "json"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert [group["n"] for group in content["groups"]] == [4, 3]
    assert content["comparisons"][0]["estimate"] == pytest.approx(7.5 / 4 - 32 / 3)
    assert not any("The answer is taken" in warning for warning in content["warnings"])


def test_every_other_answer_runs():
    for rows in (*LAYOUTS.values(), *SINGLE.values()):
        (table,) = posthoc.tables(sheet(rows))
        for choice in questions_of(table):
            assert (
                posthoc.compare(table.data, **choice.applied(table.roles)).table.p_raw.notna().all()
            )


def test_a_spoilt_value_is_named_by_its_cell():
    (table,) = posthoc.tables(sheet([NAMES, [1, 2], [2, "died"], [3, 5], [2, 4]]))
    with pytest.raises(InputError, match="cell B3, holds 'died'"):
        posthoc.compare(table.data, **table.roles)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Day", *NAMES], [3, 1], [5, 0], [9, "", 1], [12, "", 1]], "survival table"),
        ([["", "Mean", "SD", "N"], ["WT", 2.1, 0.3, 5], ["KO", 3.4, 0.5, 5]], "only summaries"),
        ([["", *NAMES], ["Mean", 2.1, 3.4], ["SEM", 0.3, 0.5]], "only summaries"),
        (
            [
                ["", "WT", "", "KO"],
                ["Day", *["Mean", "SEM"] * 2],
                [0, 1, 0.1, 2, 0.2],
                [7, 3, 0.3, 4, 0.2],
            ],
            "only summaries",
        ),
        ([["Day", *NAMES], [0, 1.5, 2.5], [7, 2.2, 4.1], [14, 3.1, 6.3]], "needs the replicates"),
    ],
)
def test_what_cannot_be_analysed_is_explained(rows, words):
    (table,) = posthoc.tables(sheet(rows))
    assert (table.roles, words in table.questions[0]) == ({}, True)


def test_released_flags_warn_where_they_misread_and_a_shorter_column_lacks_nothing():
    result = posthoc.compare(posthoc.read(sheet(LAYOUTS["grouped"])), groups=NAMES)
    assert any("--table" in warning for warning in result.warnings)
    result = posthoc.compare(posthoc.read(sheet([*SINGLE["columns"], [21]])), groups=NAMES)
    assert (result.warnings, "no value" in str(result)) == ((), False)


def test_a_column_that_nests_in_the_groups_is_the_subject():
    rows = [[NAMES[g], f"k{g}{m}", X[g, m, t]] for g, m, t in np.ndindex(X.shape)]
    (table,) = posthoc.tables(sheet([["treatment", "flask", "y"], *rows]))
    assert posthoc.compare(table.data, **table.roles).groups.n.tolist() == [4, 4]


def test_the_labelled_sheets_of_journals():
    folder = shared("journals")
    wrong = []
    refused = []
    for entry in json.loads((folder / "index.json").read_text()):
        found = posthoc.tables(folder / entry["file"], entry["sheet"])
        expected = [n for own in entry["tables"] for n in own["n"].values()]
        if entry["design"] == "survival":
            assert "survival" in found[0].description
        elif not found[0].roles:
            refused.append(entry["sheet"])
        elif entry["design"] != "nested":
            sizes = {
                n
                for t in found
                for n in posthoc.compare(
                    t.data, **t.roles, effect_size=False, interval="none"
                ).groups.n
            }
            sizes |= {*found[0].data.groupby(found[0].roles["between"], observed=True).size()}
            if not {*expected} <= sizes:
                wrong.append((entry["sheet"], bool(found[0].questions)))
    assert wrong == []
    # One has two tumour lines in a group. The other has two columns that could hold the groups.
    assert refused == ["ED Fig. 6e", "Fig. 1j"]


@pytest.mark.parametrize("file", [pzfx, prism])
def test_prism_tables_leave_out_and_count_what_was_excluded(file):
    (table,) = posthoc.tables(file())
    assert analysed(table) == {"WT": sorted(np.delete(X[0].ravel(), 1)), "KO": sorted(X[1].ravel())}
    printed = " ".join(str(posthoc.compare(table.data, **table.roles)).split())
    assert printed.startswith("Mass: WT/KO")
    assert "1 value marked as excluded in Prism" in printed


def test_prisms_other_tables():
    assert analysed(posthoc.tables(pzfx("OneWay"))[0])["WT"] == sorted(X[0, 1:, 0])
    assert posthoc.compare(posthoc.read(pzfx("OneWay")), groups=NAMES).groups.n.tolist() == [3, 3]
    assert "only summaries" in posthoc.tables(pzfx(form="SDN"))[0].description
    assert "survival" in posthoc.tables(pzfx("Survival"))[0].description


def test_damaged_and_oversized_files_are_refused(monkeypatch):
    for file, words in (
        (io.BytesIO(pzfx().read()[:-30]), "damaged"),
        (pzfx(start='<!DOCTYPE GraphPadPrismFile [<!ENTITY a "b">]>'), "entities"),
        (prism(**{"data/sheets/s/sheet.json": {"table": 3}}), "damaged"),
        (io.BytesIO(b'[{"a": 1}, {"a":'), "damaged"),
        (io.BytesIO(b'{"a": [1, 2]}'), "list of records"),
    ):
        with pytest.raises(InputError, match=words):
            posthoc.tables(file)
    monkeypatch.setattr(limits, "CELLS", 10)
    for file in (pzfx(), prism()):
        with pytest.raises(InputError, match="cells"):
            posthoc.tables(file)


def test_json_records():
    records = [{"g": "ab"[i % 2], "rt": 400 + 7.5 * i, "keys": [1]} for i in range(8)] + [
        {"g": "a"}
    ]
    for text in (json.dumps(records), "\n".join(map(json.dumps, records))):
        assert posthoc.read(io.StringIO(text)).rt.tolist()[:8] == [r["rt"] for r in records[:8]]
        assert posthoc.tables(io.StringIO(text))[0].roles == {"value": "rt", "between": "g"}


@pytest.mark.parametrize("line", [["Checked on Monday"], ["-"] * 9])
def test_a_note_or_a_rule_below_the_headings_does_not_hide_them(line):
    (table,) = posthoc.tables(sheet([["Day", "WT", "", "", "", "KO"], line, *by_time()]))
    assert table.description.startswith("WT and KO, 4 each, at 3 levels of Day")


def test_columns_without_headings_raise_a_question():
    (table,) = posthoc.tables(sheet(X[0].tolist()))
    assert any("no heading" in question for question in table.questions)


@pytest.mark.parametrize(("unit", "name"), [("(g)", "mass (g)"), ("-", "mass")])
def test_a_unit_below_the_only_outcome_joins_its_name(unit, name):
    rows = [[group, x] for g, group in enumerate(NAMES) for x in X[g, :, 0]]
    (table,) = posthoc.tables(sheet([["genotype", "mass"], ["", unit], *rows]))
    assert (table.title, table.description) == (name, "KO and WT, 4 each.")


def test_a_very_long_sheet_is_one_table_with_every_row():
    (table,) = posthoc.tables(io.StringIO("diet,mass\n" + "a,1.5\nb,2.25\na,1\n" * 34_000))
    assert (table.title, table.description) == ("mass", "a (68000) and b (34000).")


@pytest.mark.parametrize("least", [0, 0.5])
def test_ratios_are_not_proposed_where_a_subsample_is_zero(least):
    rows = [
        [g, f"{g} {m}", k * (m + x)]
        for g, k in (("a", 1), ("b", 9))
        for m in range(3)
        for x in (least, 1.25, 2.5)
    ]
    (table,) = posthoc.tables(sheet([["group", "mouse", "area"], *rows]))
    assert (table.roles["aggregate"], "ratio" in table.roles) == ("mean", least > 0)
    assert posthoc.compare(table.data, **table.roles).groups.n.tolist() == [3, 3]
