import io
import shlex
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from lab_files import NAMES, TIMES, X, by_time, pzfx
from matplotlib import pyplot
from playwright.sync_api import expect
from support import CORK, long, samples

import posthoc
from posthoc.cli import run

TIDY = long(samples(0, [3, 3, 3], gap=9)).round(2)


def upload(page, name, content):
    page.set_input_files("#upload", {"name": name, "mimeType": "text/plain", "buffer": content})
    expect(page.get_by_role("heading", name=name)).to_be_visible()


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.focus("#paste")
    page.keyboard.press("ControlOrMeta+V")


def saved(page, group, name):
    with page.expect_download() as started:
        page.get_by_role("group", name=group).get_by_role("link", name=name).click()
    return Path(started.value.path()).read_bytes()


def copied(page, what):
    page.get_by_role("button", name=f"Copy the {what}").click()
    expect(page.get_by_role("button", name="Copied").first).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def tick(page, name, value):
    return page.locator(f"[name={name}][value='{value}']")


def answer(page, question, text):
    page.get_by_role("group", name=question).get_by_label(text).check()


def enter(page, name, text):
    page.fill(f"#field-{name}", text)
    page.locator(f"#field-{name}").blur()


@pytest.fixture
def repeats(page, tmp_path, monkeypatch, capsys):
    """Check that the page's command and Python call give its table, and return that."""
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("Agg")

    def check(name, content):
        Path(name).write_bytes(content)
        table, made = saved(page, "Save the table", "CSV").decode("utf-8-sig"), {}
        capsys.readouterr()
        assert run([*shlex.split(copied(page, "command"))[1:], "--format", "csv"]) == 0
        assert capsys.readouterr().out == table
        exec(copied(page, "Python call"), made)
        assert made["result"].to_csv() == table
        pyplot.close("all")
        return made["result"]

    return check


def test_from_a_tidy_file_to_every_download(page, repeats):
    content = TIDY.to_csv(index=False).encode()
    upload(page, "my data.csv", content)
    answer(page, "fold changes", "Differences")
    page.click("#compare")
    expect(page.locator(".conclusion")).to_contain_text("g2 is higher than g0 and g1")
    expect(page.locator("#figure img")).to_be_visible()
    result = repeats("my data.csv", content)
    assert result.to_csv() == posthoc.compare(TIDY, value="y", between="group").to_csv()
    expect(page.locator(".tables")).to_contain_text(f"{result.table.p_adj[0]:.4f}")
    report = docx.Document(io.BytesIO(saved(page, "Save the report", "Word")))
    assert (len(report.tables), len(report.inline_shapes)) == (3, 2)
    assert saved(page, "Save the report", "Web page").startswith(b"<!DOCTYPE html>")
    Path("a.json").write_bytes(saved(page, "Save the report", "JSON"))
    assert str(posthoc.load("a.json")) == str(result)
    book = pd.read_excel(io.BytesIO(saved(page, "Save the table", "Excel")), engine="openpyxl")
    np.testing.assert_allclose(book.p_adj, result.table.p_adj)
    assert saved(page, "Save the table", "LaTeX").decode() == result.to_latex()
    page.select_option("#field-kind", label="The comparisons and their intervals")
    expect(page.get_by_role("img", name="The comparisons and their intervals")).to_be_visible()
    expect(page.locator("#caption")).to_contain_text("simultaneous")
    expect(page.locator("#field-bars")).to_be_hidden()
    assert "g0 − g1".encode() in saved(page, "Save the figure", "SVG")
    assert saved(page, "Save the figure", "PNG").startswith(b"\x89PNG")
    assert saved(page, "Save the figure", "PDF").startswith(b"%PDF")


def test_pasted_cells_whose_labels_stay_text(page, repeats):
    names = ["<img src=x onerror=alert(1)>", "-Dox 5 μg"]
    paste(page, "\t".join(names) + "\n1,5\t4,1\n2,5\t5,6\n2,1\t4,9\n1,1\t4,4\n")
    page.locator("#roles select").first.select_option(label="Repeated measures")
    expect(page.locator("#description")).to_contain_text("4 subjects, measured under")
    answer(page, "fold changes", "Differences")
    page.select_option("#field-control", names[1])
    page.click("#compare")
    expect(page.locator(".conclusion")).to_contain_text(f"{names[1]} is higher than {names[0]}")
    expect(page.locator(".order li")).to_contain_text(names)
    assert page.locator("img[src=x]").count() == 0
    result = repeats("pasted.txt", saved(page, "The commands need the data", "pasted.txt"))
    assert (result.table.estimate[0], result.table.df[0]) == (pytest.approx(-2.95), 3)


