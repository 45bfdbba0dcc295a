import io
import shlex
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest
import xlsxwriter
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


def enter(page, name, text):
    page.fill(f"#field-{name}", text)
    page.locator(f"#field-{name}").blur()


@pytest.fixture
def repeats(page, tmp_path, monkeypatch, capsys):
    """Check that the page's command and Python call give its table, and return that."""
    monkeypatch.chdir(tmp_path)

    def check(name, content):
        Path(name).write_bytes(content)
        table, made = saved(page, "Save the table", "CSV").decode(), {}
        assert run([*shlex.split(copied(page, "command"))[1:], "--format", "csv"]) == 0
        assert capsys.readouterr().out == table
        exec(copied(page, "Python call"), made)
        assert made["result"].to_csv() == table
        return made["result"]

    return check


def test_from_a_tidy_file_to_every_download(page, repeats):
    content = TIDY.to_csv(index=False).encode()
    upload(page, "my data.csv", content)
    page.click("#compare")
    expect(page.locator(".conclusion")).to_contain_text("g2 is higher than g0, g1")
    expect(page.locator("#figure img")).to_be_visible()
    result = repeats("my data.csv", content)
    assert result.to_csv() == posthoc.compare(TIDY, value="y", between="group").to_csv()
    expect(page.locator(".tables")).to_contain_text(f"{result.table.p_adj[0]:.4f}")
    report = docx.Document(io.BytesIO(saved(page, "Save the report", "Word")))
    assert (len(report.tables), len(report.inline_shapes)) == (2, 2)
    assert saved(page, "Save the report", "Web page").startswith(b"<!DOCTYPE html>")
    Path("a.json").write_bytes(saved(page, "Save the report", "JSON"))
    assert str(posthoc.load("a.json")) == str(result)
    book = pd.read_excel(io.BytesIO(saved(page, "Save the table", "Excel")), engine="openpyxl")
    np.testing.assert_allclose(book.p_adj, result.table.p_adj)
    assert saved(page, "Save the table", "LaTeX").decode() == result.to_latex()
    page.select_option("#figure-menu", label="The comparisons and their intervals")
    expect(page.get_by_role("img", name="The comparisons and their intervals")).to_be_visible()
    assert b"simultaneous intervals" in saved(page, "Save the figure", "SVG")
    assert saved(page, "Save the figure", "PNG").startswith(b"\x89PNG")
    assert saved(page, "Save the figure", "PDF").startswith(b"%PDF")


def test_pasted_cells_whose_labels_stay_text(page, repeats):
    names = ["<img src=x onerror=alert(1)>", "-Dox 5 μg"]
    paste(page, "\t".join(names) + "\n1,5\t4,1\n2,5\t5,6\n2,1\t4,9\n1,1\t4,4\n")
    expect(page.locator(".field.doubt")).to_contain_text("more than once")
    page.click("#compare")
    expect(page.locator("#error-again")).to_contain_text("Answer this first")
    tick(page, "again", "yes").check()
    page.select_option("#field-control", names[1])
    page.click("#compare")
    expect(page.locator(".conclusion")).to_contain_text(f"{names[1]} is higher than {names[0]}")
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
    expect(page.locator("#error-cells")).to_contain_text("several tables")
    expect(page.locator("#compare")).to_have_count(0)
    page.get_by_role("button", name="D3:E9").click()
    expect(page.locator(".sheet .head")).to_have_text(["wt", "ko"])
    expect(page.locator(".sheet .out th")).to_have_text(["8", "9"])
    expect(page.locator(".sheet thead th")).to_have_text(list("ABCDE"))
    tick(page, "again", "no").check()
    page.click("#compare")
    assert repeats("source.xlsx", content).groups.estimate.tolist() == pytest.approx([10.25, 32.75])
    page.locator("[data-cell=A3]").drag_to(page.locator("[data-cell=B6]"))
    expect(page.locator("#field-cells")).to_have_value("A3:B6")
    expect(page.locator("#sheet")).to_contain_text("3 rows of data")
    expect(page.locator(".conclusion")).to_have_count(0)
    page.select_option("#field-sheet", "Figure 3")
    expect(tick(page, "between", "group")).to_be_checked()


def test_errors_stand_beside_their_controls_and_nothing_is_lost(page):
    rows = "".join(f"{g},{y}\n" for g, y in TIDY.to_numpy())
    upload(page, "spoilt.csv", f"group,y\ng0,lost\n{rows}".encode())
    tick(page, "value", "y").check()
    page.get_by_text("More options").click()
    page.select_option("#field-method", "tukey")
    page.click("#compare")
    expect(page.locator("#error-missing")).to_contain_text("Column 'y', row 2, holds 'lost'")
    expect(page.locator("#field-missing")).to_be_focused()
    page.fill("#field-missing", "lost")
    page.click("#compare")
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
    page.get_by_role("button", name="cork").click()
    page.get_by_text("More options").click()
    expect(page.locator("#field-n_resamples")).to_be_visible()
    expect(page.locator("#field-method option[value=tukey]")).to_have_count(0)
    tick(page, "again", "no").check()
    page.select_option("#field-method", "tukey")
    for name in ("n_resamples", "incomplete", "control", "simple"):
        expect(page.locator(f"#field-{name}")).to_be_hidden()


def test_a_long_run_shows_progress_and_can_be_cancelled(page):
    paste(page, long(samples(0, [900] * 6)).to_csv(sep="\t", index=False))
    page.get_by_text("More options").click()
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
    for target in (page.get_by_role("button", name="serums"), page.locator("#compare")):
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
        expect(tick(page, "columns", "north")).to_be_checked()
        drop = """text => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "dropped.csv"));
            document.querySelector("h1").dispatchEvent(new DragEvent("drop", {dataTransfer}));
        }"""
        page.evaluate(drop, TIDY.to_csv(index=False))
        expect(tick(page, "between", "group")).to_be_checked()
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