def messy_workbook():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        book.add_worksheet("Notes").write("A1", "Source data")
        sheet = book.add_worksheet("Figure 2")
        sheet.write("A1", "Two experiments")
        for left, scale in ((0, 1), (3, 10)):
            values = scale * np.array([[1.1, 3.2], [0.8, 2.7], [1.3, 3.9], [0.9, 3.3]])
            for row, cells in enumerate(
                [["wt", "ko"], *values, values.mean(0), values.std(0, ddof=1)]
            ):
                sheet.write_row(2 + row, left, cells)
        other = book.add_worksheet("Figure 3")
        for row, cells in enumerate([["group", "y"], *TIDY.to_numpy()]):
            other.write_row(row, 0, cells)
    return out.getvalue()


def test_a_messy_sheet(page, repeats):
    upload(page, "source.xlsx", content := messy_workbook())
    expect(page.locator(".table-list label")).to_have_count(3)
    page.get_by_label("D3:E").check()
    expect(page.locator("[data-cell=D3]")).to_contain_class("head")
    expect(page.locator(".sheet .head")).to_have_text(["wt", "ko"])
    expect(page.locator(".sheet .reason")).to_have_count(2)
    expect(page.locator("#description")).to_contain_text("wt and ko, 4 each")
    answer(page, "fold changes", "Differences")
    page.click("#compare")
    assert repeats("source.xlsx", content).groups.estimate.tolist() == pytest.approx([10.25, 32.75])
    page.locator("[data-cell=A3]").drag_to(page.locator("[data-cell=B6]"))
    expect(page.locator("#field-cells")).to_have_value("A3:B6")
    expect(page.locator("#description")).to_contain_text("3 each")
    expect(page.locator(".conclusion")).to_have_count(0)
    page.get_by_label("Take the columns as they stand").check()
    expect(tick(page, "columns", "wt")).to_be_checked()
    page.click("#compare")
    expect(page.locator("#python")).to_contain_text("posthoc.read")
    assert repeats("source.xlsx", content).groups.n.tolist() == [3, 3]
    page.select_option("#field-sheet", "Figure 3")
    expect(tick(page, "between", "group")).to_be_checked()
    expect(page.get_by_label("Figure 3: y")).to_be_checked()


def paper_workbook():
    out = io.BytesIO()
    sheets = {
        "Fig. 1a": [["Body mass"], ["Day", "WT", "", "", "", "KO"], *by_time()],
        "<b>1b": [["", "<i>ATP"]]
        + [[f"{name}-{m + 1}", X[g, m, 0]] for g, name in enumerate(NAMES) for m in range(4)],
    }
    with xlsxwriter.Workbook(out) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return out.getvalue()


def words_of(content):
    return [paragraph.text for paragraph in docx.Document(io.BytesIO(content)).paragraphs]


@pytest.mark.parametrize(
    ("name", "content", "table", "said"),
    [
        ("paper.xlsx", paper_workbook, None, f"4 each, at {len(TIMES)} levels of Day"),
        ("paper.xlsx", paper_workbook, "<b>1b: <i>ATP", "WT and KO, 4 each."),
        ("mass.pzfx", lambda: pzfx().read(), None, "levels of Day"),
    ],
)
def test_from_the_drop_to_a_word_report_in_three_clicks(page, name, content, table, said):
    page.set_viewport_size({"width": 1366, "height": 768})
    upload(page, name, content())
    if table:
        page.get_by_label(table).click()
    expect(page.locator("#description")).to_contain_text(said)
    expect(page.locator("#compare")).to_be_in_viewport(ratio=1)
    page.click("#compare")
    for part in (".conclusion", "#figure img"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    assert page.locator("b:has-text('1b'), i:has-text('ATP')").count() == 0
    words = " ".join(words_of(saved(page, "Save the report", "Word")))
    assert all(text in words for text in ("Figure 1.", "WT", "KO", "--table 1"))


def test_a_subject_who_misses_a_visit_can_be_kept(page, repeats):
    page.get_by_role("button", name="A time course").click()
    answer(page, "miss a measurement", "mixed model")
    answer(page, "fold changes", "Fold changes")
    page.click("#compare")
    result = repeats("tumours.csv", saved(page, "The commands need the data", "tumours.csv"))
    assert result.settings["method"] == "mixed"
    assert result.table.contrast.str.contains("/").all()


def test_the_command_repeats_the_adjusted_figure(page, repeats):
    upload(page, "tidy.csv", content := TIDY.to_csv(index=False).encode())
    page.click("#compare")
    page.select_option("#field-bars", "sd")
    page.select_option("#field-marks", "stars")
    page.select_option("#field-palette", "grey")
    page.get_by_text("Order, labels and size").click()
    page.get_by_role("button", name="Move g2 up").click()
    enter(page, "width", "5")
    expect(page.locator("#error-look")).to_contain_text("between 30 and 1000")
    enter(page, "width", "120")
    enter(page, "ylabel", "-Mass in µg")
    expect(page.locator("#command")).to_contain_text("--plot-order g0 g2 g1")
    expect(page.locator("#command")).to_contain_text("Mass in")
    expect(page.locator("#error-look")).to_be_empty()
    expect(page.locator("#caption")).to_contain_text("SD")
    repeats("tidy.csv", content)
    run(shlex.split(copied(page, "command").replace("figure.pdf", "command.png"))[1:])
    exec(copied(page, "Python call").replace("figure.pdf", "python.png"), {})
    pyplot.close("all")
    shown = saved(page, "Save the figure", "PNG")
    assert Path("command.png").read_bytes() == Path("python.png").read_bytes() == shown


def test_several_results_are_kept_and_saved_together(page):
    upload(page, "paper.xlsx", paper_workbook())
    for _ in range(2):  # The same analysis again is not kept twice.
        page.click("#compare")
        expect(page.locator("#result-title")).to_be_focused()
    stored = saved(page, "Save the report", "JSON")
    page.get_by_label("<b>1b").click()
    expect(page.locator("#description")).not_to_contain_text("Day")
    page.click("#compare")
    expect(page.locator("#result-menu option")).to_contain_text(
        ["Overview", "1. Fig. 1a", "2. <b>1b"]
    )
    words = words_of(saved(page, "Save all 2", "Word"))
    assert "Each analysis has its own error rate" in " ".join(words)
    assert (words.count("Methods paragraph"), words.count("References")) == (2, 1)
    references = words[words.index("References") + 1 :]
    assert len(references) == len({*references}) > 0
    book = pd.read_excel(io.BytesIO(saved(page, "Save all 2", "Excel")), 1, engine="openpyxl")
    assert book.analysis.str[0].tolist() == ["1"] * len(TIMES) + ["2"]
    page.select_option("#result-menu", "0")
    expect(page.locator("#outdated")).to_contain_text("not of the table that is open")
    page.click("#remove")
    expect(page.locator("#result-menu option")).to_contain_text(["Overview", "1. <b>1b"])
    page.set_input_files("#upload", {"name": "a.json", "mimeType": "text/plain", "buffer": stored})
    expect(page.locator("#command")).to_contain_text("posthoc show a.json")
    expect(page.locator("#figure img")).to_be_visible()
    assert saved(page, "Save the report", "JSON") == stored


def test_reading_a_large_file_can_be_cancelled_and_loses_nothing(page):
    page.get_by_role("button", name="Triplicates").click()
    page.click("#compare")
    expect(page.locator(".conclusion")).to_be_visible()
    large = b"group,y\n" + b"a,1.5\nb,2.25\n" * 150_000
    page.set_input_files("#upload", {"name": "b.csv", "mimeType": "text/plain", "buffer": large})
    expect(page.locator("#result-pane")).to_have_attribute("inert", "")
    page.click("#cancel")
    expect(page.locator("#status")).to_be_hidden()
    expect(page.locator("#file")).to_have_text("expression.csv")
    assert saved(page, "Save the table", "CSV")


def test_errors_stand_beside_their_controls_and_nothing_is_lost(page):
    rows = "".join(f"{g},{y}\n" for g, y in TIDY.to_numpy())
    upload(page, "spoilt.csv", f"group,y\ng0,lost\n{rows}".encode())
    expect(page.locator("#description")).to_contain_text("holds 'lost'")
    page.get_by_text("More options").click()
    page.select_option("#field-method", "tukey")
    page.click("#compare")
    expect(page.locator("#error-missing")).to_contain_text("Column 'y', row 2, holds 'lost'")
    expect(page.locator("#field-missing")).to_be_focused()
    page.fill("#field-missing", "lost")
    page.click("#compare", delay=35)  # The table is read anew while the button is down.
    expect(page.locator("#result")).to_contain_text("with 'lost' as missing")
    enter(page, "alpha", "5")
    page.click("#compare")
    expect(page.locator("#error-alpha")).to_contain_text("between 0 and 1")
    expect(page.locator("#field-method")).to_have_value("tukey")
    enter(page, "alpha", "0.01")
    page.click("#compare")
    expect(page.locator(".conclusion")).to_contain_text("At the 0.01 level")
    expect(page.locator(".problem:not(:empty)")).to_have_count(0)
    page.select_option("#field-method", "max-t")
    expect(page.locator("#outdated")).to_contain_text("earlier answers")
    upload(page, "empty.csv", b"")
    expect(page.locator(".problem:not(:empty)")).to_contain_text("no data")


def test_only_options_that_apply_are_shown(page):
    page.get_by_role("button", name="Cork").click()
    page.get_by_text("More options").click()
    expect(page.locator("#field-n_resamples")).to_be_visible()
    expect(page.locator("#field-method option[value=tukey]")).to_have_count(0)
    page.get_by_text("What each column is").click()
    tick(page, "again", "no").check()
    page.select_option("#field-method", "tukey")
    for name in ("n_resamples", "incomplete", "control", "simple"):
        expect(page.locator(f"#field-{name}")).to_be_hidden()


def test_a_long_run_shows_progress_and_can_be_cancelled(page):
    paste(page, long(samples(0, [900] * 6)).to_csv(sep="\t", index=False))
    page.get_by_text("More options").click()
    page.select_option("#field-method", "signflip")
    enter(page, "n_resamples", "10000000")
    page.click("#compare")
    expect(page.locator("#status-bar[value]")).to_be_visible()
    page.click("#cancel")
    expect(page.locator("#status")).to_be_hidden()
    enter(page, "n_resamples", "499")
    page.click("#compare")
    expect(page.locator("#result")).to_contain_text("499, seed 0")


def test_by_keyboard_in_a_narrow_window(page):
    page.set_viewport_size({"width": 340, "height": 640})
    for target in (page.get_by_role("button", name="Triplicates"), page.locator("#compare")):
        expect(target).to_be_visible()
        for _ in range(40):
            page.keyboard.press("Tab")
            if target.evaluate("own => own === document.activeElement"):
                break
        page.keyboard.press("Enter")
    expect(page.locator("#result-title")).to_be_focused()
    expect(page.locator("#figure img")).to_be_visible()
    page.evaluate("document.querySelectorAll('details').forEach(own => own.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_a_named_file_a_dropped_one_and_nothing_left_behind(browser, start, tmp_path):
    server = start(tmp_path, str(CORK))
    try:
        page = browser.new_page()
        page.goto(server.url)
        expect(page.locator("#description")).to_contain_text("north, east, south and west")
        drop = """text => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "dropped.csv"));
            document.querySelector("h1").dispatchEvent(new DragEvent("drop", {dataTransfer}));
        }"""
        page.evaluate(drop, TIDY.to_csv(index=False))
        expect(page.locator("#description")).to_contain_text("g0, g1 and g2, 3 each")
        assert not [path for path in tmp_path.rglob("*") if path.is_file()]
    finally:
        said, status = server.stop()
    assert (status, "Traceback" in said, list(tmp_path.iterdir())) == (0, False, [])
    expect(page.locator("#stopped")).to_be_visible()
    page.close()


def test_a_missing_code_spares_the_subject_of_that_number(page, repeats):
    rows = [(i, t, i % 7 + j * (1 + i % 3)) for i in range(95, 101) for j, t in enumerate("ab")]
    rows[0] = 95, "a", 99
    content = pd.DataFrame(rows, columns=["mouse", "time", "y"]).to_csv(index=False).encode()
    upload(page, "coded.csv", content)
    page.get_by_text("If the table was misread").click()
    enter(page, "missing", "99")
    page.click("#compare")
    assert repeats("coded.csv", content).groups.n.tolist() == [5, 5]


def test_all_tables_survive_a_reload_and_their_project_gives_the_same_numbers(page, tmp_path):
    upload(page, "paper.xlsx", content := paper_workbook())
    page.click("#run-all")
    expect(page.locator("#result-menu option")).to_have_count(3)
    page.reload()
    expect(page.locator("#file")).to_have_text("paper.xlsx")
    project = saved(page, "Save all 2", "Project")
    book = pd.read_excel(io.BytesIO(saved(page, "Save all 2", "Excel")), 1, engine="openpyxl")

    (tmp_path / "paper.xlsx").write_bytes(content)
    (tmp_path / "paper.toml").write_bytes(project)
    for name in ("paper.toml", "paper.xlsx"):
        p_values = pd.concat(result.table.p_adj for result in posthoc.run(tmp_path / name))
        np.testing.assert_allclose(book.p_adj, p_values)


def test_a_project_reaches_only_the_files_that_were_dropped(page, tmp_path):
    data = tmp_path / "mass.csv"
    TIDY.to_csv(data, index=False)
    project = (
        f"format = 1\n[[analysis]]\nfile = '{data}'\n"
        "compare = { value = 'y', between = 'group', only = { group = ['g0', 'g2'] } }"
    )
    page.set_input_files(
        "#upload", {"name": "p.toml", "mimeType": "text/plain", "buffer": project.encode()}
    )
    expect(page.locator(".problem:not(:empty)")).to_contain_text("Drop mass.csv on this page")
    upload(page, "mass.csv", data.read_bytes())
    expect(page.locator("#result")).to_contain_text("g2 is higher than g0")
    expect(page.locator("#result")).not_to_contain_text("g0 and g1")
